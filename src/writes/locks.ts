import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Locks } from '../store/store.js';

/** Exclusive use of some names, across replicas. It rests on leases in the store. */
export interface Lock {
  /** False once the leases may have run out, if only for a moment: another write may have come between. */
  isHeld(): boolean;
  release(): Promise<void>;
}

/** Resolves with null where the lock is not free within `waitMs`. */
export type AcquireLock = (names: readonly string[], waitMs: number) => Promise<Lock | null>;

const POLL_MS = 40;

export function createLocker(locks: Locks, leaseMs: number): AcquireLock {
  // Waiters in this process queue here, so that only one of them polls the store.
  const queues = new Map<string, Promise<unknown>>();

  return async (names, waitMs) => {
    const deadline = Date.now() + waitMs;
    const sorted = [...new Set(names)].sort();
    const ahead = Promise.all(sorted.flatMap((name) => queues.get(name) ?? []));
    let leave = (): void => undefined;
    const gone = Promise.all([ahead, new Promise<void>((resolve) => (leave = resolve))]).then(() => {
      for (const name of sorted) if (queues.get(name) === gone) queues.delete(name);
    });
    for (const name of sorted) queues.set(name, gone);

    let lock: Lock | null = null;
    try {
      if (await resolvesWithin(ahead, waitMs)) {
        while (!(lock = await lease(locks, sorted, leaseMs, leave)) && Date.now() < deadline) {
          await sleep(POLL_MS * (0.5 + Math.random()));
        }
      }
      return lock;
    } finally {
      if (!lock) leave();
    }
  };
}

function resolvesWithin(event: Promise<unknown>, waitMs: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, waitMs, false);
    void event.then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}

/** Takes all the leases or none, and renews them until the lock is released. */
async function lease(
  locks: Locks,
  names: readonly string[],
  leaseMs: number,
  onRelease: () => void,
): Promise<Lock | null> {
  const owner = randomUUID();
  const held: string[] = [];
  // A lease that cannot be released runs out by itself.
  const releaseHeld = (): Promise<unknown> =>
    Promise.allSettled(held.map((name) => locks.release(name, owner)));
  let safeUntil = Date.now() + leaseMs;
  try {
    for (const name of names) {
      if (!(await locks.acquire(name, owner, leaseMs))) return null;
      held.push(name);
    }
  } finally {
    if (held.length < names.length) await releaseHeld();
  }

  async function renew(): Promise<void> {
    const until = Date.now() + leaseMs;
    const kept = await Promise.all(
      names.map((name) => locks.acquire(name, owner, leaseMs).catch(() => false)),
    );
    if (kept.every(Boolean) && Date.now() < safeUntil) safeUntil = until;
  }
  let renewing = Promise.resolve();
  const timer = setInterval(() => void (renewing = renewing.then(renew)), leaseMs / 3);
  return {
    isHeld: () => Date.now() < safeUntil,
    async release(): Promise<void> {
      clearInterval(timer);
      await renewing;
      await releaseHeld();
      onRelease();
    },
  };
}
