// A mark says that reads which began before it are stale for one record, and what the syncer is to do about it.
import { inList, listOf, rowsOf } from '../database.js';
import type { IndexRows } from './read/reading.js';

export const NEED = { nothing: 0, reread: 1, rereadAndAnnounce: 2 };

/** An invoice's mark is its key, which holds no colon. A customer's mark covers its account too. */
const CUSTOMER = 'customer:';

export const customerMark = (key: string): string => CUSTOMER + key;

export async function addMarks(
  { sql, dialect, indexId }: IndexRows,
  revision: number,
  marks: readonly string[],
  need: number,
): Promise<void> {
  if (marks.length === 0) return;
  await sql.run(
    `insert into index_marks select ?, key, ?, ? from ${rowsOf(dialect, { key: 'text' })} given where true
     on conflict (index_id, key) do update
     set revision = ${dialect.greatest}(index_marks.revision, excluded.revision),
       need = ${dialect.greatest}(index_marks.need, excluded.need)`,
    [indexId, revision, need, listOf([...new Set(marks)])],
  );
}

/**
 * Removes the marks that a read from `revision` has caught up with, and asks for another read where it has not.
 * `partial` records were not read whole, so their marks stay.
 */
export async function settleMarks(
  { sql, dialect, indexId }: IndexRows,
  revision: number,
  marks: readonly string[],
  partial: readonly string[],
): Promise<{ stale: Set<string>; announced: Set<string> }> {
  const among = inList(dialect, 'key');
  const settled = await sql.all<{ key: string; need: number }>(
    `delete from index_marks where index_id = ? and revision <= ? and (need = ${NEED.nothing} or ${among})
     returning key, need`,
    [indexId, revision, listOf(marks)],
  );
  const stale = await sql.all<{ key: string }>(
    `update index_marks set need = ${dialect.greatest}(need, ${NEED.reread})
     where index_id = ? and revision > ? and ${among} returning key`,
    [indexId, revision, listOf([...marks, ...partial])],
  );
  return {
    stale: new Set(stale.map(({ key }) => key)),
    announced: new Set(settled.filter(({ need }) => need === NEED.rereadAndAnnounce).map(({ key }) => key)),
  };
}

/** The keys of the records to read again, the longest waiting first. */
export async function listMarked(
  { sql, indexId }: IndexRows,
  type: 'invoices' | 'customers',
  limit: number,
): Promise<string[]> {
  const rows = await sql.all<{ key: string }>(
    `select key from index_marks where index_id = ? and need > ${NEED.nothing}
     and key ${type === 'customers' ? '' : 'not'} like '${CUSTOMER}%' order by revision limit ?`,
    [indexId, limit],
  );
  return rows.map(({ key }) => key.replace(CUSTOMER, ''));
}

/** Whether the account of one of these customers, or of any, has changed and is not read yet. */
export async function hasStaleAccounts(
  rows: IndexRows,
  customerKeys: readonly string[] | undefined,
): Promise<boolean> {
  const marked = await listMarked(rows, 'customers', customerKeys ? 1_000 : 1);
  return marked.some((key) => customerKeys?.includes(key) ?? true) || marked.length === 1_000;
}
