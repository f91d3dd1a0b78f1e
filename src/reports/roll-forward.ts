import { addDays, daysBetween } from '../domain/day.js';
import { add, divide, multiply, sign, sum, type Decimal } from '../domain/decimal.js';
import { ENTRY_KINDS, type EntryKind } from '../domain/entries.js';
import { money, type Money } from '../domain/money.js';
import { compareText } from '../domain/order.js';
import type { BookFilter, BookTarget } from '../listing/books.js';
import type { SourceReport } from '../listing/report.js';
import type { MovementSum } from '../store/index/sums/types.js';
import type { IndexReader } from '../store/index/types.js';
import { groupBy } from '../store/index/values.js';
import { checkCustomerIds, type GroupReader } from './groups.js';
import { addUp, checkPeriod, findOrAdd, readAll, selectTargets, type Period } from './scope.js';

interface Movement {
  kind: EntryKind;
  amount: Money;
  count: number;
}

export interface RollForward {
  currency: string;
  opening: Money;
  movements: Movement[];
  months: { month: string; movements: Movement[] }[];
  closing: Money;
  daysSalesOutstanding: Decimal | null;
}

export interface RollForwardReport {
  totals: RollForward[];
  inferredEntries: number;
  sources: SourceReport[];
}

/** One backend's sums by currency, month and kind, before a period and within it. */
export interface Movements {
  before: MovementSum[];
  within: MovementSum[];
}

const SALES: readonly EntryKind[] = ['INVOICE', 'CREDIT_NOTE', 'VOID'];

export async function rollForward(
  reader: GroupReader,
  { filter, ...period }: Period & { filter: BookFilter },
): Promise<RollForwardReport> {
  checkPeriod(period);
  checkCustomerIds(filter.customers);
  const { shares, sources } = await readAll(reader, await selectTargets(reader, filter), (index, target) =>
    readMovements(index, target, period),
  );
  return {
    ...sumMovements(
      shares.map(({ value }) => value),
      period,
    ),
    sources,
  };
}

export async function readMovements(
  index: IndexReader,
  { filter }: BookTarget,
  { from, to }: Period,
): Promise<Movements> {
  return {
    before: await mergeKinds(index.sums.movements(filter, { to: addDays(from, -1) })),
    within: await mergeKinds(index.sums.movements(filter, { from, to })),
  };
}

async function mergeKinds(chunks: AsyncIterable<MovementSum[]>): Promise<MovementSum[]> {
  const merged = new Map<string, MovementSum>();
  for await (const sums of chunks) {
    for (const { currency, month, kind, amount, entries, inferred } of sums) {
      const total = findOrAdd(merged, currency + month + kind, () => ({
        month,
        currency,
        kind,
        amount: '0',
        entries: 0,
        inferred: 0,
      }));
      total.amount = add(total.amount, amount);
      total.entries += entries;
      total.inferred += inferred;
    }
  }
  return [...merged.values()];
}

/** A currency with no opening balance and no movement is left out. */
export function sumMovements(
  shares: readonly Movements[],
  { from, to }: Period,
): Omit<RollForwardReport, 'sources'> {
  const before = shares.flatMap((share) => share.before);
  const within = shares.flatMap((share) => share.within);
  const all = [...before, ...within];
  const currencies = [...new Set(all.map(({ currency }) => currency))].sort(compareText);
  const totals = currencies.flatMap((currency) => {
    const opening = sumAmounts(before.filter((each) => each.currency === currency));
    const own = within.filter((each) => each.currency === currency);
    if (own.length === 0 && sign(opening) === 0) return [];
    const closing = add(opening, sumAmounts(own));
    const sales = sumAmounts(own.filter(({ kind }) => SALES.includes(kind)));
    const days = String(daysBetween(from, to) + 1);
    return {
      currency,
      opening: money(opening, currency),
      movements: byKind(own, currency),
      months: [...groupBy(own, ({ month }) => month)]
        .sort(([a], [b]) => compareText(a, b))
        .map(([month, sums]) => ({ month, movements: byKind(sums, currency) })),
      closing: money(closing, currency),
      daysSalesOutstanding: sign(sales) > 0 ? divide(multiply(closing, days), sales, 1) : null,
    };
  });
  return { totals, inferredEntries: addUp(all.map(({ inferred }) => inferred)) };
}

function sumAmounts(sums: readonly MovementSum[]): Decimal {
  return sum(sums.map(({ amount }) => amount));
}

function byKind(all: readonly MovementSum[], currency: string): Movement[] {
  return ENTRY_KINDS.flatMap((kind) => {
    const sums = all.filter((each) => each.kind === kind);
    const count = addUp(sums.map(({ entries }) => entries));
    return count === 0 ? [] : { kind, amount: money(sumAmounts(sums), currency), count };
  });
}
