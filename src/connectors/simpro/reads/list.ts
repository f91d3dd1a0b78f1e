import { addDays } from '../../../domain/day.js';
import type { DayRange, SourceFilter } from '../../../domain/filter.js';
import type { Invoice, Want } from '../../../domain/invoice.js';
import { invoiceOrder, isAtOrAfter, isDescending, sortField } from '../../../domain/order.js';
import type { Problem } from '../../../domain/problems.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { InvoicePage, InvoiceQuery } from '../../connector.js';
import { siftInvoices } from '../../rows.js';
import { idOfKey, type SimproApi } from '../api.js';
import { TYPES } from '../mappers/invoice.js';
import * as wire from '../wire.js';
import { columnsFor, getInvoices, HEAD_ONLY, toInvoices } from './invoices.js';
import {
  IDS_PER_CALL,
  MAX_PAGE_SIZE,
  oneOf,
  IncompleteList,
  readPage,
  readPages,
  SearchRefused,
  walkRows,
  type Page,
  type Search,
} from './search.js';

type Filters = NonNullable<Search['filters']>;

/** A part of the list that one search gives in order. */
interface ListRange {
  filters: Filters;
  holds(invoice: Invoice): boolean;
}

const PATH = '/invoices/';
const isNumberPart = (text: string): boolean => /^\d*$/.test(text);

export async function listInvoices(
  api: SimproApi,
  query: InvoiceQuery,
  context: CallContext,
): Promise<InvoicePage> {
  const { filter, sort, start } = query;
  const filters = pushedDown(filter);
  if (!filters) return { invoices: [], more: false };
  // On a build in the US, Simpro may call an invoice paid while its payment is pending.
  if (filters.IsPaid && (await api.company(context)).Currency === 'USD') delete filters.IsPaid;
  // The due date is a nested field, and nothing shows that Simpro can sort by one.
  const page =
    sortField(sort) === 'issuedOn' && start?.day !== null
      ? await listInOrder(api, query, filters, context).catch((error: unknown) => {
          if (!(error instanceof SearchRefused)) throw error;
        })
      : undefined;
  if (page) return page;
  const rows: unknown[] = [];
  const gaps: Problem[] = [];
  try {
    for await (const some of walkRows(api, { path: PATH, columns: columnsFor(HEAD_ONLY), filters }, context))
      rows.push(...some);
  } catch (error) {
    if (!(error instanceof IncompleteList)) throw error;
    gaps.push(error.message);
  }
  const { invoices, problems } = siftInvoices(await toInvoices(api, rows, HEAD_ONLY, context));
  return { invoices, more: false, problems: [...gaps, ...problems] };
}

/** Undefined where the rows show that Simpro did not sort them. */
async function listInOrder(
  api: SimproApi,
  query: InvoiceQuery,
  filters: Filters,
  context: CallContext,
): Promise<InvoicePage | undefined> {
  const { filter, sort, start, limit } = query;
  // These conditions cannot be sent, so most rows will be thrown away: read many, and light ones.
  const sparse = (filter.numberContains ?? filter.search ?? filter.dueOn ?? filter.currencies) !== undefined;
  const want = sparse ? HEAD_ONLY : query.want;
  const search = {
    path: PATH,
    columns: columnsFor(want),
    orderby: isDescending(sort) ? '-DateIssued,-ID' : 'DateIssued,ID',
    pageSize: sparse ? MAX_PAGE_SIZE : Math.min(Math.max(limit, 2), MAX_PAGE_SIZE),
  };
  const order = invoiceOrder(sort);
  const invoices: Invoice[] = [];
  const problems: Problem[] = [];
  for (const range of planRanges(query)) {
    if (invoices.length >= limit) return { invoices, more: true, problems };
    // A second page is needed only where Simpro did not apply a filter, and so has not yet reached the start.
    const pages = readPages(api, { ...search, filters: { ...filters, ...range.filters } }, context);
    for await (const reply of pages) {
      const { invoices: records, problems: faults } = siftInvoices(
        await toInvoices(api, reply.rows, want, context),
      );
      const dated = records.filter((invoice) => invoice.issuedOn !== null);
      if (
        dated.length < records.length ||
        dated.some((invoice, n) => order(dated[n - 1] ?? invoice, invoice) > 0)
      )
        return undefined;
      const ahead = records.filter((invoice) => isAtOrAfter(invoice, start, sort));
      const kept = ahead.filter((invoice) => range.holds(invoice));
      invoices.push(...kept);
      problems.push(...faults);
      if (!reply.more || kept.length < ahead.length) break;
      if (kept.length > 0) return { invoices, more: true, problems };
      if (search.pageSize < MAX_PAGE_SIZE)
        return listInOrder(api, { ...query, limit: MAX_PAGE_SIZE }, filters, context);
    }
  }
  return { invoices, more: false, problems };
}

/** Pages go by key, not by offset: first the rest of the cursor's day, then the days beyond it. */
function planRanges({ filter, sort, start }: InvoiceQuery): ListRange[] {
  if (!start?.day) return [{ filters: {}, holds: () => true }];
  const { day, past } = start;
  const descending = isDescending(sort);
  const edge = past === 'none' ? day : addDays(day, descending ? -1 : 1);
  const { from, to } = filter.issuedOn ?? {};
  const range = descending
    ? { from, to: to && to < edge ? to : edge }
    : { from: from && from > edge ? from : edge, to };
  const beyond: ListRange = {
    filters: { DateIssued: within(range) },
    holds: () => true,
  };
  if (typeof past === 'string') return [beyond];
  const sameDay: ListRange = {
    filters: {
      DateIssued: within({ from: day, to: day }),
      ID: `${descending ? 'lt' : 'gt'}(${idOfKey(past.key)})`,
    },
    holds: (invoice) => invoice.issuedOn === day,
  };
  return [sameDay, beyond];
}

function within({ from, to }: DayRange = {}): string | undefined {
  if (from && to) return `between(${from},${to})`;
  return from ? `ge(${from})` : to && `le(${to})`;
}

/** Null where no Simpro invoice can match. An invoice's number is its id, so it holds digits alone. */
function pushedDown({
  customerKeys,
  statuses,
  kinds,
  issuedOn,
  numberContains,
  search,
}: SourceFilter): Filters | null {
  const named = search && !isNumberPart(search.text) ? search.customerKeys : undefined;
  const customers =
    named && customerKeys ? named.filter((key) => customerKeys.includes(key)) : (named ?? customerKeys);
  const types = kinds?.flatMap((kind) => TYPES[kind] ?? []);
  if (customers?.length === 0 || types?.length === 0 || !isNumberPart(numberContains ?? '')) return null;
  if (statuses?.every((status) => status === 'UNCOLLECTIBLE')) return null;
  return {
    'Customer.ID': customers && customers.length <= IDS_PER_CALL ? oneOf(customers.map(idOfKey)) : undefined,
    IsPaid: statuses?.every((status) => status === 'OPEN') ? 'false' : undefined,
    // A retainage claim counts as progress, and its `Type` in a list is not known.
    Type: types && !kinds?.includes('PROGRESS') ? oneOf(types) : undefined,
    DateIssued: within(issuedOn),
    Stage: statuses && !statuses.includes('DRAFT') ? 'Approved' : undefined,
  };
}

/** Simpro's count is of use only with no filter at all, or where one page shows that it applied the filter. */
export async function countInvoices(
  api: SimproApi,
  { customerKeys, ...others }: SourceFilter,
  context: CallContext,
): Promise<number | null> {
  if (Object.values(others).some((condition) => condition !== undefined)) return null;
  if (!customerKeys)
    return (await readPage(api, { path: PATH, columns: ['ID'], pageSize: 1 }, context)).total;
  const { rows, total } = await readPage(
    api,
    { path: PATH, columns: ['ID', 'Customer'], filters: pushedDown({ customerKeys }) ?? {} },
    context,
  );
  const owner = wire.invoiceHead.pick({ Customer: true });
  const applied = rows.every((row) =>
    customerKeys.includes(api.keyOf(owner.safeParse(row).data?.Customer?.ID ?? '')),
  );
  return applied ? total : null;
}

/** A payment or a credit note may leave its invoice's `DateModified` alone, so all three lists are asked. */
export async function listChanged(
  api: SimproApi,
  modifiedSince: Date,
  want: Want,
  context: CallContext,
): Promise<InvoicePage> {
  const changed = (path: string, columns: string[]): Promise<Page> =>
    readPage(api, { path, columns, modifiedSince }, context);
  const [edited, payments, credits] = await Promise.all([
    changed(PATH, columnsFor(want)),
    changed('/customerPayments/', ['ID', 'Invoices']),
    changed('/creditNotes/', ['ID', 'InvoiceNo']),
  ]);
  const touched = new Set([
    ...payments.rows.flatMap((row) =>
      wire.parse(wire.paymentTargets, row, 'payment').Invoices.map(({ Invoice }) => Invoice.ID),
    ),
    ...credits.rows.flatMap((row) => wire.parse(wire.creditNoteTarget, row, 'credit note').InvoiceNo || []),
  ]);
  for (const row of edited.rows) touched.delete(wire.idOf(row) ?? 0);
  const { invoices, problems } = siftInvoices([
    ...(await toInvoices(api, edited.rows, want, context)),
    ...(await getInvoices(api, [...touched], want, context)),
  ]);
  return { invoices, more: edited.more || payments.more || credits.more, problems };
}
