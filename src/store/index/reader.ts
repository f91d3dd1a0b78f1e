import type { SourceFilter } from '../../domain/filter.js';
import type { Receivable } from '../../domain/invoice.js';
import { isDescending, sortField, type Start } from '../../domain/order.js';
import { inList, listOf, only, rowsOf, type Value } from '../database.js';
import { conditionOf, isPlain } from './condition.js';
import {
  DATED,
  dayOf,
  EVERYTHING,
  ORDER_COLUMNS,
  positionOf,
  spanOfDay,
  UNDATED,
  type DayField,
  type Span,
} from './encoding.js';
import { beyond, findPlaces, type Place, type Reading, type Search } from './finder.js';
import { hasDay, matchingSpan, readStreams } from './streams.js';
import type { IndexedInvoice, IndexReader } from './types.js';

const MAX_COUNTED = 5_000;
const COUNT_CHUNK = 50_000;
/** Other requests wait while a chunk is read and added up. */
const RECEIVABLES_CHUNK = 500;

export function createReader(reading: Reading): IndexReader {
  return {
    async page({ filter, sort, start, limit }): Promise<IndexedInvoice[]> {
      const order = { filter, field: sortField(sort), descending: isDescending(sort) };
      const invoices: IndexedInvoice[] = [];
      for (let span of spansFrom(start, order.descending)) {
        // A row may change between being found and being read. The search then goes on for another.
        while (invoices.length < limit) {
          const search = { ...order, span, limit: limit - invoices.length };
          const places = await findPlaces(reading, search);
          invoices.push(...(await invoicesAt(reading, search, places)));
          const last = places[search.limit - 1];
          if (!last) break;
          span = beyond(span, last.position, order.descending);
        }
      }
      return invoices;
    },

    async count(filter): Promise<number | null> {
      if (!filter.customerKeys && !filter.numberContains && !filter.search?.text)
        return countByStream(reading, filter);
      const search = { filter, field: 'issuedOn', descending: false, span: EVERYTHING } as const;
      const { length } = await findPlaces(reading, { ...search, limit: MAX_COUNTED + 1 });
      return length > MAX_COUNTED ? null : length;
    },

    async *receivables(filter): AsyncIterable<Receivable[]> {
      if (!filter.customerKeys) yield* receivablesOf(reading, filter, null);
      for (const key of new Set(filter.customerKeys?.filter(isPlain))) {
        yield* receivablesOf(reading, { ...filter, customerKeys: undefined }, key);
      }
    },

    async hasUnnamedCustomers(): Promise<boolean> {
      const { sql, indexId } = reading;
      return (
        (await sql.all('select 1 from index_customers where unnamed_in = ? limit 1', [indexId])).length > 0
      );
    },
  };
}

/** Invoices with no date come last in either direction, so they are a span of their own. */
function spansFrom(start: Start | null, descending: boolean): Span[] {
  if (!start) return [DATED, UNDATED];
  const { day, past } = start;
  const { low, high } = spanOfDay(day);
  const edge = (past === 'all') === descending ? low : high;
  const position = typeof past === 'string' ? edge : positionOf(day, past.key);
  return day === null
    ? [beyond(UNDATED, position, descending)]
    : [beyond(DATED, position, descending), UNDATED];
}

async function invoicesAt(
  { sql, dialect }: Reading,
  { filter, field }: Search,
  places: readonly Place[],
): Promise<IndexedInvoice[]> {
  if (places.length === 0) return [];
  const condition = conditionOf(dialect, filter);
  const rows = await sql.all<{ position: string; hit: number; body: string; name: string | null }>(
    `select i.${ORDER_COLUMNS[field]} as position, ${condition.text} as hit, i.body,
       (select name from index_customers c where c.id = i.customer_id) as name
     from index_invoices i where ${inList(dialect, 'i.id', 'bigint')}`,
    [...condition.values, listOf(places.map(({ id }) => id))],
  );
  const byPosition = new Map(rows.map((row) => [row.position, row]));
  return places.flatMap(({ position }) => {
    const row = byPosition.get(position);
    if (!row?.hit) return [];
    const invoice = JSON.parse(row.body) as IndexedInvoice;
    if (row.name !== null) invoice.customerName = JSON.parse(row.name) as string;
    return [invoice];
  });
}

/** A stream that matches whole knows its size. Of the others, the matching stretch is counted. */
async function countByStream(
  { sql, dialect, indexId, pause }: Reading,
  filter: SourceFilter,
): Promise<number> {
  let total = 0;
  const batches: { field: DayField; size: number; runs: Value[][] }[] = [];
  for (const stream of await readStreams(sql, indexId)) {
    const field = hasDay(stream, 'issuedOn') ? 'issuedOn' : 'dueOn';
    const span = matchingSpan(stream, filter, field);
    if (span === EVERYTHING) total += stream.size;
    else if (span) {
      let batch = batches.findLast((open) => open.field === field && open.size < COUNT_CHUNK);
      if (!batch) batches.push((batch = { field, size: 0, runs: [] }));
      batch.size += stream.size;
      batch.runs.push([stream.id, span.low, span.high]);
    }
  }
  for (const { field, runs } of batches) {
    const order = ORDER_COLUMNS[field];
    const rows = await sql.all<{ count: number }>(
      `select cast(sum((select count(*) from index_invoices
         where stream_id = run.id and ${order} > run.low and ${order} < run.high)) as bigint) as count
       from ${rowsOf(dialect, { id: 'bigint', low: 'text', high: 'text' })} run`,
      [JSON.stringify(runs)],
    );
    total += only(rows).count;
    await pause();
  }
  return total;
}

/** Goes by customer and row number, which a payment or a new date leaves alone, so none is met twice. */
async function* receivablesOf(
  { sql, dialect, indexId, pause }: Reading,
  filter: SourceFilter,
  customerKey: string | null,
): AsyncIterable<Receivable[]> {
  const condition = conditionOf(dialect, filter);
  const onward = customerKey === null ? '(customer_key, id) > (?, ?)' : 'customer_key = ? and id > ?';
  for (let after = { key: customerKey ?? '', id: 0 }; ; await pause()) {
    const rows = await sql.all<{
      id: number;
      key: string;
      currency: string;
      due: string;
      amount: string;
      kind: string;
      retained: string | null;
      hit: number;
    }>(
      `select id, customer_key as key, currency, by_due as due, amount_due as amount, kind,
         case when owing > 1 then body end as retained, ${condition.text} as hit
       from index_invoices i where receivable_in = ? and ${onward} order by customer_key, id limit ${RECEIVABLES_CHUNK}`,
      [...condition.values, indexId, after.key, after.id],
    );
    yield rows
      .filter(({ hit, kind }) => hit && kind !== 'PROFORMA')
      .map(({ key, currency, due, amount, retained }) => ({
        customerKey: key || null,
        currency,
        dueOn: dayOf(due),
        amount,
        ...(retained !== null && { retention: (JSON.parse(retained) as IndexedInvoice).retention }),
      }));
    const last = rows[RECEIVABLES_CHUNK - 1];
    if (!last) return;
    after = last;
  }
}
