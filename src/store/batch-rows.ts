import type { FieldPath, UserErrorCode } from '../domain/errors.js';
import type { Warning } from '../domain/warnings.js';
import { storable } from './database.js';
import type { Row } from './tables.js';

/** An item is WAITING until the one before it on its invoices has ended. */
export type ItemState = 'WAITING' | 'READY' | 'SUCCEEDED' | 'FAILED' | 'UNCERTAIN' | 'CANCELLED';
export const PENDING_STATES = ['WAITING', 'READY'] as const;

export interface StoredBatch {
  id: string;
  caller: string;
  key: string;
  inputHash: string;
  dryRun: boolean;
  /** The backends that its caller was limited to. */
  backends: string[] | null;
  createdAt: number;
  cancelledAt: number | null;
}

export interface ItemResult {
  error?: { code: UserErrorCode; message: string; field?: FieldPath | undefined } | undefined;
  warnings?: readonly Warning[];
  /** Whether the operation under the item's key is this item's. */
  hasOperation?: boolean;
}

export interface StoredItem {
  batchId: string;
  position: number;
  backend: string;
  mutation: string;
  input: { idempotencyKey: string };
  state: ItemState;
  /** The item that waits for this one. */
  next: number | null;
  /** In a dry run: what the items before it would have done to its invoices. */
  pretend: unknown[];
  /** How often it has been claimed. */
  attempts: number;
  /** When its backend first could not take it. */
  deferredAt: number | null;
  result: ItemResult;
}

export type ItemId = Pick<StoredItem, 'batchId' | 'position'>;

export function toBatchRow(batch: StoredBatch): Row<'batches'> {
  return {
    id: batch.id,
    caller: storable(batch.caller),
    idempotency_key: storable(batch.key),
    input_hash: batch.inputHash,
    dry_run: Number(batch.dryRun),
    backends: JSON.stringify(batch.backends),
    created_at: batch.createdAt,
    cancelled_at: batch.cancelledAt,
  };
}

export function toBatch(row: Row<'batches'>): StoredBatch {
  return {
    id: row.id,
    caller: JSON.parse(`"${row.caller}"`) as string,
    key: JSON.parse(`"${row.idempotency_key}"`) as string,
    inputHash: row.input_hash,
    dryRun: row.dry_run === 1,
    backends: JSON.parse(row.backends) as string[] | null,
    createdAt: row.created_at,
    cancelledAt: row.cancelled_at,
  };
}

export function toItemRow(item: StoredItem): Row<'batch_items'> {
  return {
    batch_id: item.batchId,
    position: item.position,
    backend: item.backend,
    mutation: item.mutation,
    input: JSON.stringify(item.input),
    state: item.state,
    next_position: item.next,
    pretend: JSON.stringify(item.pretend),
    attempts: item.attempts,
    available_at: 0,
    deferred_at: item.deferredAt,
    result: JSON.stringify(item.result),
  };
}

export function toItem(row: Row<'batch_items'>): StoredItem {
  return {
    batchId: row.batch_id,
    position: row.position,
    backend: row.backend,
    mutation: row.mutation,
    input: JSON.parse(row.input) as StoredItem['input'],
    state: row.state as ItemState,
    next: row.next_position,
    pretend: JSON.parse(row.pretend) as unknown[],
    attempts: row.attempts,
    deferredAt: row.deferred_at,
    result: JSON.parse(row.result) as ItemResult,
  };
}
