import { dayAt, toIsoInstant, type Day } from '../../domain/day.js';
import { toDecimal, type Decimal } from '../../domain/decimal.js';
import { BackendError } from '../../domain/errors.js';
import { toHtml, type RichText } from '../../domain/text.js';
import { isRow } from '../rows.js';

/** One object of a reply. Any member may be text, a number, null, `""` or absent. */
export type Row = Readonly<Record<string, unknown>>;

/** What every invoice is read against. */
export interface Company {
  currency: string;
  timeZone: string;
}

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
const ID = /^[1-9]\d{0,9}$/;
// The signs by which Dolibarr itself takes a note for HTML.
const TAG =
  /<\/?(?:a|b|body|br|div|em|font|h\d|hr|html|i|img|li|link|ol|p|script|span|strong|table|u|ul)(?:\s[^<>]*)?\/?>/i;
const ENTITY = /&(?:[a-z0-9]{1,6}|#\d{2,6}|#x[a-f0-9]{2,5});/i;

export function rowsOf(value: unknown): Row[] {
  return Array.isArray(value) ? value.filter(isRow) : [];
}

export function isId(text: string): boolean {
  return ID.test(text);
}

export function textOf(value: unknown): string | null {
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' && value !== '' ? value : null;
}

/** Null too for the 0 and -1 that stand for "none". */
export function idOf(value: unknown): string | null {
  const text = textOf(value);
  return text !== null && isId(text) ? text : null;
}

/** French overseas VAT that a line states, and its total leaves out: "non perçue récupérable". */
export function isVatUncollected(line: Row): boolean {
  return (Number(line.info_bits) & 1) === 1;
}

export function flagOf(value: unknown): boolean {
  return value === '1' || value === 1 || value === true;
}

export function dayOf(seconds: unknown, timeZone: string): Day | null {
  const time = Number(textOf(seconds) ?? NaN);
  return Number.isNaN(time) ? null : dayAt(time * 1000, timeZone);
}

export function isMidnight(epochMs: number, timeZone: string): boolean {
  return dayAt(epochMs - 1000, timeZone) !== dayAt(epochMs, timeZone);
}

/**
 * For a member that is midnight in PHP's zone. Where the configured zone is another one, the instant itself shows
 * PHP's offset from UTC, and so the right day.
 */
export function toCalendarDay(seconds: unknown, timeZone: string): Day | null {
  const time = (typeof seconds === 'number' ? seconds : Number(textOf(seconds) ?? NaN)) * 1000;
  if (Number.isNaN(time)) return null;
  const untilUtcMidnight = ((-time % DAY_MS) + DAY_MS) % DAY_MS;
  if (untilUtcMidnight % (HOUR_MS / 4) !== 0 || isMidnight(time, timeZone)) return dayAt(time, timeZone);
  if (untilUtcMidnight < 12 * HOUR_MS) return dayAt(time + untilUtcMidnight, 'UTC');
  if (untilUtcMidnight > 14 * HOUR_MS) return dayAt(time, 'UTC');
  // Zones from UTC+12 to UTC+14 share their midnights with those from UTC-12 to UTC-10, a day apart.
  const message = `Its days do not start at midnight in ${timeZone}. Set "timeZone" to that of its PHP.`;
  throw new BackendError('BACKEND_BAD_REPLY', message, { hasAdvice: true });
}

export function instantOf(seconds: unknown): string | null {
  return Number(seconds) > 0 ? toIsoInstant(Number(seconds) * 1000) : null;
}

export function unreadable(member: string): never {
  throw new BackendError('BACKEND_BAD_REPLY', `Its reply has no usable "${member}".`);
}

export function amountOf(row: Row, member: string): Decimal {
  return toDecimal(row[member]) ?? unreadable(member);
}

/** Notes and descriptions are HTML or plain text, unmarked. */
export function richTextOf(value: unknown): RichText | null {
  const text = textOf(value);
  if (text === null) return null;
  if (TAG.test(text)) return { html: text };
  // Version 22 turns the `&` of plain text into an entity, and leaves its line breaks as they are.
  return ENTITY.test(text) ? { html: text.replace(/\r?\n/g, '<br>') } : text;
}

/** Plain text in the form that every version stores unchanged. */
export function storedText(text: string): string {
  // PHP takes "0" for no text.
  if (text === '0') return '<span>0</span>';
  return /[&<>]/.test(text) ? toHtml(text) : text;
}
