// What was due on single invoices, from their entries.
import { sql, type SqlBool } from 'kysely';
import type { Day } from '../../../domain/day.js';
import { negate, type Decimal } from '../../../domain/decimal.js';
import type { SourceFilter } from '../../../domain/filter.js';
import { sortableAmount } from '../../../domain/order.js';
import { isIn, query, select } from '../../query.js';
import { scanEntries } from '../read/entries.js';
import { scanInvoices } from '../read/invoice-scan.js';
import type { Reading } from '../read/reading.js';
import { stretches } from '../read/scan.js';
import { invoiceOrigin } from '../rows/entry.js';
import { DUE_SUMS, type Term } from './tables.js';
import type { DueSum, EntryDue, OneCurrency, SumReader } from './types.js';

/** Other requests wait while so many invoices' entries are read. */
const CHUNK = 150;
/** Ranges include their ends, and this stands for "above zero". */
const LEAST = `0.${'0'.repeat(39)}1`;

export async function* readDueOnInvoices(
  reading: Reading,
  filter: SourceFilter,
  on: Day,
): AsyncIterable<EntryDue[]> {
  for await (const invoices of stretches(reading, scanInvoices(reading, filter, 'ISSUED_ON_ASC'), CHUNK))
    yield* readDue(reading, await select(reading, invoices.select('key')), on);
}

export async function* readDueOnLargest(
  reading: Reading,
  { customerKeys, currency }: OneCurrency,
  on: Day | undefined,
  atMost: Decimal | undefined,
): ReturnType<SumReader['dueOnLargest']> {
  // Debts, and then credit. The settled invoices between the two are not read.
  for (const amountDue of [{ min: LEAST }, { max: negate(LEAST) }]) {
    const scan = scanInvoices(
      reading,
      { customerKeys, currencies: [currency], amountDue },
      'AMOUNT_DUE_DESC',
    );
    if (atMost !== undefined)
      scan.rest.push(sql`(amount_due_order <= ${sortableAmount(atMost)} or retained is not null)`);
    for await (const invoices of stretches(reading, scan, CHUNK)) {
      const rows = await select(
        reading,
        invoices.select(['key', 'amount_due']).orderBy('amount_due_order', 'desc'),
      );
      for (let n = 0; n < rows.length; n += CHUNK) {
        if (n > 0) await reading.pause();
        const chunk = rows.slice(n, n + CHUNK);
        const floor = chunk.at(-1)?.amount_due ?? '0';
        for await (const entries of readDue(reading, chunk, on)) yield { entries, floor };
      }
    }
  }
}

export async function* readDueOnChangedSince(
  reading: Reading,
  { customerKeys, currency }: OneCurrency,
  on: Day,
): AsyncIterable<EntryDue[]> {
  const scan = scanEntries(reading, { customerKeys, currencies: [currency], day: { from: on } });
  scan.rest.push(sql<SqlBool>`day > ${on} and invoice_key is not null and (
    select issue.day from entries issue
    where issue.index_id = entries.index_id and issue.origin = entries.origin and issue.key = 'issue') <= ${on}`);
  for await (const entries of stretches(reading, scan)) {
    const rows = await select(reading, entries.select(sql<string>`invoice_key`.as('key')).distinct());
    yield* readDue(reading, rows, on);
  }
}

async function* readDue(
  reading: Reading,
  invoices: readonly { key: string }[],
  on: Day | undefined,
): AsyncIterable<EntryDue[]> {
  const ofIndex = query.selectFrom('entries').selectAll().where('index_id', '=', reading.indexId);
  for (let n = 0; n < invoices.length; n += CHUNK) {
    if (n > 0) await reading.pause();
    const origins = invoices.slice(n, n + CHUNK).map(({ key }) => invoiceOrigin(key));
    const entries = await select(reading, ofIndex.where(isIn(reading, 'origin', origins)));
    yield entries
      .filter(({ day, invoice_key }) => (on === undefined || day <= on) && invoice_key !== null)
      .map((entry) => ({
        invoiceKey: entry.invoice_key ?? '',
        customerKey: entry.customer_key,
        dayInferred: entry.day_inferred === 1,
        due: DUE_SUMS.toTerms(entry).map(toDueSum),
      }));
  }
}

export function toDueSum(
  row: Term<'due_sums'> & { customer_key?: string | null },
): DueSum & { customerKey: string | null } {
  const { currency, due_on, rest_due_on, amount, invoices, customer_key: customerKey = null } = row;
  return { customerKey, currency, dueOn: due_on, restDueOn: rest_due_on, amount, count: invoices };
}
