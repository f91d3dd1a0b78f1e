import { add, compare, sign, subtract, sum, type Decimal } from '../../../domain/decimal.js';
import { paymentStatusOf, type InvoiceHead, type InvoiceParts } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { WireCreditNote, WirePayment } from '../wire.js';
import { isReceived, sumShares } from './payment.js';

/** What the part loaders and the writes need of an invoice, beside its head. */
export type Facts = {
  pending: boolean;
  isPaid: boolean;
  isRetainage: boolean;
  total: Decimal;
  applied: Decimal;
  balance: Decimal;
  /** Comma-separated. */
  jobIds: string;
  createdAt: string | null;
  marker: string | null;
  /** True where its figures may count a payment that has not cleared. */
  mayHavePending?: boolean;
};

export type Standing = Pick<
  InvoiceParts,
  'status' | 'paymentStatus' | 'amountPaid' | 'amountDue' | 'amountCredited'
>;

export function factsOf(invoice: InvoiceHead): Facts {
  return invoice.facts as Facts;
}

export function jobIdsOf(invoice: InvoiceHead): string[] {
  return factsOf(invoice).jobIds.split(',').filter(Boolean);
}

export function isDraft(invoice: InvoiceHead): boolean {
  return factsOf(invoice).pending || invoice.kind === 'CLAIM_REQUEST';
}

/** A voided invoice looks just like a paid one: only its credit notes tell them apart. */
export function looksSettled(invoice: InvoiceHead): boolean {
  const { isPaid, balance } = factsOf(invoice);
  return !isDraft(invoice) && (isPaid || sign(balance) <= 0);
}

export function mayHaveCredit(invoice: InvoiceHead): boolean {
  const { total, applied, balance } = factsOf(invoice);
  return looksSettled(invoice) || sign(subtract(total, add(applied, balance))) !== 0;
}

/**
 * `notes` may be left empty for all but `amountCredited`, unless the invoice {@link looksSettled}. `payments` are
 * needed only where it may have pending ones.
 */
export function toStanding(
  invoice: InvoiceHead,
  notes: readonly WireCreditNote[],
  payments: readonly WirePayment[] = [],
): Standing {
  const { total, applied, balance } = factsOf(invoice);
  const { currency } = invoice;
  const uncleared = findUncleared(invoice, payments);
  const [paid, due] = [subtract(applied, uncleared), add(balance, uncleared)];
  const approved = notes.filter((note) => note.Stage === 'Approved');
  const amounts = {
    amountPaid: money(paid, currency),
    amountCredited: money(sum(approved.map((note) => note.Total.IncTax)), currency),
  };
  if (looksSettled(invoice) && approved.some((note) => note.Type === 'Void')) {
    const paymentStatus = sign(paid) === 0 ? 'UNPAID' : paymentStatusOf(total, paid, subtract(total, paid));
    return { status: 'VOID', paymentStatus, amountDue: money('0', currency), ...amounts };
  }
  const isSettled = sign(uncleared) === 0 ? looksSettled(invoice) : sign(due) <= 0;
  const isProcessing = !isSettled && payments.some(({ Payment }) => Payment.Status === 'Pending');
  const paymentStatus =
    isDraft(invoice) && sign(paid) === 0 ? 'UNPAID' : paymentStatusOf(total, subtract(total, due), due);
  return {
    status: isDraft(invoice) ? 'DRAFT' : isSettled ? 'PAID' : 'OPEN',
    paymentStatus: isProcessing ? 'PROCESSING' : paymentStatus,
    amountDue: money(due, currency),
    ...amounts,
  };
}

/** How much of `AmountApplied` is pending or failed payments. Simpro does not say whether it counts them. */
function findUncleared(invoice: InvoiceHead, payments: readonly WirePayment[]): Decimal {
  if (payments.length === 0) return '0';
  const received = sumShares(invoice, payments.filter(isReceived));
  const unreceived = subtract(sumShares(invoice, payments), received);
  const surplus = subtract(factsOf(invoice).applied, received);
  if (sign(surplus) <= 0) return '0';
  return compare(surplus, unreceived) < 0 ? surplus : unreceived;
}
