import type { Day } from './day.js';
import { abs, sign, type Decimal } from './decimal.js';
import type { InvoiceHead, InvoiceParts } from './invoice.js';

export const INVOICE_SORTS = ['ISSUED_ON_DESC', 'ISSUED_ON_ASC', 'DUE_ON_DESC', 'DUE_ON_ASC'] as const;
export type InvoiceSort = (typeof INVOICE_SORTS)[number];

/** Only an index can give these, and only within one currency. */
export const AMOUNT_SORTS = ['TOTAL_DESC', 'AMOUNT_DUE_DESC'] as const;
export type ListSort = InvoiceSort | (typeof AMOUNT_SORTS)[number];

/** Where a page of one backend's invoices starts. */
export interface Start {
  /** Null among the invoices with no date, which come last in either direction. In an order by amount, a {@link sortableAmount}. */
  day: Day | null;
  /** Which of that day's invoices are behind us: none, all, or those up to and including a key. */
  past: 'none' | 'all' | { key: string };
}

/** All that the order reads of an invoice. */
export type Place = Pick<InvoiceHead, 'key' | 'issuedOn' | 'dueOn'> &
  Partial<Pick<InvoiceParts, 'totals' | 'amountDue'>>;

export function isDescending(sort: ListSort): boolean {
  return sort !== 'ISSUED_ON_ASC' && sort !== 'DUE_ON_ASC';
}

export function sortField(sort: InvoiceSort): 'issuedOn' | 'dueOn' {
  return sort === 'ISSUED_ON_DESC' || sort === 'ISSUED_ON_ASC' ? 'issuedOn' : 'dueOn';
}

/** Text that sorts by code unit as keys do: runs of digits by their value, so `9` comes before `10`. */
export function sortableKey(key: string): string {
  return key.replace(/\d+/g, (digits) => String(digits.length).padStart(2, '0') + digits);
}

/** Text that sorts by its bytes as the amounts do by their value. */
export function sortableAmount(amount: Decimal): string {
  if (sign(amount) === 0) return '1';
  const [whole = '', fraction = ''] = abs(amount).split('.');
  const digits = String(whole.length).padStart(3, '0') + whole + fraction.replace(/0+$/, '');
  return sign(amount) > 0 ? `2${digits}` : `0${digits.replace(/\d/g, (digit) => String(9 - Number(digit)))}~`;
}

export function isByDay(sort: ListSort): sort is InvoiceSort {
  return sort !== 'TOTAL_DESC' && sort !== 'AMOUNT_DUE_DESC';
}

/** What an invoice is sorted by, as text. */
export function sortValue(invoice: Place, sort: ListSort): string | null {
  if (isByDay(sort)) return sortField(sort) === 'issuedOn' ? invoice.issuedOn : invoice.dueOn;
  const money = sort === 'TOTAL_DESC' ? invoice.totals?.total : invoice.amountDue;
  return money ? sortableAmount(money.amount) : null;
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

export function compareKeys(a: string, b: string): number {
  // Sorting a page compares each key several times, so the usual case builds no text: both first differ in a number.
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  const [inA, inB] = [countDigits(a, at), countDigits(b, at)];
  if (inA === 0 || inB === 0) return compareText(sortableKey(a), sortableKey(b));
  return inA - inB || a.charCodeAt(at) - b.charCodeAt(at);
}

function countDigits(text: string, from: number): number {
  let end = from;
  while (end < text.length && text.charCodeAt(end) >= 48 && text.charCodeAt(end) <= 57) end++;
  return end - from;
}

export function compareDays(a: Day | null, b: Day | null, sort: ListSort): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return isDescending(sort) ? compareText(b, a) : compareText(a, b);
}

/** One backend's order: by day, then by key, both in the sort's direction. */
export function invoiceOrder(sort: ListSort): (a: Place, b: Place) => number {
  const direction = isDescending(sort) ? -1 : 1;
  return (a, b) =>
    compareDays(sortValue(a, sort), sortValue(b, sort), sort) || direction * compareKeys(a.key, b.key);
}

export function isAtOrAfter(invoice: Place, start: Start | null, sort: ListSort): boolean {
  if (!start) return true;
  const byDay = compareDays(sortValue(invoice, sort), start.day, sort);
  if (byDay !== 0) return byDay > 0;
  if (typeof start.past === 'string') return start.past === 'none';
  return (isDescending(sort) ? -1 : 1) * compareKeys(invoice.key, start.past.key) > 0;
}

export function startAfter(invoice: Place, sort: ListSort): Start {
  return { day: sortValue(invoice, sort), past: { key: invoice.key } };
}
