import { headMatches, partsMatch, type SourceFilter } from '../../../domain/filter.js';
import type { Invoice, InvoiceStatus, Want } from '../../../domain/invoice.js';
import { invoiceOrder, isAtOrAfter, sortField, type InvoiceSort, type Place } from '../../../domain/order.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Connector, InvoicePage, InvoiceQuery } from '../../connector.js';
import { idOf, type Row } from '../../rows.js';
import { readRow, type Api } from '../api.js';
import { toDay, toInvoice } from '../mappers/invoice.js';
import * as wire from '../wire.js';

/** OPEN and PAID are missing because each can stand for several of Dollr's statuses, and its filter takes one. */
const EXACT_STATUSES: Partial<Record<InvoiceStatus, string>> = { DRAFT: 'IDLE', VOID: 'CANCELED' };

/** Those that the vendor names. Dollr may refuse a filter on any other, where the answer is "none". */
const NAMED_CURRENCIES = new Set<string | undefined>(['USD', 'LRD', 'RWF', 'NGN']);

const COLUMNS = { issuedOn: 'created_at', dueOn: 'due_date' } as const;

/**
 * Every invoice that the filter may match, not yet checked: Dollr has no paging, and filters by one currency
 * and one status.
 */
export function listRows(
  api: Api,
  { currencies, statuses }: SourceFilter,
  context: CallContext,
): Promise<Row[]> {
  const [currency, status] = [only(currencies), only(statuses)];
  const query = {
    currency: NAMED_CURRENCIES.has(currency) ? currency : undefined,
    status: status && EXACT_STATUSES[status],
  };
  return context.once(`invoices ${JSON.stringify(query)}`, () =>
    api.rows('invoice', { path: '/v1/invoices/list', query }, context),
  );
}

export function listReads(api: Api, timeZone: string): Pick<Connector, 'listInvoices' | 'countInvoices'> {
  async function candidates(filter: SourceFilter, context: CallContext): Promise<Row[]> {
    if (filter.kinds?.includes('STANDARD') === false) return [];
    const rows = await listRows(api, filter, context);
    // A page of customers asks for each one's invoices in turn, so the others' rows are not even checked.
    const { customerKeys } = filter;
    if (!customerKeys) return rows;
    return rows.filter(({ counterparty_id }) => {
      const key = idOf(counterparty_id);
      return key === undefined || customerKeys.includes(key);
    });
  }

  /** Checks and maps the rows in turn, until `limit` of them match. */
  function matching(rows: Row[], filter: SourceFilter, want: Want, limit = Infinity): InvoicePage {
    const invoices: Invoice[] = [];
    const problems: string[] = [];
    for (const raw of rows) {
      if (invoices.length >= limit) return { invoices, more: true, problems };
      const row = readRow(wire.invoice, 'invoice', raw);
      if (row instanceof Error) {
        problems.push(row.message);
        continue;
      }
      const invoice = toInvoice(row, want, timeZone);
      if (headMatches(invoice, filter) && partsMatch(invoice, filter)) invoices.push(invoice);
    }
    return { invoices, more: false, problems };
  }

  return {
    async listInvoices(query, context) {
      const { filter, want, limit, onePage } = query;
      const rows = await candidates(filter, context);
      // A search is counted only by giving all that it finds.
      if (!onePage || filter.search) return matching(rows, filter, want);
      return matching(inOrder(rows, query, timeZone), filter, want, limit);
    },

    async countInvoices(filter, context) {
      const { invoices, problems } = matching(await candidates(filter, context), filter, new Set());
      return problems?.length ? null : invoices.length;
    },
  };
}

/** The rows from `start` on. One with no readable place could belong on any page, so it comes first. */
function inOrder(rows: Row[], { sort, start }: InvoiceQuery, timeZone: string): Row[] {
  const unplaced: Row[] = [];
  const placed: PlacedRow[] = [];
  for (const row of rows) {
    const place = toPlace(row, sort, timeZone);
    if (!place) unplaced.push(row);
    else if (isAtOrAfter(place, start, sort)) placed.push(place);
  }
  return unplaced.concat(placed.sort(invoiceOrder(sort)).map(({ row }) => row));
}

type PlacedRow = Place & { row: Row };

/** It reads the one date that the sort uses, and leaves the other null. */
function toPlace(row: Row, sort: InvoiceSort, timeZone: string): PlacedRow | undefined {
  const field = sortField(sort);
  const [key, instant] = [idOf(row.id), wire.toInstant(row[COLUMNS[field]])];
  if (key === undefined || instant === undefined) return undefined;
  const place: PlacedRow = { key, issuedOn: null, dueOn: null, row };
  place[field] = toDay(instant, timeZone);
  return place;
}

function only<T>(values: readonly T[] | undefined): T | undefined {
  return values?.length === 1 ? values[0] : undefined;
}
