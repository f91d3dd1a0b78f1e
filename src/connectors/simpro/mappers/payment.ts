import { sum, type Decimal } from '../../../domain/decimal.js';
import type { InvoiceHead, Payment } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { WirePayment } from '../wire.js';

export function isReceived({ Payment: { Status } }: WirePayment): boolean {
  return Status !== 'Failed' && Status !== 'Pending';
}

/** What these payments put on one invoice. */
export function sumShares({ externalId }: InvoiceHead, payments: readonly WirePayment[]): Decimal {
  const shares = payments.flatMap(({ Invoices }) => Invoices);
  return sum(shares.filter(({ Invoice }) => String(Invoice.ID) === externalId).map(({ Amount }) => Amount));
}

/** Simpro keeps an overpayment on the invoice, whose balance goes below zero. So the share is all the money. */
export function toPayment(invoice: InvoiceHead, payment: WirePayment): Payment {
  const { ID, Payment, Invoices } = payment;
  return {
    key: String(ID),
    sourceKey: String(ID),
    amount: money(sumShares(invoice, [payment]), invoice.currency),
    paidOn: Payment.Date,
    method: Payment.PaymentMethod?.Name ?? null,
    reference: Payment.CheckNo,
    shared: new Set(Invoices.map((share) => share.Invoice.Customer?.ID)).size > 1,
  };
}
