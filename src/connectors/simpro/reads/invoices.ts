import type { Invoice, Want } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach } from '../../batch.js';
import type { Batch } from '../../connector.js';
import type { SimproApi } from '../api.js';
import { toDetails } from '../mappers/details.js';
import { toInvoice, toUnreadable, withStanding } from '../mappers/invoice.js';
import { toCostCenters, toLines } from '../mappers/lines.js';
import * as wire from '../wire.js';
import { readByIds } from './search.js';
import { loadHomeCurrency } from './setup.js';

export const HEAD_ONLY: Want = new Set();

const HEAD_COLUMNS = Object.keys(wire.invoiceHead.shape).filter((name) => name !== 'Job');
const LINE_COLUMNS = [...HEAD_COLUMNS, ...Object.keys(wire.invoiceCostCenters.shape)];
const ALL_COLUMNS = [...LINE_COLUMNS, ...Object.keys(wire.invoiceRest.shape)];

/** A list gives any field of the detail view on request, so lines and details cost no further call. */
export function columnsFor(want: Want): string[] {
  if (want.has('details') || want.has('raw')) return ALL_COLUMNS;
  return want.has('lines') || want.has('costCenters') ? LINE_COLUMNS : HEAD_COLUMNS;
}

export async function getInvoices(
  api: SimproApi,
  ids: readonly number[],
  want: Want,
  context: CallContext,
): Batch<Invoice | null> {
  const rows = await (ids.length === 1
    ? loadEach(ids, (id) => api.get(`/invoices/${id}`, context))
    : readByIds(api, { path: '/invoices/', columns: columnsFor(want) }, ids, context));
  return toInvoices(api, rows, want, context);
}

export function toInvoices(
  api: SimproApi,
  rows: readonly unknown[],
  want: Want,
  context: CallContext,
): Batch<Invoice | null> {
  const map = (row: unknown, head: wire.WireInvoice, currency: string): Invoice => {
    const invoice = withStanding(toInvoice(api, head, currency), want);
    if (columnsFor(want) !== HEAD_COLUMNS) {
      const centers = wire.parse(wire.invoiceCostCenters, row, 'invoice');
      if (want.has('lines')) invoice.lines = toLines(head, centers, currency);
      if (want.has('costCenters')) invoice.costCenters = toCostCenters(centers, currency);
      if (want.has('details')) invoice.details = toDetails(row, head, centers, currency);
      if (want.has('raw')) invoice.raw = row;
    }
    return invoice;
  };
  return loadEach(rows, (row): Invoice | Error | null | Promise<Invoice | Error> => {
    if (row === null || row instanceof Error) return row;
    try {
      const head = wire.parse(wire.invoiceHead, row, 'invoice');
      if (head.Currency !== null) return map(row, head, head.Currency);
      return loadHomeCurrency(api, context)
        .then((currency) => map(row, head, currency))
        .catch((error: unknown) => toUnreadable(api, row, error));
    } catch (error) {
      return toUnreadable(api, row, error);
    }
  });
}
