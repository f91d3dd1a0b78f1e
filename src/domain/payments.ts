import type { Day } from './day.js';
import type { DayRange } from './filter.js';
import type { InvoiceHead, Payment } from './invoice.js';
import type { Money } from './money.js';
import type { Movement } from './movement.js';

/** Money that a customer paid or got back, however many invoices it covers. */
export interface CustomerPayment {
  /** Made by {@link paymentKey}. */
  key: string;
  customerKey: string | null;
  /** Negative where money went back. */
  amount: Money;
  unapplied: Money;
  paidOn: Day | null;
  method: string | null;
  reference: string | null;
  /** True where the same transfer also paid another customer's invoice. */
  shared: boolean;
  allocations: { invoiceKey: string; amount: Money }[];
}

/** A payment that the backend books on the customer's account first. Invoices then draw on it. */
export interface AccountPayment extends Pick<
  CustomerPayment,
  'amount' | 'unapplied' | 'paidOn' | 'method' | 'reference'
> {
  /** The `sourceKey` of its shares on invoices. */
  sourceKey: string;
  /** True for a record that takes an earlier payment back. */
  reversal?: boolean;
  /** On a reversal: the `sourceKey` of the payment that it takes back. */
  reverses?: string;
}

/** What a backend holds for a customer apart from invoices. */
export interface Account {
  customerKey: string;
  currency: string;
  payments: AccountPayment[];
  /** Credit that was granted or taken back. Each has `onInvoice` zero. */
  movements: Movement[];
}

export interface PaymentFilter {
  customerKeys?: readonly string[] | undefined;
  currencies?: readonly string[] | undefined;
  paidOn?: DayRange | undefined;
  /** Text in the reference or in the customer's name. */
  search?: string | undefined;
  /** True where the reference of a payment that also covers another customer must not be searched. */
  hideShared?: boolean;
}

export interface PaymentIdentity {
  customerKey: string | null;
  currency: string;
  sourceKey: string;
}

/** A transfer that covers two customers or two currencies is a payment for each, so that access and sums hold. */
export function paymentKey({ customerKey, currency, sourceKey }: PaymentIdentity): string {
  return `${customerKey ?? '-'}:${currency}:${sourceKey}`;
}

export function sourceKeyOfShare(invoiceKey: string, share: Pick<Payment, 'key' | 'sourceKey'>): string {
  return share.sourceKey ?? `${invoiceKey}/${share.key}`;
}

/** The key of the payment that an invoice's share belongs to. */
export function paymentKeyOfShare(
  { key, customerKey, currency }: Pick<InvoiceHead, 'key' | 'customerKey' | 'currency'>,
  share: Pick<Payment, 'key' | 'sourceKey'>,
): string {
  return paymentKey({ customerKey, currency, sourceKey: sourceKeyOfShare(key, share) });
}
