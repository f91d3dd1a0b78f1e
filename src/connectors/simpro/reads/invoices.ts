import { subtract } from '../../../domain/decimal.js';
import type { Invoice, InvoiceKind, Want } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach } from '../../batch.js';
import type { Batch } from '../../connector.js';
import type { SimproApi } from '../api.js';
import { toCustomerHead } from './customers.js';
import { toDetails } from '../mappers/details.js';
import { toCostCenters, toLines } from '../mappers/lines.js';
import { splitNotes } from '../mappers/marker.js';
import { mapFound, readByIds } from './search.js';
import { loadHomeCurrency } from './setup.js';
import { looksSettled, mayHaveCredit, toStanding, type Facts } from '../mappers/standing.js';
import * as wire from '../wire.js';

export const TYPES: Partial<Record<InvoiceKind, string>> = {
  STANDARD: 'TaxInvoice',
  DEPOSIT: 'Deposit',
  PROGRESS: 'ProgressInvoice',
  CLAIM_REQUEST: 'RequestForClaim',
};
export const KINDS = Object.keys(TYPES) as InvoiceKind[];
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
  return mapFound(rows, async (row) => {
    const head = wire.parse(wire.invoiceHead, row, 'invoice');
    const currency = head.Currency ?? (await loadHomeCurrency(api, context));
    const invoice = withStanding(toInvoice(api, head, currency), want);
    if (columnsFor(want) !== HEAD_COLUMNS) {
      const centers = wire.parse(wire.invoiceCostCenters, row, 'invoice');
      if (want.has('lines')) invoice.lines = toLines(centers, currency);
      if (want.has('costCenters')) invoice.costCenters = toCostCenters(centers, currency);
      if (want.has('details')) invoice.details = toDetails(row, head, centers, currency);
      if (want.has('raw')) invoice.raw = row;
    }
    return invoice;
  });
}

function toInvoice(api: SimproApi, head: wire.WireInvoice, currency: string): Invoice {
  const { ExTax, Tax, IncTax, AmountApplied, BalanceDue } = head.Total;
  const { html, marker } = splitNotes(head.Notes);
  const facts: Facts = {
    pending: head.Stage === 'Pending',
    isPaid: head.IsPaid,
    isRetainage: head.IsRetainage || head.Job !== null,
    total: IncTax,
    applied: AmountApplied,
    balance: BalanceDue,
    jobIds: (head.Job ? [head.Job] : head.Jobs).map((job) => job.ID).join(','),
    createdAt: head.DateCreated,
    marker,
  };
  const customer = head.Customer && toCustomerHead(api, head.Customer);
  return {
    key: api.keyOf(head.ID),
    externalId: String(head.ID),
    number: String(head.ID),
    kind: facts.isRetainage ? 'PROGRESS' : (KINDS.find((kind) => TYPES[kind] === head.Type) ?? 'STANDARD'),
    customerKey: customer?.key ?? null,
    currency,
    issuedOn: head.DateIssued,
    dueOn: head.PaymentTerms?.DueDate ?? null,
    note: html === '' ? null : { html },
    facts,
    ...(customer && { embeddedCustomer: customer }),
    totals: {
      subtotal: money(ExTax, currency),
      tax: money(Tax ?? subtract(IncTax, ExTax), currency),
      total: money(IncTax, currency),
    },
    amountPaid: money(AmountApplied, currency),
  };
}

/**
 * Adds what can be told without the invoice's credit notes. Where those are needed for `amountCredited` alone,
 * the status waits for them too, so that a page's notes come in one call and not in one for each part.
 */
function withStanding(invoice: Invoice, want: Want): Invoice {
  if (!mayHaveCredit(invoice)) return { ...invoice, ...toStanding(invoice, []) };
  if (looksSettled(invoice) || want.has('amountCredited')) return invoice;
  const { status, paymentStatus, amountDue } = toStanding(invoice, []);
  return { ...invoice, status, paymentStatus, amountDue };
}
