import type { Backend } from '../connectors/backend.js';
import { Refusal } from '../domain/errors.js';
import type { Operation } from '../store/store.js';
import type { Engine } from './engine.js';
import { currentAttempt, nextVersion } from './operation.js';

export type Watched = Pick<Operation, 'caller' | 'key'>;

/**
 * Marks an unsettled operation FAILED, so that its key can be repeated, and has its unconfirmed step watched for.
 * Undefined where the operation has changed meanwhile.
 */
export async function failForRepeat(
  engine: Engine,
  operation: Operation,
  reason: string,
): Promise<Operation | undefined> {
  const { pending, earlier = [] } = operation.progress;
  const unconfirmed = pending === null ? [] : [{ ...currentAttempt(operation), watchedSince: Date.now() }];
  if (pending !== null) await setWatched(engine, operation.backend, operation, true);
  const failed = nextVersion(operation, 'FAILED', {
    pending: null,
    lookOnly: false,
    earlier: [...earlier, ...unconfirmed],
    error: { code: 'BACKEND_UNAVAILABLE', message: `${reason} Repeat it with the same key.` },
  });
  return (await engine.store.operations.update(failed)) ? failed : undefined;
}

/** When the backend's `failAbsentAfterSeconds` runs out for this operation. */
export function failsAt({ config }: Backend, { state, progress }: Operation): number {
  const { pending, absentSince, lookOnly } = progress;
  const seconds = config.failAbsentAfterSeconds;
  // After a restore, absence proves nothing: the write may have finished, and removed its marker.
  if (seconds === undefined || state !== 'UNCERTAIN' || pending === null || lookOnly) return Infinity;
  return (absentSince ?? Infinity) + seconds * 1000;
}

/** For an operation that has just been searched for. */
export async function failIfLongAbsent(
  engine: Engine,
  backend: Backend,
  operation: Operation,
): Promise<Operation> {
  if (Date.now() < failsAt(backend, operation)) return operation;
  const reason = `Searches of backend "${backend.id}" showed the write absent for ${backend.config.failAbsentAfterSeconds} s.`;
  // Where the store fails, it stays uncertain until the next search.
  return (await failForRepeat(engine, operation, reason).catch(() => undefined)) ?? operation;
}

/** The operations with an attempt to watch for. They are settled, so no index of the store picks them out. */
export async function listWatched({ store }: Engine, backendId: string): Promise<Watched[]> {
  return JSON.parse((await store.values.get(`watched:${backendId}`)) ?? '[]') as Watched[];
}

export async function setWatched(
  engine: Engine,
  backendId: string,
  { caller, key }: Watched,
  watched: boolean,
): Promise<void> {
  const name = `watched:${backendId}`;
  const lock = await engine.acquireLock([name], engine.settings.leaseMs * 2);
  if (!lock) throw new Refusal('IN_PROGRESS', 'Another write is being settled. Try again.');
  try {
    const others = (await listWatched(engine, backendId)).filter(
      (it) => it.caller !== caller || it.key !== key,
    );
    await engine.store.values.set(name, JSON.stringify(watched ? [...others, { caller, key }] : others));
  } finally {
    await lock.release();
  }
}
