import { allOf, asRows, at, type Fields, type Guess, type Probe } from '../../guesses.js';

/** No installation has this many invoices. */
const BEYOND = 999_999_999;

const read = async (probe: Probe, query: Record<string, string | number> = {}): Promise<unknown> =>
  at((await probe.get('/Billing/GetInvoices', { limit: 50, ...query })).body, 'data');

async function list(probe: Probe, query?: Record<string, string | number>): Promise<Fields[]> {
  const data = await read(probe, query);
  return asRows(Array.isArray(data) ? data : Object.values(data ?? {}).find(Array.isArray));
}

export const guesses: readonly Guess[] = [
  {
    claim: 'The list of invoices is bare, and not nested.',
    test: async (probe) => Array.isArray(await read(probe)),
  },
  {
    claim: 'Its rows are whole, with user, items and notes.',
    test: async (probe) =>
      allOf(await list(probe), (row) => ['user', 'items', 'notes'].every((name) => name in row)),
  },
  {
    claim: 'Bounds on dates are included.',
    async test(probe) {
      const [row] = await list(probe);
      if (!row) return undefined;
      const time = String(row.created_at);
      return (await list(probe, { 'filter[created_at_from]': time, 'filter[created_at_to]': time })).some(
        ({ id }) => id === row.id,
      );
    },
  },
  {
    claim: 'A page past the end is an empty list.',
    async test(probe) {
      const data = await read(probe, { page: 1_000_000 });
      return data !== undefined && (await list(probe, { page: 1_000_000 })).length === 0;
    },
  },
  {
    claim: 'The error for a missing invoice says "not found".',
    test: async (probe) =>
      /not found/i.test(String(at((await probe.get(`/Billing/GetInvoice/${BEYOND}`)).body, 'message'))),
  },
];
