import { sql } from 'kysely';
import type { DayRange } from '../../../domain/filter.js';
import { select } from '../../query.js';
import type { Row } from '../../tables.js';
import { scanEntries } from '../read/entries.js';
import type { Condition, Reading } from '../read/reading.js';
import { stretches } from '../read/scan.js';
import type { SumScope } from './types.js';

/** Other requests wait while so many entries are read and added up. */
const CHUNK = 300;

/** The entries of some days, a chunk at a time. Each customer's are read apart, along that customer's SQL index. */
export async function* readEntries(
  reading: Reading,
  { customerKeys, currencies }: SumScope,
  day: DayRange,
): AsyncIterable<Row<'entries'>[]> {
  const scan = scanEntries(reading, { currencies, day });
  for (const [n, prefix] of (customerKeys?.map(isCustomer) ?? [[]]).entries()) {
    if (n > 0) await reading.pause();
    for await (const rows of stretches(reading, { ...scan, prefix }, CHUNK))
      yield await select(reading, rows.selectAll());
  }
}

function isCustomer(key: string): Condition[] {
  return [key === '' ? sql`customer_key is null` : sql`customer_key = ${key}`];
}
