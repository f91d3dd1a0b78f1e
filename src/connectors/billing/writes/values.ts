import { wallClockAt, type Day } from '../../../domain/day.js';
import { abs, compare, fractionDigits, sign, type Decimal } from '../../../domain/decimal.js';
import type { FieldPath } from '../../../domain/errors.js';
import { exactNumber } from '../../../upstream/upstream.js';
import { invalid } from '../../inputs.js';
import { isRow } from '../../rows.js';
import { FIRST_DAY, STORED_DIGITS, type FreeForm } from '../mappers/php-values.js';

/** With four decimals, this is the most that PHP's doubles carry exactly. */
const AMOUNT_LIMIT = '100000000000';

const NUMBER_FIELDS = new Set([
  'amount',
  'total',
  'quantity',
  'rate',
  'exchange',
  'payment_method_commission',
  'payment_method_commission_rate',
  'send_bill_to_address',
]);

/** A plan holds amounts as text. This gives the request body, in which they are exact JSON numbers. */
export function toBody(fields: FreeForm): FreeForm {
  const convert = (name: string, value: unknown): unknown => {
    if (NUMBER_FIELDS.has(name) && typeof value === 'string') return exactNumber(value);
    return (name === 'items' || name === 'discounts') && Array.isArray(value) ? value.map(toBody) : value;
  };
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, convert(name, value)]));
}

export function storable(value: Decimal, field: FieldPath): Decimal {
  if (fractionDigits(value) > STORED_DIGITS) {
    throw invalid(`Billing holds ${STORED_DIGITS} decimals, and would round ${value}.`, field);
  }
  if (compare(abs(value), AMOUNT_LIMIT) >= 0)
    throw invalid(`${value} is too large for Billing to hold exactly.`, field);
  return value;
}

export function notNegative(value: Decimal, field: FieldPath): Decimal {
  if (sign(value) < 0) throw invalid(`Expected zero or more, not ${value}.`, field);
  return storable(value, field);
}

export function positive(value: Decimal, field: FieldPath): Decimal {
  if (sign(value) <= 0) throw invalid(`Expected more than zero, not ${value}.`, field);
  return storable(value, field);
}

export function percentage(value: Decimal, field: FieldPath): Decimal {
  if (compare(value, '100') > 0) throw invalid(`Expected a percentage of at most 100, not ${value}.`, field);
  return notNegative(value, field);
}

export function notBlank(value: string, field: FieldPath): string {
  if (value.trim() === '') throw invalid('Expected some text, and this is empty.', field);
  return value;
}

export function freeForm(value: unknown, field: FieldPath): FreeForm {
  if (!isRow(value)) throw invalid('Expected a JSON object.', field);
  return value;
}

function timestamp(day: Day, time: string, field: FieldPath): string {
  if (day < FIRST_DAY) throw invalid(`Billing reads a day before ${FIRST_DAY} as no date.`, field);
  return `${day} ${time}`;
}

export function endOfDay(day: Day, field: FieldPath): string {
  return timestamp(day, '23:59:59', field);
}

/** Billing wants a time with every day. This takes the time that the installation's clock shows now. */
export function withCurrentTime(day: Day, timeZone: string, field: FieldPath): string {
  return timestamp(day, wallClockAt(Date.now(), timeZone).slice(11), field);
}

/** A payment is known by its time, so a new one must not have that of the one before it. */
export function laterThan(earlier: string | null, time: string): string {
  if (earlier === null || earlier < time || earlier.slice(0, 10) !== time.slice(0, 10)) return time;
  const next = new Date(Date.parse(`${earlier.replace(' ', 'T')}Z`) + 1000).toJSON() as string | null;
  return next?.startsWith(time.slice(0, 10)) ? next.slice(0, 19).replace('T', ' ') : time;
}
