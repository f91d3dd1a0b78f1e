import type { Logger } from 'pino';
import { GatewayError, Refusal, toError } from '../../domain/errors.js';
import { createViewer } from '../../domain/viewer.js';
import type { ItemResult, ItemState, StoredBatch, StoredItem } from '../../store/batch-rows.js';
import type { Store } from '../../store/store.js';
import { Alarm } from '../../sync/alarm.js';
import { isRetryable, isUnsettled, wroteAnything } from '../operation.js';
import type { Pretence } from '../rehearsal.js';
import type { OperationSettings } from '../settings.js';
import type { Outcome } from '../submit.js';
import type { Author, Writer } from '../writer.js';
import { createCustomerLookup } from './customers.js';
import { toItemError } from './items.js';

export interface RunnerOptions {
  store: Store;
  writer: Writer;
  logger: Logger;
  settings: OperationSettings;
  hasBackend(id: string): boolean;
}

/** One backend's share of this process's work. */
interface Lane {
  running: Map<StoredItem, Promise<void>>;
  /** Since when no item has reached the backend. */
  downSince: number | undefined;
  pausedUntil: number;
}

const LONGEST_POLL_MS = 1000;
const RETRY_MS = 500;

/**
 * Runs the stored items of all batches. A claim only keeps replicas from doing the same work: each item is an
 * operation, so one that is run again after a crash is replayed or taken up, and never sent twice.
 */
export class BatchRunner {
  readonly #lanes = new Map<string, Lane>();
  readonly #alarm = new Alarm();
  readonly #stopping = new AbortController();
  #loop: Promise<void> | undefined;
  #renewal: NodeJS.Timeout | undefined;

  readonly #customerLookup: ReturnType<typeof createCustomerLookup>;

  constructor(private readonly options: RunnerOptions) {
    this.#customerLookup = createCustomerLookup(options.store.batches);
  }

  start(): void {
    this.#loop ??= this.#dispatch();
    this.#renewal ??= setInterval(() => this.#renewClaims(), this.options.settings.leaseMs / 3).unref();
  }

  wake(): void {
    this.#alarm.ring();
  }

  /** Waits for the items that are running. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#loop;
    await Promise.all([...this.#lanes.values()].flatMap(({ running }) => [...running.values()]));
    clearInterval(this.#renewal);
  }

  async #dispatch(): Promise<void> {
    const { store, settings } = this.options;
    const { signal } = this.#stopping;
    const pollMs = Math.min(settings.reconcileMs, LONGEST_POLL_MS);
    for (let polledAt = 0, known: string[] = []; !signal.aborted; await this.#alarm.rest(pollMs, signal)) {
      try {
        // While items run, each one's end wakes this loop, and its backend is known to have work.
        const isBusy = known.some((id) => this.#lanes.get(id)?.running.size);
        if (!isBusy || Date.now() - polledAt >= pollMs / 4)
          [polledAt, known] = [Date.now(), await store.batches.backendsWithWork()];
        for (const id of known) if (this.options.hasBackend(id)) await this.#fill(id);
      } catch {
        // Only the store fails here, and it logs its own failures.
      }
    }
  }

  async #fill(backend: string): Promise<void> {
    const { store, settings } = this.options;
    const lane = this.#lanes.get(backend) ?? { running: new Map(), downSince: undefined, pausedUntil: 0 };
    this.#lanes.set(backend, lane);
    const room = settings.batchConcurrency - lane.running.size;
    if (room <= 0 || Date.now() < lane.pausedUntil || this.#stopping.signal.aborted) return;
    for (const item of await store.batches.claim(backend, room, settings.leaseMs)) {
      const work = this.#run(item, lane)
        // Its claim runs out, and it is then tried again.
        .catch(() => undefined)
        .finally(() => {
          lane.running.delete(item);
          this.wake();
        });
      lane.running.set(item, work);
    }
  }

  #renewClaims(): void {
    const { store, settings } = this.options;
    for (const { running } of this.#lanes.values())
      for (const item of running.keys()) store.batches.hold(item, settings.leaseMs).catch(() => undefined);
  }

  async #run(item: StoredItem, lane: Lane): Promise<void> {
    const { store, settings } = this.options;
    const batch = await store.batches.get(item.batchId);
    if (!batch) return;
    if (batch.cancelledAt !== null && !(await this.#hasBegun(batch, item)))
      return store.batches.finish(item, 'CANCELLED', {}, []);

    const pretend = item.pretend as Pretence[];
    const outcome = await this.#write(batch, item, pretend);
    const code = outcome.refusal?.code;
    const now = Date.now();
    if (code === 'BACKEND_UNAVAILABLE') lane.downSince ??= now;
    else if (code !== 'IN_PROGRESS') lane.downSince = undefined;
    if (code === 'BACKEND_UNAVAILABLE' || code === 'IN_PROGRESS') {
      // The window starts with the outage, so that a backend that stays down does not cost a window for each item.
      const since = Math.min(item.deferredAt ?? now, lane.downSince ?? now);
      if (now - since < settings.batchRetrySeconds * 1000) {
        if (code === 'BACKEND_UNAVAILABLE') lane.pausedUntil = now + RETRY_MS;
        return store.batches.hold(item, RETRY_MS, item.deferredAt ?? now);
      }
    }
    return store.batches.finish(item, ...toItemResult(outcome), pretend);
  }

  async #hasBegun({ caller, dryRun }: StoredBatch, { input }: StoredItem): Promise<boolean> {
    const operation = dryRun
      ? undefined
      : await this.options.store.operations.get(caller, input.idempotencyKey);
    return operation !== undefined && (!isRetryable(operation) || wroteAnything(operation));
  }

  async #write(batch: StoredBatch, item: StoredItem, pretend: Pretence[]): Promise<Outcome> {
    const { writer, logger } = this.options;
    const { mutation, input, position } = item;
    const author: Author = {
      viewer: createViewer({ name: batch.caller, scopes: ['write'], backends: batch.backends ?? undefined }),
      requestId: `batch-${batch.id}-${position}`,
      priority: 'background',
      findCustomer: this.#customerLookup(item),
    };
    try {
      return await (batch.dryRun
        ? writer.rehearse(author, mutation, input, pretend)
        : writer.execute(author, mutation, input));
    } catch (error) {
      if (error instanceof GatewayError) throw error;
      logger.error({ batch: batch.id, position, error: toError(error).stack }, 'batch item failed');
      const message = 'The gateway failed on this item. Repeat it with the same key.';
      const operation = (await writer.find(author.viewer, input.idempotencyKey)) ?? null;
      const refusal = new Refusal('BACKEND_UNAVAILABLE', message);
      return { operation, replayed: false, refusal, warnings: [], invoices: [] };
    }
  }
}

export function toItemResult({ operation, refusal, warnings }: Outcome): [ItemState, ItemResult] {
  const result = {
    error: refusal ? toItemError(refusal) : undefined,
    warnings,
    hasOperation: operation !== null,
  };
  if (!refusal) return ['SUCCEEDED', result];
  return [operation && isUnsettled(operation) ? 'UNCERTAIN' : 'FAILED', result];
}
