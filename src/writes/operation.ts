import { createHash } from 'node:crypto';
import type { Attempt, LookupResult, Operation, OperationState, Progress } from '../store/store.js';

/** In `progress.done`, starts the name of a step that wrote. */
export const SENT = 'sent:';
/** In `progress.done`, starts the name of a read that is remembered. */
export const READ = 'read:';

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

/** No step has been sent. */
export function isUntouched(operation: Operation): boolean {
  return operation.progress.pending === null && !wroteAnything(operation);
}

export function currentAttempt({ createdAt, progress }: Operation): Attempt {
  const { marker, plan, checks, done, searchFrom } = progress;
  return { marker, plan, checks, done, startedAt: searchFrom ?? createdAt };
}

export function lastLookup({ progress }: Operation): LookupResult | null {
  // With a step pending, what was found is an earlier step.
  return progress.lastLookup === 'FOUND' && progress.pending !== null ? null : (progress.lastLookup ?? null);
}

/** It failed at a step that never reached the backend, so the same key may try again. */
export function isRetryable({ state, progress }: Operation): boolean {
  return state === 'FAILED' && progress.error?.code === 'BACKEND_UNAVAILABLE';
}

/** A payment that landed and reads back other than it was sent. */
export function failedVerification({ state, progress }: Operation): boolean {
  return state === 'UNCERTAIN' && progress.error?.code === 'VERIFICATION_FAILED';
}

export function isUnsettled({ state }: Operation): boolean {
  return state === 'IN_PROGRESS' || state === 'UNCERTAIN';
}

/** What went wrong, and what is left in the backend. */
export function describeError({
  progress: { error, leftBehind, landedAfterFailure },
}: Operation): string | null {
  const sentences = [
    error?.message,
    error && leftBehind && `Left in the backend: ${leftBehind}`,
    landedAfterFailure &&
      'The write was found in the backend after it had been marked FAILED. Check there that it was not made twice.',
  ];
  return sentences.filter(Boolean).join(' ') || null;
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
