import { randomBytes } from 'node:crypto';
import type { Database, Dialect, Sql } from './database.js';
import { format4 } from './format-4/index.js';

export class NewerStoreError extends Error {}

/**
 * Entry N takes a store from version N to N + 1. A released entry never changes. Replicas of the release before
 * may be running while one is applied: they must go on working, or fail, and never answer wrongly.
 */
const MIGRATIONS: ((dialect: Dialect) => string[])[] = [
  ({ clustered, createScratchTable }): string[] => [
    `create table operations (
      caller text not null, key text not null, version bigint not null, state text not null,
      backend text not null, created_at bigint not null, updated_at bigint not null,
      subjects text not null, body text not null, unannounced bigint not null,
      primary key (caller, key))`,
    `create index operations_unsettled on operations (created_at) where state in ('IN_PROGRESS', 'UNCERTAIN')`,
    `create index operations_settled on operations (updated_at) where state in ('SUCCEEDED', 'FAILED')`,
    `create index operations_unannounced on operations (backend, updated_at) where unannounced = 1`,
    `create table locks (name text primary key, owner text not null, expires_at double precision not null) ${clustered}`,
    `create table named_values (key text primary key, value text not null)`,
    `${createScratchTable} rates (name text primary key, free_at double precision not null) ${clustered}`,
  ],

  ({ clustered }): string[] => [
    `create table event_log (id text not null, newest bigint not null, purged bigint not null)`,
    `insert into event_log values ('${randomBytes(6).toString('hex')}', 0, 0)`,
    `create table events (
      sequence bigint primary key, occurred_at bigint not null, body text not null) ${clustered}`,
    `create table deliveries (
      sequence bigint not null, endpoint text not null, attempts bigint not null, due_at double precision not null,
      primary key (sequence, endpoint)) ${clustered}`,
    `create index deliveries_due on deliveries (endpoint, due_at, sequence)`,
  ],

  // A `ref` is an index's id and a key in one column. Each query then fits one SQL index alone, and stale
  // statistics cannot lead a planner to another.
  ({ serial, bytewise, clustered }): string[] => [
    `create table indexes (
      id ${serial}, backend text unique, identity text not null, epoch bigint not null,
      revision bigint not null, sweep_asked bigint not null, progress text not null)`,
    `create table index_marks (
      index_id bigint not null, key text not null, revision bigint not null, need bigint not null,
      primary key (index_id, key)) ${clustered}`,
    `create table index_streams (id ${serial}, ref ${bytewise} not null unique, size bigint not null)`,
    `create table index_customers (
      id ${serial}, ref ${bytewise} not null unique, unnamed_in bigint, name text, folded text)`,
    `create index index_customers_unnamed on index_customers (unnamed_in) where unnamed_in is not null`,
    `create table index_suffixes (
      ref ${bytewise} not null, owner_id bigint not null, primary key (ref, owner_id)) ${clustered}`,
    `create table index_invoices (
      id ${serial}, ref ${bytewise} not null unique, index_id bigint not null, stream_id bigint not null,
      customer_id bigint, customer_key ${bytewise} not null, by_issued ${bytewise} not null, by_due ${bytewise} not null,
      status text not null, kind text not null, currency text not null, owing bigint not null, folded text not null,
      receivable_in bigint, amount_due text not null, sweep bigint not null, body text not null)`,
    ...['index_id', 'stream_id', 'customer_id'].flatMap((group) =>
      ['by_issued', 'by_due'].map(
        (order) => `create index index_invoices_${group}_${order} on index_invoices (${group}, ${order})`,
      ),
    ),
    `create index index_invoices_receivable
      on index_invoices (receivable_in, customer_key, id, currency, by_due, amount_due) where receivable_in is not null`,
  ],

  format4,
];

/** The newest format that this release knows. */
export const FORMAT = MIGRATIONS.length;

export async function migrate(database: Database, format = FORMAT): Promise<void> {
  // A store that is up to date needs no lock, so it can be read while another process is writing to it.
  if ((await versionOf(database).catch(() => 0)) === format) return;
  await database.transaction(async (sql) => {
    await sql.all(database.dialect.migrationLock);
    await sql.run('create table if not exists invoice_gateway_versions (version bigint primary key)');
    const version = await versionOf(sql);
    if (version > MIGRATIONS.length) {
      throw new NewerStoreError(
        `The store was written by a newer invoice-gateway: its format is version ${version}, and this release knows up to ${MIGRATIONS.length}. Upgrade the gateway.`,
      );
    }
    for (const [index, migration] of MIGRATIONS.slice(0, format).entries()) {
      if (index < version) continue;
      for (const statement of migration(database.dialect)) await sql.run(statement);
      await sql.run('insert into invoice_gateway_versions values (?)', [index + 1]);
    }
  });
}

async function versionOf(sql: Sql): Promise<number> {
  const [row] = await sql.all<{ version: number | null }>(
    'select max(version) as version from invoice_gateway_versions',
  );
  return row?.version ?? 0;
}
