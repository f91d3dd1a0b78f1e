import { BackendError } from '../domain/errors.js';
import type { PendingCall } from './pending-call.js';
import type { RateLimiter } from './rate-limiter.js';

/** In order of precedence. `live` has the gateway's own reads, such as a write's, and `callers` those of queries. */
const PRIORITIES = ['write', 'live', 'callers', 'background'] as const;
type Priority = (typeof PRIORITIES)[number];

const BACKGROUND_SHARE = 0.75;
/** Calls wait out a pause of up to this long. During a longer one they fail at once. */
export const LONGEST_WAIT_MS = 5000;

type Release = () => void;

/** Admits a backend's calls under its concurrency cap and its rate: by priority, and within one by caller in turn. */
export interface CallQueue {
  /** Gives the function to call when the attempt has ended, at once where there is no need to wait. */
  enter(call: PendingCall): Release | Promise<Release>;
  /** Admits nothing for a while, because a reply with this status asked for that. */
  hold(ms: number, status: number): void;
  close(): void;
}

export interface CallQueueOptions {
  maxConcurrency: number;
  /** For each priority and each caller, so that none can crowd out another. */
  maxQueue: number;
  /** How long a write may be queued. A read needs no limit here, as it has its caller's deadline. */
  writeWaitMs: number;
  createRateLimiter: ((wake: () => void) => RateLimiter) | undefined;
}

interface Waiter {
  admit(release: Release): void;
  refuse(reason: BackendError): void;
}

export function createCallQueue({
  maxConcurrency,
  maxQueue,
  writeWaitMs,
  createRateLimiter,
}: CallQueueOptions): CallQueue {
  /** Each priority's waiters by caller, next first. */
  const queues: Record<Priority, Map<string, Set<Waiter>>> = {
    write: new Map(),
    live: new Map(),
    callers: new Map(),
    background: new Map(),
  };
  const slots: Record<Priority, number> = {
    write: maxConcurrency,
    live: maxConcurrency,
    // The last slot is kept for writes, which would otherwise wait for a slow read to end.
    callers: Math.max(1, maxConcurrency - 1),
    // And the one before it for callers.
    background: Math.max(1, Math.min(maxConcurrency - 2, Math.floor(maxConcurrency * BACKGROUND_SHARE))),
  };
  const rateLimiter = createRateLimiter?.(advance);
  let running = 0;
  let pausedUntil = 0;
  let pauseStatus = 0;
  let timer: NodeJS.Timeout | undefined;

  const topPriority = (): Priority | undefined => PRIORITIES.find((priority) => queues[priority].size > 0);

  function delayFor(priority: Priority): number {
    if (running >= slots[priority]) return Infinity;
    const held = pausedUntil - performance.now();
    return held > 0 ? held : (rateLimiter?.wait(toCallPriority(priority)) ?? 0);
  }

  function pauseError(): BackendError | undefined {
    const leftMs = pausedUntil - performance.now();
    if (leftMs <= LONGEST_WAIT_MS) return undefined;
    const message = `It asked for a pause (HTTP ${pauseStatus}), so no call is sent for another ${Math.ceil(leftMs / 1000)} s.`;
    return new BackendError(pauseStatus === 429 ? 'BACKEND_RATE_LIMITED' : 'BACKEND_UNAVAILABLE', message, {
      hadNoEffect: true,
    });
  }

  function refuseAll(reason: BackendError): void {
    for (const priority of PRIORITIES)
      for (const waiters of queues[priority].values()) waiters.forEach((waiter) => waiter.refuse(reason));
  }

  function start(priority: Priority): Release {
    running += 1;
    const ended = rateLimiter?.take(toCallPriority(priority));
    return () => {
      running -= 1;
      ended?.();
      advance();
    };
  }

  function advance(): void {
    clearTimeout(timer);
    for (let priority = topPriority(); priority; priority = topPriority()) {
      const wait = delayFor(priority);
      if (wait > 0) {
        if (wait < Infinity) timer = setTimeout(advance, Math.ceil(wait));
        return;
      }
      const [next] = queues[priority];
      if (!next) return;
      const [caller, waiters] = next;
      const [first] = waiters;
      first?.admit(start(priority));
      if (queues[priority].delete(caller)) queues[priority].set(caller, waiters);
    }
  }

  function queue(call: PendingCall, priority: Priority): Promise<Release> {
    const caller = call.caller?.name ?? '';
    const waiters = queues[priority].get(caller) ?? new Set();
    return new Promise((resolve, reject) => {
      if (waiters.size >= maxQueue) throw busy(`${maxQueue} calls are already waiting for it (maxQueue).`);
      const giveUp = (): void =>
        waiter.refuse(busy(`The call waited ${writeWaitMs} ms for its turn, and was not sent.`));
      const timeout = call.priority === 'write' ? setTimeout(giveUp, writeWaitMs) : undefined;
      const remove = (): void => {
        clearTimeout(timeout);
        if (waiters.delete(waiter) && waiters.size === 0) queues[priority].delete(caller);
      };
      const waiter: Waiter = {
        admit(release) {
          remove();
          resolve(release);
        },
        refuse(reason) {
          remove();
          reject(reason);
        },
      };
      call.onCancel = (reason) => waiter.refuse(reason);
      queues[priority].set(caller, waiters.add(waiter));
      advance();
    });
  }

  return {
    enter(call) {
      const refusal = call.cancelled ?? pauseError();
      if (refusal) throw refusal;
      const priority = call.caller ? 'callers' : call.yields ? 'background' : call.priority;
      return topPriority() === undefined && delayFor(priority) <= 0 ? start(priority) : queue(call, priority);
    },
    hold(ms, status) {
      if (performance.now() + ms <= pausedUntil) return;
      pausedUntil = performance.now() + ms;
      pauseStatus = status;
      const refusal = pauseError();
      if (refusal) refuseAll(refusal);
    },
    close() {
      clearTimeout(timer);
      refuseAll(
        new BackendError('BACKEND_UNAVAILABLE', 'The gateway is shutting down.', { hadNoEffect: true }),
      );
    },
  };
}

function toCallPriority(priority: Priority): PendingCall['priority'] {
  return priority === 'callers' ? 'live' : priority;
}

function busy(message: string): BackendError {
  return new BackendError('BACKEND_RATE_LIMITED', message, { hadNoEffect: true });
}
