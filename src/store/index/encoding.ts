import { daysBetween, type Day } from '../../domain/day.js';
import { sign } from '../../domain/decimal.js';
import type { DayRange } from '../../domain/filter.js';
import { isReceivable, payableBy, type InvoiceKind, type InvoiceStatus } from '../../domain/invoice.js';
import { sortableKey } from '../../domain/order.js';
import type { IndexedInvoice } from './types.js';

/** Bounds on text, both left out. */
export interface Span {
  low: string;
  high: string;
}

export function overlap(a: Span, b: Span): Span {
  return { low: a.low > b.low ? a.low : b.low, high: a.high < b.high ? a.high : b.high };
}

export function refOf(indexId: number, key: string): string {
  return `${indexId}:${key}`;
}

export function keyOf(ref: string): string {
  return ref.slice(ref.indexOf(':') + 1);
}

/** Holds every ref of an index. */
export function refsOf(indexId: number): Span {
  return { low: `${indexId}:`, high: `${indexId};` };
}

export const ORDER_COLUMNS = { issuedOn: 'by_issued', dueOn: 'by_due' } as const;
export type DayField = keyof typeof ORDER_COLUMNS;

const NO_DAY = '~';
export const LAST_DAY = '9999-12-31';

/** An invoice's place in an order, as one text that sorts as `invoiceOrder` does. */
export function positionOf(day: Day | null, key: string): string {
  return `${day ?? NO_DAY} ${sortableKey(key)}`;
}

export function dayOf(position: string): Day | null {
  return position.startsWith(NO_DAY) ? null : position.slice(0, position.indexOf(' '));
}

/** Holds every position of a day. */
export function spanOfDay(day: Day | null): Span {
  return { low: day ?? NO_DAY, high: `${day ?? NO_DAY}!` };
}

export const DATED: Span = { low: '', high: NO_DAY };
export const UNDATED = spanOfDay(null);
export const EVERYTHING: Span = { low: DATED.low, high: UNDATED.high };

export function spanOfRange(range: DayRange | undefined): Span {
  if (!range) return EVERYTHING;
  return { low: range.from ?? DATED.low, high: range.to ? spanOfDay(range.to).high : DATED.high };
}

/**
 * What the invoices of one stream share. A filter on anything but text and customers takes a stream whole or not
 * at all, or takes one stretch of it in either order, since `term` ties its due dates to its invoice dates.
 */
export type Traits = [
  status: InvoiceStatus,
  kind: InvoiceKind,
  currency: string,
  /** A day where only a retained amount is left, which is overdue after that day. */
  owing: boolean | Day,
  term: number | `only ${DayField}` | 'undated',
];

export function traitsOf(invoice: IndexedInvoice): Traits {
  return [invoice.status, invoice.kind, invoice.currency, owingTrait(invoice), termOf(invoice)];
}

function termOf({ issuedOn, dueOn }: IndexedInvoice): Traits[4] {
  if (issuedOn === null) return dueOn === null ? 'undated' : 'only dueOn';
  return dueOn === null ? 'only issuedOn' : daysBetween(issuedOn, dueOn);
}

/** Stored rows count a pro forma as a receivable, and their streams' sizes rest on that. Reads leave it out. */
export function isStoredAsReceivable(invoice: IndexedInvoice): boolean {
  return isReceivable(invoice.kind === 'PROFORMA' ? { ...invoice, kind: 'STANDARD' } : invoice);
}

function owingTrait(invoice: IndexedInvoice): Traits[3] {
  if (!isStoredAsReceivable(invoice) || sign(invoice.amountDue.amount) < 0) return false;
  const lastDay = invoice.retention ? payableBy(invoice) : invoice.dueOn;
  return lastDay === invoice.dueOn || (lastDay ?? LAST_DAY);
}

/**
 * The `owing` column: 0 where nothing is owed, 1 where the invoice is overdue after its due date, 2 where it also
 * has a retention, and that retention's day as YYYYMMDD where nothing else is left.
 */
export function owingColumn(invoice: IndexedInvoice): number {
  const owing = owingTrait(invoice);
  if (typeof owing === 'string') return dayNumber(owing);
  return owing ? (invoice.retention ? 2 : 1) : 0;
}

export function dayNumber(day: Day): number {
  return Number(day.replaceAll('-', ''));
}

/** Text as `containsText` compares it, less the characters that an SQL string cannot hold. */
export function fold(text: string | null): string {
  return (text ?? '').toLowerCase().replace(/[\0\p{Cs}\u{10ffff}]/gu, '\ufffd');
}

export type TextKind = 'number' | 'name';

const SUFFIX_LENGTH = 20;

/** A text contains another where one of its suffixes starts with it, which a B-tree can find. */
export function suffixesOf(indexId: number, kind: TextKind, folded: string): string[] {
  const letters = Array.from(folded);
  const suffixes = letters.map((_, start) => letters.slice(start, start + SUFFIX_LENGTH).join(''));
  return [...new Set(suffixes)].map((suffix) => suffixRef(indexId, kind, suffix));
}

/** Holds a suffix of every text that contains `folded`. Here `low` is included. */
export function suffixesWith(indexId: number, kind: TextKind, folded: string): Span {
  // Of a long text the end is taken, as that is where numbers differ.
  const low = suffixRef(indexId, kind, Array.from(folded).slice(-SUFFIX_LENGTH).join(''));
  return { low, high: `${low}\u{10ffff}` };
}

function suffixRef(indexId: number, kind: TextKind, suffix: string): string {
  return refOf(indexId, `${kind === 'number' ? '#' : '@'}${suffix}`);
}
