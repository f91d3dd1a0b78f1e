import type { Backend } from '../connectors/backend.js';
import { toError } from '../domain/errors.js';
import type { Operation } from '../store/store.js';
import { advance, callsForWrite, mayHaveChanged, readBack, type Engine } from './engine.js';
import { affectedInvoiceKeys, isUnsettled, lockNames, nextVersion, wroteAnything } from './operation.js';

const HOUR_MS = 3_600_000;
const BATCH = 5000;

export interface Reconciler {
  start(): void;
  stop(): Promise<void>;
}

/** Keeps looking for uncertain writes, finishes and announces interrupted ones, and forgets old keys. */
export function createReconciler(engine: Engine, onSettled: (operation: Operation) => void): Reconciler {
  const { store, settings, logger } = engine;
  // One round at a time for each backend, so that a slow one holds up no other.
  const rounds = new Map<string, Promise<void>>();
  let timer: NodeJS.Timeout | undefined;
  let purgedAt = 0;

  async function reconcile(listed: Operation): Promise<void> {
    const lock = await engine.acquireLock(lockNames(listed), 0);
    if (!lock) return;
    try {
      const stored = await store.operations.get(listed.caller, listed.key);
      if (!stored || !isUnsettled(stored)) return;
      const untouched = stored.progress.pending === null && !wroteAnything(stored);
      const operation = untouched ? await abandon(stored) : (await advance(engine, stored)).operation;
      if (!isUnsettled(operation)) onSettled(operation);
    } finally {
      await lock.release();
    }
  }

  // Nothing was sent and the plan may be stale, so it fails as retryable instead of running unattended.
  async function abandon(stored: Operation): Promise<Operation> {
    const message = 'The gateway stopped before it wrote anything. Repeat with the same key.';
    const failed = nextVersion(stored, 'FAILED', { error: { code: 'BACKEND_UNAVAILABLE', message } });
    return (await store.operations.update(failed)) ? failed : stored;
  }

  async function round(backends: string[]): Promise<void> {
    for (const operation of await store.operations.unsettled({ backends, limit: BATCH })) {
      // The older a write is, the less likely it still lands, and the less often it is looked for.
      const pause = Math.min((operation.updatedAt - operation.createdAt) / 4, HOUR_MS);
      if (timer && Date.now() - operation.updatedAt >= pause) await reconcile(operation);
    }
  }

  /** A crash or an outage of the store can come between the end of a write and its event. */
  async function announce(backend: Backend): Promise<void> {
    for (const operation of await store.operations.unannounced(backend.id, BATCH)) {
      if (!timer) return;
      if (!mayHaveChanged(operation) || affectedInvoiceKeys(operation).length === 0) {
        await store.operations.markAnnounced(operation);
        continue;
      }
      const lock = await engine.acquireLock(lockNames(operation), 0);
      try {
        if (lock && (await store.operations.isUnannounced(operation)))
          await readBack(engine, backend, operation, new Set(), callsForWrite());
      } finally {
        await lock?.release();
      }
    }
  }

  async function purge(): Promise<void> {
    if (Date.now() - purgedAt < HOUR_MS) return;
    await store.operations.purge(Date.now() - settings.retentionDays * 24 * HOUR_MS);
    purgedAt = Date.now();
  }

  function launch(name: string, work: () => Promise<void>): void {
    if (rounds.has(name)) return;
    const running = work()
      .catch((error: unknown) => logger.warn({ error: toError(error).message }, 'operations upkeep failed'))
      .finally(() => rounds.delete(name));
    rounds.set(name, running);
  }

  return {
    start(): void {
      timer ??= setInterval(() => {
        for (const id of engine.backends.keys()) launch(`backend:${id}`, () => round([id]));
        for (const backend of engine.backends.values())
          launch(`announce:${backend.id}`, () => announce(backend));
        launch('purge', purge);
      }, settings.reconcileMs).unref();
    },
    async stop(): Promise<void> {
      clearInterval(timer);
      timer = undefined;
      await Promise.all(rounds.values());
    },
  };
}
