import type { Access } from '../../connectors/locate.js';
import { GatewayError, Refusal, toError } from '../../domain/errors.js';
import { hasScope, isStaff, maySeeBackend, requireScope, type Viewer } from '../../domain/viewer.js';
import type { BatchStartInput } from '../../generated/schema.js';
import type { ItemState, StoredBatch, StoredItem } from '../../store/batch-rows.js';
import type { Operation } from '../../store/store.js';
import { hashValue, isUnsettled } from '../operation.js';
import { requireKey, toOutcome } from '../submit.js';
import { toItems } from './items.js';
import { BatchRunner, toItemResult, type RunnerOptions } from './runner.js';

export interface BatchLimits {
  maxBatchItems: number;
  /** For each caller, over all its batches. */
  maxPendingBatchItems: number;
}

export interface BatchProgress extends StoredBatch {
  counts: Partial<Record<ItemState, number>>;
}

/** Starts, cancels and shows batches. `start` and `cancel` throw a Refusal. */
export class Batches {
  readonly runner: BatchRunner;

  constructor(private readonly options: RunnerOptions & { limits: BatchLimits }) {
    this.runner = new BatchRunner(options);
  }

  async start(
    access: Access,
    { idempotencyKey: key, items, dryRun }: BatchStartInput,
  ): Promise<BatchProgress> {
    const { viewer } = access;
    const { store, logger } = this.options;
    requireScope(viewer, 'write');
    if (!isStaff(viewer)) throw new Refusal('NOT_SUPPORTED', "A customer's token cannot start a batch.");
    requireKey(key);
    if (items.length === 0) throw new Refusal('INVALID_INPUT', 'A batch needs at least one item.', ['items']);
    const inputHash = hashValue(items);
    // A dry run leaves its key to the real one, and to another dry run after a correction.
    const id = hashValue([viewer.name, key, dryRun ? inputHash : null]).slice(0, 22);

    let batch = await store.batches.get(id);
    if (!batch) {
      await this.#requireRoom(viewer, items.length);
      const fresh: StoredBatch = {
        id,
        caller: viewer.name,
        key,
        inputHash,
        dryRun: dryRun ?? false,
        backends: viewer.backends && [...viewer.backends],
        createdAt: Date.now(),
        cancelledAt: null,
      };
      const isNew = await store.batches.insert(fresh, toItems(access, id, items));
      if (isNew) logger.info({ caller: viewer.name, batch: id, items: items.length, dryRun }, 'batch stored');
      batch = isNew ? fresh : await store.batches.get(id);
      this.runner.wake();
    }
    if (batch?.inputHash === inputHash && maySeeBatch(viewer, batch)) return this.#withCounts(batch);
    const message = 'This idempotency key was used before, with other items. Use a new key for a new batch.';
    throw new Refusal('IDEMPOTENCY_KEY_REUSED', message, ['idempotencyKey']);
  }

  async cancel(viewer: Viewer, id: string): Promise<BatchProgress> {
    const { store, logger } = this.options;
    if (!hasScope(viewer, 'admin')) requireScope(viewer, 'write');
    const batch = await store.batches.get(id);
    if (!batch || !maySeeBatch(viewer, batch))
      throw new Refusal('NOT_FOUND', 'There is no such batch.', ['id']);
    await store.batches.cancel(id);
    logger.info({ caller: viewer.name, batch: id }, 'batch cancelled');
    return this.#withCounts((await store.batches.get(id)) ?? batch);
  }

  /** For a caller whose rights have changed: cancels its batches that it could not start now. It never rejects. */
  async cancelForbidden(viewer: Viewer): Promise<void> {
    const { store, logger } = this.options;
    const caller = viewer.name;
    try {
      for (const batch of await store.batches.listUnfinished(caller)) {
        if (hasScope(viewer, 'write') && maySeeBatch(viewer, batch)) continue;
        await store.batches.cancel(batch.id);
        logger.warn({ caller, batch: batch.id }, 'batch cancelled: its key was removed or narrowed');
      }
    } catch (error) {
      logger.error({ caller, error: toError(error).message }, 'batches of a changed key not cancelled');
    }
  }

  async find(viewer: Viewer, id: string): Promise<BatchProgress | null> {
    const batch = await this.options.store.batches.get(id);
    return batch && maySeeBatch(viewer, batch) ? this.#withCounts(batch) : null;
  }

  async list(viewer: Viewer, limit: number): Promise<BatchProgress[]> {
    const own = await this.options.store.batches.list(viewer.name, limit);
    return Promise.all(
      own.filter((batch) => maySeeBatch(viewer, batch)).map((batch) => this.#withCounts(batch)),
    );
  }

  items(
    batch: StoredBatch,
    page: Parameters<RunnerOptions['store']['batches']['items']>[1],
  ): Promise<StoredItem[]> {
    return this.options.store.batches.items(batch.id, page);
  }

  async findOperation(
    { caller }: StoredBatch,
    { input, result }: StoredItem,
  ): Promise<Operation | undefined> {
    return result.hasOperation ? this.options.store.operations.get(caller, input.idempotencyKey) : undefined;
  }

  async #requireRoom(viewer: Viewer, count: number): Promise<void> {
    const { store, limits } = this.options;
    if (count > limits.maxBatchItems) {
      const message = `The batch has ${count} items, and holds at most ${limits.maxBatchItems} (limits.maxBatchItems).`;
      throw new GatewayError('LIMIT_EXCEEDED', message, { limit: 'maxBatchItems' });
    }
    const pending = await store.batches.countPending(viewer.name);
    if (pending + count <= limits.maxPendingBatchItems) return;
    const message = `You have ${pending} items pending, and may have ${limits.maxPendingBatchItems} (limits.maxPendingBatchItems). Try again later.`;
    throw new GatewayError('LIMIT_EXCEEDED', message, { limit: 'maxPendingBatchItems' });
  }

  /** First takes over the outcome of each uncertain item whose operation has been settled since. */
  async #withCounts(batch: StoredBatch): Promise<BatchProgress> {
    const { batches } = this.options.store;
    const counts = await batches.count(batch.id);
    if (!counts.UNCERTAIN) return { ...batch, counts };
    for (const item of await batches.items(batch.id, { states: ['UNCERTAIN'], limit: counts.UNCERTAIN })) {
      const operation = await this.findOperation(batch, item);
      if (operation && !isUnsettled(operation))
        await batches.settle(item, ...toItemResult(toOutcome(operation, true)));
    }
    return { ...batch, counts: await batches.count(batch.id) };
  }
}

function maySeeBatch(viewer: Viewer, { caller, backends }: StoredBatch): boolean {
  if (!isStaff(viewer) || (caller !== viewer.name && !hasScope(viewer, 'admin'))) return false;
  return viewer.backends === null || (backends?.every((id) => maySeeBackend(viewer, id)) ?? false);
}
