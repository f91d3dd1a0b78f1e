import { sql, type SelectQueryBuilder } from 'kysely';
import type { SourceFilter } from '../../../domain/filter.js';
import { isReceivable, type Receivable, type Want } from '../../../domain/invoice.js';
import { isIn, query, select } from '../../query.js';
import type { Row, Schema } from '../../tables.js';
import { SHOWN_COLUMNS, toInvoice, toLine, type ShownColumn } from '../rows/invoice.js';
import { toShare } from '../rows/payment.js';
import type { IndexedInvoice, IndexQuery, Tally } from '../types.js';
import { decodeText, groupBy } from '../values.js';
import { listTraits, scanInvoices } from './invoice-scan.js';
import { selectShares } from './payments.js';
import { allOf, amongLists, type IndexRows, type Reading } from './reading.js';
import { selectPage, stretches, type Rows } from './scan.js';
import { tallyRows } from './tally.js';

type InvoiceRow = Row<'invoices'>;
type NamedRow = Pick<InvoiceRow, ShownColumn | 'lines_hash' | 'entry_state'> & {
  customer_name: string | null;
};

/** For a filter on text or customers. */
const MAX_COUNTED = 5_000;
/** Other requests wait while a chunk is read and added up. */
const RECEIVABLES_CHUNK = 250;

const CUSTOMER_NAME = sql<string | null>`(select name from customers
  where customers.index_id = invoices.index_id and customers.key = invoices.customer_key)`.as(
  'customer_name',
);

function withCustomerName(rows: Rows<'invoices'>): SelectQueryBuilder<Schema, 'invoices', NamedRow> {
  return rows.select([...SHOWN_COLUMNS, 'lines_hash', 'entry_state', CUSTOMER_NAME]);
}

function byKey(rows: IndexRows, keys: readonly string[]): Rows<'invoices'> {
  return query
    .selectFrom('invoices')
    .where('index_id', '=', rows.indexId)
    .where(isIn(rows, 'key', keys));
}

export async function selectInvoices(
  rows: IndexRows,
  keys: readonly string[],
): Promise<Map<string, InvoiceRow>> {
  const found = keys.length === 0 ? [] : await select(rows, byKey(rows, keys).selectAll());
  return new Map(found.map((row) => [row.key, row]));
}

export async function readInvoicePage(
  reading: Reading,
  { filter, sort, start, limit, want }: IndexQuery,
): Promise<IndexedInvoice[]> {
  const scan = { ...scanInvoices(reading, filter, sort), start };
  return withParts(reading, await selectPage(reading, scan, limit, withCustomerName), want);
}

export async function readInvoices(
  rows: IndexRows,
  keys: readonly string[],
  want?: Want,
): Promise<IndexedInvoice[]> {
  return keys.length === 0
    ? []
    : withParts(rows, await select(rows, withCustomerName(byKey(rows, keys))), want);
}

/** Adds the lines and the payments that are wanted, to those invoices for which the index has them. */
async function withParts(
  index: IndexRows,
  rows: readonly NamedRow[],
  want: Want | undefined,
): Promise<IndexedInvoice[]> {
  const withLines = want?.has('lines') ? rows.filter((row) => row.lines_hash !== null) : [];
  const withPayments = want?.has('payments') ? rows.filter((row) => row.entry_state === 'current') : [];
  const lines = await partsByInvoice(withLines, (keys) => selectLines(index, keys));
  const shares = await partsByInvoice(withPayments, (keys) => selectShares(index, 'invoice_key', keys));
  return rows.map((row) => {
    const invoice = toInvoice(row);
    const [ownLines, ownShares] = [lines.get(row.key), shares.get(row.key)];
    if (row.customer_name !== null) invoice.customerName = decodeText(row.customer_name);
    if (ownLines) invoice.lines = ownLines.map((line) => toLine(line, row.currency));
    if (ownShares) invoice.payments = ownShares.map(toShare);
    return invoice;
  });
}

async function partsByInvoice<T extends { invoice_key: string }>(
  invoices: readonly { key: string }[],
  read: (keys: string[]) => Promise<T[]>,
): Promise<Map<string, T[]>> {
  const keys = invoices.map(({ key }) => key);
  const parts = groupBy(keys.length === 0 ? [] : await read(keys), (row) => row.invoice_key);
  return new Map(keys.map((key) => [key, parts.get(key) ?? []]));
}

function selectLines(rows: IndexRows, keys: readonly string[]): Promise<Row<'invoice_lines'>[]> {
  const lines = query.selectFrom('invoice_lines').selectAll().where('index_id', '=', rows.indexId);
  return select(
    rows,
    lines
      .where(isIn(rows, 'invoice_key', keys))
      .orderBy('invoice_key')
      .orderBy('position'),
  );
}

export function tallyInvoices(
  reading: Reading,
  filter: SourceFilter,
  withSums: boolean,
): Promise<Tally[] | null> {
  const { statuses, paymentStatuses, kinds, currencies, ...others } = filter;
  if (Object.values(others).every((condition) => condition === undefined)) {
    const totals = query
      .selectFrom('invoice_totals')
      .select(['currency', 'count', 'total', 'amount_due as open'])
      .where('index_id', '=', reading.indexId)
      .where('count', '>', 0);
    return select(reading, totals.where(allOf(amongLists(reading, listTraits(filter)))));
  }
  const capped = Boolean(filter.customerKeys ?? filter.numberContains ?? filter.search?.text);
  const scan = scanInvoices(
    reading,
    filter,
    filter.dueOn && !filter.issuedOn ? 'DUE_ON_ASC' : 'ISSUED_ON_ASC',
  );
  return tallyRows(
    reading,
    scan,
    withSums ? ['total', 'amount_due'] : undefined,
    capped ? MAX_COUNTED : Infinity,
  );
}

/** A chunk at a time, in the order of the invoice dates, which a payment leaves alone. */
export async function* readReceivables(reading: Reading, filter: SourceFilter): AsyncIterable<Receivable[]> {
  if (filter.statuses?.includes('OPEN') === false) return;
  const scan = scanInvoices(reading, { ...filter, statuses: ['OPEN'] }, 'ISSUED_ON_ASC');
  for await (const rows of stretches(reading, scan, RECEIVABLES_CHUNK))
    yield (await select(reading, rows.select(SHOWN_COLUMNS))).map(toInvoice).flatMap(toReceivable);
}

export function toReceivable(invoice: IndexedInvoice): Receivable[] {
  const { customerKey, currency, dueOn, amountDue, retention } = invoice;
  return isReceivable(invoice) ? [{ customerKey, currency, dueOn, amount: amountDue.amount, retention }] : [];
}
