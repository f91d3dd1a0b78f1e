import type { Locks } from '../store/store.js';
import { createLocker } from './locks.js';
import type { OperationSettings } from './settings.js';

/** Resolves with the way to end the turn, or with null where it does not come in time. */
export type AwaitTurn = (backend: string, series: string) => Promise<(() => Promise<void>) | null>;

/** A call that hangs, or a replica that dies, must not hold up the backend's other writes for longer. */
const LONGEST_TURN_MS = 2000;

/** Lets the steps of a series be sent one at a time, across replicas. */
export function createSeries(locks: Locks, { leaseMs, waitMs }: OperationSettings): AwaitTurn {
  const acquireLock = createLocker(locks, Math.min(leaseMs, LONGEST_TURN_MS));
  return async (backend, series) => {
    // `waitMs` may be 0, which is meant for a write that meets another on its own invoice.
    const lock = await acquireLock([`series:${backend}:${series}`], Math.max(waitMs, 10 * LONGEST_TURN_MS));
    if (!lock) return null;
    let ended: Promise<void> | undefined;
    const end = (): Promise<void> => {
      clearTimeout(timer);
      return (ended ??= lock.release());
    };
    const timer = setTimeout(() => void end(), LONGEST_TURN_MS);
    return end;
  };
}
