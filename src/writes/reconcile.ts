import type { Backend } from '../connectors/backend.js';
import { toError } from '../domain/errors.js';
import type { Operation } from '../store/store.js';
import { advance, mayHaveChanged, readBack } from './advance.js';
import { watch } from './earlier-attempts.js';
import { callsForWrite, type Engine } from './engine.js';
import { failsAt, listWatched } from './fail.js';
import { affectedInvoiceKeys, isUnsettled, isUntouched, lockNames, nextVersion } from './operation.js';
import { retentionMs } from './settings.js';

const HOUR_MS = 3_600_000;
const BATCH = 5000;

export interface Reconciler {
  start(): void;
  stop(): Promise<void>;
}

/** Keeps looking for uncertain and failed writes, finishes and announces interrupted ones, and forgets old keys. */
export function createReconciler(engine: Engine, onSettled: (operation: Operation) => void): Reconciler {
  const { store, settings, logger } = engine;
  // One round at a time for each backend, so that a slow one holds up no other.
  const rounds = new Map<string, Promise<void>>();
  // For each backend's watched operations: when this process first and last looked.
  const looks = new Map<string, Map<string, { first: number; last: number }>>();
  let timer: NodeJS.Timeout | undefined;
  let purgedAt = 0;

  async function reconcile(listed: Operation): Promise<void> {
    const lock = await engine.acquireLock(lockNames(listed), 0);
    if (!lock) return;
    try {
      const stored = await store.operations.get(listed.caller, listed.key);
      if (!stored || !isUnsettled(stored)) return;
      const operation = isUntouched(stored)
        ? await abandon(stored)
        : (await advance(engine, stored)).operation;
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

  async function round(backend: Backend): Promise<void> {
    for (const operation of await store.operations.unsettled({ backends: [backend.id], limit: BATCH })) {
      const due = Math.min(nextLookAt(operation.createdAt, operation.updatedAt), failsAt(backend, operation));
      if (timer && Date.now() >= due) await reconcile(operation);
    }
  }

  async function watchFailed(backend: Backend): Promise<void> {
    const before = looks.get(backend.id);
    const times = new Map<string, { first: number; last: number }>();
    for (const watched of await listWatched(engine, backend.id)) {
      const id = JSON.stringify([watched.caller, watched.key]);
      const known = before?.get(id);
      const isDue = !known || Date.now() >= nextLookAt(known.first, known.last);
      times.set(id, isDue ? { first: known?.first ?? Date.now(), last: Date.now() } : known);
      const operation = timer && isDue ? await watch(engine, backend, watched) : undefined;
      if (operation && !isUnsettled(operation)) onSettled(operation);
    }
    looks.set(backend.id, times);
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
    // While lost keys are searched for, a purged key would find its old marker and be taken for one of them.
    if (!(await engine.markers.openGap())) {
      const before = Date.now() - retentionMs(settings);
      await engine.markers.rotate(before);
      await store.operations.purge(before);
    }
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
      // A store that is down gets its secret with the first write or purge.
      launch('secret', () => engine.markers.prepare().catch(() => undefined));
      timer ??= setInterval(() => {
        for (const backend of engine.backends.values()) {
          launch(`backend:${backend.id}`, () => round(backend));
          launch(`watch:${backend.id}`, () => watchFailed(backend));
          launch(`announce:${backend.id}`, () => announce(backend));
        }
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

/** The older a write is, the less likely it still lands, and the less often it is looked for. */
function nextLookAt(since: number, lastLook: number): number {
  return lastLook + Math.min((lastLook - since) / 4, HOUR_MS);
}
