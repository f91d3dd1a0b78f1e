import { BackendError } from '../domain/errors.js';
import type { CallContext } from './call-context.js';
import { createPendingCall, pause, type PendingCall } from './pending-call.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** How long a read waits to be batched with identical ones, where it may not join the one in flight. */
const BATCH_MS = 50;

interface Caller<T> {
  resolve(value: T): void;
  reject(error: Error): void;
}

/**
 * Never holds the reply: V8 keeps a Map's deleted entries alive until a full garbage collection, and the replies
 * would pile up with them.
 */
interface SharedRead<T> {
  call: PendingCall;
  callers: Caller<T>[];
  started: boolean;
}

export interface SharedReads<T> {
  /** Waits for the read under `key`, and starts it if none is in flight. A null key is never shared. */
  join(key: string | null, context: CallContext, start: (call: PendingCall) => Promise<T>): Promise<T>;
  /** Keeps later callers from joining what is in flight now. */
  forget(): void;
}

/**
 * With `replicated`, a caller may have just written through another replica, unknown to this one. A read that has
 * started may not show that write, so those who come later share the next one.
 */
export function createSharedReads<T>(replicated: boolean): SharedReads<T> {
  const inFlight = new Map<string, SharedRead<T>>();

  function close(key: string | null, read: SharedRead<T>): Caller<T>[] {
    if (key !== null && inFlight.get(key) === read) inFlight.delete(key);
    return read.callers.splice(0);
  }

  function findOrStartRead(
    key: string | null,
    context: CallContext,
    start: (call: PendingCall) => Promise<T>,
  ): SharedRead<T> {
    const identical = key === null ? undefined : inFlight.get(key);
    if (identical && !(replicated && identical.started)) return identical;
    const call = createPendingCall(context.priority, context.deadline, context.requestId, context.caller);
    const read: SharedRead<T> = { call, callers: [], started: false };
    const launch = (): Promise<T> => {
      read.started = true;
      return start(call);
    };
    (identical ? pause(BATCH_MS, call).then(launch) : launch()).then(
      (value) => close(key, read).forEach((caller) => caller.resolve(value)),
      (error: Error) => close(key, read).forEach((caller) => caller.reject(error)),
    );
    if (key !== null) inFlight.set(key, read);
    return read;
  }

  function join(
    key: string | null,
    context: CallContext,
    start: (call: PendingCall) => Promise<T>,
  ): Promise<T> {
    return new Promise((resolve, reject) => {
      const { deadline, waitUntil = Infinity } = context;
      const timeLeft = Math.min(deadline, waitUntil) - Date.now();
      const timeUp = (): BackendError => (waitUntil < deadline ? new NotAwaited() : deadlineError());
      if (timeLeft <= 0) throw timeUp();
      if (context.signal?.aborted) throw cancelledError();

      const read = findOrStartRead(key, context, start);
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
      read.call.deadline = Math.max(read.call.deadline, context.deadline);
      const timer = timeLeft < LONGEST_TIMER_MS ? setTimeout(() => leave(timeUp()), timeLeft) : undefined;
      const listeners = context.signal && getAbortListeners(context.signal).add(leave);

      function stopWatching(): void {
        clearTimeout(timer);
        listeners?.delete(leave);
      }

      function leave(reason: BackendError): void {
        caller.reject(reason);
        read.callers = read.callers.filter((other) => other !== caller);
        if (read.callers.length > 0) return;
        close(key, read);
        read.call.cancelled = reason;
        read.call.onCancel?.(reason);
      }
    });
  }

  return { join, forget: () => inFlight.clear() };
}

// One listener for each signal, however many reads a request makes.
const listenersBySignal = new WeakMap<AbortSignal, Set<(reason: BackendError) => void>>();

function getAbortListeners(signal: AbortSignal): Set<(reason: BackendError) => void> {
  const known = listenersBySignal.get(signal);
  if (known) return known;
  const listeners = new Set<(reason: BackendError) => void>();
  listenersBySignal.set(signal, listeners);
  signal.addEventListener('abort', () => listeners.forEach((leave) => leave(cancelledError())), {
    once: true,
  });
  return listeners;
}

/** The caller chose not to wait, which says nothing about the backend's health. */
export class NotAwaited extends BackendError {
  constructor() {
    super('BACKEND_TIMEOUT', 'It has not answered yet, and the request asked not to wait longer.');
  }
}

function deadlineError(): BackendError {
  return new BackendError('BACKEND_TIMEOUT', 'It had not answered when the request ran out of time.');
}

function cancelledError(): BackendError {
  return new BackendError('BACKEND_UNAVAILABLE', 'The call was cancelled, because its caller has gone.');
}
