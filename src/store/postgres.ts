import { createRequire } from 'node:module';
import type pg from 'pg';
import { toError } from '../domain/errors.js';
import type { Database, Dialect, Sql, Value } from './database.js';
import { isTlsMismatch, listTlsAttempts } from './postgres-tls.js';

const dialect: Dialect = {
  engine: 'postgres',
  now: 'cast(extract(epoch from clock_timestamp()) * 1000 as double precision)',
  serial: 'bigint generated always as identity primary key',
  bytewise: 'text collate "C"',
  clustered: '',
  createScratchTable: 'create unlogged table',
  elements: 'jsonb_array_elements(cast(? as jsonb))',
  migrationLock: "select pg_advisory_xact_lock(hashtext('invoice-gateway migrations'))",
  decimal: 'numeric',
  decimalSum: 'sum',
  decimalAdd: (a, b) => `${a} + ${b}`,
  greatest: 'greatest',
  position: 'strpos',
  among: (column, subquery) => `${column} = any(array(${subquery}))`,
};

// Every query here is written for an index, and statistics lag far behind a first load, so the planner gets no
// other choice. A replica that freezes in a transaction must not keep its row locks.
const settings = (scope: 'session' | 'local'): string => `
  set ${scope} jit = off;
  set ${scope} enable_seqscan = off;
  set ${scope} idle_in_transaction_session_timeout = '15s';
  select set_config('synchronous_commit', 'on', ${scope === 'local'})
    where current_setting('synchronous_commit') = 'off'`;

const SET_UP_SESSION = `set default_transaction_isolation = 'read committed'; ${settings('session')}`;
const BEGIN_BEHIND_POOLER = `begin isolation level read committed; ${settings('local')}`;

/**
 * A pooler may give each transaction another server connection, and share that with other programs. Nothing may
 * be left on such a connection: no setting, and no named statement.
 */
const behindPooler = new WeakSet<pg.ClientBase>();

export function openPostgres(url: string): Database {
  const pools = listTlsAttempts(url).map(createPool) as [pg.Pool, pg.Pool?];

  async function connect(): Promise<pg.PoolClient> {
    const [usual, other] = pools;
    try {
      return await usual.connect();
    } catch (error) {
      if (!other || !isTlsMismatch(toError(error))) throw withAdvice(toError(error));
      const client = await other.connect();
      pools.splice(0, 2, other, usual);
      return client;
    }
  }

  async function withClient<T>(inTransaction: boolean, work: (sql: Sql) => Promise<T>): Promise<T> {
    const client = await connect();
    const begin = behindPooler.has(client) ? BEGIN_BEHIND_POOLER : inTransaction && 'begin';
    try {
      if (begin) await client.query(begin);
      const result = await work(sqlOver(client));
      if (begin) await client.query('commit');
      client.release();
      return result;
    } catch (error) {
      // Closing the connection rolls back, and works even where it has stopped answering.
      client.release(true);
      throw error;
    }
  }

  const single: Sql = {
    all: (text, values) => withClient(false, (sql) => sql.all(text, values)),
    run: (text, values) => withClient(false, (sql) => sql.run(text, values)),
  };
  return {
    dialect,
    ...single,
    unsynced: single,
    // PostgreSQL shows a commit only once it is flushed.
    awaitDisk: () => Promise.resolve(),
    transaction: (work) => withClient(true, work),
    close: async () => void (await Promise.all(pools.map(async (pool) => pool?.end()))),
  };
}

function createPool(connectionString: string): pg.Pool {
  // Loaded here, so that a gateway on SQLite does without it.
  const driver = createRequire(import.meta.url)('pg') as typeof pg;
  const types = new driver.TypeOverrides();
  // Counts, instants and row numbers. Amounts are text.
  types.setTypeParser(driver.types.builtins.INT8, Number);
  const pool = new driver.Pool({
    connectionString,
    application_name: 'invoice-gateway',
    max: 10,
    connectionTimeoutMillis: 5_000,
    query_timeout: 20_000,
    keepAlive: true,
    types,
    // eslint-disable-next-line @typescript-eslint/no-misused-promises -- The pool awaits it, though its types do not say so.
    onConnect: setUpConnection,
  });
  // A broken connection fails its next query, or leaves the pool. Unheard, its event would end the process.
  const ignore = (): void => undefined;
  return pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
}

async function setUpConnection(client: pg.ClientBase & { processID?: number }): Promise<void> {
  // A pooler greets its clients with a process id of its own making.
  const { rows } = await client.query<{ pid: number }>('select pg_backend_pid() as pid');
  if (rows[0]?.pid === client.processID) await client.query(SET_UP_SESSION);
  else behindPooler.add(client);
}

function withAdvice(error: Error): Error {
  if (!/unsupported startup parameter/.test(error.message)) return error;
  return new Error(
    `${error.message}. The pooler refuses "options" in the address: remove it, and choose the schema with ALTER ROLE … SET search_path`,
  );
}

function sqlOver(client: pg.PoolClient): Sql {
  function query(text: string, values: readonly Value[] = []): Promise<pg.QueryResult> {
    let count = 0;
    return client.query(
      text.replaceAll('?', () => `$${++count}`),
      [...values],
    );
  }
  return {
    all: async <Row>(text: string, values?: readonly Value[]) => (await query(text, values)).rows as Row[],
    run: async (text, values) => (await query(text, values)).rowCount ?? 0,
  };
}
