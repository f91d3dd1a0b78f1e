import type { Day } from '../../../domain/day.js';
import { deriveInvoiceEntries, type BookedInvoice } from '../../../domain/entries.js';
import { insertRows, isIn, query, run } from '../../query.js';
import type { Row } from '../../tables.js';
import { selectInvoices } from '../read/invoices.js';
import { invoiceOrigin } from '../rows/entry.js';
import { looksDifferent, mergeRows, toInvoiceRow, toLineRows } from '../rows/invoice.js';
import { toShareRows } from '../rows/payment.js';
import type { IndexedInvoice } from '../types.js';
import { saveEntries, type Book } from './entries.js';
import { saveShares } from './payments.js';
import { updateTotals } from './totals.js';
import { isSameRow, type Difference, type Writing } from './writing.js';

type InvoiceRow = Row<'invoices'>;

export async function markSeen(
  writing: Writing,
  table: 'invoices' | 'customers',
  keys: readonly string[],
): Promise<void> {
  const { indexId, sweep } = writing;
  if (keys.length === 0 || sweep === 0) return;
  await run(
    writing,
    query
      .updateTable(table)
      .set({ sweep })
      .where('index_id', '=', indexId)
      .where(isIn(writing, 'key', keys)),
  );
}

/** Stores invoices with their lines, payments and entries. It gives the rows that they replaced, by key. */
export async function saveInvoices(
  writing: Writing,
  invoices: readonly IndexedInvoice[],
  deletedKeys: readonly string[],
): Promise<{ differences: Difference[]; before: Map<string, InvoiceRow> }> {
  const { indexId, sweep } = writing;
  const before = await selectInvoices(writing, [...invoices.map(({ key }) => key), ...deletedKeys]);
  const gone = deletedKeys.flatMap((key) => before.get(key) ?? []);
  const goneKeys = gone.map(({ key }) => key);
  const given = invoices.map((invoice) => {
    const read = toInvoiceRow(indexId, invoice, sweep);
    const stored = before.get(invoice.key);
    const row = mergeRows(read, stored);
    // A write may have changed the lines and nothing else.
    if (writing.origin === 'write') row.lines_hash = read.lines_hash;
    return {
      invoice,
      row,
      stored,
      isBooked: read.entry_state === 'current',
      replaces: !isSameRow(row, stored),
    };
  });

  const replacing = given.filter(({ replaces }) => replaces);
  await insertRows(
    writing,
    'invoices',
    replacing.map(({ row }) => row),
    ['index_id', 'key'],
  );
  await markSeen(
    writing,
    'invoices',
    given.flatMap(({ row, replaces }) => (replaces ? [] : row.key)),
  );
  await deleteRows(writing, 'invoices', 'key', goneKeys);
  await updateTotals(
    writing,
    replacing.map(({ row }) => row),
    [...gone, ...replacing.flatMap(({ stored }) => stored ?? [])],
  );

  const relined = given.filter(({ row, stored }) => row.lines_hash !== (stored?.lines_hash ?? null));
  await deleteRows(writing, 'invoice_lines', 'invoice_key', [
    ...goneKeys,
    ...relined.flatMap(({ stored }) => stored?.key ?? []),
  ]);
  await insertRows(
    writing,
    'invoice_lines',
    relined.flatMap(({ invoice }) => toLineRows(indexId, invoice)),
  );

  const booked = given.filter(({ isBooked }) => isBooked);
  const shares = await saveShares(
    writing,
    new Map<string, readonly Row<'payment_shares'>[]>([
      ...booked.map(
        ({ invoice }) => [invoice.key, toShareRows(indexId, invoice, invoice.payments ?? [])] as const,
      ),
      ...goneKeys.map((key) => [key, []] as const),
    ]),
  );
  await saveEntries(writing, [
    ...booked.map(({ invoice, row, stored }): Book => ({
      origin: invoiceOrigin(invoice.key),
      evidence: dayOfChange(writing, invoice, stored),
      invoice,
      derive: (inferDay) =>
        deriveInvoiceEntries({ ...invoice, neverIssued: row.never_issued === 1 } as BookedInvoice, inferDay),
    })),
    ...goneKeys.map((key): Book => ({ origin: invoiceOrigin(key), evidence: null, derive: () => [] })),
  ]);

  const differences = given.flatMap(({ row, stored }): Difference[] => {
    const paymentsDiffer = stored?.entry_state !== 'missing' && shares.changedInvoices.has(row.key);
    if (stored && !paymentsDiffer && !looksDifferent(row, stored)) return [];
    const change = { ...describeChange(row, stored), isNew: !stored };
    // Whoever could see an invoice that has passed to another customer must hear that it changed.
    const former = stored?.customer_key && stored.customer_key !== row.customer_key;
    return former ? [describeChange(stored), change] : [change];
  });
  const deletions = gone.map((row) => ({ ...describeChange(row), deleted: true }));
  return { differences: [...differences, ...deletions, ...shares.differences], before };
}

function describeChange(row: InvoiceRow, stored = row): Difference {
  const draft = row.status === 'DRAFT' && stored.status === 'DRAFT';
  return {
    key: row.key,
    customerKey: row.customer_key,
    deleted: false,
    isNew: false,
    ...(draft && { draft }),
  };
}

/** The best evidence for the day of whatever has happened to an invoice since it was last stored. */
function dayOfChange(
  writing: Writing,
  { updatedAt }: IndexedInvoice,
  stored: InvoiceRow | undefined,
): Day | null {
  const now = Date.now();
  if (writing.origin === 'write') return writing.dayAt(now);
  const watched = stored ? stored.entry_state !== 'missing' : writing.origin === 'sync';
  // A change that left the modification time as it was happened after that time.
  if (updatedAt && !(stored?.entry_state === 'current' && updatedAt === stored.updated_at))
    return writing.dayAt(Math.min(Date.parse(updatedAt), now));
  return watched ? writing.dayAt(now) : null;
}

async function deleteRows(
  writing: Writing,
  table: 'invoices' | 'invoice_lines',
  column: string,
  keys: readonly string[],
): Promise<void> {
  if (keys.length === 0) return;
  await run(
    writing,
    query
      .deleteFrom(table)
      .where('index_id', '=', writing.indexId)
      .where(isIn(writing, column, keys)),
  );
}
