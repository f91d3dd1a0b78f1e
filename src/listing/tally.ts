import { add } from '../domain/decimal.js';
import { money, type Money } from '../domain/money.js';
import { compareText } from '../domain/order.js';
import type { Tally } from '../store/index/types.js';

/** A list's rows in one currency, counted and summed. */
export interface ListTotal {
  currency: string;
  count: number;
  total: Money;
  /** What is due on the invoices, or unapplied of the payments. */
  open: Money;
}

export function countOf(tallies: readonly Tally[] | null | undefined): number | null {
  return tallies?.reduce((total, { count }) => total + count, 0) ?? null;
}

/** Adds up the backends' tallies. Null where any is unknown. */
export function sumTallies(byBackend: readonly (readonly Tally[] | null | undefined)[]): ListTotal[] | null {
  if (byBackend.some((tallies) => !tallies)) return null;
  const sums = new Map<string, ListTotal>();
  for (const { currency = '', count, total = '0', open = '0' } of byBackend.flatMap(
    (tallies) => tallies ?? [],
  )) {
    const sum = sums.get(currency);
    sums.set(currency, {
      currency,
      count: (sum?.count ?? 0) + count,
      total: money(add(sum?.total.amount ?? '0', total), currency),
      open: money(add(sum?.open.amount ?? '0', open), currency),
    });
  }
  return [...sums.values()].sort((a, b) => compareText(a.currency, b.currency));
}

export function addCounts(counts: readonly (number | null)[]): number | null {
  return counts.reduce((total, each) => (total === null || each === null ? null : total + each), 0);
}
