import { sql, type SqlBool } from 'kysely';
import { foldText } from '../../../domain/search.js';
import { inList, listOf, type Value } from '../../database.js';
import { query, type Connection } from '../../query.js';
import type { Condition, IndexRows } from './reading.js';
import { STRETCH, type Shortcut } from './scan.js';

type Searched = 'invoices' | 'payments' | 'customers';

/** Both databases index text by its runs of three characters. */
const TRIGRAM = 3;

export function contains({ dialect }: Connection, column: string, text: string): Condition {
  return sql`${sql.raw(dialect.position)}(${sql.ref(column)}, ${text}) > 0`;
}

/** That a row's customer has the text in its name. */
export function hasCustomerNamed(rows: IndexRows, table: Searched, text: string): Condition {
  const named = query
    .selectFrom('customers')
    .select('customers.key')
    .where('customers.index_id', '=', rows.indexId)
    .where(sql<SqlBool>`customers.key = ${sql.ref(`${table}.customer_key`)}`)
    .where(contains(rows, 'customers.search_text', foldText(text)));
  return sql`exists ${named}`;
}

/** Finds rows through the text indexes: by their own folded `text`, their customer's `name`, or the backend's id. */
export function byText(
  rows: IndexRows,
  table: 'invoices' | 'payments',
  { text, name, externalId }: { text: string; name?: string; externalId?: string },
): Shortcut {
  const { indexId, dialect } = rows;
  const own = (where: string, value: Value): Promise<number[] | undefined> =>
    selectIds(rows, `select id from ${table} where index_id = ? and ${where}`, [indexId, value]);
  return async () => {
    const found = await findIds(rows, table, text);
    const customers = name === undefined ? [] : await findIds(rows, 'customers', foldText(name));
    if (!found || !customers) return undefined;
    const keys = `select key from customers where ${inList(dialect, 'id', 'bigint')}`;
    const named =
      customers.length === 0 ? [] : await own(dialect.among('customer_key', keys), listOf(customers));
    const exact = externalId === undefined ? [] : await own('external_id = ?', externalId);
    return named && exact && hasId(rows, [...found, ...named, ...exact]);
  };
}

/** The rows of any index whose `search_text` contains the text. Undefined where they are many, or the text is short. */
export async function findIds(
  connection: Connection,
  table: Searched,
  text: string,
): Promise<number[] | undefined> {
  if ([...text].length < TRIGRAM) return undefined;
  return connection.dialect.engine === 'postgres'
    ? selectIds(connection, `select id from ${table} where search_text like ?`, [
        `%${text.replace(/[\\%_]/g, '\\$&')}%`,
      ])
    : selectIds(connection, `select rowid as id from ${table}_search where ${table}_search match ?`, [
        `"${text.replaceAll('"', '""')}"`,
      ]);
}

export function hasId({ dialect }: Connection, ids: readonly number[]): Condition {
  const [before = '', after = ''] = inList(dialect, 'id', 'bigint').split('?');
  return sql`${sql.raw(before)}${listOf(ids)}${sql.raw(after)}`;
}

async function selectIds(
  connection: Connection,
  text: string,
  values: Value[],
): Promise<number[] | undefined> {
  const rows = await connection.sql.all<{ id: number }>(`${text} limit ${STRETCH + 1}`, values);
  return rows.length > STRETCH ? undefined : rows.map(({ id }) => id);
}
