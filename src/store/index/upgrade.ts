// Format 3 kept each invoice as JSON in `index_invoices`. The syncer moves those rows to the typed tables a chunk at
// a time, and until it is done a list reads both.
import { headMatches, partsMatch, type SourceFilter } from '../../domain/filter.js';
import {
  invoiceOrder,
  isAtOrAfter,
  isDescending,
  sortableKey,
  isByDay,
  startAfter,
  type Start,
} from '../../domain/order.js';
import { inList, listOf, type Value } from '../database.js';
import { insertRows } from '../query.js';
import { selectCustomers } from './read/customers.js';
import { toReceivable } from './read/invoices.js';
import type { IndexRows, Reading } from './read/reading.js';
import { toCustomerRow } from './rows/customer.js';
import { toInvoiceRow, toLineRows } from './rows/invoice.js';
import type { IndexedInvoice, IndexQuery, IndexReader, Tally } from './types.js';
import { updateTotals } from './write/totals.js';

export const MOVED_AT_ONCE = 250;
const CHUNK = 250;
const CLEAR_CHUNK = 2_000;
const MAX_COUNTED = 5_000;
/** Stands for a missing day in the old order columns, which hold a day, a space and the sortable key. */
const NO_DAY = '~';

interface OldRow {
  id: number;
  sweep: number;
  by_issued: string;
  by_due: string;
  body: string;
  name: string | null;
}

function selectOld({ sql }: IndexRows, where: string, values: Value[]): Promise<OldRow[]> {
  return sql.all<OldRow>(
    `select id, sweep, by_issued, by_due, body, (select name from index_customers c where c.id = i.customer_id) as name
     from index_invoices i where ${where}`,
    values,
  );
}

function toInvoice({ body, name }: OldRow): IndexedInvoice {
  return {
    ...(JSON.parse(body) as IndexedInvoice),
    ...(name !== null && { customerName: JSON.parse(name) as string }),
  };
}

/** Moves these invoices, or else the next chunk, within the caller's transaction. False where there were none. */
export async function moveOldRows(reading: IndexRows, keys?: readonly string[]): Promise<boolean> {
  const { sql, dialect, indexId } = reading;
  const rows = keys
    ? await selectOld(reading, inList(dialect, 'ref'), [listOf(keys.map((key) => `${indexId}:${key}`))])
    : await selectOld(reading, `index_id = ? order by by_issued limit ${MOVED_AT_ONCE}`, [indexId]);
  if (rows.length === 0) return !keys && clearOldRows(reading);
  const moved = rows.map((row) => ({ invoice: toInvoice(row), sweep: row.sweep }));
  const invoices = moved.map(({ invoice, sweep }) => toInvoiceRow(indexId, invoice, sweep));
  await insertRows(reading, 'invoices', invoices);
  await updateTotals(reading, invoices, []);
  await insertRows(
    reading,
    'invoice_lines',
    moved.flatMap(({ invoice }) => toLineRows(indexId, invoice)),
  );
  const names = new Map(
    moved.flatMap(({ invoice }) =>
      invoice.customerKey ? [[invoice.customerKey, invoice.customerName]] : [],
    ),
  );
  const known = await selectCustomers(reading, [...names.keys()]);
  const customers = [...names].filter(([key]) => !known.has(key));
  await insertRows(
    reading,
    'customers',
    customers.map(([key, name]) => toCustomerRow(indexId, { key, name }, 0)),
  );
  await sql.run(`delete from index_invoices where ${inList(dialect, 'id', 'bigint')}`, [
    listOf(rows.map(({ id }) => id)),
  ]);
  return true;
}

/** Removes a chunk of what is left in the old tables. False where nothing was. */
export async function clearOldRows({ sql, indexId }: IndexRows): Promise<boolean> {
  const [low, high] = [`${indexId}:`, `${indexId};`];
  for (const table of ['index_invoices', 'index_suffixes', 'index_customers', 'index_streams']) {
    const [edge] = await sql.all<{ ref: string }>(
      `select ref from ${table} where ref > ? and ref < ? order by ref limit 1 offset ${CLEAR_CHUNK}`,
      [low, high],
    );
    await sql.run(`delete from ${table} where ref > ? and ref <= ?`, [low, edge?.ref ?? high]);
    if (edge) return true;
  }
  return false;
}

/** Adds the rows that have not moved yet to what `current` reads. */
export function withOldRows(reading: Reading, current: IndexReader): IndexReader {
  const { pause } = reading;

  async function page(query: IndexQuery): Promise<IndexedInvoice[]> {
    // The old rows are read first, so that one that moves meanwhile is met twice and never missed.
    const old = await readOldPage(reading, query, pause);
    const rows = new Map([...old, ...(await current.page(query))].map((invoice) => [invoice.key, invoice]));
    return [...rows.values()].sort(invoiceOrder(query.sort)).slice(0, query.limit);
  }

  async function* everyMatch(filter: SourceFilter): AsyncGenerator<IndexedInvoice[]> {
    const sort = 'ISSUED_ON_ASC';
    for (let start: Start | null = null; ; await pause()) {
      const invoices = await page({ filter, sort, start, limit: CHUNK });
      yield invoices;
      const last = invoices[CHUNK - 1];
      if (!last) return;
      start = startAfter(last, sort);
    }
  }

  return {
    ...current,
    page,
    async tally(filter): Promise<Tally[] | null> {
      const tallies: Tally[] = [];
      for await (const invoices of everyMatch(filter)) {
        for (const { currency, totals, amountDue } of invoices)
          tallies.push({ currency, count: 1, total: totals.total.amount, open: amountDue.amount });
        if (tallies.length > MAX_COUNTED) return null;
      }
      return tallies;
    },
    lacksEntries: () => Promise.resolve(true),
    async *receivables(filter): ReturnType<IndexReader['receivables']> {
      for await (const invoices of everyMatch(filter)) yield invoices.flatMap(toReceivable);
    },
  };
}

/** At least the next `limit` matches, unless there are no more. */
async function readOldPage(
  reading: Reading,
  query: IndexQuery,
  pause: () => Promise<void>,
): Promise<IndexedInvoice[]> {
  const { filter, sort, start, limit } = query;
  const column = sort.startsWith('DUE') ? 'by_due' : 'by_issued';
  const descending = isDescending(sort);
  const byDay = isByDay(sort);
  const found: IndexedInvoice[] = [];
  for (let [low, high] of [
    ['', NO_DAY],
    [NO_DAY, `${NO_DAY}!`],
  ] as [string, string][]) {
    if (byDay && start && low === '') {
      if (start.day === null) continue;
      const position =
        typeof start.past === 'object' ? `${start.day} ${sortableKey(start.past.key)}` : undefined;
      if (descending) high = position ?? `${start.day}!`;
      else low = position ?? start.day;
    }
    // The old rows have no order by amount, so a list in that order reads them all.
    for (; !byDay || found.length < limit; await pause()) {
      const rows = await selectOld(
        reading,
        `index_id = ? and ${column} > ? and ${column} < ? order by ${column} ${descending ? 'desc' : 'asc'} limit ${CHUNK}`,
        [reading.indexId, low, high],
      );
      found.push(
        ...rows
          .map(toInvoice)
          .filter(
            (row) => isAtOrAfter(row, start, sort) && headMatches(row, filter) && partsMatch(row, filter),
          ),
      );
      if (found.length > limit) found.sort(invoiceOrder(sort)).length = limit;
      const last = rows[CHUNK - 1];
      if (!last) break;
      if (descending) high = last[column];
      else low = last[column];
    }
  }
  return found;
}
