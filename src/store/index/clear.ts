import type { Connection } from '../query.js';
import { INDEX_TABLES } from '../tables.js';
import { clearOldRows } from './upgrade.js';

const CHUNK = 1_000;

/** Removes a chunk of the rows of dropped indexes. False where none are left. */
export async function clearRetired({ sql, dialect }: Connection): Promise<boolean> {
  const [index] = await sql.all<{ id: number }>(
    'select id from backend_indexes where backend is null limit 1',
  );
  if (!index) return false;
  for (const table of [...Object.keys(INDEX_TABLES), 'index_marks']) {
    const key = await findRowKey({ sql, dialect }, table);
    const some = `select ${key} from ${table} where index_id = ? limit ${CHUNK}`;
    const among = dialect.engine === 'postgres' ? dialect.among(key, some) : `(${key}) in (${some})`;
    if ((await sql.run(`delete from ${table} where ${among}`, [index.id])) === CHUNK) return true;
  }
  if (!(await clearOldRows({ sql, dialect, indexId: index.id })))
    await sql.run('delete from backend_indexes where id = ?', [index.id]);
  return true;
}

/** The columns that name one row. */
async function findRowKey({ sql, dialect }: Connection, table: string): Promise<string> {
  if (dialect.engine === 'postgres') return 'ctid';
  const columns = await sql.all<{ name: string }>(
    'select name from pragma_table_info(?) where pk > 0 order by pk',
    [table],
  );
  return columns.map(({ name }) => name).join(', ');
}
