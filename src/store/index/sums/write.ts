import { add, negate, sign } from '../../../domain/decimal.js';
import { sortableAmount } from '../../../domain/order.js';
import { rowsOf } from '../../database.js';
import { addToRows, insertRows, isIn, query, select } from '../../query.js';
import { TABLES, type Row, type Table } from '../../tables.js';
import type { IndexRows } from '../read/reading.js';
import { periodOf } from './periods.js';
import { DUE_SUMS, MOVEMENT_SUMS, REVENUE_SUMS, type Summing, type SumTable } from './tables.js';

type EntryRow = Row<'entries'>;
type Signed = readonly [entry: EntryRow, by: 1 | -1];
type Cells = Record<string, string | number>;

/** Keeps the sums in step as rows of `entries` come and go. The caller holds the index's lock. */
export async function updateSums(
  rows: IndexRows,
  added: readonly EntryRow[],
  removed: readonly EntryRow[],
): Promise<void> {
  const entries = [...added.map((row): Signed => [row, 1]), ...removed.map((row): Signed => [row, -1])];
  if (entries.length === 0) return;
  await updateTable(rows, MOVEMENT_SUMS, entries);
  await updateTable(rows, DUE_SUMS, entries);
  await updateTable(rows, REVENUE_SUMS, entries);
  await updateBalances(rows, entries);
}

async function updateTable<T extends SumTable>(
  rows: IndexRows,
  summing: Summing<T>,
  entries: readonly Signed[],
): Promise<void> {
  const { table, spans, keys } = summing;
  const primaryKey = ['index_id', 'span', 'period', ...keys];
  const summed = Object.keys(TABLES[table]).filter((name) => !primaryKey.includes(name));
  const sums = new Map<string, Cells>();
  for (const [entry, by] of entries) {
    for (const term of summing.toTerms(entry) as Cells[]) {
      const name = JSON.stringify(keys.map((key) => term[key]));
      for (const span of spans) {
        const period = periodOf(entry.day, span);
        const sum = sums.get(period + name);
        const row = sum ?? { ...term, index_id: rows.indexId, span, period };
        for (const column of summed) row[column] = addCell(sum?.[column], term[column] ?? 0, by);
        sums.set(period + name, row);
      }
    }
  }
  const changes = [...sums.values()].filter((row) => summed.some((name) => sign(String(row[name])) !== 0));
  await addToRows(rows, table, changes as Row<T>[], primaryKey as (keyof Row<T> & string)[]);
  // SQLite holds amounts as text, and a float is zero exactly where the text is.
  const isZero = summed.map((name) => `cast(${name} as numeric) = 0`).join(' and ');
  await deleteByKey(rows, table, primaryKey.slice(1), changes, isZero);
}

function addCell(sum: string | number | undefined, value: string | number, by: 1 | -1): string | number {
  if (typeof value === 'number') return Number(sum ?? 0) + by * value;
  const signed = by > 0 ? value : negate(value);
  return sum === undefined ? signed : add(String(sum), signed);
}

async function updateBalances(rows: IndexRows, entries: readonly Signed[]): Promise<void> {
  const { indexId } = rows;
  const customerKeys = [...new Set(entries.map(([entry]) => entry.customer_key ?? ''))];
  const ofIndex = query.selectFrom('customer_balances').selectAll().where('index_id', '=', indexId);
  const stored = await select(rows, ofIndex.where(isIn(rows, 'customer_key', customerKeys)));
  const balances = new Map(stored.map((row) => [`${row.currency} ${row.customer_key}`, row]));
  const changed = new Set<Row<'customer_balances'>>();
  for (const [{ currency, customer_key: key, amount, open_items }, by] of entries) {
    const name = `${currency} ${key ?? ''}`;
    const empty = { balance: '0', balance_order: '', open_items: 0, entries: 0 };
    const row = balances.get(name) ?? { index_id: indexId, customer_key: key ?? '', currency, ...empty };
    row.balance = add(row.balance, by > 0 ? amount : negate(amount));
    row.open_items += by * open_items;
    row.entries += by;
    balances.set(name, row);
    changed.add(row);
  }
  // A settled account keeps its row, since its balance on an earlier day is found from it.
  const kept = [...changed].filter((row) => row.entries > 0);
  await insertRows(
    rows,
    'customer_balances',
    kept.map((row) => ({ ...row, balance_order: sortableAmount(row.balance) })),
    ['index_id', 'customer_key', 'currency'],
  );
  const emptied = [...changed].filter((row) => row.entries === 0);
  await deleteByKey(rows, 'customer_balances', ['customer_key', 'currency'], emptied, 'true');
}

/** Deletes those of the given rows that meet `condition`. `keys` is the primary key after `index_id`. */
async function deleteByKey(
  { sql, dialect, indexId }: IndexRows,
  table: Table,
  keys: readonly string[],
  given: readonly Cells[],
  condition: string,
): Promise<void> {
  if (given.length === 0) return;
  const columns = ['index_id', ...keys];
  const types = Object.fromEntries(columns.map((name, n) => [name, n === 0 ? 'bigint' : 'text']));
  const list = `${rowsOf(dialect, types)} list`;
  const matches = columns.map((name) => `found.${name} = list.${name}`).join(' and ');
  // The limit makes PostgreSQL look each row up, however small it believes the table to be.
  const among =
    dialect.engine === 'postgres'
      ? dialect.among(
          'ctid',
          `select (select ctid from ${table} found where ${matches} limit 1) from ${list}`,
        )
      : `(${columns.join(', ')}) in (select * from ${list})`;
  await sql.run(`delete from ${table} where ${among} and ${condition}`, [
    JSON.stringify(given.map((row) => [indexId, ...keys.map((key) => row[key])])),
  ]);
}
