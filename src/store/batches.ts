import { sql as raw } from 'kysely';
import {
  PENDING_STATES,
  toBatch,
  toBatchRow,
  toItem,
  toItemRow,
  type ItemId,
  type ItemResult,
  type ItemState,
  type StoredBatch,
  type StoredItem,
} from './batch-rows.js';
import { storable, type Database } from './database.js';
import { insertRows, isIn, query, run, select, type Connection } from './query.js';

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

    async listUnfinished(caller: string): Promise<StoredBatch[]> {
      const pending = items.select('batch_id').where('state', 'in', PENDING_STATES);
      const own = query.selectFrom('batches').selectAll().where('caller', '=', storable(caller));
      return (await select(durable, own.where('id', 'in', pending))).map(toBatch);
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
