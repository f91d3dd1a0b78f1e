import { CLOSED, UNAPPLIED } from '../domain/ageing.js';
import { daysBetween, type Day } from '../domain/day.js';
import { add, sign, sum, type Decimal } from '../domain/decimal.js';
import { money, type Money } from '../domain/money.js';
import { compareText } from '../domain/order.js';
import type { DueSum } from '../store/index/sums/types.js';
import { findOrAdd } from './scope.js';

export interface AgedTotal {
  currency: string;
  total: Money;
  unappliedCredit: Money;
  balance: Money;
  buckets: { fromDays: number | null; toDays: number | null; amount: Money; count: number }[];
}

interface Cell {
  amount: Decimal;
  count: number;
}

/** For each currency, its cells by bucket. */
export type AgedSums = Map<string, Map<number, Cell>>;

const CREDIT = -1;

/** Gives the function that adds amounts to sums, each in the bucket that it is in on `day`. */
export function createAger(
  day: Day,
  bucketDays: readonly number[],
): (sums: AgedSums, amounts: readonly DueSum[]) => void {
  const buckets = new Map([
    ['', 0],
    [UNAPPLIED, CREDIT],
  ]);
  const findBucket = (dueOn: string): number =>
    findOrAdd(buckets, dueOn, () => {
      const late = daysBetween(dueOn, day);
      return late <= 0 ? 0 : 1 + bucketDays.filter((days) => days < late).length;
    });
  return (sums, amounts) => {
    // One long sum is much faster than many short ones.
    const gathered = new Map<Cell, Decimal[]>();
    for (const { currency, dueOn, restDueOn, amount, count } of amounts) {
      const bucket = findBucket(dueOn);
      const cell = findCell(sums, currency, bucket);
      findOrAdd(gathered, cell, () => [cell.amount]).push(amount);
      // An invoice counts once in each bucket that holds some of it.
      if (restDueOn === '' || restDueOn === CLOSED || findBucket(restDueOn) !== bucket) cell.count += count;
    }
    for (const [cell, parts] of gathered) cell.amount = sum(parts);
  };
}

function findCell(sums: AgedSums, currency: string, bucket: number): Cell {
  const cells = findOrAdd(sums, currency, () => new Map());
  return findOrAdd(cells, bucket, () => ({ amount: '0', count: 0 }));
}

export function mergeSums(all: readonly AgedSums[]): AgedSums {
  const merged: AgedSums = new Map();
  for (const [currency, cells] of all.flatMap((sums) => [...sums])) {
    for (const [bucket, { amount, count }] of cells) {
      const cell = findCell(merged, currency, bucket);
      cell.amount = add(cell.amount, amount);
      cell.count += count;
    }
  }
  return merged;
}

/** One for each currency with an open invoice, or where `withCredit` is set, with unapplied credit. */
export function toTotals(sums: AgedSums, bucketDays: readonly number[], withCredit: boolean): AgedTotal[] {
  const ends = [0, ...bucketDays, null];
  return [...sums]
    .sort(([a], [b]) => compareText(a, b))
    .flatMap(([currency, cells]) => {
      const buckets = ends.map((toDays, index) => ({
        fromDays: index === 0 ? null : (ends[index - 1] ?? 0) + 1,
        toDays,
        amount: money(cells.get(index)?.amount ?? '0', currency),
        count: cells.get(index)?.count ?? 0,
      }));
      const credit = cells.get(CREDIT)?.amount ?? '0';
      if (buckets.every(({ count }) => count === 0) && !(withCredit && sign(credit) !== 0)) return [];
      const total = sum(buckets.map((bucket) => bucket.amount.amount));
      return {
        currency,
        total: money(total, currency),
        unappliedCredit: money(credit, currency),
        balance: money(add(total, credit), currency),
        buckets,
      };
    });
}
