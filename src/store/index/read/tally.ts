import { sql } from 'kysely';
import { decimalSum, select } from '../../query.js';
import type { Tally } from '../types.js';
import type { Reading } from './reading.js';
import { STRETCH, stretches, type Scan } from './scan.js';

/** Counts the matching rows, and with `columns` sums those by currency. Null where they are more than `most`. */
export async function tallyRows<T extends 'invoices' | 'payments'>(
  reading: Reading,
  scan: Scan<T>,
  columns: [total: string, open: string] | undefined,
  most: number,
): Promise<Tally[] | null> {
  const tallies: Tally[] = [];
  let count = 0;
  for await (const rows of stretches(reading, scan, columns ? STRETCH / 2 : STRETCH)) {
    const counted = rows.select(sql`count(*)`.as('count'));
    const tallied = columns
      ? counted
          .select([
            sql.ref('currency').as('currency'),
            decimalSum(reading, columns[0]).as('total'),
            decimalSum(reading, columns[1]).as('open'),
          ])
          .groupBy(sql.ref('currency'))
      : counted;
    for (const tally of await select<Tally>(reading, tallied)) {
      tallies.push(tally);
      count += tally.count;
    }
    if (count > most) return null;
  }
  return tallies;
}
