import type { BackendError } from '../domain/errors.js';
import type { CallOwner } from './call-context.js';

/** The state of one call, across its retries. Lighter than an AbortController, which every read would need. */
export interface PendingCall {
  priority: 'write' | 'live' | 'background';
  /** True for a batch's write, which waits its turn like a background read. */
  yields?: boolean;
  requestId: string | undefined;
  /** The API caller that started it. */
  caller: CallOwner | undefined;
  /** The latest of its callers' deadlines. */
  deadline: number;
  /** Set when no caller is left. */
  cancelled: BackendError | undefined;
  /** Aborts what the call is waiting for now: the queue, a retry delay or the reply. */
  onCancel: ((reason: BackendError) => void) | undefined;
}

export function createPendingCall(
  priority: PendingCall['priority'],
  deadline: number,
  requestId?: string,
  caller?: CallOwner,
): PendingCall {
  return { priority, requestId, caller, deadline, cancelled: undefined, onCancel: undefined };
}

export function pause(ms: number, call: PendingCall): Promise<void> {
  return new Promise((resolve, reject) => {
    if (call.cancelled) throw call.cancelled;
    const timer = setTimeout(resolve, ms);
    call.onCancel = (reason) => {
      clearTimeout(timer);
      reject(reason);
    };
  });
}
