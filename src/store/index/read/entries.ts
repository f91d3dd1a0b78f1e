import { sql, type SqlBool } from 'kysely';
import type { EntryFilter } from '../../../domain/entries.js';
import { isIn, query, select } from '../../query.js';
import { invoiceOrigin, toEntry } from '../rows/entry.js';
import type { RecordQuery, StoredEntry } from '../types.js';
import { amongLists, type IndexRows, type Reading } from './reading.js';
import { ifFew, selectPage, type Scan } from './scan.js';

export function scanEntries(
  reading: Reading,
  { customerKeys, invoiceKeys, kinds, currencies, day }: EntryFilter,
): Scan<'entries'> {
  const ofCustomers = amongLists(reading, { customer_key: customerKeys });
  const ofInvoices = amongLists(reading, { origin: invoiceKeys?.map(invoiceOrigin) });
  const hasOneCustomer = customerKeys?.length === 1;
  return {
    table: 'entries',
    prefix: hasOneCustomer ? ofCustomers : [],
    column: 'day',
    range: day ?? {},
    rest: [
      ...(hasOneCustomer ? [] : ofCustomers),
      ...ofInvoices,
      ...amongLists(reading, { kind: kinds, currency: currencies }),
      ...(invoiceKeys ? [sql<SqlBool>`invoice_key is not null`] : []),
    ],
    shortcuts: [...ofInvoices, ...ofCustomers].map((condition) => ifFew(reading, 'entries', [condition])),
    toSortKey: (key) => key,
  };
}

/** `start` names an entry by its `sortKey`. */
export async function readEntryPage(
  reading: Reading,
  { filter, limit, ...order }: RecordQuery<EntryFilter>,
): Promise<StoredEntry[]> {
  const scan = { ...scanEntries(reading, filter), ...order };
  return (await selectPage(reading, scan, limit, (rows) => rows.selectAll())).map(toEntry);
}

/** The next invoices, of these customers or of any, whose payments and entries are missing or out of date. */
export async function findUnbooked(
  rows: IndexRows,
  {
    customerKeys,
    after = '',
    limit,
  }: { customerKeys?: readonly string[] | undefined; after?: string; limit: number },
): Promise<string[]> {
  let unbooked = query
    .selectFrom('invoices')
    .select('key')
    .where('index_id', '=', rows.indexId)
    .where('key', '>', after)
    // A partial index serves this only while the value is no parameter.
    .where(sql<SqlBool>`entry_state <> 'current'`);
  if (customerKeys) unbooked = unbooked.where(isIn(rows, 'customer_key', customerKeys));
  return (await select(rows, unbooked.orderBy('key').limit(limit))).map(({ key }) => key);
}
