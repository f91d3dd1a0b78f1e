import { setImmediate as yieldTurn } from 'node:timers/promises';
import type { Backend } from '../connectors/backend.js';
import { isDay, type Day } from '../domain/day.js';
import { add, sign, toDecimal, type Decimal } from '../domain/decimal.js';
import { money, type Money } from '../domain/money.js';
import { compareText, sortableAmount } from '../domain/order.js';
import type { BookFilter, BookTarget } from '../listing/books.js';
import type { SourceReport } from '../listing/report.js';
import { parseCurrencies, todayAt, type Maybe } from '../listing/targets.js';
import type { CustomerBalance } from '../store/index/sums/types.js';
import type { IndexReader } from '../store/index/types.js';
import { createConverter, type Converter, type Rate } from './conversion.js';
import { checkCustomerIds, loadMemberships, type GroupReader } from './groups.js';
import {
  decodePosition,
  encodePosition,
  notACursor,
  toPage,
  type Paging,
  type ReportPage,
} from './paging.js';
import { addUp, countInferred, findOrAdd, lookUp, readAll, selectTargets } from './scope.js';

export interface DebtorQuery extends Paging {
  currency: string;
  on: Day | undefined;
  /** Left out, other currencies are left out too. */
  rates: Maybe<readonly Rate[]>;
  filter: BookFilter;
}

/** A customer's account. The key is empty for what a backend has booked to no customer. */
export interface DebtorAccount {
  backend: Backend;
  key: string;
}

export interface Arrears {
  overdue: Money;
  oldestDueOn: Day | null;
}

export interface Debtor {
  groupId: string | null;
  /** Of a group, all that the report covers, whether they owe or not. */
  accounts: DebtorAccount[];
  balance: Money;
  /** It reads the debtor's entries, once. */
  arrears(reader: GroupReader): Promise<Arrears>;
}

export interface DebtorPage extends ReportPage<Debtor> {
  totalCount(): Promise<number>;
  rates: Rate[];
  inferredEntries: number;
  sources: SourceReport[];
}

/** Debtors go by falling balance, then by falling backend and key. A group has no backend, and its id as the key. */
interface Rank {
  balance: Decimal;
  order: string;
  backend: string;
  key: string;
}

interface Owing {
  backend: string;
  key: string;
  accounts: DebtorAccount[];
  amounts: Map<string, Decimal>;
}

type Target = BookTarget & { groups: Map<string, string> };

/** Other requests get their turn after so many debtors. */
const CHUNK = 1_000;

export async function listDebtors(reader: GroupReader, query: DebtorQuery): Promise<DebtorPage> {
  const { on, filter, first } = query;
  const [currency = ''] = parseCurrencies([query.currency]) ?? [];
  const converter = createConverter(currency, query.rates ?? []);
  const start = query.after ? decodeCursor(query.after) : null;
  checkCustomerIds(filter.customers);
  const asked = parseCurrencies(filter.currencies);
  const currencies = query.rates ? asked : (asked ?? [currency]).filter((code) => code === currency);
  const targets = new Map<Backend, Target>();
  for (const target of await selectTargets(reader, { ...filter, currencies }))
    targets.set(target.backend, { ...target, groups: await loadMemberships(reader, target.backend.id) });

  const { shares, sources } = await readAll(reader, [...targets.values()], async (index, { backend }) => {
    const target = targets.get(backend) as Target;
    const isOrdered =
      first <= CHUNK &&
      on === undefined &&
      !query.rates &&
      !target.filter.customerKeys &&
      currencies?.length === 1;
    const balances = isOrdered
      ? await readLargest(index, target, currency, start, first + 1)
      : await readNonZero(index.sums.balances(target.filter, on));
    return { target, balances, inferred: await countInferred(index, target, on) };
  });
  const rates = converter.require(shares.flatMap(({ value }) => value.balances.map((each) => each.currency)));
  const ranked = await rank(await gather(shares.map(({ value }) => value)), converter, start, first + 1);
  const page = toPage(ranked, query, ({ balance, backend, key }) =>
    encodePosition('DEBTORS', [balance, backend, key]),
  );
  const nodes = page.nodes.map(({ backend, key, accounts, balance }): Debtor => {
    let arrears: Promise<Arrears> | undefined;
    return {
      groupId: backend === '' ? key : null,
      accounts,
      balance: money(balance, currency),
      arrears: (current) =>
        (arrears ??= readArrears(current, accounts, { currency, currencies, on, converter })),
    };
  });
  return {
    ...page,
    nodes,
    totalCount: async () =>
      (await listDebtors(reader, { ...query, first: Infinity, after: null })).nodes.length,
    rates,
    inferredEntries: addUp(shares.map(({ value }) => value.inferred)),
    sources,
  };
}

function decodeCursor(cursor: string): Rank {
  const [balance = '', backend = '', key = ''] = decodePosition(cursor, 'DEBTORS', 3);
  if (toDecimal(balance) !== balance) throw notACursor();
  return { balance, order: sortableAmount(balance), backend, key };
}

/** The next customers that are in no group, from the stored order, and all that are in one. */
async function readLargest(
  index: IndexReader,
  { backend, groups }: Target,
  currency: string,
  start: Rank | null,
  limit: number,
): Promise<CustomerBalance[]> {
  const grouped = [...groups.keys()];
  const below = start && {
    balance: start.balance,
    key: backend.id === start.backend ? start.key : backend.id < start.backend ? null : '',
  };
  const members = index.sums.balances({ customerKeys: grouped, currencies: [currency] }, undefined);
  return [
    ...(await index.sums.largestBalances({ currency, exceptKeys: grouped, below, limit })),
    ...(grouped.length > 0 ? await readNonZero(members) : []),
  ];
}

async function readNonZero(chunks: AsyncIterable<CustomerBalance[]>): Promise<CustomerBalance[]> {
  const all: CustomerBalance[] = [];
  for await (const balances of chunks) all.push(...balances.filter(({ balance }) => sign(balance) !== 0));
  return all;
}

async function gather(shares: readonly { target: Target; balances: CustomerBalance[] }[]): Promise<Owing[]> {
  const debtors = new Map<string, Owing>();
  for (const { target, balances } of shares) {
    const { backend, groups, filter } = target;
    const find = (key: string): Owing => {
      const group = groups.get(key);
      return findOrAdd(debtors, group ?? `${backend.id}:${key}`, () => ({
        ...(group
          ? { backend: '', key: group, accounts: [] }
          : { backend: backend.id, key, accounts: [{ backend, key }] }),
        amounts: new Map(),
      }));
    };
    for (const key of groups.keys())
      if (filter.customerKeys?.includes(key) ?? true) find(key).accounts.push({ backend, key });
    for (const [n, { customerKey, currency, balance }] of balances.entries()) {
      if (n % CHUNK === CHUNK - 1) await yieldTurn();
      const { amounts } = find(customerKey);
      amounts.set(currency, add(amounts.get(currency) ?? '0', balance));
    }
  }
  return [...debtors.values()];
}

/** The first `limit` debtors after `start`. */
async function rank(
  debtors: readonly Owing[],
  converter: Converter,
  start: Rank | null,
  limit: number,
): Promise<(Owing & Rank)[]> {
  const ranked: (Owing & Rank)[] = [];
  for (const [n, debtor] of debtors.entries()) {
    if (n % CHUNK === CHUNK - 1) {
      if (ranked.length > limit) ranked.sort(compareRanks).length = limit;
      await yieldTurn();
    }
    const balance = converter.convert(debtor.amounts);
    const row = { ...debtor, balance, order: sortableAmount(balance) };
    if (sign(balance) !== 0 && (!start || compareRanks(row, start) > 0)) ranked.push(row);
  }
  return ranked.sort(compareRanks).slice(0, limit);
}

function compareRanks(a: Rank, b: Rank): number {
  return compareText(b.order, a.order) || compareText(b.backend, a.backend) || compareText(b.key, a.key);
}

async function readArrears(
  reader: GroupReader,
  accounts: readonly DebtorAccount[],
  report: {
    currency: string;
    currencies: readonly string[] | undefined;
    on: Day | undefined;
    converter: Converter;
  },
): Promise<Arrears> {
  const { currencies, on } = report;
  const overdue = new Map<string, Decimal>();
  let oldestDueOn: Day | null = null;
  for (const { backend, key } of accounts) {
    const day = on ?? (await todayAt(reader, backend));
    const open = await lookUp(reader, backend, async (index) => {
      const sums = new Map<string, { dueOn: Day; currency: string; amount: Decimal }>();
      for await (const changes of index.sums.due({ customerKeys: [key], currencies }, on)) {
        for (const { dueOn, currency, amount } of changes) {
          const total = findOrAdd(sums, dueOn + currency, () => ({ dueOn, currency, amount: '0' }));
          total.amount = add(total.amount, amount);
        }
      }
      return [...sums.values()].filter(({ dueOn }) => isDay(dueOn));
    });
    for (const { dueOn, currency, amount } of open) {
      if (dueOn < day) overdue.set(currency, add(overdue.get(currency) ?? '0', amount));
      if (sign(amount) > 0 && (oldestDueOn === null || dueOn < oldestDueOn)) oldestDueOn = dueOn;
    }
  }
  return { overdue: money(report.converter.convert(overdue), report.currency), oldestDueOn };
}
