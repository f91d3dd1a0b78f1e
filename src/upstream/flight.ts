import { BackendError } from '../domain/errors.js';
import type { CallContext, CallOwner } from './call-context.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** How long a read waits for others like it, where it may not join the one that is on its way. */
const GATHER_MS = 50;

/** One call on its way, through all its attempts. Lighter than an AbortController, which every read would need. */
export interface Flight {
  lane: 'write' | 'live' | 'background';
  requestId: string | undefined;
  /** The first to ask for it. */
  caller: CallOwner | undefined;
  /** The latest of its callers' deadlines. */
  deadline: number;
  /** Set when no caller is left. */
  cancelled: BackendError | undefined;
  /** Whatever the call is now waiting for puts its way out here. */
  onCancel: ((reason: BackendError) => void) | undefined;
}

export function createFlight(
  lane: Flight['lane'],
  deadline: number,
  requestId?: string,
  caller?: CallOwner,
): Flight {
  return { lane, requestId, caller, deadline, cancelled: undefined, onCancel: undefined };
}

export function pause(ms: number, flight: Flight): Promise<void> {
  return new Promise((resolve, reject) => {
    if (flight.cancelled) throw flight.cancelled;
    const timer = setTimeout(resolve, ms);
    flight.onCancel = (reason) => {
      clearTimeout(timer);
      reject(reason);
    };
  });
}

interface Caller<T> {
  resolve(value: T): void;
  reject(error: Error): void;
}

/**
 * It holds its callers and never its result. A Map's outgrown tables keep old entries alive until a full collection,
 * and would keep every reply with them.
 */
interface SharedRead<T> {
  flight: Flight;
  callers: Caller<T>[];
  started: boolean;
}

export interface Reads<T> {
  /** Waits for the read under `key`, and starts it if none is in flight. A null key is never shared. */
  join(key: string | null, context: CallContext, start: (flight: Flight) => Promise<T>): Promise<T>;
  /** Keeps later callers from joining what is in flight now. */
  forget(): void;
}

/**
 * With `othersWrite`, a caller may have just written through another replica, unknown to this one. A read that has
 * started may not show that write, so those who come later share the next one.
 */
export function createReads<T>(othersWrite: boolean): Reads<T> {
  const inFlight = new Map<string, SharedRead<T>>();

  function close(key: string | null, read: SharedRead<T>): Caller<T>[] {
    if (key !== null && inFlight.get(key) === read) inFlight.delete(key);
    return read.callers.splice(0);
  }

  function readFor(
    key: string | null,
    context: CallContext,
    start: (flight: Flight) => Promise<T>,
  ): SharedRead<T> {
    const twin = key === null ? undefined : inFlight.get(key);
    if (twin && !(othersWrite && twin.started)) return twin;
    const flight = createFlight(context.priority, context.deadline, context.requestId, context.caller);
    const read: SharedRead<T> = { flight, callers: [], started: false };
    const launch = (): Promise<T> => {
      read.started = true;
      return start(flight);
    };
    (twin ? pause(GATHER_MS, flight).then(launch) : launch()).then(
      (value) => close(key, read).forEach((caller) => caller.resolve(value)),
      (error: Error) => close(key, read).forEach((caller) => caller.reject(error)),
    );
    if (key !== null) inFlight.set(key, read);
    return read;
  }

  function join(key: string | null, context: CallContext, start: (flight: Flight) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const timeLeft = context.deadline - Date.now();
      if (timeLeft <= 0) throw outOfTime();
      if (context.signal?.aborted) throw abandoned();

      const read = readFor(key, context, start);
      const caller: Caller<T> = {
        resolve(value) {
          stopWatching();
          resolve(value);
        },
        reject(error) {
          stopWatching();
          reject(error);
        },
      };
      read.callers.push(caller);
      read.flight.deadline = Math.max(read.flight.deadline, context.deadline);
      const timer = timeLeft < LONGEST_TIMER_MS ? setTimeout(() => leave(outOfTime()), timeLeft) : undefined;
      const watchers = context.signal && watchersOf(context.signal).add(leave);

      function stopWatching(): void {
        clearTimeout(timer);
        watchers?.delete(leave);
      }

      function leave(reason: BackendError): void {
        caller.reject(reason);
        read.callers = read.callers.filter((other) => other !== caller);
        if (read.callers.length > 0) return;
        close(key, read);
        read.flight.cancelled = reason;
        read.flight.onCancel?.(reason);
      }
    });
  }

  return { join, forget: () => inFlight.clear() };
}

// One listener for each signal, however many reads a request makes.
const watchersBySignal = new WeakMap<AbortSignal, Set<(reason: BackendError) => void>>();

function watchersOf(signal: AbortSignal): Set<(reason: BackendError) => void> {
  const known = watchersBySignal.get(signal);
  if (known) return known;
  const watchers = new Set<(reason: BackendError) => void>();
  watchersBySignal.set(signal, watchers);
  signal.addEventListener('abort', () => watchers.forEach((leave) => leave(abandoned())), { once: true });
  return watchers;
}

function outOfTime(): BackendError {
  return new BackendError('BACKEND_TIMEOUT', 'It had not answered when the request ran out of time.');
}

function abandoned(): BackendError {
  return new BackendError('BACKEND_UNAVAILABLE', 'The call was cancelled, because its caller has gone.');
}
