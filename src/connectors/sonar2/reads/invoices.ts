import { isDay } from '../../../domain/day.js';
import type { SourceFilter } from '../../../domain/filter.js';
import type { Invoice, Payment, Want } from '../../../domain/invoice.js';
import type { Movement } from '../../../domain/movement.js';
import { isDescending } from '../../../domain/order.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach, unwrap } from '../../batch.js';
import type { Batch, InvoiceFigures, InvoicePage, InvoiceQuery } from '../../connector.js';
import { idOf, isRow, siftInvoices, unreadableInvoice, type Row } from '../../rows.js';
import { toCreditMovements, type Books } from '../mappers/books.js';
import { toInvoice } from '../mappers/invoice.js';
import { allOf, isSearchExact, searchFilter, searchFrom, sortAttribute } from '../mappers/search.js';
import { badReply, parse } from '../wire.js';
import { loadById } from './by-id.js';
import type { Instance } from './instance.js';

/** Lines make a reply several times as large. */
const PAGE_WITH_LINES = 500;

/** An invoice's movements come with the same reply as its payments. The list of payments survives a copy of the invoice. */
const movementsBeside = new WeakMap<Payment[], () => Movement[]>();

export async function getInvoices(
  sonar: Instance,
  keys: readonly string[],
  want: Want,
  context: CallContext,
): Batch<Invoice | null> {
  const [books, rows] = await Promise.all([
    sonar.books(context),
    loadById(sonar.api, 'invoices', keys, context, { lines: wantsLines(want) }),
  ]);
  return loadEach(rows, async (result) => {
    const row = unwrap(result);
    return row && readInvoice(sonar, row, want, books, context);
  });
}

export async function listInvoices(
  sonar: Instance,
  query: InvoiceQuery,
  context: CallContext,
): Promise<InvoicePage> {
  const { filter, sort, start, limit, onePage, want } = query;
  const books = await sonar.books(context);
  const lines = wantsLines(want);
  const options = {
    search: allOf(searchFilter(filter, books.currency), searchFrom(start, sort)),
    sortBy: [sortAttribute(sort), 'id'],
    descending: isDescending(sort),
    size: onePage ? limit : lines ? PAGE_WITH_LINES : Infinity,
    lines,
  };
  const { rows, count } = await sonar.api.page('invoices', options, context);
  const results = await loadEach(rows, (row) => readInvoice(sonar, row, want, books, context));
  return { ...siftInvoices(results), more: count > rows.length };
}

export async function countInvoices(
  sonar: Instance,
  filter: SourceFilter,
  context: CallContext,
): Promise<number | null> {
  if (!isSearchExact(filter)) return null;
  const search = searchFilter(filter, await sonar.currency(context));
  return (await sonar.api.page('invoiceCount', { search, size: 1 }, context)).count;
}

export async function loadMovements(
  sonar: Instance,
  invoices: readonly InvoiceFigures[],
  context: CallContext,
): Batch<Movement[]> {
  const keys = invoices.filter(({ payments }) => !movementsBeside.has(payments)).map(({ key }) => key);
  const reread = keys.length === 0 ? [] : await getInvoices(sonar, keys, new Set(), context);
  return invoices.map((invoice) => {
    const source = movementsBeside.has(invoice.payments) ? invoice : reread[keys.indexOf(invoice.key)];
    if (source instanceof Error) return source;
    return (
      (source?.payments && movementsBeside.get(source.payments)?.()) ??
      badReply('The invoice is no longer there.')
    );
  });
}

function wantsLines(want: Want): boolean {
  return want.has('lines') || want.has('raw');
}

/** Throws an error that names the invoice. */
async function readInvoice(
  sonar: Instance,
  listed: Row,
  want: Want,
  books: Books,
  context: CallContext,
): Promise<Invoice> {
  const key = idOf(listed.id);
  if (key === undefined) throw badReply('Sonar lists an invoice with no id.');
  try {
    const row = await withWholeLists(sonar, key, listed, context);
    const wire = parse('invoice', row);
    const invoice = toInvoice(wire, row, want, books);
    const { credits, date } = wire;
    movementsBeside.set(invoice.payments, () =>
      credits.flatMap((credit) => toCreditMovements(credit, date, books)),
    );
    return invoice;
  } catch (error) {
    const [issuedOn, dueOn] = [listed.date, listed.due_date].map((day) =>
      typeof day === 'string' && isDay(day) ? day : undefined,
    );
    const known = { key, number: key, customerKey: idOf(listed.account_id), issuedOn, dueOn };
    throw unreadableInvoice({ ...known, kind: 'STANDARD', currency: books.currency }, error);
  }
}

/** Reads an invoice's debits or credits apart, where it has more than came with it. */
async function withWholeLists(
  { api }: Instance,
  key: string,
  listed: Row,
  context: CallContext,
): Promise<Row> {
  let row = listed;
  for (const name of ['debits', 'credits'] as const) {
    const nested = row[name];
    if (!isRow(nested) || !isRow(nested.page_info) || !Array.isArray(nested.entities)) continue;
    if (nested.entities.length >= Number(nested.page_info.total_count)) continue;
    const entities = await api.all(name, { where: { invoice_id: key } }, context);
    row = { ...row, [name]: { ...nested, entities } };
  }
  return row;
}
