import type {
  EntryKind,
  InvoiceKind,
  InvoiceRowFragment,
  InvoiceStatus,
  PaymentStatus,
} from './generated/graphql';

export const STATUSES: Record<InvoiceStatus, string> = {
  DRAFT: 'Draft',
  OPEN: 'Open',
  PAID: 'Paid',
  VOID: 'Void',
  UNCOLLECTIBLE: 'Uncollectible',
};

export const KINDS: Record<InvoiceKind, string> = {
  STANDARD: 'Invoice',
  CREDIT_NOTE: 'Credit note',
  DEPOSIT: 'Deposit invoice',
  PROGRESS: 'Progress invoice',
  REPLACEMENT: 'Replacement',
  CLAIM_REQUEST: 'Claim request',
  PROFORMA: 'Pro forma',
};

export const ENTRY_KINDS: Record<EntryKind, string> = {
  INVOICE: 'Invoice',
  CREDIT_NOTE: 'Credit note',
  PAYMENT: 'Payment',
  REFUND: 'Refund',
  REVERSAL: 'Payment reversed',
  WRITE_OFF: 'Write-off',
  VOID: 'Voided',
  APPLICATION: 'Credit applied',
  ADJUSTMENT: 'Adjustment',
};

/** Only those that say more than the status does. */
export const PAYMENT_STATUSES: Partial<Record<PaymentStatus, string>> = {
  PARTIALLY_PAID: 'Part paid',
  PROCESSING: 'Processing',
  OVERPAID: 'Overpaid',
  REFUNDED: 'Refunded',
};

/** Stands where the backend holds no value. */
export const NONE = '—';

// A calendar day belongs to no time zone. `Date` reads it as midnight UTC, so it is shown in UTC.
const days = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' });

export const formatDay = (day: string | null): string => (day ? days.format(new Date(day)) : NONE);

const months = new Intl.DateTimeFormat('en-GB', { month: 'long', year: 'numeric', timeZone: 'UTC' });

/** Takes YYYY-MM, or a day of the month. */
export const formatMonth = (month: string): string => months.format(new Date(month));

const instants = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short' });

export const formatInstant = (instant: string | null): string =>
  instant ? instants.format(new Date(instant)) : NONE;

export type Named = Pick<InvoiceRowFragment, 'number' | 'externalId'>;

export const nameOf = ({ number, externalId }: Named): string => number ?? `No number (${externalId})`;

export const countOf = (count: number, noun: string, plural = `${noun}s`): string =>
  `${count.toLocaleString('en')} ${count === 1 ? noun : plural}`;
