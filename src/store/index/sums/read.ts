import { sql, type SelectQueryBuilder, type SqlBool } from 'kysely';
import type { EntryKind } from '../../../domain/entries.js';
import type { DayRange } from '../../../domain/filter.js';
import { query, select } from '../../query.js';
import type { Schema } from '../../tables.js';
import { allOf, amongLists, type Reading } from '../read/reading.js';
import { decodeText } from '../values.js';
import { readBalances, readLargestBalances } from './balances.js';
import { readDueOnChangedSince, readDueOnInvoices, readDueOnLargest, toDueSum } from './due.js';
import { readEntries } from './entries.js';
import { coverRange, periodOf, WITHIN_YEAR } from './periods.js';
import { DUE_SUMS, MOVEMENT_SUMS, REVENUE_SUMS, type Summing, type SumTable, type Term } from './tables.js';
import type { SumReader, SumScope } from './types.js';

/** Other requests wait while so many rows are read and added up. */
const SUMS_CHUNK = 600;

type Dated<T extends SumTable> = Term<T> & { period: string; customer_key?: string | null };

export function createSumReader(reading: Reading): SumReader {
  async function* read<T extends SumTable, Sum>(
    summing: Summing<T>,
    scope: SumScope,
    days: DayRange,
    toSum: (row: Dated<T>) => Sum,
  ): AsyncIterable<Sum[]> {
    if (!scope.customerKeys && !scope.byCustomer) {
      for await (const rows of readStored(reading, summing, scope, days)) yield rows.map(toSum);
      return;
    }
    for await (const entries of readEntries(reading, scope, days)) {
      yield entries.flatMap((entry) =>
        summing
          .toTerms(entry)
          .map((term) => toSum({ ...term, period: entry.day, customer_key: entry.customer_key })),
      );
    }
  }

  return {
    movements: (scope, days) =>
      read(
        days.from ? { ...MOVEMENT_SUMS, spans: WITHIN_YEAR } : MOVEMENT_SUMS,
        scope,
        days,
        ({ period, currency, kind, amount, entries, inferred }) => ({
          currency,
          month: days.from ? periodOf(period, 'month') : '',
          kind: kind as EntryKind,
          amount,
          entries,
          inferred,
        }),
      ),
    due: (scope, on) => read(DUE_SUMS, scope, { to: on }, toDueSum),
    dueOnInvoices: (filter, on) => readDueOnInvoices(reading, filter, on),
    dueOnLargest: (scope, on, atMost) => readDueOnLargest(reading, scope, on, atMost),
    dueOnChangedSince: (scope, on) => readDueOnChangedSince(reading, scope, on),
    revenue: (scope, days) =>
      read(REVENUE_SUMS, scope, days, (row) => ({
        currency: row.currency,
        month: periodOf(row.period, 'month'),
        customerKey: row.customer_key ?? null,
        taxRate: row.tax_rate || null,
        costCenter: decodeText(row.cost_center) || null,
        net: row.net,
        tax: row.tax,
        inferred: row.inferred,
      })),
    balances: (scope, on) => readBalances(reading, scope, on),
    largestBalances: (asked) => readLargestBalances(reading, asked),
  };
}

/**
 * A balance is summed from the first year on, and never back from today. So an entry that is stored meanwhile with a
 * later day cannot disturb it.
 */
async function* readStored<T extends SumTable>(
  reading: Reading,
  { table, spans, keys }: Summing<T>,
  { currencies }: SumScope,
  days: DayRange,
): AsyncIterable<Dated<T>[]> {
  const order = ['period', ...keys] as (keyof Dated<T> & string)[];
  const columns = sql.join(order.map((name) => sql.ref(name)));
  for (const { span, after, before } of coverRange(days, spans)) {
    for (let start = sql<SqlBool>`period > ${after}`; ;) {
      const where = allOf([
        sql`index_id = ${reading.indexId} and span = ${span} and period < ${before}`,
        start,
        ...amongLists(reading, { currency: currencies }),
      ]);
      const all = query.selectFrom(table) as unknown as SelectQueryBuilder<Schema, SumTable, Dated<T>>;
      const rows = await select<Dated<T>>(
        reading,
        all.selectAll().where(where).orderBy(columns).limit(SUMS_CHUNK),
      );
      yield rows;
      if (rows.length > SUMS_CHUNK / 3) await reading.pause();
      const last = rows[SUMS_CHUNK - 1];
      if (!last) break;
      start = sql`(${columns}) > (${sql.join(order.map((name) => last[name]))})`;
    }
  }
}
