import { add, sign, subtract, sum, type Decimal } from '../../../domain/decimal.js';
import { paymentStatusOf, type InvoiceHead, type InvoiceParts } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { WireCreditNote } from '../wire.js';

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
};

export type Standing = Pick<InvoiceParts, 'status' | 'paymentStatus' | 'amountDue' | 'amountCredited'>;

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

/** `notes` may be left empty for all but `amountCredited`, unless the invoice {@link looksSettled}. */
export function toStanding(invoice: InvoiceHead, notes: readonly WireCreditNote[]): Standing {
  const { total, applied, balance } = factsOf(invoice);
  const approved = notes.filter((note) => note.Stage === 'Approved');
  const amountCredited = money(sum(approved.map((note) => note.Total.IncTax)), invoice.currency);
  if (looksSettled(invoice) && approved.some((note) => note.Type === 'Void')) {
    const paymentStatus =
      sign(applied) === 0 ? 'UNPAID' : paymentStatusOf(total, applied, subtract(total, applied));
    return { status: 'VOID', paymentStatus, amountDue: money('0', invoice.currency), amountCredited };
  }
  return {
    status: isDraft(invoice) ? 'DRAFT' : looksSettled(invoice) ? 'PAID' : 'OPEN',
    paymentStatus:
      isDraft(invoice) && sign(applied) === 0
        ? 'UNPAID'
        : paymentStatusOf(total, subtract(total, balance), balance),
    amountDue: money(balance, invoice.currency),
    amountCredited,
  };
}
