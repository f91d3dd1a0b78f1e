import type { Backend } from '../connectors/backend.js';
import { daysBetween, type Day } from '../domain/day.js';
import { add, sum, type Decimal } from '../domain/decimal.js';
import { GatewayError } from '../domain/errors.js';
import { splitByDueDate, type Receivable } from '../domain/invoice.js';
import { money, type Money } from '../domain/money.js';
import { compareKeys, compareText } from '../domain/order.js';
import { failed, reportOf, type SourceReport } from './report.js';
import type { Coverage } from './source.js';
import {
  canMatch,
  onlyOpen,
  targetsOf,
  todayAt,
  type ListFilter,
  type Reader,
  type Target,
} from './targets.js';

export interface AgeingQuery {
  filter: ListFilter;
  asOf: Day | null | undefined;
  bucketDays: readonly number[];
  live: boolean;
  /** Customers' sums are kept only when asked for: they take memory. */
  byCustomer: boolean;
}

export interface AgedTotal {
  currency: string;
  total: Money;
  buckets: { fromDays: number | null; toDays: number | null; amount: Money; count: number }[];
}

export interface CustomerAgeing {
  backend: Backend;
  key: string;
  totals(): AgedTotal[];
}

export interface Ageing {
  totals: AgedTotal[];
  byBackend: { backend: Backend; totals: AgedTotal[] }[];
  /** By backend, then by key. */
  customers: CustomerAgeing[];
  sources: SourceReport[];
}

interface Cell {
  amount: Decimal;
  count: number;
}

/** For each currency, the sum in each bucket. A bucket with nothing in it is a hole. */
type Sums = Map<string, (Cell | undefined)[]>;

interface Share {
  coverage: Coverage;
  sums: Sums;
  customers: Map<string, Sums>;
}

export async function ageReceivables(reader: Reader, query: AgeingQuery): Promise<Ageing> {
  const { bucketDays } = query;
  if (bucketDays.some((days, index) => days <= (bucketDays[index - 1] ?? 0))) {
    throw new GatewayError(
      'BAD_USER_INPUT',
      '"bucketDays" must be above zero and rising, such as [30, 60, 90].',
    );
  }
  const shares = await Promise.all(
    targetsOf(reader, query.filter, query.live).map(async (target) => ({
      ...target,
      ...(await ageBackend(reader, target, query)),
    })),
  );
  const overall: Sums = new Map();
  for (const [currency, cells] of shares.flatMap(({ sums }) => [...sums])) {
    for (const [bucket, cell] of cells.entries()) if (cell) addTo(overall, currency, bucket, cell);
  }
  return {
    totals: totalsOf(overall, bucketDays),
    byBackend: shares
      .filter(({ sums }) => sums.size > 0)
      .map(({ backend, sums }) => ({ backend, totals: totalsOf(sums, bucketDays) })),
    customers: shares.flatMap(({ backend, customers }) =>
      [...customers]
        .sort(([a], [b]) => compareKeys(a, b))
        .map(([key, sums]) => ({ backend, key, totals: (): AgedTotal[] => totalsOf(sums, bucketDays) })),
    ),
    sources: shares.map(({ backend, source, coverage }) =>
      reportOf(reader.viewer, backend, coverage, { indexed: source.indexed }),
    ),
  };
}

async function ageBackend(reader: Reader, target: Target, query: AgeingQuery): Promise<Share> {
  const { backend, source } = target;
  const { byCustomer, bucketDays } = query;
  const share: Share = {
    coverage: { asOf: new Date(), problems: [] },
    sums: new Map(),
    customers: new Map(),
  };
  try {
    const asked = await target.filter();
    const filter = asked && onlyOpen(asked);
    if (!filter || !canMatch(filter)) return share;
    const day = query.asOf ?? (await todayAt(reader, backend));
    const take = (receivable: Receivable): void => {
      const { customerKey, currency } = receivable;
      let lastBucket: number | undefined;
      for (const { dueOn, amount } of splitByDueDate(receivable)) {
        const late = dueOn === null ? 0 : daysBetween(dueOn, day);
        const bucket = late <= 0 ? 0 : 1 + bucketDays.filter((days) => days < late).length;
        // An invoice counts once in each bucket that holds some of it.
        const cell = { amount, count: bucket === lastBucket ? 0 : 1 };
        lastBucket = bucket;
        addTo(share.sums, currency, bucket, cell);
        if (!byCustomer || customerKey === null) continue;
        const sums: Sums = share.customers.get(customerKey) ?? (new Map() as Sums);
        share.customers.set(customerKey, sums);
        addTo(sums, currency, bucket, cell);
      }
    };
    share.coverage = await source.receivables(filter, take, reader.calls(backend));
  } catch (error) {
    share.coverage = failed(backend, error);
  }
  return share;
}

function addTo(sums: Sums, currency: string, bucket: number, part: Cell): void {
  const cells = sums.get(currency) ?? [];
  sums.set(currency, cells);
  const cell = cells[bucket];
  cells[bucket] = { amount: add(cell?.amount ?? '0', part.amount), count: (cell?.count ?? 0) + part.count };
}

function totalsOf(sums: Sums, bucketDays: readonly number[]): AgedTotal[] {
  const ends = [0, ...bucketDays, null];
  return [...sums]
    .sort(([a], [b]) => compareText(a, b))
    .map(([currency, cells]) => {
      const buckets = ends.map((toDays, index) => ({
        fromDays: index === 0 ? null : (ends[index - 1] ?? 0) + 1,
        toDays,
        amount: money(cells[index]?.amount ?? '0', currency),
        count: cells[index]?.count ?? 0,
      }));
      return {
        currency,
        total: money(sum(buckets.map((bucket) => bucket.amount.amount)), currency),
        buckets,
      };
    });
}
