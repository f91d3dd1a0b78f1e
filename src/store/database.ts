export type Value = string | number | null;

/** Runs SQL whose parameters are written `?`. */
export interface Sql {
  all<Row>(text: string, values?: readonly Value[]): Promise<Row[]>;
  /** Says how many rows it changed. */
  run(text: string, values?: readonly Value[]): Promise<number>;
}

/** The few pieces of SQL in which the two engines differ. */
export interface Dialect {
  engine: 'sqlite' | 'postgres';
  /** The store's clock, in epoch milliseconds. */
  now: string;
  /** The type of a primary key that numbers itself, and never uses a number twice. */
  serial: string;
  /** The type of text that sorts by its bytes. */
  bytewise: string;
  /** Ends the definition of a table that is only ever reached by its primary key. */
  clustered: string;
  /** Creates a table whose rows a crash may lose. */
  createScratchTable: string;
  /** A table with one row for each element of a JSON array parameter, in a column `value`. */
  elements: string;
  /** Makes other migrators wait until this transaction ends. */
  migrationLock: string;
  /** The type of an exact amount. */
  decimal: string;
  /** The aggregate that adds amounts exactly. */
  decimalSum: string;
  decimalAdd(a: string, b: string): string;
  greatest: string;
  position: string;
  /** The condition that a column is among the results of a subquery, which is to be run first. */
  among(column: string, subquery: string): string;
}

/** A commit is on disk when it resolves, unless it was made through `unsynced`. */
export interface Database extends Sql {
  dialect: Dialect;
  /** For what a power cut may undo, such as leases. It is on disk once any later commit is. */
  unsynced: Sql;
  /** Resolves when all that was read so far is on disk, though another process committed it. */
  awaitDisk(): Promise<void>;
  /** `work` must use the `Sql` that it is given, and wait for nothing else. */
  transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

/** A subquery over a JSON parameter that holds an array of rows, each an array of these columns. */
export function rowsOf(dialect: Dialect, columns: Record<string, string>): string {
  const list = Object.entries(columns).map(([name, type], n) => `cast(value ->> ${n} as ${type}) as ${name}`);
  return `(select ${list.join(', ')} from ${dialect.elements})`;
}

/** The condition that a column is in a list, which is passed as one parameter made by {@link listOf}. */
export function inList(dialect: Dialect, column: string, type: 'text' | 'bigint' = 'text'): string {
  return dialect.among(column, `select item from ${rowsOf(dialect, { item: type })} list`);
}

export function listOf(items: readonly Value[]): string {
  return JSON.stringify(items.map((item) => [item]));
}

/** A caller's text as a key. PostgreSQL refuses a NUL, and UTF-8 would merge distinct lone surrogates. */
export function storable(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}

/** The row of a query that always has one. */
export function only<Row>([row]: readonly Row[]): Row {
  if (row === undefined) throw new Error('A query that must give a row gave none.');
  return row;
}
