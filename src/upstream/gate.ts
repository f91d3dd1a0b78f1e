import { BackendError } from '../domain/errors.js';
import type { Flight } from './flight.js';
import type { Pace } from './pace.js';

/** In order of precedence. `live` has the gateway's own reads, such as a write's, and `callers` those of queries. */
const LANES = ['write', 'live', 'callers', 'background'] as const;
type Lane = (typeof LANES)[number];

const BACKGROUND_SHARE = 0.75;
/** Calls wait out a pause of up to this long. During a longer one they fail at once. */
export const LONGEST_WAIT_MS = 5000;

type Leave = () => void;

/** Admits a backend's calls under its concurrency cap and its rate: by lane, and within one by caller in turn. */
export interface Gate {
  /** Gives the function to call when the attempt has ended, at once where there is no need to wait. */
  enter(flight: Flight): Leave | Promise<Leave>;
  /** Admits nothing for a while, because a reply with this status asked for that. */
  hold(ms: number, status: number): void;
  close(): void;
}

export interface GateOptions {
  maxConcurrency: number;
  /** For each lane and each caller, so that none can crowd out another. */
  maxQueue: number;
  /** A read waits until its callers go. A write has no such end, so it has this one. */
  writeWaitMs: number;
  createPace: ((wake: () => void) => Pace) | undefined;
}

interface Waiter {
  admit(leave: Leave): void;
  refuse(reason: BackendError): void;
}

export function createGate({ maxConcurrency, maxQueue, writeWaitMs, createPace }: GateOptions): Gate {
  /** Each lane's waiters by caller, next first. */
  const queues: Record<Lane, Map<string, Set<Waiter>>> = {
    write: new Map(),
    live: new Map(),
    callers: new Map(),
    background: new Map(),
  };
  const slots: Record<Lane, number> = {
    write: maxConcurrency,
    live: maxConcurrency,
    // The last slot is kept for writes, which would otherwise wait for a slow read to end.
    callers: Math.max(1, maxConcurrency - 1),
    background: Math.max(1, Math.floor(maxConcurrency * BACKGROUND_SHARE)),
  };
  const pace = createPace?.(advance);
  let running = 0;
  let heldUntil = 0;
  let heldBy = 0;
  let timer: NodeJS.Timeout | undefined;

  const firstLane = (): Lane | undefined => LANES.find((lane) => queues[lane].size > 0);

  function waitOf(lane: Lane): number {
    if (running >= slots[lane]) return Infinity;
    const held = heldUntil - performance.now();
    return held > 0 ? held : (pace?.wait(toPaceLane(lane)) ?? 0);
  }

  function pauseError(): BackendError | undefined {
    const leftMs = heldUntil - performance.now();
    if (leftMs <= LONGEST_WAIT_MS) return undefined;
    const message = `It asked for a pause (HTTP ${heldBy}), so no call is sent for another ${Math.ceil(leftMs / 1000)} s.`;
    return new BackendError(heldBy === 429 ? 'BACKEND_RATE_LIMITED' : 'BACKEND_UNAVAILABLE', message, {
      hadNoEffect: true,
    });
  }

  function refuseAll(reason: BackendError): void {
    for (const lane of LANES)
      for (const waiters of queues[lane].values()) waiters.forEach((waiter) => waiter.refuse(reason));
  }

  function start(lane: Lane): Leave {
    running += 1;
    const ended = pace?.take(toPaceLane(lane));
    return () => {
      running -= 1;
      ended?.();
      advance();
    };
  }

  function advance(): void {
    clearTimeout(timer);
    for (let lane = firstLane(); lane; lane = firstLane()) {
      const wait = waitOf(lane);
      if (wait > 0) {
        if (wait < Infinity) timer = setTimeout(advance, Math.ceil(wait));
        return;
      }
      const [next] = queues[lane];
      if (!next) return;
      const [caller, waiters] = next;
      const [first] = waiters;
      first?.admit(start(lane));
      if (queues[lane].delete(caller)) queues[lane].set(caller, waiters);
    }
  }

  function queue(flight: Flight, lane: Lane): Promise<Leave> {
    const caller = flight.caller?.name ?? '';
    const waiters = queues[lane].get(caller) ?? new Set();
    return new Promise((resolve, reject) => {
      if (waiters.size >= maxQueue) throw busy(`${maxQueue} calls are already waiting for it (maxQueue).`);
      const giveUp = (): void =>
        waiter.refuse(busy(`The call waited ${writeWaitMs} ms for its turn, and was not sent.`));
      const patience = flight.lane === 'write' ? setTimeout(giveUp, writeWaitMs) : undefined;
      const remove = (): void => {
        clearTimeout(patience);
        if (waiters.delete(waiter) && waiters.size === 0) queues[lane].delete(caller);
      };
      const waiter: Waiter = {
        admit(leave) {
          remove();
          resolve(leave);
        },
        refuse(reason) {
          remove();
          reject(reason);
        },
      };
      flight.onCancel = (reason) => waiter.refuse(reason);
      queues[lane].set(caller, waiters.add(waiter));
      advance();
    });
  }

  return {
    enter(flight) {
      const refusal = flight.cancelled ?? pauseError();
      if (refusal) throw refusal;
      const lane = flight.caller ? 'callers' : flight.lane;
      return firstLane() === undefined && waitOf(lane) <= 0 ? start(lane) : queue(flight, lane);
    },
    hold(ms, status) {
      if (performance.now() + ms <= heldUntil) return;
      heldUntil = performance.now() + ms;
      heldBy = status;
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

function toPaceLane(lane: Lane): Flight['lane'] {
  return lane === 'callers' ? 'live' : lane;
}

function busy(message: string): BackendError {
  return new BackendError('BACKEND_RATE_LIMITED', message, { hadNoEffect: true });
}
