import type { Day } from '../../domain/day.js';
import type { Decimal } from '../../domain/decimal.js';
import { formatMoney, money } from '../../domain/money.js';
import type { Locale } from '../locale.js';
import { translate, type Word } from './words.js';

/** Words, days and numbers as one locale writes them. No number loses a digit. */
export interface Format {
  word(word: Word): string;
  day(day: Day): string;
  number(value: Decimal): string;
  percent(value: Decimal): string;
  money(amount: Decimal, currency: string): string;
  country(code: string): string;
}

export function createFormat({ language, tag }: Locale): Format {
  const days = new Intl.DateTimeFormat(tag, { dateStyle: 'medium', timeZone: 'UTC', calendar: 'gregory' });
  const numbers = new Intl.NumberFormat(tag, { maximumFractionDigits: 20 });
  const percents = new Intl.NumberFormat(tag, { style: 'percent', maximumFractionDigits: 20 });
  const countries = new Intl.DisplayNames(tag, { type: 'region' });
  return {
    word: (word) => translate(word, language),
    day: (day) => days.format(new Date(day)),
    number: (value) => numbers.format(value as Intl.StringNumericLiteral),
    percent: (value) => percents.format(`${value}e-2` as Intl.StringNumericLiteral),
    money: (amount, currency) => formatMoney(money(amount, currency), tag),
    country: (code) => (/^[A-Z]{2}$/.test(code) && countries.of(code)) || code,
  };
}
