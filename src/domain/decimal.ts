import { Decimal as DecimalJs } from 'decimal.js';
import { fromUnits, scaleOf, toUnits } from './small-decimal.js';

/**
 * An exact number as plain digits, never in exponent form. Amounts stay text on the read path, where
 * most are only passed on; decimal.js comes in for division, and for amounts too long for an exact integer.
 */
export type Decimal = string;

const Exact = DecimalJs.clone({ precision: 200, rounding: DecimalJs.ROUND_HALF_UP });
const ZERO = 48;
const NINE = 57;
const PLAIN = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;
// Two exponent digits at most, so that no text can expand to a huge number of digits.
const NUMERIC = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?$/i;

/** Reads a JSON number or numeric text, without needless zeros. Null for anything else, `""` included. */
export function toDecimal(value: unknown): Decimal | null {
  if (value === '0' || value === 0) return '0';
  const text = typeof value === 'number' ? String(value) : value;
  if (typeof text !== 'string') return null;
  if (PLAIN.test(text)) return trimZeros(text);
  return NUMERIC.test(text.trim()) ? print(new Exact(text.trim())) : null;
}

function trimZeros(text: string): Decimal {
  let end = text.length;
  if (text.includes('.')) {
    while (text.charCodeAt(end - 1) === ZERO) end--;
    if (text[end - 1] === '.') end--;
  }
  const trimmed = text.slice(0, end);
  return trimmed === '-0' ? '0' : trimmed;
}

function print(value: DecimalJs): Decimal {
  return value.isZero() ? '0' : value.toFixed();
}

export function add(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(scaleOf(a), scaleOf(b));
  return fromUnits(toUnits(a, scale) + toUnits(b, scale), scale) ?? print(new Exact(a).plus(b));
}

export function subtract(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(scaleOf(a), scaleOf(b));
  return fromUnits(toUnits(a, scale) - toUnits(b, scale), scale) ?? print(new Exact(a).minus(b));
}

export function multiply(a: Decimal, b: Decimal): Decimal {
  const product = toUnits(a, scaleOf(a)) * toUnits(b, scaleOf(b));
  return fromUnits(product, scaleOf(a) + scaleOf(b)) ?? print(new Exact(a).times(b));
}

/** Rounds half away from zero. Throws on a divisor of zero. */
export function divide(a: Decimal, b: Decimal, digits: number): Decimal {
  if (sign(b) === 0) throw new RangeError(`Cannot divide ${a} by zero.`);
  return print(new Exact(a).dividedBy(b).toDecimalPlaces(digits));
}

/** Rounds half away from zero. */
export function round(value: Decimal, digits: number): Decimal {
  // Of the digits that are dropped, only the first decides.
  const kept = value.slice(0, value.length - Math.max(0, scaleOf(value) - digits - 1));
  const tenths = PLAIN.test(value) ? toUnits(kept, digits + 1) : NaN;
  const raised = Math.abs(tenths) + 5;
  const units = (Math.sign(tenths) * (raised - (raised % 10))) / 10;
  return fromUnits(units, digits) ?? print(new Exact(value).toDecimalPlaces(digits));
}

export function sum(values: readonly Decimal[]): Decimal {
  const scale = values.reduce((most, value) => Math.max(most, scaleOf(value)), 0);
  let units = 0;
  for (const value of values) units = Number.isSafeInteger(units) ? units + toUnits(value, scale) : NaN;
  return fromUnits(units, scale) ?? print(values.reduce((total, value) => total.plus(value), new Exact(0)));
}

/** Negative where `a` is less than `b`, zero where they are equal. */
export function compare(a: Decimal, b: Decimal): number {
  if (a === b) return 0;
  const scale = Math.max(scaleOf(a), scaleOf(b));
  const difference = toUnits(a, scale) - toUnits(b, scale);
  return Number.isNaN(difference) ? new Exact(a).comparedTo(b) : Math.sign(difference) || 0;
}

export function sign(value: Decimal): -1 | 0 | 1 {
  for (let at = 0; at < value.length; at++) {
    const code = value.charCodeAt(at);
    if (code > ZERO && code <= NINE) return value.startsWith('-') ? -1 : 1;
  }
  return 0;
}

export function abs(value: Decimal): Decimal {
  return value.startsWith('-') ? value.slice(1) : value;
}

export function negate(value: Decimal): Decimal {
  return sign(value) === 1 ? `-${value}` : abs(value);
}

/** The digits after the point that matter: 2 for `1.250`. */
export function fractionDigits(value: Decimal): number {
  return trimZeros(value).split('.')[1]?.length ?? 0;
}
