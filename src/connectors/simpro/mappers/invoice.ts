import { toIsoInstant } from '../../../domain/day.js';
import { abs, add, compare, sign, subtract } from '../../../domain/decimal.js';
import { toError } from '../../../domain/errors.js';
import type { Invoice, InvoiceKind, Totals, Want } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import { unreadableInvoice } from '../../rows.js';
import type { SimproApi } from '../api.js';
import * as wire from '../wire.js';
import { toCustomerHead } from './customer.js';
import { splitNotes } from './marker.js';
import { factsOf, looksSettled, mayHaveCredit, toStanding, type Facts } from './standing.js';

export const TYPES: Partial<Record<InvoiceKind, string>> = {
  STANDARD: 'TaxInvoice',
  DEPOSIT: 'Deposit',
  PROGRESS: 'ProgressInvoice',
  CLAIM_REQUEST: 'RequestForClaim',
};
export const KINDS = Object.keys(TYPES) as InvoiceKind[];

export function toInvoice(api: SimproApi, head: wire.WireInvoice, currency: string): Invoice {
  const { IncTax, AmountApplied, BalanceDue } = head.Total;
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
    // Only a build in the US gives payments a status, and only there are dollars the company's own currency.
    mayHavePending: currency === 'USD' && head.ExchangeRate === '1' && head.Stage !== 'Pending',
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
    updatedAt: head.DateModified && toIsoInstant(Date.parse(head.DateModified)),
    purchaseOrder: head.OrderNo,
    totals: toTotals(head, currency),
    ...(!facts.mayHavePending && { amountPaid: money(AmountApplied, currency) }),
  };
}

function toTotals({ Total }: wire.WireInvoice, currency: string): Totals {
  const { ExTax, IncTax, ReverseChargeTax } = Total;
  const tax = Total.Tax ?? subtract(IncTax, ExTax);
  const gap = subtract(IncTax, add(ExTax, tax));
  const isReverseCharge = sign(gap) !== 0 && compare(abs(gap), abs(ReverseChargeTax ?? '0')) === 0;
  return {
    subtotal: money(ExTax, currency),
    tax: money(tax, currency),
    total: money(IncTax, currency),
    ...(isReverseCharge && {
      adjustments: [{ description: 'Reverse charge tax', amount: money(gap, currency) }],
    }),
  };
}

/** Ties an error to the invoice of a row, with all that the row still tells. */
export function toUnreadable(api: SimproApi, row: unknown, error: unknown): Error {
  const known = wire.invoiceRemains.safeParse(row).data;
  if (!known) return toError(error);
  const { ID, Customer, DateIssued, PaymentTerms, Currency } = known;
  return unreadableInvoice(
    {
      key: api.keyOf(ID),
      number: String(ID),
      customerKey: Customer ? api.keyOf(Customer.ID) : undefined,
      issuedOn: DateIssued ?? undefined,
      dueOn: PaymentTerms?.DueDate ?? undefined,
      currency: Currency ?? undefined,
    },
    error,
  );
}

/**
 * Adds what can be told without the invoice's credit notes. Where those are needed for `amountCredited` alone,
 * the status waits for them too, so that a page's notes come in one call and not in one for each part.
 */
export function withStanding(invoice: Invoice, want: Want): Invoice {
  if (factsOf(invoice).mayHavePending) return invoice;
  if (!mayHaveCredit(invoice)) return Object.assign(invoice, toStanding(invoice, []));
  if (looksSettled(invoice) || want.has('amountCredited')) return invoice;
  const { status, paymentStatus, amountDue } = toStanding(invoice, []);
  return Object.assign(invoice, { status, paymentStatus, amountDue });
}
