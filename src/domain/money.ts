import { LRUCache } from 'lru-cache';
import { fractionDigits, type Decimal } from './decimal.js';

export interface Money {
  /** Has at least the currency's minor digits. Compare with `compare`, never with `===`. */
  amount: Decimal;
  currency: string;
}

// ISO 4217. `Intl` is no source for these: it follows cash usage, and gives 0 for several currencies that have 2.
const UNUSUAL_DIGITS = new Map(
  Object.entries({
    0: 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF',
    3: 'BHD IQD JOD KWD LYD OMR TND',
    4: 'CLF UYW',
  }).flatMap(([digits, codes]) => codes.split(' ').map((code) => [code, Number(digits)] as const)),
);

export function minorDigits(currency: string): number {
  return UNUSUAL_DIGITS.get(currency) ?? 2;
}

export function isCurrencyCode(text: string): boolean {
  return /^[A-Z]{3}$/.test(text);
}

/** Pads to the currency's minor digits. It never rounds. */
export function money(amount: Decimal, currency: string): Money {
  const digits = minorDigits(currency);
  if (digits === 0) return { amount, currency };
  const point = amount.indexOf('.');
  const missing = point < 0 ? digits : point + 1 + digits - amount.length;
  return { amount: missing > 0 ? amount + '.0000'.slice(point < 0 ? 0 : 1, missing + 1) : amount, currency };
}

const MAX_LOCALE_LENGTH = 100;
const formats = new LRUCache<string, Intl.NumberFormat>({ max: 500 });

/** Shows every digit that the amount has. Throws a RangeError on a malformed locale. */
export function formatMoney({ amount, currency }: Money, locale: string): string {
  if (!isCurrencyCode(currency)) return `${amount} ${currency}`;
  if (locale.length > MAX_LOCALE_LENGTH) throw new RangeError('The locale is too long.');
  const digits = Math.min(20, Math.max(minorDigits(currency), fractionDigits(amount)));
  const key = `${currency} ${digits} ${locale}`;
  let format = formats.get(key);
  if (!format) {
    const precision = { minimumFractionDigits: digits, maximumFractionDigits: digits };
    format = new Intl.NumberFormat(locale, { style: 'currency', currency, ...precision });
    formats.set(key, format);
  }
  // Given text, Intl formats the exact decimal and not the nearest float.
  return format.format(amount as Intl.StringNumericLiteral);
}
