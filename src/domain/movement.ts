import type { Day } from './day.js';
import type { Decimal } from './decimal.js';
import type { TaxShare } from './invoice.js';

export const ENTRY_KINDS = [
  'INVOICE',
  'CREDIT_NOTE',
  'PAYMENT',
  'REFUND',
  'REVERSAL',
  'WRITE_OFF',
  'VOID',
  'APPLICATION',
  'ADJUSTMENT',
] as const;
export type EntryKind = (typeof ENTRY_KINDS)[number];

/**
 * One event in the books of an invoice or of a customer's account. Positive amounts raise the debt. It makes an
 * entry for each side that is not zero, so credit that moves between the two makes a pair.
 */
export interface Movement {
  /** Unique within its invoice or account, and the same on every read. */
  key: string;
  kind: EntryKind;
  /** Null where the backend does not tell it. The core then infers one, and keeps it. */
  day: Day | null;
  /** The earliest day that may be inferred, such as that of the credit note that was used. */
  notBefore?: Day | null;
  onInvoice: Decimal;
  onAccount: Decimal;
  /**
   * What it does to revenue, signed like the debt. Left out, a credit note or a void takes its share of the invoice's
   * own, and other kinds do nothing.
   */
  revenue?: TaxShare[];
  /** The `sourceKey` of the payment whose money moves. */
  sourceKey?: string;
}
