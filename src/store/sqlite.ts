import { closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { LRUCache } from 'lru-cache';
import { add } from '../domain/decimal.js';
import { only, type Database, type Dialect, type Sql, type Value } from './database.js';
import { createLogFlusher } from './log-flusher.js';

export const IN_MEMORY = ':memory:';

const BUSY_PATIENCE_MS = 5_000;
const BUSY_RETRY_MS = 10;

const dialect: Dialect = {
  engine: 'sqlite',
  now: "(unixepoch('subsec') * 1000)",
  serial: 'integer primary key autoincrement',
  bytewise: 'text',
  clustered: 'without rowid',
  createScratchTable: 'create table',
  elements: 'json_each(?)',
  // Every transaction here already excludes all other writers.
  migrationLock: 'select 1',
  // SQLite's own sums are exact for 64-bit integers only, so `connect` adds these two functions.
  decimal: 'text',
  decimalSum: 'decimal_sum',
  decimalAdd: (a, b) => `decimal_add(${a}, ${b})`,
  greatest: 'max',
  position: 'instr',
  among: (column, subquery) => `${column} in (${subquery})`,
};

interface Statement {
  compiled: Sqlite.Statement<Value[], Value[]>;
  names: string[];
  /** A row of nulls. */
  blank: Record<string, Value>;
}

/** Objects are built several times faster here than in the driver. */
function readRows({ compiled, names, blank }: Statement, values: readonly Value[]): object[] {
  return compiled.all(...values).map((cells) => {
    const row = { ...blank };
    for (let n = 0; n < names.length; n++) if (cells[n] !== null) row[names[n] as string] = cells[n] as Value;
    return row;
  });
}

export function openSqlite(path: string): Database {
  let connection: Sqlite.Database | undefined;
  const connected = (): Sqlite.Database => (connection ??= connect(path));
  const statements = new LRUCache<string, Statement>({ max: 300 });

  function prepare(text: string): Statement {
    let statement = statements.get(text);
    if (!statement) {
      const compiled = connected().prepare<Value[], Value[]>(text);
      const names = compiled.reader
        ? compiled
            .raw()
            .columns()
            .map(({ name }) => name)
        : [];
      statements.set(
        text,
        (statement = { compiled, names, blank: Object.fromEntries(names.map((name) => [name, null])) }),
      );
    }
    return statement;
  }

  const direct: Sql = {
    all: <Row>(text: string, values: readonly Value[] = []) =>
      Promise.resolve(readRows(prepare(text), values) as Row[]),
    run: (text, values = []) => Promise.resolve(prepare(text).compiled.run(...values).changes),
  };

  // There is one connection, so a statement must not slip into another caller's open transaction.
  let queue: Promise<unknown> = Promise.resolve();
  async function inTurn<T>(work: () => Promise<T> | T): Promise<T> {
    // SQLite's own wait for another process's lock would stop this whole process.
    for (const giveUpAt = Date.now() + BUSY_PATIENCE_MS; ; await sleep(BUSY_RETRY_MS)) {
      const result = queue.then(work);
      queue = result.catch(() => undefined);
      try {
        return await result;
      } catch (error) {
        const busy = error instanceof Sqlite.SqliteError && error.code.startsWith('SQLITE_BUSY');
        if (!busy || Date.now() > giveUpAt) throw error;
      }
    }
  }

  const flusher = createLogFlusher(
    () => `${only(connected().pragma('database_list') as { file: string }[]).file}-wal`,
    () =>
      inTurn(() => {
        if (connected().pragma('wal_checkpoint(truncate)', { simple: true }) !== 0)
          throw new Error('its log could not be flushed, and another process is still reading it');
      }),
  );
  const flush = (): Promise<void> | undefined => (path === IN_MEMORY ? undefined : flusher.flush());

  /** Commits do not flush by themselves, so this waits for the disk. A read waits for what it may have seen. */
  async function durably<T>(work: () => Promise<T>, writes: () => boolean = () => true): Promise<T> {
    let flushed: Promise<void> | undefined;
    const result = await inTurn(async () => {
      const value = await work();
      flushed = writes() ? flush() : flusher.pending()?.catch(() => undefined);
      return value;
    });
    await flushed;
    return result;
  }

  let othersVersion: unknown;

  return {
    dialect,
    all: (text, values) =>
      durably(
        () => direct.all(text, values),
        () => !prepare(text).compiled.readonly,
      ),
    run: (text, values) => durably(() => direct.run(text, values)),
    unsynced: {
      all: (text, values) => inTurn(() => direct.all(text, values)),
      run: (text, values) => inTurn(() => direct.run(text, values)),
    },
    transaction: (work) =>
      durably(async () => {
        await direct.run('begin immediate');
        try {
          const result = await work(direct);
          await direct.run('commit');
          return result;
        } finally {
          if (connected().inTransaction) await direct.run('rollback');
        }
      }),
    async awaitDisk(): Promise<void> {
      const { data_version: version } = only(
        await inTurn(() => direct.all<{ data_version: number }>('pragma data_version')),
      );
      await (version === othersVersion ? flusher.pending() : flush());
      othersVersion = version;
    },
    async close(): Promise<void> {
      await queue;
      await flusher.close();
      await inTurn(() => void connection?.close());
    },
  };
}

function connect(path: string): Sqlite.Database {
  if (path !== IN_MEMORY) createPrivately(path);
  const connection = new Sqlite(path, { timeout: 0 });
  try {
    connection.pragma('journal_mode = wal');
    // SQLite flushes around checkpoints. Commits are flushed by the LogFlusher.
    connection.pragma('synchronous = normal');
    connection.pragma('fullfsync = on');
    connection.function('decimal_add', { deterministic: true }, add);
    connection.aggregate<string | null>('decimal_sum', {
      start: null,
      step: (total, amount) => (amount === null ? total : add(total ?? '0', amount)),
    });
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}

// The file holds backends' tokens. One that exists is not opened: closing it would drop this process's locks on it.
function createPrivately(path: string): void {
  mkdirSync(dirname(path), { recursive: true });
  try {
    closeSync(openSync(path, 'wx', 0o600));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}
