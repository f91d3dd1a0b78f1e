import type { BankTransaction } from '../../domain/bank-transaction.js';
import type { Decimal } from '../../domain/decimal.js';
import type { BookedPayment, CandidateInvoice, CustomerRef } from '../../store/bank/candidates.js';

export type { BookedPayment, CandidateInvoice, CustomerRef };

/** Money that came in. */
export interface IncomingLine extends Omit<BankTransaction, 'account' | 'bankReference' | 'reversal'> {
  id: string;
}

/** All that the books hold that may have to do with one line. */
export interface Candidates {
  /** Those that the text may name, that the payer owes, or that have the line's amount due. */
  invoices: CandidateInvoice[];
  /** The customers for whom a payment from the line's account was recorded before. */
  accountHolders: CustomerRef[];
  /** The customers who have the payer's name. */
  namesakes: CustomerRef[];
  /** True where more invoices have this amount due than were read. */
  amountIsCommon: boolean;
  /** True where the payer has more open invoices than were read. */
  payerOwesMany: boolean;
  /** Payments of about that day that came from no bank line. */
  payments: BookedPayment[];
  /** True where a customer has so many that some may not have been read. */
  paymentsCutShort: boolean;
}

export type Confidence = 'CERTAIN' | 'LIKELY' | 'POSSIBLE';

export interface Allocation {
  invoice: CandidateInvoice;
  amount: Decimal;
}

export interface Match {
  confidence: Confidence;
  score: number;
  reasons: string[];
  /** They sum to the line's amount. Empty where the payment has been entered already. */
  allocations: Allocation[];
  /** What the allocations give beyond what is due. */
  overpayment: Decimal;
  /** The payments that someone entered for this transfer. */
  entered: BookedPayment[];
  /** Why it cannot be recorded as it stands. */
  obstacles: string[];
}

export function customerId({
  backend,
  customerKey,
}: {
  backend: string;
  customerKey: string | null;
}): string {
  return `${backend}:${customerKey}`;
}

export function invoiceId({ backend, key }: { backend: string; key: string }): string {
  return `${backend}:${key}`;
}
