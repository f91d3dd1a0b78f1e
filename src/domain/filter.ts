import type { Day } from './day.js';
import { compare, type Decimal } from './decimal.js';
import {
  isOverdue,
  type Invoice,
  type InvoiceHead,
  type InvoiceKind,
  type InvoiceStatus,
  type InvoiceWith,
  type KnownHead,
  type Part,
  type PaymentStatus,
} from './invoice.js';
import type { Money } from './money.js';
import { findsByName, findsByNumber } from './search.js';
import { containsText } from './text.js';

/** Both ends included. An invoice with no date is in no range. */
export interface DayRange {
  from?: Day | undefined;
  to?: Day | undefined;
}

/** Both ends included. */
export interface AmountRange {
  min?: Decimal | undefined;
  max?: Decimal | undefined;
}

/** A filter on one backend's invoices. No list in it is empty, and its keys have passed `isKey`. */
export interface SourceFilter {
  customerKeys?: readonly string[] | undefined;
  statuses?: readonly InvoiceStatus[] | undefined;
  paymentStatuses?: readonly PaymentStatus[] | undefined;
  total?: AmountRange | undefined;
  amountDue?: AmountRange | undefined;
  kinds?: readonly InvoiceKind[] | undefined;
  currencies?: readonly string[] | undefined;
  issuedOn?: DayRange | undefined;
  dueOn?: DayRange | undefined;
  /** Where `is` is true, `statuses` and `dueOn` are narrowed to match, so a connector may ignore this. */
  overdue?: { is: boolean; today: Day } | undefined;
  numberContains?: string | undefined;
  /**
   * See `findsByNumber` and `findsByName`. A connector gets the customers so named as
   * `customerKeys`, which may be empty; the index knows the names itself.
   */
  search?: { text: string; customerKeys?: readonly string[] } | undefined;
}

export function partsToFilter(filter: SourceFilter): Part[] {
  const parts: Part[] = [];
  if (filter.statuses ?? filter.overdue) parts.push('status');
  if (filter.amountDue ?? filter.overdue) parts.push('amountDue');
  if (filter.paymentStatuses) parts.push('paymentStatus');
  if (filter.total) parts.push('totals');
  return parts;
}

/** The conditions that need no part. */
export function headMatches(invoice: InvoiceHead, filter: SourceFilter): boolean {
  return (
    isAmong(invoice.customerKey, filter.customerKeys) &&
    isAmong(invoice.kind, filter.kinds) &&
    isAmong(invoice.currency, filter.currencies) &&
    isWithin(invoice.issuedOn, filter.issuedOn) &&
    isWithin(invoice.dueOn, filter.dueOn) &&
    (filter.numberContains === undefined || containsText(invoice.number, filter.numberContains)) &&
    (filter.search === undefined || isFound(invoice, filter.search))
  );
}

/** The other conditions. The invoice must hold {@link partsToFilter}. */
export function partsMatch(invoice: Invoice, filter: SourceFilter): boolean {
  const { statuses, paymentStatuses, total, amountDue, overdue } = filter;
  if (!isAmong(invoice.status ?? null, statuses) || !isAmong(invoice.paymentStatus ?? null, paymentStatuses))
    return false;
  if (!isBetween(invoice.totals?.total, total) || !isBetween(invoice.amountDue, amountDue)) return false;
  return !overdue || isOverdue(invoice as InvoiceWith<'status' | 'amountDue'>, overdue.today) === overdue.is;
}

/** False only where what is known of an unreadable invoice rules it out. */
export function mayMatch(known: KnownHead, filter: SourceFilter): boolean {
  const { customerKey, kind, currency, status, issuedOn, dueOn, number } = known;
  const { numberContains, search } = filter;
  const mayHaveNumber = (text: string): boolean => number === undefined || containsText(number, text);
  return (
    (customerKey === undefined || isAmong(customerKey, filter.customerKeys)) &&
    (kind === undefined || isAmong(kind, filter.kinds)) &&
    (currency === undefined || isAmong(currency, filter.currencies)) &&
    (status === undefined || isAmong(status, filter.statuses)) &&
    (issuedOn === undefined || isWithin(issuedOn, filter.issuedOn)) &&
    (dueOn === undefined || isWithin(dueOn, filter.dueOn)) &&
    (numberContains === undefined || mayHaveNumber(numberContains)) &&
    (!search ||
      number === undefined ||
      findsByNumber({ number, externalId: known.key }, search.text) ||
      customerKey === undefined ||
      isAmong(customerKey, search.customerKeys))
  );
}

function isAmong(value: string | null, allowed: readonly string[] | undefined): boolean {
  return !allowed || (value !== null && allowed.includes(value));
}

function isWithin(day: Day | null, range: DayRange | undefined): boolean {
  return !range || (day !== null && day >= (range.from ?? day) && day <= (range.to ?? day));
}

function isBetween(money: Money | undefined, range: AmountRange | undefined): boolean {
  if (!range || !money) return !range;
  const { amount } = money;
  return compare(amount, range.min ?? amount) >= 0 && compare(amount, range.max ?? amount) <= 0;
}

function isFound(invoice: InvoiceHead, { text, customerKeys }: NonNullable<SourceFilter['search']>): boolean {
  if (findsByNumber(invoice, text)) return true;
  return customerKeys ? isAmong(invoice.customerKey, customerKeys) : findsByName(invoice.customerName, text);
}
