import { Decimal } from 'decimal.js';
import { formatMoney, formatNumber, minorDigits } from '../money';

/** What a field holds. A `price` may have more decimals than its currency, and an `amount` seldom does. */
export type Unit =
  { kind: 'amount' | 'price'; currency: string | undefined } | { kind: 'quantity' | 'percent' };

/** One value, or two that the text could equally mean, or what is wrong with it. */
export type Parsed =
  { values: [string] | [string, string]; error?: undefined } | { values?: undefined; error: string };

const NOT_A_NUMBER = { error: 'Enter a number, such as 1,250.50.' };
// In threes, or in the Indian way: 12,34,567.
const GROUPED = /^[1-9]\d{0,2}([.,' ])(\d{3}\1)*\d{3}$|^[1-9]\d?(,\d\d)+,\d{3}$/;

/** Reads a number as people write it anywhere: 1,234.50, 1.234,50, 1 234,50, €1234.50, 50 EUR, 20%. */
export function parseNumber(text: string, unit: Unit): Parsed {
  const tidy = text.normalize('NFKC').replace(/[−–]/g, '-').replace(/’/g, "'").trim();
  const parts = /^(-?)([^\d.,-]*)(-?)([\d.,' ]*\d[.,]?)([^\d.,-]*)$/.exec(tidy);
  if (!parts) return NOT_A_NUMBER;
  const [, outerSign = '', before = '', innerSign = '', digits = '', after = ''] = parts;
  const labels = [before.trim(), after.trim()].filter(Boolean);
  if (outerSign && innerSign) return NOT_A_NUMBER;
  const foreign = labels.find((label) => !listLabels(unit).includes(label.toUpperCase()));
  if (foreign) return { error: explainLabel(foreign, unit) };

  const [first, second] = listReadings(digits.trim()).map((value) =>
    new Decimal(outerSign + innerSign + value).toFixed(),
  );
  if (first === undefined) return NOT_A_NUMBER;
  if (second === undefined) return { values: [first] };
  // No rate is in the thousands, and nobody pays a fraction of a yen.
  if (unit.kind === 'percent') return { values: [second] };
  if (unit.kind === 'amount' && unit.currency && minorDigits(unit.currency) === 0) return { values: [first] };
  return { values: [first, second] };
}

/** With every separator as a thousands separator, and with the last as the decimal point. */
function listReadings(digits: string): string[] {
  const isWhole = (text: string): boolean => /^\d+$/.test(text) || GROUPED.test(text);
  const bare = (text: string): string => text.replace(/\D/g, '');
  const readings = isWhole(digits) ? [bare(digits)] : [];
  const [, whole = '', point, fraction] = /^(.*)([.,])(\d*)$/.exec(digits) ?? [];
  if (point && !whole.includes(point) && (whole === '' || isWhole(whole)))
    readings.push(`${bare(whole) || 0}.${fraction || 0}`);
  return readings;
}

function listLabels(unit: Unit): string[] {
  if (!('currency' in unit)) return unit.kind === 'percent' ? ['%'] : [];
  const { currency } = unit;
  if (!currency) return [];
  const symbols = (['symbol', 'narrowSymbol'] as const).flatMap((currencyDisplay) =>
    new Intl.NumberFormat('en', { style: 'currency', currency, currencyDisplay })
      .formatToParts(0)
      .filter(({ type }) => type === 'currency')
      .map(({ value }) => value.normalize('NFKC').toUpperCase()),
  );
  return [currency, ...symbols, ...symbols.map((symbol) => currency.slice(0, 2) + symbol.slice(-1))];
}

function explainLabel(label: string, unit: Unit): string {
  if (!('currency' in unit) || !/\p{Sc}|^[A-Z]{3}$/u.test(label)) return NOT_A_NUMBER.error;
  return unit.currency
    ? `This is in ${unit.currency}, not in ${label}.`
    : `Fill in the currency, or leave out “${label}”.`;
}

/** A value as text that has one reading only. 1.125 could be a thousand, and 1.1250 cannot. */
export function toText(value: string): string {
  return /^-?[1-9]\d{0,2}\.\d{3}$/.test(value) ? `${value}0` : value;
}

export function describeNumber(value: string, unit: Unit): string {
  if ('currency' in unit) return formatMoney(value, unit.currency);
  return formatNumber(value) + (unit.kind === 'percent' ? '%' : '');
}

/** The text's value, where it has exactly one. */
export function understand(text: string, unit: Unit): string | undefined {
  const { values } = parseNumber(text, unit);
  return values?.length === 1 ? values[0] : undefined;
}
