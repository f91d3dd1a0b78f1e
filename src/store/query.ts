import {
  DummyDriver,
  Kysely,
  sql as raw,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
  type Compilable,
  type Expression,
  type RawBuilder,
  type SqlBool,
} from 'kysely';
import { listOf, rowsOf, type Dialect, type Sql, type Value } from './database.js';
import { TABLES, type ColumnType, type Row, type Schema, type Table } from './tables.js';

/** Builds typed queries, and runs none. Both engines take what it compiles. */
export const query = new Kysely<Schema>({
  dialect: {
    createAdapter: () => new SqliteAdapter(),
    createDriver: () => new DummyDriver(),
    createIntrospector: (database) => new SqliteIntrospector(database),
    createQueryCompiler: () => new SqliteQueryCompiler(),
  },
});

/** Where queries run: the whole database, or one transaction. */
export interface Connection {
  sql: Sql;
  dialect: Dialect;
}

export function select<Result>({ sql }: Connection, built: Compilable<Result>): Promise<Result[]> {
  const { sql: text, parameters } = built.compile();
  return sql.all<Result>(text, parameters as Value[]);
}

/** Says how many rows it changed. */
export function run({ sql }: Connection, built: Compilable): Promise<number> {
  const { sql: text, parameters } = built.compile();
  return sql.run(text, parameters as Value[]);
}

/** The list is one parameter, so that the statement's text does not depend on its length. */
export function isIn({ dialect }: Connection, column: string, given: readonly string[]): Expression<SqlBool> {
  // No key or code holds these, and PostgreSQL would refuse them.
  const items = given.filter((item) => !/[\0\p{Cs}]/u.test(item));
  const [only] = items;
  if (only !== undefined && items.length === 1) return raw`${raw.ref(column)} = ${only}`;
  const list = `select item from ${rowsOf(dialect, { item: 'text' })} list`;
  const [before = '', after = ''] = dialect.among(`"${column.replace('.', '"."')}"`, list).split('?');
  return raw`${raw.raw(before)}${listOf(items)}${raw.raw(after)}`;
}

/** The exact sum, or null for no rows. */
export function decimalSum({ dialect }: Connection, column: string): RawBuilder<string | null> {
  return raw`${raw.raw(dialect.decimalSum)}(${raw.ref(column)})`;
}

/** Inserts any number of rows in one statement. With `unique`, a row that has those columns already is replaced. */
export function insertRows<T extends Table>(
  connection: Connection,
  table: T,
  rows: readonly Row<T>[],
  unique?: readonly (keyof Row<T> & string)[],
): Promise<void> {
  return upsert(connection, table, rows, unique, (name) => `excluded.${name}`);
}

/** Adds each row's other columns to those of the stored row with the same `unique` columns. No two may share those. */
export function addToRows<T extends Table>(
  connection: Connection,
  table: T,
  rows: readonly Row<T>[],
  unique: readonly (keyof Row<T> & string)[],
): Promise<void> {
  return upsert(connection, table, rows, unique, (name, type) =>
    type === 'decimal'
      ? connection.dialect.decimalAdd(`${table}.${name}`, `excluded.${name}`)
      : `${table}.${name} + excluded.${name}`,
  );
}

async function upsert<T extends Table>(
  { sql, dialect }: Connection,
  table: T,
  rows: readonly Row<T>[],
  unique: readonly string[] | undefined,
  updated: (name: string, type: ColumnType) => string,
): Promise<void> {
  if (rows.length === 0) return;
  const types: Record<ColumnType, string> = { text: 'text', integer: 'bigint', decimal: dialect.decimal };
  const columns = Object.entries<string>(TABLES[table]).map(
    ([name, type]) => [name as keyof Row<T> & string, type.replace('?', '') as ColumnType] as const,
  );
  const given = rowsOf(dialect, Object.fromEntries(columns.map(([name, type]) => [name, types[type]])));
  const updates = columns
    .filter(([name]) => !unique?.includes(name))
    .map(([name, type]) => `${name} = ${updated(name, type)}`);
  // SQLite cannot parse `on conflict` straight after a `from`.
  const onConflict = unique
    ? `where true on conflict (${unique.join(', ')}) do update set ${updates.join(', ')}`
    : '';
  await sql.run(
    `insert into ${table} (${columns.map(([name]) => name).join(', ')}) select * from ${given} given ${onConflict}`,
    [JSON.stringify(rows.map((row) => columns.map(([name]) => row[name])))],
  );
}
