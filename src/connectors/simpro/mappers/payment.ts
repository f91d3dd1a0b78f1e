import { sum, type Decimal } from '../../../domain/decimal.js';
import type { InvoiceHead, Payment } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import { plainText, toHtml } from '../../../domain/text.js';
import type { WirePayment } from '../wire.js';

const REFERENCE_LABEL = 'Reference: ';
/** Simpro does not say how much `CheckNo` holds. A cheque's number is no longer than this. */
const SHORT_REFERENCE = 20;

/** A long reference is repeated as the last paragraph of the notes, in case Simpro cuts `CheckNo` short. */
export function toPaymentNotes(notes: string | null | undefined, reference = ''): string | undefined {
  const copy = reference.length > SHORT_REFERENCE ? `<p>${REFERENCE_LABEL}${toHtml(reference)}</p>` : '';
  return toHtml(notes ?? '') + copy || undefined;
}

function readReference({ Payment: { CheckNo }, Notes }: WirePayment): string | null {
  if (CheckNo === null || Notes === null) return CheckNo;
  const notes = plainText({ html: Notes });
  const start = notes.lastIndexOf(REFERENCE_LABEL + CheckNo);
  return start < 0 ? CheckNo : notes.slice(start + REFERENCE_LABEL.length).trim();
}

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
    reference: readReference(payment),
    shared: new Set(Invoices.map((share) => share.Invoice.Customer?.ID)).size > 1,
  };
}
