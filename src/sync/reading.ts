import type { Backend } from '../connectors/backend.js';
import { loadEach, unwrap } from '../connectors/batch.js';
import { completeInvoices } from '../connectors/complete.js';
import type { Batch, IndexView, ScanStep } from '../connectors/connector.js';
import { BackendError } from '../domain/errors.js';
import type { Invoice, KnownHead, Want } from '../domain/invoice.js';
import { invoiceOrder, isAtOrAfter, startAfter, type Start } from '../domain/order.js';
import { knownHead, UnreadableInvoiceError } from '../domain/problems.js';
import { INDEXED_PARTS, type IndexedInvoice } from '../store/index/types.js';
import type { CallContext } from '../upstream/call-context.js';

/** Lines are kept where they come with the same reply, and never fetched by a call of their own. */
export const WANTED: Want = new Set([...INDEXED_PARTS, 'lines']);

export const PAGE = 250;

export interface Read {
  invoices: IndexedInvoice[];
  /** Keys that the backend says it does not have. */
  gone: string[];
  failed: { known: KnownHead; error: Error }[];
}

export async function withIndexedParts(
  backend: Backend,
  invoices: readonly Invoice[],
  context: CallContext,
): Promise<Read> {
  const results = await completeInvoices(backend, invoices, INDEXED_PARTS, context);
  return {
    invoices: results.flatMap((result) => (result instanceof Error ? [] : [result])),
    gone: [],
    failed: invoices.flatMap((invoice, n) =>
      results[n] instanceof Error ? [{ known: knownHead(invoice), error: results[n] }] : [],
    ),
  };
}

/** An invoice counts as gone only where the backend says so when it is asked for that one alone. */
export async function readByKey(
  backend: Backend,
  asked: readonly string[],
  context: CallContext,
): Promise<Read> {
  // A change of settings, such as to another company, leaves keys that are no longer this backend's.
  const isOwn = (key: string): boolean => backend.connector.isKey('Invoice', key);
  const keys = asked.filter(isOwn);
  const get = (some: readonly string[]): Batch<Invoice | null> =>
    backend.connector.getInvoices(some, WANTED, context);
  // A connector may answer for several keys from a list, which is no proof that one of them is gone.
  const listed = keys.length > 1 ? await get(keys) : [];
  const results = await loadEach([...keys.entries()], async ([n, key]) =>
    unwrap(listed[n] ?? (await get([key]))[0]),
  );
  const found = results.flatMap((result) => (result === null || result instanceof Error ? [] : [result]));
  const { invoices, failed } = await withIndexedParts(backend, found, context);
  return {
    invoices,
    gone: [...asked.filter((key) => !isOwn(key)), ...keys.filter((_, n) => results[n] === null)],
    failed: [
      ...failed,
      ...keys.flatMap((key, n) => {
        const error = results[n];
        if (!(error instanceof Error)) return [];
        return {
          known: error instanceof UnreadableInvoiceError ? { ...error.invoice, key } : { key },
          error,
        };
      }),
    ],
  };
}

/** The connector's own walk, or else its list from the oldest invoice on. */
export async function scanStep(
  { connector }: Backend,
  { resume, want, index }: { resume: string | null; want: Want; index: IndexView },
  context: CallContext,
): Promise<ScanStep> {
  if (connector.scan) return connector.scan(resume, want, context, index);
  const sort = 'ISSUED_ON_ASC';
  const start = resume === null ? null : (JSON.parse(resume) as Start);
  const page = await connector.listInvoices({ filter: {}, sort, start, limit: PAGE, want }, context);
  const invoices = page.invoices
    .filter((invoice) => isAtOrAfter(invoice, start, sort))
    .sort(invoiceOrder(sort));
  const last = lastOf(invoices, page.more);
  return { invoices, resume: last && JSON.stringify(startAfter(last, sort)), problems: page.problems ?? [] };
}

/** The row after which a list goes on, or null at its end. */
export function lastOf<Row>(rows: readonly Row[], more: boolean): Row | null {
  const last = more ? rows.at(-1) : null;
  if (last !== undefined) return last;
  throw new BackendError('BACKEND_BAD_REPLY', 'Its list says that more follows, yet does not move on.');
}
