import type { Backend } from '../connectors/backend.js';
import { CLOSED, UNAPPLIED, type DueAmount } from '../domain/ageing.js';
import { daysBetween, isDay, type Day } from '../domain/day.js';
import { add, compare, sign, sum, toDecimal, type Decimal } from '../domain/decimal.js';
import { GatewayError } from '../domain/errors.js';
import { money, type Money } from '../domain/money.js';
import { compareText, sortableAmount } from '../domain/order.js';
import type { BookFilter, BookTarget } from '../listing/books.js';
import type { SourceReport } from '../listing/report.js';
import { parseCurrencies, todayAt } from '../listing/targets.js';
import type { EntryDue } from '../store/index/sums/types.js';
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

interface Start {
  amount: Decimal;
  rank: Rank;
}

/** `day` is the one that items age from. */
type Asked = OpenItemQuery & { day: Day };

/** The invoices behind an ageing report's buckets. */
export async function listOpenItems(reader: GroupReader, query: OpenItemQuery): Promise<OpenItemPage> {
  const [currency = ''] = parseCurrencies([query.currency]) ?? [];
  const { fromDays = -Infinity, toDays = Infinity } = query;
  if (fromDays > toDays)
    throw new GatewayError('BAD_USER_INPUT', `"fromDays" (${fromDays}) is above "toDays" (${toDays}).`);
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
    const asked = { ...query, currency, day };
    if (currencies.length === 0) return { first: [], count: 0, total: '0' };
    const all = await addAll(index, target, asked);
    return { ...all, first: all.count === 0 ? [] : await findFirst(index, target, asked, start) };
  });
  const first = shares.flatMap(({ value }) => value.first).sort(([a], [b]) => compareRanks(a, b));
  return {
    ...toPage(
      first.map(([, item]) => item),
      query,
      ({ amount, backend, invoiceKey }) =>
        encodePosition('OPEN_ITEMS', [amount.amount, backend.id, invoiceKey]),
    ),
    totalCount: addUp(shares.map(({ value }) => value.count)),
    total: money(sum(shares.map(({ value }) => value.total)), currency),
    sources,
  };
}

/** The count and the sum come from the stored sums, as the ageing's do. */
async function addAll(
  index: IndexReader,
  { filter }: BookTarget,
  asked: Asked,
): Promise<{ count: number; total: Decimal }> {
  let [count, total] = [0, '0'];
  for await (const sums of index.sums.due(filter, asked.on)) {
    const parts = sums.filter((part) => isAsked(part, asked));
    total = sum([total, ...parts.map(({ amount }) => amount)]);
    // An invoice counts once, also where both its retained part and its rest are in the range.
    for (const part of parts)
      if (!isDay(part.restDueOn) || !isInRange(part.restDueOn, asked)) count += part.count;
  }
  return { count, total };
}

/**
 * An invoice with no later entry owed on the day what is due now, so those are read from the largest down until the
 * page is sure. Those with a later entry are all read.
 */
async function findFirst(
  index: IndexReader,
  { backend, filter: { customerKeys } }: BookTarget,
  asked: Asked,
  start: Start | undefined,
): Promise<[Rank, OpenItem][]> {
  const { currency, on } = asked;
  const scope = { customerKeys, currency };
  let first: [Rank, OpenItem][] = [];
  function keepFirst(entries: readonly EntryDue[]): void {
    const items = [...first.map(([, item]) => item), ...toItems(backend, entries, asked)];
    first = [...new Map(items.map((item) => [item.invoiceKey, item])).values()]
      .map((item): [Rank, OpenItem] => [rank(item), item])
      .filter(([own]) => !start || compareRanks(own, start.rank) > 0)
      .sort(([a], [b]) => compareRanks(a, b))
      .slice(0, asked.first + 1);
  }
  for await (const { entries, floor } of index.sums.dueOnLargest(scope, on, start?.amount)) {
    keepFirst(entries);
    const last = first[asked.first]?.[1].amount.amount;
    // A part of a negative amount can be larger than the whole.
    if (last !== undefined && sign(last) > 0 && compare(floor, last) < 0) break;
  }
  if (on !== undefined)
    for await (const entries of index.sums.dueOnChangedSince(scope, on)) keepFirst(entries);
  return first;
}

function toItems(backend: Backend, entries: readonly EntryDue[], asked: Asked): OpenItem[] {
  const byInvoice = new Map<string, Map<string, Decimal>>();
  for (const { invoiceKey, due } of entries) {
    const parts = findOrAdd(byInvoice, invoiceKey, () => new Map());
    for (const { dueOn, amount } of due.filter((part) => isAsked(part, asked)))
      parts.set(dueOn, add(parts.get(dueOn) ?? '0', amount));
  }
  return [...byInvoice].flatMap(([invoiceKey, parts]) => {
    const owed = [...parts].filter(([, amount]) => sign(amount) !== 0);
    if (owed.length === 0) return [];
    const amount = money(sum(owed.map(([, part]) => part)), asked.currency);
    const daysOverdue = Math.max(...owed.map(([dueOn]) => countDaysOverdue(dueOn, asked.day)));
    return { backend, invoiceKey, amount, daysOverdue };
  });
}

function isAsked({ dueOn, restDueOn }: DueAmount, asked: Asked): boolean {
  return dueOn !== UNAPPLIED && (asked.on !== undefined || restDueOn !== CLOSED) && isInRange(dueOn, asked);
}

function isInRange(dueOn: string, { day, fromDays = 0, toDays = Infinity }: Asked): boolean {
  const late = countDaysOverdue(dueOn, day);
  return fromDays <= late && late <= toDays;
}

function countDaysOverdue(dueOn: string, day: Day): number {
  return dueOn ? Math.max(daysBetween(dueOn, day), 0) : 0;
}

function rank({ amount, backend, invoiceKey }: OpenItem): Rank {
  return [sortableAmount(amount.amount), backend.id, invoiceKey];
}

function compareRanks(a: Rank, b: Rank): number {
  return compareText(b[0], a[0]) || compareText(a[1], b[1]) || compareText(a[2], b[2]);
}

function decodeCursor(cursor: string): Start {
  const [text = '', backend = '', key = ''] = decodePosition(cursor, 'OPEN_ITEMS', 3);
  const amount = toDecimal(text);
  if (!amount) throw notACursor();
  return { amount, rank: [sortableAmount(amount), backend, key] };
}
