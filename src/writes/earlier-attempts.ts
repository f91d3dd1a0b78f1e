import type { Backend } from '../connectors/backend.js';
import { Refusal } from '../domain/errors.js';
import type { EarlierAttempt, Operation } from '../store/store.js';
import { advance } from './advance.js';
import { findWrite } from './command.js';
import type { Engine } from './engine.js';
import { setWatched, type Watched } from './fail.js';
import { currentAttempt, isRetryable, lockNames, nextVersion, wroteAnything } from './operation.js';
import { searchForAttempt } from './search.js';
import { retentionMs } from './settings.js';

// An attempt that was marked FAILED with a step unconfirmed can still land. Both a repeat and the watch look for it.

/** Operations stored without `earlier` show an operator's FAILED by this message alone. */
const SETTLED_WITHOUT_SEARCH = 'An operator found that the write did not land. Repeat it with the same key.';

export function earlierAttempts(operation: Operation): EarlierAttempt[] {
  const { earlier, error } = operation.progress;
  return earlier ?? (error?.message === SETTLED_WITHOUT_SEARCH ? [currentAttempt(operation)] : []);
}

/**
 * Before a repeat sends anything: the operation taken up at an earlier attempt, if one has landed after all.
 * Throws a Refusal where the backend cannot be searched.
 */
export async function resumeIfLanded(
  engine: Engine,
  backend: Backend,
  operation: Operation,
): Promise<Operation | undefined> {
  const write = findWrite(backend, operation.mutation);
  if (!write) return undefined;
  for (const attempt of earlierAttempts(operation).filter((it) => canResume(operation, it))) {
    const search = await searchForAttempt(write, attempt);
    if (search.result === 'FOUND') return resume(engine, operation, attempt, search.step);
    if (search.result === 'ABSENT') continue;
    throw new Refusal(
      'BACKEND_UNAVAILABLE',
      `${backend.toGatewayError(search.error).message} An earlier attempt under this key may have landed, and could not be looked for. ` +
        'Nothing was sent. Repeat with the same key once the backend can be searched.',
    );
  }
  return undefined;
}

/** Looks once for a watched operation's earlier attempts. Gives the operation, where that has settled it. */
export async function watch(
  engine: Engine,
  backend: Backend,
  watched: Watched,
): Promise<Operation | undefined> {
  const { operations } = engine.store;
  const listed = await operations.get(watched.caller, watched.key);
  const lock = await engine.acquireLock(lockNames(listed ?? { ...watched, subjects: [] }), 0);
  if (!lock) return undefined;
  try {
    const operation = await operations.get(watched.caller, watched.key);
    const write = operation?.backend === backend.id ? findWrite(backend, operation.mutation) : undefined;
    const oldest = Date.now() - retentionMs(engine.settings);
    const attempts =
      operation?.progress.earlier?.filter(({ watchedSince = 0 }) => watchedSince > oldest) ?? [];
    if (!operation || !write || attempts.length === 0)
      return void (await setWatched(engine, backend.id, watched, false));

    for (const attempt of attempts) {
      const search = await searchForAttempt(write, attempt);
      if (search.result !== 'FOUND') continue;
      if (search.byMarker && canResume(operation, attempt)) {
        return (await advance(engine, await resume(engine, operation, attempt, search.step))).operation;
      }
      // With no marker, what was found may be the repeat's own record, or an edit that was made again.
      const { movesMoney, invoiceKeys } = operation.progress;
      const landed =
        search.byMarker || (canResume(operation, attempt) && (movesMoney || invoiceKeys.length === 0));
      if (landed) engine.raiseAlarm(operation);
      await operations.update(
        nextVersion(operation, operation.state, {
          earlier: earlierAttempts(operation).map((it) =>
            it === attempt ? { ...it, watchedSince: undefined } : it,
          ),
          ...(landed && { landedAfterFailure: true }),
        }),
      );
      break;
    }
    return undefined;
  } finally {
    await lock.release();
  }
}

/** False once a later attempt has written, or may have. */
function canResume(operation: Operation, { marker }: EarlierAttempt): boolean {
  return isRetryable(operation) && (!wroteAnything(operation) || marker === operation.progress.marker);
}

async function resume(
  engine: Engine,
  operation: Operation,
  { marker, plan, checks, done, startedAt }: EarlierAttempt,
  step: string,
): Promise<Operation> {
  if (!operation.progress.landedAfterFailure) engine.raiseAlarm(operation);
  const earlier = earlierAttempts(operation).filter((other) => other.marker !== marker);
  const progress = {
    marker,
    plan,
    checks,
    done,
    earlier,
    pending: step,
    error: null,
    landedAfterFailure: true,
  };
  const resumed = {
    ...nextVersion(operation, 'IN_PROGRESS', { ...progress, absentSince: undefined }),
    createdAt: startedAt,
  };
  if (await engine.store.operations.update(resumed)) return resumed;
  throw new Refusal('IN_PROGRESS', 'This write is already running. Repeat it with the same key.');
}
