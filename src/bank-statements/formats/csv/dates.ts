import { daysBetween, isDay, type Day } from '../../../domain/day.js';
import { quote, unreadable } from '../statement.js';
import { toWords } from './headings.js';

export type DateOrder = 'DMY' | 'MDY' | 'YMD';

/** A date as it is written, and the day that it is in each order that fits. */
export interface WrittenDate {
  text: string;
  line: number;
  days: Partial<Record<DateOrder, Day>>;
}

const ORDERS = ['DMY', 'MDY', 'YMD'] as const;
const MAX_SPAN_DAYS = 400;
const MONTHS = [
  'jan janv january janvier januar janner ene enero januari',
  'feb fev fevr february fevrier februar febrero februari',
  'mar mrz mrt march mars marz maerz marzo maart',
  'apr avr abr april avril abril',
  'may mai mayo mei',
  'jun june juin juni junio',
  'jul juil july juillet juli julio',
  'aug ago august aout agosto augustus',
  'sep sept september septembre septiembre',
  'oct okt october octobre oktober octubre',
  'nov november novembre noviembre',
  'dec dez dic december decembre dezember diciembre',
].map((names) => names.split(' '));

function toDay(year: string, month: string, day: string): Day | undefined {
  if (!/^(?:19|20)?\d\d$/.test(year)) return undefined;
  const full = year.length === 4 ? year : `${year < '80' ? 20 : 19}${year}`;
  const text = `${full}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  return isDay(text) ? text : undefined;
}

function inEveryOrder(day: Day | undefined): WrittenDate['days'] {
  return day ? { DMY: day, MDY: day, YMD: day } : {};
}

function readDays(text: string): WrittenDate['days'] {
  const date = text
    .slice(0, 60)
    .normalize('NFKC')
    .replace(/(?:T|,? +)\d{1,2}:\d\d.*$/, '');
  const compact = /^(\d{4})(\d\d)(\d\d)$/.exec(date);
  const compactDay = compact && toDay(compact[1] ?? '', compact[2] ?? '', compact[3] ?? '');
  if (compactDay) return inEveryOrder(compactDay);

  const [, a, b, c] =
    /^(\d{1,4}) ?[./ -] ?(\d{1,2}) ?[./ -] ?(\d{1,4})\.?$/.exec(date) ??
    /^(\d\d)(\d\d)(\d\d|\d{4})$/.exec(date) ??
    [];
  if (a && b && c) {
    if (a.length === 4) return inEveryOrder(toDay(a, b, c));
    const days = { DMY: toDay(c, b, a), MDY: toDay(c, a, b), YMD: toDay(a, b, c) };
    return Object.fromEntries(Object.entries(days).filter(([, day]) => day));
  }

  const words = toWords(date).match(/\d+|[a-z]+/g) ?? [];
  const month = MONTHS.findIndex((names) => words.some((word) => names.includes(word))) + 1;
  const [first, second, more] = words.filter((word) => /\d/.test(word));
  if (month === 0 || !first || !second || more || words.length > 6) return {};
  if (words.some((word) => /^(?:balance|solde|saldo|total|kontostand)$/.test(word))) return {};
  return inEveryOrder(
    first.length === 4 ? toDay(first, String(month), second) : toDay(second, String(month), first),
  );
}

/** Gives undefined where the text is no date in any order. A statement repeats its few days many times. */
export function createDateReader(): (text: string, line: number) => WrittenDate | undefined {
  const known = new Map<string, WrittenDate['days']>();
  return (text, line) => {
    const days = known.get(text) ?? readDays(text);
    known.set(text, days);
    return Object.keys(days).length > 0 ? { text, line, days } : undefined;
  };
}

/** The one order that fits all the dates. `others` are value dates, which can only rule an order out. */
export function findDateOrder(dates: readonly WrittenDate[], others: readonly WrittenDate[]): DateOrder {
  const fits = (list: readonly WrittenDate[]) => (order: DateOrder) => list.every(({ days }) => days[order]);
  let orders = ORDERS.filter(fits(dates));
  if (orders.length === 0) {
    const [a, b] = (['DMY', 'MDY'] as const).map((order) => dates.find(({ days }) => !days[order]));
    throw unreadable(
      `Line ${a?.line} has ${quote(a?.text)} and line ${b?.line} has ${quote(b?.text)}: ` +
        'the file mixes orders of day and month. Write all its dates in one way.',
    );
  }
  const narrow = (test: (order: DateOrder) => boolean): void => {
    if (orders.some(test)) orders = orders.filter(test);
  };
  narrow(fits(others));
  // Only the day comes first where points part the numbers.
  if (dates.every(({ text }) => /^\d\d?\. ?\d\d?\./.test(text))) narrow((order) => order === 'DMY');
  // Days of the month, taken for years, spread a statement over decades.
  const spans = new Map(orders.map((order) => [order, spanOf(dates, order)]));
  narrow((order) => (spans.get(order) ?? 0) <= Math.max(MAX_SPAN_DAYS, Math.min(...spans.values()) + 366));

  const [order = 'YMD'] = orders;
  const doubtful = dates.find(({ days }) => orders.some((other) => days[other] !== days[order]));
  if (!doubtful) return order;
  const readings = orders.map((other) => `${doubtful.days[other]} (${other})`).join(' or ');
  throw unreadable(
    `Line ${doubtful.line}: ${quote(doubtful.text)} could be ${readings}. Give "dateOrder".`,
    'dateOrder',
  );
}

function spanOf(dates: readonly WrittenDate[], order: DateOrder): number {
  const days = [...new Set(dates.map(({ days }) => days[order] ?? ''))].sort();
  return daysBetween(days[0] ?? '', days.at(-1) ?? '') || 0;
}

export function readDay({ text, line, days }: WrittenDate, order: DateOrder): Day {
  const day = days[order];
  if (day) return day;
  throw unreadable(
    `Line ${line}: ${quote(text)} is no day in the order ${order}. Check "dateOrder".`,
    'dateOrder',
  );
}
