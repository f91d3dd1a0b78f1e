import { z } from 'zod';
import { isDay, type Day } from '../../../domain/day.js';
import { round, toDecimal, type Decimal } from '../../../domain/decimal.js';
import { idOf, isRow } from '../../rows.js';

/*
 * PHP is loose: a number may come as text, a flag as 0 or 1, nothing as false, and an empty object as a list or
 * the reverse. Each reader here gives undefined for a value that it cannot use.
 */

/** Billing stores four decimals and prints them as a double, noise included. */
export const STORED_DIGITS = 4;
/** Billing writes "no date" as year 0, 1881, 1970 or 1971. */
export const FIRST_DAY = '1972-01-01';

export type FreeForm = Record<string, unknown>;

const TRUE = new Set<unknown>([true, 1, '1', 'true']);
const LONG_FRACTION = /^(?=.{17,100}$)-?\d+\.(\d*[1-9])$/;

function isEmpty(value: unknown): boolean {
  if (typeof value === 'object') return value === null || Object.keys(value).length === 0;
  return value === undefined || value === '' || value === false;
}

export function parseText(value: unknown): string | null | undefined {
  if (isEmpty(value)) return null;
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' ? value : undefined;
}

/** `YYYY-MM-DD HH:mm:ss` on the installation's clock, or null for no date. */
export function parseTimestamp(value: unknown): string | null {
  return typeof value === 'string' && value >= FIRST_DAY && isDay(value.slice(0, 10)) ? value : null;
}

export function parseEntries(value: unknown): unknown[] | undefined {
  if (isEmpty(value)) return [];
  return typeof value === 'object' ? Object.values(value as FreeForm) : undefined;
}

function parseDecimal(value: unknown, digits: number): Decimal | undefined {
  const exact = toDecimal(value) ?? undefined;
  return exact?.includes('.') ? round(exact, digits) : exact;
}

/** A double that was printed with its noise reaches us as text. This makes it the same double again. */
export function withoutNoise(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNoise);
  if (isRow(value))
    return Object.fromEntries(Object.entries(value).map(([name, entry]) => [name, withoutNoise(entry)]));
  const fraction = typeof value === 'string' ? LONG_FRACTION.exec(value)?.[1] : undefined;
  return fraction && Number(value).toFixed(fraction.length) === value ? Number(value) : value;
}

/** A reader as a schema, for a field that may be absent. */
export function field<T>(read: (value: unknown) => T | undefined): z.ZodType<T> {
  return z.transform((value, context) => {
    const result = read(value);
    if (result !== undefined) return result;
    context.addIssue('cannot be read');
    return z.NEVER;
  });
}

export const id = field(idOf);
export const text = field(parseText);
export const timestamp = field(parseTimestamp);
export const flag = field((value) => TRUE.has(value));
export const freeForm = field((value): FreeForm => (isRow(value) ? value : {}));
export const amount = field((value) => parseDecimal(value, STORED_DIGITS));

export function optionalNumber(digits = STORED_DIGITS): z.ZodType<Decimal | null> {
  return field((value) => (isEmpty(value) ? null : parseDecimal(value, digits)));
}

export function list<T>(entry: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess((value) => parseEntries(value) ?? value, z.array(entry));
}

export function toDay(timestamp: string | null): Day | null {
  return timestamp?.slice(0, 10) ?? null;
}
