import type { Dialect } from '../database.js';

export function batchTables({ bytewise: key }: Dialect): string[] {
  return [
    `create table batches (
      id ${key} primary key, caller ${key} not null, idempotency_key text not null, input_hash text not null,
      dry_run bigint not null, backends text not null, created_at bigint not null, cancelled_at bigint)`,
    'create index batches_by_caller on batches (caller, created_at)',
    `create table batch_items (
      batch_id ${key} not null, position bigint not null, backend text not null, mutation text not null,
      input text not null, state text not null, next_position bigint, pretend text not null,
      attempts bigint not null, available_at bigint not null, deferred_at bigint, result text not null,
      primary key (batch_id, position))`,
    'create index batch_items_by_state on batch_items (batch_id, state, position)',
    "create index batch_items_ready on batch_items (backend, position) where state = 'READY'",
  ];
}
