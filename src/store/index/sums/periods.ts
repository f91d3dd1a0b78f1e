import { addDays, type Day } from '../../../domain/day.js';
import type { DayRange } from '../../../domain/filter.js';

/** Sums are kept for each year, month and day. A period is named by so many characters of its days. */
const LENGTHS = { year: 4, month: 7, day: 10 };
export type Span = keyof typeof LENGTHS;
export const SPANS: readonly Span[] = ['year', 'month', 'day'];
/** For sums that are told by month. */
export const WITHIN_YEAR: readonly Span[] = ['month', 'day'];

/** The periods of one span between two bounds, which are not among them. */
export interface Periods {
  span: Span;
  after: string;
  before: string;
}

const LAST_DAY = '9999-12-31';
/** Sorts after every digit and dash. */
const END = '~';

export function periodOf(day: Day, span: Span): string {
  return day.slice(0, LENGTHS[span]);
}

/** The fewest periods that hold each day of the range once. `spans` runs from the longest to `day`. */
export function coverRange({ from, to }: DayRange, spans: readonly Span[]): Periods[] {
  const dayBefore = from === undefined ? '' : addDays(from, -1);
  const dayAfter = to === undefined || to === LAST_DAY ? END : addDays(to, 1);
  return spans.flatMap((span, n) => {
    const [after, before] = [periodOf(dayBefore, span), periodOf(dayAfter, span)];
    const longer = spans[n - 1];
    if (!longer || periodOf(dayBefore, longer) === periodOf(dayAfter, longer)) return { span, after, before };
    return [
      ...(dayBefore === '' ? [] : [{ span, after, before: periodOf(dayBefore, longer) + END }]),
      ...(dayAfter === END ? [] : [{ span, after: periodOf(dayAfter, longer), before }]),
    ];
  });
}
