import { Refusal } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { exactNumber } from '../../../upstream/upstream.js';
import type { Steps } from '../../writes.js';
import type { SimproApi } from '../api.js';
import { readAll, wellBefore, type Search } from '../reads/search.js';
import * as wire from '../wire.js';

/** A request body as a plan stores it: amounts are still text. */
export type Body = Record<string, unknown>;

interface Creation {
  /** Where the record is posted and, unless `search` says otherwise, listed. */
  path: string;
  body: Body;
  search?: Partial<Search>;
  /** Whether a listed row is this very record. By default, whether its `Notes` hold the marker. */
  isIt?: (row: unknown) => boolean;
}

const NUMBER_FIELDS = new Set([
  'ExTax',
  'IncTax',
  'Percent',
  'Quantity',
  'Qty',
  'Amount',
  'FinanceCharge',
  'SellPriceExDiscount',
  'CISDeductionRate',
]);

/** Turns a stored body's amounts into JSON numbers with the same digits. */
export function withNumbers(value: unknown, name = ''): unknown {
  if (typeof value === 'string') return NUMBER_FIELDS.has(name) ? exactNumber(value) : value;
  if (Array.isArray(value)) return value.map((entry) => withNumbers(entry));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, withNumbers(entry, key)]));
}

/** Posts a record once, and gives its id. */
export function createOnce(
  api: SimproApi,
  steps: Steps,
  name: string,
  { path, body, search, isIt }: Creation,
): Promise<number> {
  const isMarked = (row: unknown): boolean =>
    wire.parse(wire.noted, row, name).Notes?.includes(steps.marker) === true;
  const modifiedSince = wellBefore(steps.startedAt.getTime());
  return steps.once(name, {
    async send() {
      const reply = await api.write('POST', path, withNumbers(body), steps.calls);
      return wire.parse(wire.identified, reply.json(), 'new record').ID;
    },
    async find() {
      const rows = await readAll(
        api,
        { path, columns: ['ID', 'Notes'], modifiedSince, ...search },
        steps.calls,
      );
      return wire.idOf(rows.find(isIt ?? isMarked));
    },
  });
}

/** The invoice as it is now, and its route: a retainage claim has one of its own. */
export async function locateInvoice(
  api: SimproApi,
  invoice: Invoice,
  context: CallContext,
): Promise<{ path: string; row: unknown }> {
  const found = await api.locate(`/invoices/${invoice.externalId}`, context);
  if (!found) throw new Refusal('NOT_FOUND', 'The invoice no longer exists.', ['id']);
  return found;
}
