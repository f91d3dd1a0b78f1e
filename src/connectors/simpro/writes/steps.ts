import { BackendError, Refusal } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { exactNumber } from '../../../upstream/upstream.js';
import { parseEach, type Row } from '../../rows.js';
import { step } from '../../steps.js';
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
  /** Throws where other evidence says that the record may be there, though the list does not show it. */
  confirmAbsent?: () => Promise<void>;
  /** Called where this run sends the record, and does not resume an earlier one. */
  onSend?: () => void;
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
  'Discount',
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
export function createOnce(api: SimproApi, steps: Steps, name: string, creation: Creation): Promise<number> {
  return steps.once(name, {
    async send() {
      creation.onSend?.();
      const reply = await api.write('POST', creation.path, withNumbers(creation.body), steps.calls);
      return wire.parse(wire.identified, reply.json(), 'new record').ID;
    },
    find: () => findCreated(api, steps, name, creation),
  });
}

/** Undefined only where a whole list of readable rows lacks the record. */
export async function findCreated(
  api: SimproApi,
  steps: Steps,
  name: string,
  { path, search, isIt, confirmAbsent }: Omit<Creation, 'body'>,
): Promise<number | undefined> {
  const isMarked = (row: unknown): boolean =>
    wire.parse(wire.markedRecord, row, name).Notes?.includes(steps.marker) === true;
  const modifiedSince = wellBefore(steps.startedAt.getTime());
  const rows = await readAll(api, { path, columns: ['ID', 'Notes'], modifiedSince, ...search }, steps.calls);
  const { records, problems } = parseEach(rows, (row) => {
    const { ID } = wire.parse(wire.identified, row, name);
    return (isIt ?? isMarked)(row) ? ID : null;
  });
  if (records.length > 0) return records[0] ?? undefined;
  if (problems[0] !== undefined) throw new BackendError('BACKEND_BAD_REPLY', problems[0]);
  await confirmAbsent?.();
  return undefined;
}

/** Deletes a record once. Only its own route can say that it is gone. */
export function deleteOnce(api: SimproApi, steps: Steps, name: string, path: string): Promise<undefined> {
  const isGone = async (): Promise<boolean> => {
    const row = await api.get(path, steps.calls);
    if (row !== null) wire.parse(wire.identified, row, 'record');
    return row === null;
  };
  return step(steps, name, () => api.write('DELETE', path, undefined, steps.calls), isGone);
}

/** An invoice on a known route. Throws where it is gone or cannot be read. */
export async function readInvoiceRow(api: SimproApi, path: string, context: CallContext): Promise<Row> {
  const row = await api.get(path, context);
  if (row === null) throw new Refusal('NOT_FOUND', 'The invoice no longer exists.', ['id']);
  wire.parse(wire.invoiceHead, row, 'invoice');
  return row;
}

/** The invoice as it is now, and its route: a retainage claim has one of its own. */
export async function locateInvoice(
  api: SimproApi,
  invoice: Pick<Invoice, 'externalId'>,
  context: CallContext,
): Promise<{ path: string; row: Row }> {
  const found = await api.locate(`/invoices/${invoice.externalId}`, context);
  if (!found) throw new Refusal('NOT_FOUND', 'The invoice no longer exists.', ['id']);
  return found;
}
