import { createHash } from 'node:crypto';
import type { Operation, OperationState, Progress } from '../store/store.js';

/** In `progress.done`, starts the name of a step that wrote. */
export const SENT = 'sent:';

export function nextVersion(
  operation: Operation,
  state: OperationState,
  changes: Partial<Progress>,
): Operation {
  return {
    ...operation,
    state,
    version: operation.version + 1,
    updatedAt: Date.now(),
    progress: { ...operation.progress, ...changes },
  };
}

export function wroteAnything({ progress }: Operation): boolean {
  return Object.keys(progress.done).some((name) => name.startsWith(SENT));
}

/** It failed at a step that never reached the backend, so the same key may try again. */
export function isRetryable({ state, progress }: Operation): boolean {
  return state === 'FAILED' && progress.error?.code === 'BACKEND_UNAVAILABLE';
}

export function isUnsettled({ state }: Operation): boolean {
  return state === 'IN_PROGRESS' || state === 'UNCERTAIN';
}

/** What went wrong, and what is left in the backend. */
export function describeError({ progress: { error, leftBehind } }: Operation): string | null {
  return error && (leftBehind ? `${error.message} Left in the backend: ${leftBehind}` : error.message);
}

/** The invoices that it was given, or the one that it made. */
export function affectedInvoiceKeys({ progress: { invoiceKeys, result } }: Operation): string[] {
  return result?.invoiceKey ? [...new Set([result.invoiceKey, ...invoiceKeys])] : invoiceKeys;
}

/** The locks that whoever works on an operation holds. */
export function lockNames({
  caller,
  key,
  subjects,
}: Pick<Operation, 'caller' | 'key' | 'subjects'>): string[] {
  return [`operation:${hashValue([caller, key])}`, ...subjects];
}

/** The same for equal inputs, whatever the order of their fields. */
export function hashValue(value: unknown): string {
  const sorted = (_: string, inner: unknown): unknown =>
    typeof inner === 'object' && inner !== null && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner;
  return createHash('sha256').update(JSON.stringify(value, sorted)).digest('base64url');
}
