import { headMatches, partsMatch, type SourceFilter } from '../../../domain/filter.js';
import type { Invoice, Want } from '../../../domain/invoice.js';
import { invoiceOrder, isAtOrAfter, sortField, type InvoiceSort, type Place } from '../../../domain/order.js';
import type { Problem } from '../../../domain/problems.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Connector, InvoicePage, InvoiceQuery } from '../../connector.js';
import { idOf, siftInvoices, type Row } from '../../rows.js';
import { readRow, type Api } from '../api.js';
import { toDay, toInvoice, toUnreadable } from '../mappers/invoice.js';
import * as wire from '../wire.js';
import { readList, type List } from './rows.js';

const COLUMNS = { issuedOn: 'created_at', dueOn: 'due_date' } as const;

export function listReads(api: Api, timeZone: string): Pick<Connector, 'listInvoices' | 'countInvoices'> {
  async function readCandidates(filter: SourceFilter, context: CallContext): Promise<List> {
    if (filter.kinds?.includes('STANDARD') === false) return { rows: [], gap: undefined };
    const { rows, gap } = await readList(api, filter, context);
    // A page of customers asks for each one's invoices in turn, so the others' rows are not even checked.
    const { customerKeys } = filter;
    if (!customerKeys) return { rows, gap };
    const theirs = rows.filter(({ counterparty_id }) => {
      const key = idOf(counterparty_id);
      return key === undefined || customerKeys.includes(key);
    });
    return { rows: theirs, gap };
  }

  /** Checks and maps the rows in turn, until `limit` of them match. */
  function keepMatching(
    { rows, gap }: List,
    filter: SourceFilter,
    want: Want,
    limit = Infinity,
  ): InvoicePage {
    const invoices: Invoice[] = [];
    const problems: Problem[] = gap ? [gap] : [];
    for (const raw of rows) {
      if (invoices.length >= limit) return { invoices, more: true, problems };
      const row = readRow(wire.invoice, 'invoice', raw);
      if (row instanceof Error) {
        problems.push(...siftInvoices([toUnreadable(raw, row, timeZone)]).problems);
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
      const list = await readCandidates(filter, context);
      // A search is counted only by giving all that it finds.
      if (!onePage || filter.search) return keepMatching(list, filter, want);
      return keepMatching({ ...list, rows: sortFromStart(list.rows, query, timeZone) }, filter, want, limit);
    },

    async countInvoices(filter, context) {
      const { invoices, problems } = keepMatching(await readCandidates(filter, context), filter, new Set());
      return problems?.length ? null : invoices.length;
    },
  };
}

/** The rows from `start` on. One with no readable place could belong on any page, so it comes first. */
function sortFromStart(rows: Row[], { sort, start }: InvoiceQuery, timeZone: string): Row[] {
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
