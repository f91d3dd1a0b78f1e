import { sql as raw } from 'kysely';
import type { FieldPath, UserErrorCode } from '../domain/errors.js';
import type { Warning } from '../domain/warnings.js';
import { storable, type Database } from './database.js';
import { insertRows, isIn, query, run, select, type Connection } from './query.js';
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

export type Batches = ReturnType<typeof createBatches>;

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- `Batches` is derived from it.
export function createBatches(database: Database) {
  const { dialect } = database;
  const durable: Connection = { sql: database, dialect };
  // A claim that a power cut undoes is only made again.
  const quick: Connection = { sql: database.unsynced, dialect };
  const now = raw<number>`${raw.raw(dialect.now)}`;
  const items = query.selectFrom('batch_items');
  const change = ({ batchId, position }: ItemId): ReturnType<typeof query.updateTable<'batch_items'>> =>
    query.updateTable('batch_items').where('batch_id', '=', batchId).where('position', '=', position);
  // Written out, so that the partial index serves.
  const isReady = raw<boolean>`state = 'READY'`;

  return {
    /** False where a batch has that id already. */
    insert: (batch: StoredBatch, given: readonly StoredItem[]): Promise<boolean> =>
      database.transaction(async (sql) => {
        const insert = query.insertInto('batches').values(toBatchRow(batch));
        const isNew =
          (await run(
            { sql, dialect },
            insert.onConflict((it) => it.doNothing()),
          )) === 1;
        if (isNew) await insertRows({ sql, dialect }, 'batch_items', given.map(toItemRow));
        return isNew;
      }),

    async get(id: string): Promise<StoredBatch | undefined> {
      const [row] = await select(
        durable,
        query.selectFrom('batches').selectAll().where('id', '=', storable(id)),
      );
      return row && toBatch(row);
    },

    async list(caller: string, limit: number): Promise<StoredBatch[]> {
      const own = query.selectFrom('batches').selectAll().where('caller', '=', storable(caller));
      return (await select(durable, own.orderBy('created_at', 'desc').limit(limit))).map(toBatch);
    },

    async count(id: string): Promise<Partial<Record<ItemState, number>>> {
      const counted = items.select((it) => ['state', it.fn.countAll().as('count')]);
      const rows = await select(durable, counted.where('batch_id', '=', id).groupBy('state'));
      return Object.fromEntries(rows.map(({ state, count }) => [state, Number(count)]));
    },

    async countPending(caller: string): Promise<number> {
      const own = query.selectFrom('batches').select('id').where('caller', '=', storable(caller));
      const counted = items.select((it) => it.fn.countAll().as('count'));
      const [row] = await select(
        durable,
        counted.where('batch_id', 'in', own).where('state', 'in', PENDING_STATES),
      );
      return Number(row?.count);
    },

    async items(
      id: string,
      {
        states,
        after = -1,
        limit,
      }: { states?: readonly ItemState[] | undefined; after?: number; limit: number },
    ): Promise<StoredItem[]> {
      let page = items.selectAll().where('batch_id', '=', id).where('position', '>', after);
      if (states) page = page.where(isIn(durable, 'state', states));
      return (await select(durable, page.orderBy('position').limit(limit))).map(toItem);
    },

    /** Those that have an item to claim. */
    async backendsWithWork(): Promise<string[]> {
      const ready = items.select('backend').distinct().where(isReady).where('available_at', '<=', now);
      return (await select(durable, ready)).map(({ backend }) => backend);
    },

    /** Takes the next items for `leaseMs`. Going by position lets a short batch pass a long one. */
    async claim(backend: string, limit: number, leaseMs: number): Promise<StoredItem[]> {
      const next = items
        .select(['batch_id', 'position'])
        .where(isReady)
        .where('backend', '=', backend)
        .where('available_at', '<=', now)
        .orderBy('position')
        .limit(limit);
      const claim = query
        .updateTable('batch_items')
        .set({ available_at: raw`${now} + ${leaseMs}`, attempts: raw`attempts + 1` })
        .where(raw<boolean>`(batch_id, position) in ${next}`)
        // Another replica may have claimed it since the subquery ran.
        .where(isReady)
        .where('available_at', '<=', now);
      return (await select(quick, claim.returningAll())).map(toItem);
    },

    /** Keeps others off a claimed item for `ms`. With `deferredAt`, it is then tried again. */
    async hold(item: ItemId, ms: number, deferredAt?: number): Promise<void> {
      await run(
        quick,
        change(item)
          .set({ available_at: raw`${now} + ${ms}`, deferred_at: deferredAt })
          .where(isReady),
      );
    },

    /** Ends an item, and lets the next on its invoices begin. */
    async finish(item: StoredItem, state: ItemState, result: ItemResult, pretend: unknown[]): Promise<void> {
      const end = change(item)
        .set({ state, result: JSON.stringify(result) })
        .where(isReady);
      const { batchId, next } = item;
      // A success that a power cut undoes is replayed from its operation.
      if (next === null) return void (await run(state === 'SUCCEEDED' ? quick : durable, end));
      await database.transaction(async (sql) => {
        if ((await run({ sql, dialect }, end)) === 0) return;
        const start = change({ batchId, position: next }).set({
          state: 'READY',
          pretend: JSON.stringify(pretend),
        });
        await run({ sql, dialect }, start.where('state', '=', 'WAITING'));
      });
    },

    async settle(item: ItemId, state: ItemState, result: ItemResult): Promise<void> {
      await run(
        quick,
        change(item)
          .set({ state, result: JSON.stringify(result) })
          .where('state', '=', 'UNCERTAIN'),
      );
    },

    /** An item that was ever claimed may have been sent, so whoever claims it next decides. */
    cancel: (id: string): Promise<void> =>
      database.transaction(async (sql) => {
        const batch = query.updateTable('batches').set({ cancelled_at: Date.now() }).where('id', '=', id);
        const unclaimed = query
          .updateTable('batch_items')
          .set({ state: 'CANCELLED' })
          .where('batch_id', '=', id);
        await run({ sql, dialect }, batch.where('cancelled_at', 'is', null));
        await run({ sql, dialect }, unclaimed.where('state', 'in', PENDING_STATES).where('attempts', '=', 0));
      }),

    /** Removes batches that were stored before an instant, unless an item is pending or uncertain. */
    async purge(before: number): Promise<void> {
      const open = items.select('batch_id').where('state', 'in', [...PENDING_STATES, 'UNCERTAIN']);
      const old = query.selectFrom('batches').select('id').where('created_at', '<', before);
      for (const { id } of await select(durable, old.where('id', 'not in', open))) {
        await database.transaction(async (sql) => {
          await run({ sql, dialect }, query.deleteFrom('batch_items').where('batch_id', '=', id));
          await run({ sql, dialect }, query.deleteFrom('batches').where('id', '=', id));
        });
      }
    },
  };
}

function toBatchRow(batch: StoredBatch): Row<'batches'> {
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

function toBatch(row: Row<'batches'>): StoredBatch {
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

function toItemRow(item: StoredItem): Row<'batch_items'> {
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

function toItem(row: Row<'batch_items'>): StoredItem {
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
