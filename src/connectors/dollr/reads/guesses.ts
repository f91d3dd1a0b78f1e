import { allOf, asRows, isFalling, type Fields, type Guess, type Probe } from '../../guesses.js';

const STATUSES = ['IDLE', 'ACTIVE', 'PROCESSING', 'PAID', 'CANCELED'];

async function list(probe: Probe, name = 'invoices', query: Record<string, string> = {}): Promise<Fields[]> {
  return asRows((await probe.get(`/v1/${name}/list`, query)).body);
}

export const guesses: readonly Guess[] = [
  {
    claim: 'The list of invoices has no cap: the lists by status add up to it.',
    async test(probe) {
      const all = (await list(probe)).filter(({ status }) => STATUSES.includes(String(status)));
      const parts = await Promise.all(STATUSES.map((status) => list(probe, 'invoices', { status })));
      return all.length === 0 ? undefined : parts.flat().length === all.length;
    },
  },
  {
    claim: 'Invoices are listed newest first.',
    test: async (probe) => isFalling((await list(probe)).map(({ id }) => Number(id))),
  },
  {
    claim: 'There are five statuses.',
    test: async (probe) => allOf(await list(probe), ({ status }) => STATUSES.includes(String(status))),
  },
  {
    claim: 'Amounts are numbers.',
    test: async (probe) => allOf(await list(probe), (row) => typeof (row.total_amount ?? 0) === 'number'),
  },
  {
    claim: 'Times end in Z.',
    test: async (probe) => allOf(await list(probe), (row) => String(row.created_at).endsWith('Z')),
  },
  {
    claim: 'Counterparties come as a bare list, each with party or party_id.',
    async test(probe) {
      const { body } = await probe.get('/v1/counterparties/list');
      return Array.isArray(body) && allOf(asRows(body), (row) => 'party' in row || 'party_id' in row);
    },
  },
  {
    claim: 'The filter fullname ignores letter case.',
    async test(probe) {
      const party = (await list(probe, 'parties')).find(({ fullname }) => /[a-z]/.test(String(fullname)));
      if (!party) return undefined;
      return (await list(probe, 'parties', { fullname: String(party.fullname).toUpperCase() })).some(
        ({ id }) => id === party.id,
      );
    },
  },
  {
    claim: 'The receipt of an unpaid invoice is refused with 422.',
    async test(probe) {
      const [open] = await list(probe, 'invoices', { status: 'ACTIVE' });
      return open && (await probe.get(`/v1/invoices/receipt/${String(open.id)}`)).status === 422;
    },
  },
];
