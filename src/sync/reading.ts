import type { Backend } from '../connectors/backend.js';
import { loadEach, unwrap } from '../connectors/batch.js';
import { completeInvoices } from '../connectors/complete.js';
import type { Batch, ScanStep } from '../connectors/connector.js';
import { BackendError } from '../domain/errors.js';
import type { Invoice, KnownHead, Want } from '../domain/invoice.js';
import { compareKeys, invoiceOrder, isAtOrAfter, startAfter, type Start } from '../domain/order.js';
import { knownHead, UnreadableInvoiceError } from '../domain/problems.js';
import { INDEXED_PARTS, type IndexedInvoice, type Indexes } from '../store/index/types.js';
import type { CallContext } from '../upstream/call-context.js';

/** Lines are kept where they come with the same reply, and never fetched by a call of their own. */
export const WANTED: Want = new Set([...INDEXED_PARTS, 'lines']);

const PAGE = 250;

export interface Read {
  invoices: IndexedInvoice[];
  /** Keys that the backend says it does not have. */
  gone: string[];
  failed: { known: KnownHead; error: Error }[];
}

export interface Named {
  key: string;
  name: string;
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
  resume: string | null,
  context: CallContext,
): Promise<ScanStep> {
  if (connector.scan) return connector.scan(resume, WANTED, context);
  const sort = 'ISSUED_ON_ASC';
  const start = resume === null ? null : (JSON.parse(resume) as Start);
  const page = await connector.listInvoices({ filter: {}, sort, start, limit: PAGE, want: WANTED }, context);
  const invoices = page.invoices
    .filter((invoice) => isAtOrAfter(invoice, start, sort))
    .sort(invoiceOrder(sort));
  const last = lastOf(invoices, page.more);
  return { invoices, resume: last && JSON.stringify(startAfter(last, sort)), problems: page.problems ?? [] };
}

export async function customersStep(
  { connector }: Backend,
  afterKey: string | null,
  context: CallContext,
): Promise<{ customers: Named[]; resume: string | null; problems: string[] }> {
  const query = { nameContains: undefined, afterKey, limit: PAGE, want: new Set([]) };
  const page = await connector.listCustomers(query, context);
  const customers = page.customers
    .filter(({ key }) => afterKey === null || compareKeys(key, afterKey) > 0)
    .sort((a, b) => compareKeys(a.key, b.key));
  return { customers, resume: lastOf(customers, page.more)?.key ?? null, problems: page.problems ?? [] };
}

/** The row after which a list goes on, or null at its end. */
function lastOf<Row>(rows: readonly Row[], more: boolean): Row | null {
  const last = more ? rows.at(-1) : null;
  if (last !== undefined) return last;
  throw new BackendError('BACKEND_BAD_REPLY', 'Its list says that more follows, yet does not move on.');
}

/** The names that the index lacks for these invoices. One that cannot be read is left out, and asked for next time. */
export async function missingNames(
  { connector }: Backend,
  { indexes, indexId }: { indexes: Indexes; indexId: number },
  invoices: readonly Invoice[],
  context: CallContext,
): Promise<Named[]> {
  const customers = new Map(
    invoices.flatMap(({ customerKey, embeddedCustomer }) =>
      customerKey ? [[customerKey, embeddedCustomer]] : [],
    ),
  );
  const unnamed = await indexes.unnamed(indexId, [...customers.keys()]);
  const asked = unnamed.filter((key) => !customers.get(key) && connector.isKey('Customer', key));
  const results =
    asked.length === 0 ? [] : await connector.getCustomers(asked, new Set(), context).catch(() => []);
  const answers = new Map(asked.map((key, n) => [key, results[n]]));
  return unnamed.flatMap((key) => {
    const customer = answers.has(key) ? answers.get(key) : (customers.get(key) ?? null);
    return customer === undefined || customer instanceof Error ? [] : [{ key, name: customer?.name ?? '' }];
  });
}
