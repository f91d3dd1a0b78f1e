import { unescape } from 'node:querystring';
import type { Logger } from 'pino';
import { GatewayError, toError } from '../domain/errors.js';
import { withFallback } from '../upstream/fallback.js';
import { createBankStore } from './bank/bank.js';
import { createBatches } from './batches.js';
import { createLocks, createRates, createValues } from './coordination.js';
import { createCustomerGroups } from './customer-groups.js';
import type { Database, Sql } from './database.js';
import { createKeptDocuments } from './documents.js';
import { createDeliveries, createEvents } from './events.js';
import { createIndexes } from './index/indexes.js';
import { createOperations } from './operations.js';
import { createMemory } from './memory.js';
import { migrate, NewerStoreError } from './migrations.js';
import { openPostgres } from './postgres.js';
import { IN_MEMORY, openSqlite } from './sqlite.js';
import type { Store } from './store.js';
import { createWriteCheck } from './write-check.js';

const LOG_EVERY_MS = 10_000;
const FIRST_LOOK_MS = 3_000;
/** In SQLite, more log than an operation needs. PostgreSQL stops by itself when its log is full. */
const TRIAL_BYTES = { sqlite: 32_768, postgres: 512 };

/**
 * Opens `sqlite:PATH`, `sqlite::memory:` or `postgres://…`. It throws at once on any other form, and otherwise
 * touches nothing until first use.
 */
export function openStore(url: string, logger: Logger): Store {
  const replicated = !url.startsWith('sqlite:');
  const writeCheck = createWriteCheck(replicated ? TRIAL_BYTES.postgres : TRIAL_BYTES.sqlite);
  function explain(error: unknown): string {
    writeCheck.noteFailure(error);
    return describeStoreError(error, url);
  }
  const database = guard(openDatabase(url), explain, logger);
  return {
    shared: url !== `sqlite:${IN_MEMORY}`,
    replicated,
    operations: createOperations(database),
    batches: createBatches(database),
    locks: createLocks(database),
    values: createValues(database),
    memory: createMemory(database),
    rates: createRates(database),
    indexes: createIndexes(database),
    customerGroups: createCustomerGroups(database),
    bank: createBankStore(database),
    events: createEvents(database),
    deliveries: createDeliveries(database),
    documents: createKeptDocuments(database),
    ping: async () => void (await database.all('select 1 from invoice_gateway_versions limit 1')),
    checkWritable: () => writeCheck.run(database),
    close: () => database.close(),
  };
}

/** Rejects where a newer release wrote the store. One that is down or slow is let pass, as it may come back. */
export async function refuseNewerStore(store: Store): Promise<void> {
  const failure = await withFallback(store.ping().catch(toError), FIRST_LOOK_MS, undefined);
  if (failure?.cause instanceof NewerStoreError) throw failure;
}

/** Undefined for any address but SQLite's. */
export const parseSqlitePath = (url: string): string | undefined => /^sqlite:(?:\/\/)?(.+)$/s.exec(url)?.[1];

/** Plain SQL on a store, with no migration. */
export function openDatabase(url: string): Database {
  if (/^postgres(ql)?:\/\//.test(url)) return openPostgres(url);
  const path = parseSqlitePath(url);
  if (path) return openSqlite(path);
  // The text is not quoted, as it may hold a password.
  throw new Error(
    'The store must be sqlite:PATH, sqlite::memory: or postgres://USER:PASSWORD@HOST/DATABASE.',
  );
}

/**
 * Migrates before first use, and turns every failure into STORE_UNAVAILABLE. Its message is for any caller, so
 * the reason, which may name hosts and paths, goes to the log and to the error's `cause`.
 */
function guard(driver: Database, explain: (error: unknown) => string, logger: Logger): Database {
  let migrated: Promise<void> | undefined;
  let closed: Promise<void> | undefined;
  let loggedAt = 0;

  async function attempt<T>(work: () => Promise<T>): Promise<T> {
    if (closed) throw new GatewayError('STORE_UNAVAILABLE', "The gateway's store is closed.");
    const ready = (migrated ??= migrate(driver));
    try {
      await ready;
      return await work();
    } catch (error) {
      if (migrated === ready) migrated = undefined;
      const reason = explain(error);
      if (Date.now() - loggedAt >= LOG_EVERY_MS) {
        loggedAt = Date.now();
        logger.error({ reason }, 'the store cannot be used');
      }
      throw new GatewayError('STORE_UNAVAILABLE', "The gateway's store cannot be used just now.", {
        cause: error instanceof NewerStoreError ? error : new Error(`The store cannot be used: ${reason}.`),
      });
    }
  }

  const guarded = (sql: Sql): Sql => ({
    all: (text, values) => attempt(() => sql.all(text, values)),
    run: (text, values) => attempt(() => sql.run(text, values)),
  });
  return {
    dialect: driver.dialect,
    ...guarded(driver),
    unsynced: guarded(driver.unsynced),
    awaitDisk: () => attempt(() => driver.awaitDisk()),
    transaction: (work) => attempt(() => driver.transaction(work)),
    close: () => (closed ??= driver.close()),
  };
}

/** The error's message, with the address's password struck out. */
export function describeStoreError(thrown: unknown, url: string): string {
  // A host with several addresses fails with one error for each, and no message of its own.
  const { message } = toError(thrown instanceof AggregateError ? thrown.errors[0] : thrown);
  const passwords = [/^postgres\w*:\/\/[^:/]*:(.+)@/s.exec(url)?.[1], /[?&]password=([^&]+)/.exec(url)?.[1]];
  return passwords
    .flatMap((password) => (password ? [password, unescape(password)] : []))
    .reduce((text, password) => text.replaceAll(password, '***'), message);
}
