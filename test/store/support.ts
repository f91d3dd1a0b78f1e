import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { pino } from 'pino';
import { inject, onTestFinished } from 'vitest';
import { openStore } from '../../src/store/open.js';
import { openPostgres } from '../../src/store/postgres.js';
import { openSqlite } from '../../src/store/sqlite.js';
import { afterFile } from '../support/after-file.js';

/** Set under `npm run test:postgres`. Without it the same tests run on SQLite. */
export const postgresUrl = inject('postgresUrl');

/** The URL of an empty store that several gateways can open. It is removed after the file's last test. */
export async function newStoreUrl() {
  if (!postgresUrl) {
    const folder = mkdtempSync(join(tmpdir(), 'invoice-gateway-'));
    afterFile.push(() => rmSync(folder, { recursive: true }));
    return `sqlite:${join(folder, 'gateway.db')}`;
  }
  const schema = `test_${randomBytes(6).toString('hex')}`;
  await administer(`create schema ${schema}`);
  afterFile.push(() => administer(`drop schema ${schema} cascade`));
  const url = new URL(postgresUrl);
  url.searchParams.set('options', `--search_path=${schema}`);
  return url.href;
}

/** The URL of an empty PostgreSQL database, for where a schema will not do. */
export async function newDatabaseUrl() {
  const name = `test_${randomBytes(6).toString('hex')}`;
  await administer(`create database ${name}`);
  onTestFinished(() => administer(`drop database ${name} with (force)`));
  return Object.assign(new URL(postgresUrl), { pathname: name }).href;
}

async function administer(statement) {
  const client = new pg.Client(postgresUrl);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

/** A store that is closed when the test ends. */
export async function open(url?, logger = pino({ level: 'silent' })) {
  const store = openStore(url ?? (await newStoreUrl()), logger);
  onTestFinished(store.close);
  return store;
}

/** Plain SQL on a store, with no migration. */
export function connect(url) {
  const database = url.startsWith('sqlite:') ? openSqlite(url.slice('sqlite:'.length)) : openPostgres(url);
  let closed;
  const close = () => (closed ??= database.close());
  onTestFinished(close);
  return { ...database, close };
}

export function invoice(key, fields = {}) {
  const { currency = 'EUR', due = '10.00', ...rest } = fields;
  const money = (amount) => ({ amount, currency });
  return {
    key: String(key),
    externalId: String(key),
    number: `INV-${key}`,
    kind: 'STANDARD',
    customerKey: '1',
    currency,
    issuedOn: '2026-03-01',
    dueOn: '2026-03-31',
    note: null,
    status: 'OPEN',
    paymentStatus: 'UNPAID',
    totals: { subtotal: money('10.00'), tax: money('0.00'), total: money('10.00') },
    amountPaid: money('0.00'),
    amountCredited: money('0.00'),
    amountDue: money(due),
    ...rest,
  };
}

export const range = (count) => Array.from({ length: count }, (_, n) => n + 1);
