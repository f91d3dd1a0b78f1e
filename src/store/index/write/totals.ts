import { daysBetween } from '../../../domain/day.js';
import { add, negate } from '../../../domain/decimal.js';
import { addToRows } from '../../query.js';
import type { Row } from '../../tables.js';
import type { IndexRows } from '../read/reading.js';

const TRAITS = ['index_id', 'status', 'payment_status', 'kind', 'currency'] as const;

/** Keeps `invoice_totals` in step as rows of `invoices` come and go. */
export async function updateTotals(
  rows: IndexRows,
  added: readonly Row<'invoices'>[],
  removed: readonly Row<'invoices'>[],
): Promise<void> {
  const changes = new Map<string, Row<'invoice_totals'>>();
  function count(row: Row<'invoices'>, by: 1 | -1): void {
    const { index_id, status, payment_status, kind, currency } = row;
    const name = TRAITS.map((trait) => row[trait]).join();
    const sum = changes.get(name) ?? {
      index_id,
      status,
      payment_status,
      kind,
      currency,
      count: 0,
      total: '0',
      amount_due: '0',
    };
    sum.count += by;
    sum.total = add(sum.total, by > 0 ? row.total : negate(row.total));
    sum.amount_due = add(sum.amount_due, by > 0 ? row.amount_due : negate(row.amount_due));
    changes.set(name, sum);
  }
  for (const row of added) count(row, 1);
  for (const row of removed) count(row, -1);
  await widenTerms(rows, added);
  await addToRows(rows, 'invoice_totals', [...changes.values()], TRAITS);
}

async function widenTerms(
  { sql, dialect, indexId }: IndexRows,
  added: readonly Row<'invoices'>[],
): Promise<void> {
  const terms = added.flatMap(({ issued_on, due_on }) =>
    issued_on && due_on ? daysBetween(issued_on, due_on) : [],
  );
  if (terms.length === 0) return;
  await sql.run(
    `update backend_indexes set shortest_term = -${dialect.greatest}(-shortest_term, ?), longest_term = ${dialect.greatest}(longest_term, ?)
     where id = ?`,
    [0 - Math.min(...terms), Math.max(...terms), indexId],
  );
}
