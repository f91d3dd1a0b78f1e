import type { Backend } from '../connectors/backend.js';
import { UNAPPLIED } from '../domain/ageing.js';
import { daysBetween, type Day } from '../domain/day.js';
import { add, sign, toDecimal, type Decimal } from '../domain/decimal.js';
import { money, type Money } from '../domain/money.js';
import { compareText, sortableAmount } from '../domain/order.js';
import type { BookFilter, BookTarget } from '../listing/books.js';
import type { SourceReport } from '../listing/report.js';
import { parseCurrencies, todayAt } from '../listing/targets.js';
import type { IndexReader } from '../store/index/types.js';
import type { GroupReader } from './groups.js';
import {
  decodePosition,
  encodePosition,
  notACursor,
  toPage,
  type Paging,
  type ReportPage,
} from './paging.js';
import { addUp, findOrAdd, readAll, selectTargets } from './scope.js';

export interface OpenItemQuery extends Paging {
  currency: string;
  on: Day | undefined;
  /** Days overdue, both ends included. What is not yet due, or has no due date, has 0. */
  fromDays: number | undefined;
  toDays: number | undefined;
  filter: BookFilter;
}

export interface OpenItem {
  backend: Backend;
  invoiceKey: string;
  amount: Money;
  daysOverdue: number;
}

export interface OpenItemPage extends ReportPage<OpenItem> {
  totalCount: number;
  total: Money;
  sources: SourceReport[];
}

/** Items go by falling amount, then by backend and key. */
type Rank = [order: string, backend: string, key: string];

const LAST_DAY = '9999-12-31';

/** The invoices behind an ageing report's buckets. */
export async function listOpenItems(reader: GroupReader, query: OpenItemQuery): Promise<OpenItemPage> {
  const [currency = ''] = parseCurrencies([query.currency]) ?? [];
  const start = query.after ? decodeCursor(query.after) : undefined;
  const currencies = (parseCurrencies(query.filter.currencies) ?? [currency]).filter(
    (code) => code === currency,
  );
  const targets = await selectTargets(reader, { ...query.filter, currencies });
  // The day is a read of the store too, and such reads must not nest. A failure is reported with its backend.
  const findDay = async (backend: Backend): Promise<Day> => query.on ?? todayAt(reader, backend);
  const days = new Map(
    targets
      .filter(({ backend }) => reader.indexOf(backend))
      .map(({ backend }) => [backend, findDay(backend)]),
  );
  await Promise.allSettled(days.values());

  const { shares, sources } = await readAll(reader, targets, async (index, target) => {
    const day = await (days.get(target.backend) ?? findDay(target.backend));
    const share = { first: [] as [Rank, OpenItem][], count: 0, total: '0' as Decimal };
    for await (const items of readItems(index, target, { ...query, currency }, day)) {
      share.count += items.length;
      share.total = items.reduce((total, { amount }) => add(total, amount.amount), share.total);
      const ranked = items.map((item): [Rank, OpenItem] => [rank(item), item]);
      share.first = takeFirst([...share.first, ...ranked], start, query.first + 1);
    }
    return share;
  });
  const first = takeFirst(
    shares.flatMap(({ value }) => value.first),
    start,
    query.first + 1,
  );
  return {
    ...toPage(
      first.map(([, item]) => item),
      query,
      ({ amount, backend, invoiceKey }) =>
        encodePosition('OPEN_ITEMS', [amount.amount, backend.id, invoiceKey]),
    ),
    totalCount: addUp(shares.map(({ value }) => value.count)),
    total: money(
      shares.reduce((total, { value }) => add(total, value.total), '0'),
      currency,
    ),
    sources,
  };
}

async function* readItems(
  index: IndexReader,
  { backend, filter }: BookTarget,
  { currency, on, fromDays = 0, toDays = Infinity }: OpenItemQuery,
  day: Day,
): AsyncIterable<OpenItem[]> {
  const invoices = on === undefined ? { ...filter, statuses: ['OPEN' as const] } : filter;
  // A chunk holds all the entries of its invoices.
  for await (const entries of index.sums.dueOnInvoices(invoices, on ?? LAST_DAY)) {
    const byInvoice = new Map<string, Map<string, Decimal>>();
    for (const { invoiceKey, due } of entries) {
      const parts = findOrAdd(byInvoice, invoiceKey, () => new Map());
      for (const { dueOn, amount } of due) parts.set(dueOn, add(parts.get(dueOn) ?? '0', amount));
    }
    yield [...byInvoice].flatMap(([invoiceKey, parts]) => {
      const owed = [...parts]
        .filter(([dueOn, amount]) => dueOn !== UNAPPLIED && sign(amount) !== 0)
        .map(([dueOn, amount]) => ({ amount, late: dueOn ? Math.max(daysBetween(dueOn, day), 0) : 0 }))
        .filter(({ late }) => fromDays <= late && late <= toDays);
      if (owed.length === 0) return [];
      const amount = money(
        owed.reduce((total, part) => add(total, part.amount), '0'),
        currency,
      );
      return { backend, invoiceKey, amount, daysOverdue: Math.max(...owed.map(({ late }) => late)) };
    });
  }
}

function rank({ amount, backend, invoiceKey }: OpenItem): Rank {
  return [sortableAmount(amount.amount), backend.id, invoiceKey];
}

function compareRanks(a: Rank, b: Rank): number {
  return compareText(b[0], a[0]) || compareText(a[1], b[1]) || compareText(a[2], b[2]);
}

function takeFirst(items: [Rank, OpenItem][], start: Rank | undefined, limit: number): [Rank, OpenItem][] {
  return items
    .filter(([own]) => !start || compareRanks(own, start) > 0)
    .sort(([a], [b]) => compareRanks(a, b))
    .slice(0, limit);
}

function decodeCursor(cursor: string): Rank {
  const [text = '', backend = '', key = ''] = decodePosition(cursor, 'OPEN_ITEMS', 3);
  const amount = toDecimal(text);
  if (!amount) throw notACursor();
  return [sortableAmount(amount), backend, key];
}
