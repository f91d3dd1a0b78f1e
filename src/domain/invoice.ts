import type { Customer } from './customer.js';
import type { Day } from './day.js';
import { compare, sign, subtract, type Decimal } from './decimal.js';
import type { Money } from './money.js';
import type { RichText } from './text.js';

export const INVOICE_KINDS = [
  'STANDARD',
  'CREDIT_NOTE',
  'DEPOSIT',
  'PROGRESS',
  'REPLACEMENT',
  'CLAIM_REQUEST',
  'PROFORMA',
] as const;
export const INVOICE_STATUSES = ['DRAFT', 'OPEN', 'PAID', 'VOID', 'UNCOLLECTIBLE'] as const;
export const PAYMENT_STATUSES = [
  'UNPAID',
  'PARTIALLY_PAID',
  'PROCESSING',
  'PAID',
  'OVERPAID',
  'REFUNDED',
] as const;

export type InvoiceKind = (typeof INVOICE_KINDS)[number];
export type InvoiceStatus = (typeof INVOICE_STATUSES)[number];
export type PaymentStatus = (typeof PAYMENT_STATUSES)[number];

/** What every read of an invoice gives. Like all records it is plain JSON, and nobody mutates it. */
export interface InvoiceHead {
  /** All that the provider's paths need, such as `12` or `7/12`. Holds no colon. */
  key: string;
  externalId: string;
  number: string | null;
  kind: InvoiceKind;
  customerKey: string | null;
  currency: string;
  issuedOn: Day | null;
  dueOn: Day | null;
  /** Set where the customer may hold back part of the total past `dueOn`. */
  retention?: Retention;
  note: RichText | null;
  /** When the backend last changed the record, as an ISO 8601 instant. */
  updatedAt?: string | null;
  /** The customer's own reference for the order. */
  purchaseOrder?: string | null;
  /** On a credit note: the invoice that it corrects. */
  creditedInvoiceKey?: string | null;
  /** The day on which it was voided or written off, where the backend tells it. */
  closedOn?: Day | null;
  /** True for a draft that was cancelled, which never was a debt. */
  neverIssued?: boolean;
  /** For a closed invoice whose total less payments and credits is not what was written off. */
  writtenOff?: Money;
  /** What a closed credit note or overpaid invoice handed to the customer's account as credit. Positive. */
  turnedIntoCredit?: Money;
  /** True where the provider's only note is meant for staff, so that a customer's token does not see it. */
  noteIsInternal?: boolean;
  /** The provider's own small values, for its guards and part loaders. The index keeps them; callers never see them. */
  facts?: Record<string, string | number | boolean | null>;
  /** Set where the reply holds the whole customer, which saves a call. */
  embeddedCustomer?: Customer;
  /** Set by the index alone, for search. */
  customerName?: string;
}

/** What is known of an invoice that cannot be read. Undefined is unknown, and null is "has none". */
export type KnownHead = { key: string; status?: InvoiceStatus | undefined } & {
  [Field in 'number' | 'customerKey' | 'issuedOn' | 'dueOn' | 'kind' | 'currency']?:
    InvoiceHead[Field] | undefined;
};

/** A part of the total that falls due on a day of its own. Payments and credits settle the rest first. */
export interface Retention {
  /** All that was retained, whatever has been paid since. Positive, and included in `amountDue` until paid. */
  amount: Money;
  /** Null while no day is set: it is then not overdue. */
  dueOn: Day | null;
}

/** What may cost a call or a larger reply, and so is read only when wanted. A credit note's amounts are negative. */
export interface InvoiceParts {
  status: InvoiceStatus;
  paymentStatus: PaymentStatus;
  totals: Totals;
  /** Money received. */
  amountPaid: Money;
  /** What credit notes, discounts and deposits took off the remainder, and is in neither `totals` nor `amountPaid`. */
  amountCredited: Money;
  /** Zero on a void or uncollectible invoice. */
  amountDue: Money;
  /** For this and the other lists: empty where the provider has no such thing. */
  lines: InvoiceLine[];
  payments: Payment[];
  discounts: Credit[];
  deposits: Credit[];
  costCenters: CostCenter[];
  /** Shaped like the provider's member of the `InvoiceDetails` union. */
  details: { __typename: string } & Record<string, unknown>;
  /** The backend's reply less credentials, share tokens and bank details. */
  raw: unknown;
}

export type Part = keyof InvoiceParts;
export type Want = ReadonlySet<Part>;
export type Invoice = InvoiceHead & Partial<InvoiceParts>;
export type InvoiceWith<P extends Part> = Invoice & Pick<InvoiceParts, P>;

export interface Totals {
  subtotal: Money;
  tax: Money;
  total: Money;
  /** What else the backend states between `subtotal + tax` and `total`: a stamp duty, or a discount (negative). */
  adjustment?: Money;
  /** The same, item by item. It takes the place of `adjustment`. */
  adjustments?: TotalAdjustment[];
  /** Give these where the lines cost a call, or do not tell net and tax by rate. */
  taxShares?: TaxShare[];
  /** On an invoice in a foreign currency: its tax as the backend books it in the seller's own. */
  taxInHomeCurrency?: Money;
}

export interface TotalAdjustment {
  description: string;
  amount: Money;
  /** On a discount or a charge: the tax rate that it falls under, `0` if untaxed. Never on a tax or a withholding. */
  taxRate?: Decimal;
}

/** The part of an invoice that has one tax rate and one cost centre. `net` is after discounts, and without tax. */
export interface TaxShare {
  rate: Decimal | null;
  net: Decimal;
  tax: Decimal;
  costCenter?: string;
}

export interface InvoiceLine {
  /** Unique within the invoice. */
  key: string;
  description: RichText | null;
  quantity: Decimal | null;
  unitPrice: Money | null;
  taxRate: Decimal | null;
  /** The backend's name for the line's tax treatment, by which settings tell one zero rate from another. */
  taxCode?: string;
  discountPercent?: Decimal | null;
  /** Set where the line uses the customer's credit: that credit's key. */
  creditKey?: string;
  /** The name of the cost centre that its revenue is booked to. */
  costCenter?: string;
  subtotal: Money | null;
  tax: Money | null;
  total: Money | null;
}

export interface Payment {
  /** Unique within the invoice, and the same on every read. */
  key: string;
  /** This invoice's share, never the whole of a payment that covers several. */
  amount: Money;
  paidOn: Day | null;
  method: string | null;
  reference: string | null;
  /** True where the payment also covers another customer's invoice. A customer's token then sees no `reference`. */
  shared?: boolean;
  /** Names the whole payment, and is the same on every invoice that it covers. Left out, it covers this one alone. */
  sourceKey?: string;
  /** What came with this share beyond `amount`, and went to the customer's account. */
  excess?: Money;
  /** True for a negative share that takes an earlier payment back. Any other negative share is a refund. */
  reversal?: boolean;
  /** On a reversal: the `sourceKey` of the payment that it takes back, where that is known. */
  reverses?: string;
  /** Set where the money was on the customer's account already, as one of `Account.payments`: the day it was applied. */
  fromAccount?: { on: Day | null };
}

/** A discount or a deposit. Its amount is positive. */
export interface Credit {
  /** Unique within the customer, and the same under an invoice and under the customer. */
  key: string;
  description: RichText | null;
  amount: Money;
  remaining: Money | null;
}

export interface CostCenter {
  key: string;
  name: string;
  total: Money | null;
  claimed: Money | null;
  claimedPercent: Decimal | null;
  lines: InvoiceLine[];
}

/** What is due on one invoice for which `isReceivable` holds. */
export interface Receivable {
  customerKey: string | null;
  currency: string;
  dueOn: Day | null;
  amount: Decimal;
  retention?: Retention | undefined;
}

/** These ask for money, or show what will be asked for, and book nothing. */
const UNBOOKED_KINDS: readonly InvoiceKind[] = ['CLAIM_REQUEST', 'PROFORMA'];

/** Whether the invoice's `amountDue` counts as a receivable. An open credit note counts, negatively. */
export function isReceivable(invoice: InvoiceWith<'status' | 'amountDue'>): boolean {
  const { status, kind, amountDue } = invoice;
  return status === 'OPEN' && !UNBOOKED_KINDS.includes(kind) && sign(amountDue.amount) !== 0;
}

/** Splits what is due by due date, earliest first. A retained amount is never due before the invoice itself. */
export function splitByDueDate({
  dueOn,
  amount,
  retention,
}: Pick<Receivable, 'dueOn' | 'amount' | 'retention'>): { dueOn: Day | null; amount: Decimal }[] {
  if (!retention || dueOn === null || sign(amount) <= 0 || sign(retention.amount.amount) <= 0) {
    return [{ dueOn, amount }];
  }
  const retained = retention.amount.amount;
  const releasedOn = retention.dueOn !== null && retention.dueOn < dueOn ? dueOn : retention.dueOn;
  if (compare(amount, retained) <= 0) return [{ dueOn: releasedOn, amount }];
  return [
    { dueOn, amount: subtract(amount, retained) },
    { dueOn: releasedOn, amount: retained },
  ];
}

/** The last day on which the invoice is not overdue. Null where, as it stands, it never will be. */
export function payableBy(invoice: InvoiceWith<'status' | 'amountDue'>): Day | null {
  const { dueOn, retention, amountDue } = invoice;
  if (!isReceivable(invoice) || sign(amountDue.amount) < 0) return null;
  return retention
    ? (splitByDueDate({ dueOn, retention, amount: amountDue.amount })[0]?.dueOn ?? null)
    : dueOn;
}

/** An invoice is overdue from the day after its due date, or after its retention's where only that is left. */
export function isOverdue(invoice: InvoiceWith<'status' | 'amountDue'>, today: Day): boolean {
  const lastDay = payableBy(invoice);
  return lastDay !== null && lastDay < today;
}

/** The usual reading of an invoice's figures. `settled` is what payments and credits have covered. */
export function paymentStatusOf(total: Decimal, settled: Decimal, due: Decimal): PaymentStatus {
  if (sign(due) === 0) return 'PAID';
  if (sign(due) !== (sign(total) || 1)) return 'OVERPAID';
  return sign(settled) === 0 ? 'UNPAID' : 'PARTIALLY_PAID';
}
