import { sql, type SqlBool } from 'kysely';
import type { Day } from '../../../domain/day.js';
import { subtract, sum } from '../../../domain/decimal.js';
import { sortableAmount } from '../../../domain/order.js';
import { decimalSum, isIn, query, select } from '../../query.js';
import type { Row } from '../../tables.js';
import { allOf, amongLists, type Condition, type Reading } from '../read/reading.js';
import { readEntries } from './entries.js';
import type { CustomerBalance, LargestBalancesQuery, SumScope } from './types.js';

type BalanceRow = Row<'customer_balances'>;

const CHUNK = 500;
/** The most entries that one statement may have to add up. */
const MAX_ENTRIES = 2_000;

export async function* readBalances(
  reading: Reading,
  { customerKeys, currencies }: SumScope,
  on: Day | undefined,
): AsyncIterable<CustomerBalance[]> {
  const scope = amongLists(reading, { customer_key: customerKeys, currency: currencies });
  for (let start: Condition[] = []; ; await reading.pause()) {
    const rows = await select(
      reading,
      query
        .selectFrom('customer_balances')
        .selectAll()
        .where('index_id', '=', reading.indexId)
        .where(allOf([...scope, ...start]))
        .orderBy('customer_key')
        .orderBy('currency')
        .limit(CHUNK),
    );
    if (on === undefined) yield rows.map(toBalance);
    else yield* readEarlierBalances(reading, rows, on);
    const last = rows[CHUNK - 1];
    if (!last) return;
    start = [sql`(customer_key, currency) > (${last.customer_key}, ${last.currency})`];
  }
}

async function* readEarlierBalances(
  reading: Reading,
  rows: readonly BalanceRow[],
  on: Day,
): AsyncIterable<CustomerBalance[]> {
  for (const currency of new Set(rows.map((row) => row.currency))) {
    let [batch, entries]: [string[], number] = [[], 0];
    for (const row of rows.filter((each) => each.currency === currency)) {
      if (row.customer_key === '' || row.entries > MAX_ENTRIES) {
        yield [await addEarlierEntries(reading, row, on)];
        continue;
      }
      if (entries + row.entries > MAX_ENTRIES) {
        yield await subtractLaterEntries(reading, batch, currency, on);
        [batch, entries] = [[], 0];
      }
      batch.push(row.customer_key);
      entries += row.entries;
    }
    if (batch.length > 0) yield await subtractLaterEntries(reading, batch, currency, on);
  }
}

/** One statement reads a balance and its later entries, so that no write comes between the two. */
async function subtractLaterEntries(
  reading: Reading,
  customerKeys: readonly string[],
  currency: string,
  on: Day,
): Promise<CustomerBalance[]> {
  await reading.pause();
  const later = sql`from entries where entries.index_id = customer_balances.index_id
    and entries.customer_key = customer_balances.customer_key and day > ${on} and entries.currency = ${currency}`;
  const rows = await select(
    reading,
    query
      .selectFrom('customer_balances')
      .selectAll()
      .select([
        sql<string | null>`(select ${decimalSum(reading, 'amount')} ${later})`.as('later_amount'),
        sql<number | null>`(select cast(sum(entries.open_items) as bigint) ${later})`.as('later_items'),
      ])
      .where('index_id', '=', reading.indexId)
      .where(isIn(reading, 'customer_key', customerKeys))
      .where(sql<SqlBool>`case when currency = ${currency} then true else false end`),
  );
  return rows.map((row) => ({
    ...toBalance(row),
    balance: subtract(row.balance, row.later_amount ?? '0'),
    openItems: row.open_items - (row.later_items ?? 0),
  }));
}

async function addEarlierEntries(reading: Reading, row: BalanceRow, on: Day): Promise<CustomerBalance> {
  const total = { ...toBalance(row), balance: '0', openItems: 0 };
  const scope = { customerKeys: [row.customer_key], currencies: [row.currency] };
  for await (const entries of readEntries(reading, scope, { to: on })) {
    total.balance = sum([total.balance, ...entries.map(({ amount }) => amount)]);
    for (const entry of entries) total.openItems += entry.open_items;
  }
  return total;
}

export async function readLargestBalances(
  reading: Reading,
  { currency, exceptKeys, below, limit }: LargestBalancesQuery,
): Promise<CustomerBalance[]> {
  const zero = sortableAmount('0');
  const from = below && sortableAmount(below.balance);
  const start: Condition[] = !below
    ? []
    : below.key === null
      ? [sql`balance_order <= ${from}`]
      : [sql`(balance_order, customer_key) < (${from}, ${below.key})`];
  // Debts, and then credit. The settled accounts between the two are not read.
  const sides: Condition[][] =
    from !== null && from < zero
      ? [start]
      : [[...start, sql`balance_order > ${zero}`], [sql`balance_order < ${zero}`]];
  const rows: BalanceRow[] = [];
  for (const side of sides) {
    if (rows.length === limit) break;
    const page = query
      .selectFrom('customer_balances')
      .selectAll()
      .where('index_id', '=', reading.indexId)
      .where('currency', '=', currency)
      .where(allOf(side))
      .where((eb) => eb.not(isIn(reading, 'customer_key', exceptKeys)))
      .orderBy('balance_order', 'desc')
      .orderBy('customer_key', 'desc');
    rows.push(...(await select(reading, page.limit(limit - rows.length))));
  }
  return rows.map(toBalance);
}

function toBalance({ customer_key, currency, balance, open_items }: BalanceRow): CustomerBalance {
  return { customerKey: customer_key, currency, balance, openItems: open_items };
}
