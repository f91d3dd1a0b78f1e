import { randomUUID } from 'node:crypto';
import type { Backend } from '../connectors/backend.js';
import { Refusal } from '../domain/errors.js';
import { findFault, whyNeverValid } from '../domain/input.js';
import type { Invoice, Want } from '../domain/invoice.js';
import { maySee, maySeeBackend } from '../domain/viewer.js';
import { isDoubt, type Warning, type WarningCode } from '../domain/warnings.js';
import type { Operation, Progress } from '../store/store.js';
import { advance } from './advance.js';
import { invoiceSubject, whyBlocked } from './blocking.js';
import { toIntent, type Command, type Intent, type WriteContext } from './command.js';
import { earlierAttempts, resumeIfLanded } from './earlier-attempts.js';
import type { Engine } from './engine.js';
import { findLostWrite } from './lost-writes.js';
import type { Identity } from './markers.js';
import {
  describeError,
  hashValue,
  isRetryable,
  isUnsettled,
  isUntouched,
  lockNames,
  nextVersion,
  wroteAnything,
} from './operation.js';
import { planWrite, WarnedRefusal } from './plan.js';
import type { Pretence } from './rehearsal.js';
import { retentionMs } from './settings.js';
import { completeResult } from './settle.js';

export interface Submission {
  context: WriteContext;
  command: Command<never>;
  input: { idempotencyKey?: string | null; confirm?: readonly WarningCode[] | null };
  /** The parts that the caller will ask of the invoices afterwards. */
  want: (backend: Backend) => Want;
}

export interface Outcome {
  /** Null where the input was refused before any write. */
  operation: Operation | null;
  replayed: boolean;
  /** Null exactly where the write succeeded. */
  refusal: Refusal | null;
  warnings: readonly Warning[];
  /** Those that were read back already. */
  invoices: Invoice[];
}

export const MAX_KEY_LENGTH = 255;

/** Runs a mutation once for its key, or repeats the first answer. Throws a Refusal before any write. */
export async function submit(engine: Engine, submission: Submission): Promise<Outcome> {
  const { context } = submission;
  const identity = identify(submission);
  const earlier = await findEarlier(engine, context, identity);
  if (earlier && isFinal(earlier)) return toOutcome(await completeResult(engine, earlier), true);

  const intent = await findIntent(engine, submission, identity);
  const { backend } = intent;
  const subjects = listSubjects(intent);
  const lock = await engine.acquireLock(lockNames({ ...identity, subjects }), engine.settings.waitMs);
  try {
    let operation = await findEarlier(engine, context, identity);
    if (operation && (isFinal(operation) || !lock)) return toOutcome(operation, true);
    if (!lock) throw new Refusal('IN_PROGRESS', 'Another write to this invoice is still running. Try again.');

    if (operation && isRetryable(operation))
      operation = (await resumeIfLanded(engine, backend, operation)) ?? operation;
    let replayed = operation !== undefined && isUnsettled(operation);
    if (!operation || (!replayed && !wroteAnything(operation))) {
      // A retry that has written nothing is planned anew: the invoice may have changed since.
      operation = await begin(engine, submission, { identity, intent, subjects }, operation);
      replayed = !isUntouched(operation);
      if (!replayed && !lock.isHeld()) return toOutcome(await giveUp(engine, operation), false);
    } else if (!replayed) {
      // Its finished steps bear the marker, so the repeat keeps it, and cannot be told from the attempt before.
      const { progress } = operation;
      const others = earlierAttempts(operation).filter(({ marker }) => marker !== progress.marker);
      operation = { ...operation, progress: { ...progress, earlier: others } };
    }
    const advanced = await advance(engine, operation, {
      want: submission.want(intent.backend),
      origin: context,
    });
    return { ...toOutcome(advanced.operation, replayed), invoices: advanced.invoices };
  } finally {
    await lock?.release();
  }
}

/** What `submit` would answer up to its first write. It sends and stores nothing. Throws a Refusal. */
export async function rehearse(
  engine: Engine,
  submission: Submission,
  pretend: Pretence[],
): Promise<Outcome> {
  const identity = identify(submission);
  const rehearsal = { idempotencyKey: identity.key, pretend: [...pretend] };
  const context = { ...submission.context, rehearsal };
  const earlier = await findEarlier(engine, context, identity);
  if (earlier && !isRetryable(earlier)) return toOutcome(earlier, true);
  const intent = await toIntent(submission.command, submission.input, context);
  const { warnings = [] } = await planAllowed(engine, { ...submission, context }, intent);
  pretend.push(...rehearsal.pretend.slice(pretend.length));
  return { operation: null, replayed: false, refusal: null, warnings, invoices: [] };
}

/** A write that has begun may have removed what its input names. It then goes on under the locks that it had. */
async function findIntent(engine: Engine, submission: Submission, identity: Identity): Promise<Intent> {
  const { command, input, context } = submission;
  try {
    return await toIntent(command, input, context);
  } catch (error) {
    const begun = error instanceof Refusal ? await findEarlier(engine, context, identity) : undefined;
    const backend = begun && engine.backends.get(begun.backend);
    if (!begun || !backend || !maySeeBackend(context.viewer, backend.id)) throw error;
    return {
      backend,
      invoiceKeys: [],
      alsoLocks: begun.subjects,
      prepare: () => Promise.reject(error as Refusal),
    };
  }
}

function listSubjects({ backend, invoiceKeys, alsoLocks = [] }: Intent): string[] {
  return [...invoiceKeys.map((key) => invoiceSubject(backend.id, key)), ...alsoLocks];
}

function identify({ context, input }: Submission): Identity {
  // Confirming a warning does not make it another write.
  const { idempotencyKey, confirm: _, ...rest } = input;
  const fault = findFault(input, whyNeverValid);
  if (fault) throw new Refusal('INVALID_INPUT', fault.message, fault.path);
  const key = idempotencyKey ?? randomUUID();
  requireKey(key);
  return { caller: context.viewer.name, key, inputHash: hashValue([context.mutation, rest]) };
}

export function requireKey(key: string): void {
  if (key.trim() !== '' && key.length <= MAX_KEY_LENGTH) return;
  const message = `An idempotency key has 1 to ${MAX_KEY_LENGTH} characters, and is not blank.`;
  throw new Refusal('INVALID_INPUT', message, ['idempotencyKey']);
}

async function findEarlier(
  engine: Engine,
  context: WriteContext,
  identity: Identity,
): Promise<Operation | undefined> {
  const operation = await engine.store.operations.get(identity.caller, identity.key);
  if (!operation || (await isKeptPastRetention(engine, operation))) return undefined;
  const visible = maySee(context.viewer, operation.backend, operation.progress.customerKey);
  if (visible && operation.inputHash === identity.inputHash) return operation;
  const message = 'This idempotency key was used before, with another input. Use a new key for a new write.';
  throw new Refusal('IDEMPOTENCY_KEY_REUSED', message, ['idempotencyKey']);
}

/** After a restore, expired operations stay for a while, so that their keys are not taken for lost ones. */
async function isKeptPastRetention({ settings, markers }: Engine, operation: Operation): Promise<boolean> {
  if (isUnsettled(operation) || operation.updatedAt >= Date.now() - retentionMs(settings)) return false;
  return (await markers.openGap()) !== undefined;
}

function isFinal(operation: Operation): boolean {
  return !isUnsettled(operation) && !isRetryable(operation);
}

export function toOutcome(operation: Operation, replayed: boolean): Outcome {
  const { error } = operation.progress;
  const refusal =
    operation.state === 'SUCCEEDED'
      ? null
      : new Refusal(
          error?.code ?? 'IN_PROGRESS',
          describeError(operation) ?? 'This write is still running.',
          error?.field,
        );
  return { operation, replayed, refusal, warnings: operation.progress.warnings ?? [], invoices: [] };
}

/** Stores a new attempt, or the write that a restore lost. `previous` is a failed operation that wrote nothing. */
async function begin(
  engine: Engine,
  submission: Submission,
  { identity, intent, subjects }: { identity: Identity; intent: Intent; subjects: string[] },
  previous: Operation | undefined,
): Promise<Operation> {
  const { context, input } = submission;
  const gap = await engine.markers.openGap();
  const expired =
    gap && !previous ? await engine.store.operations.get(identity.caller, identity.key) : undefined;
  const earlier = previous ? earlierAttempts(previous) : [];
  // A marker that may be in the backend is not used again, so that a late arrival can be told from the repeat.
  const markerIsSpent = expired ?? earlier.some(({ marker }) => marker === previous?.progress.marker);
  const attempt = ((previous ?? expired)?.progress.attempt ?? 0) + (markerIsSpent ? 1 : 0);

  const lost =
    gap && input.idempotencyKey ? await findLostWrite(gap, { ...submission, identity, attempt }) : undefined;
  let progress: Progress | undefined = lost;
  if (!progress) {
    const planned = await planAllowed(engine, submission, intent);
    progress = { ...planned, ...(await engine.markers.derive(identity, attempt)) };
  }
  if (earlier.length > 0) progress = { ...progress, earlier };
  const fields = { ...identity, mutation: context.mutation, backend: intent.backend.id, subjects, progress };
  return open(engine, fields, previous ?? expired);
}

/** Plans a write, and refuses one that an unsettled write blocks or that has a doubt which is not confirmed. */
async function planAllowed(
  engine: Engine,
  { context, input }: Submission,
  intent: Intent,
): Promise<Omit<Progress, 'marker'>> {
  const planned = await planWrite(context, intent);
  await requireNotBlocked(engine, intent);
  const { warnings = [] } = planned;
  const doubt = warnings.find((warning) => isDoubt(warning) && !input.confirm?.includes(warning.code));
  if (!doubt || engine.settings.doubtfulInput === 'warn') return planned;
  const message = `${doubt.message} If that is right, repeat the write with ${doubt.code} in "confirm".`;
  throw new WarnedRefusal({ code: 'NEEDS_CONFIRMATION', message, field: doubt.field }, warnings);
}

async function requireNotBlocked({ store }: Engine, intent: Intent): Promise<void> {
  const { backend, action } = intent;
  const subjects = listSubjects(intent);
  if (action === undefined) return;
  const reason = whyBlocked(backend, action, await store.operations.unsettled({ subjects, limit: 1000 }));
  if (reason !== undefined) throw new Refusal('IN_PROGRESS', reason);
}

async function open(
  { store: { operations } }: Engine,
  fields: Omit<Operation, 'state' | 'version' | 'createdAt' | 'updatedAt'>,
  previous: Operation | undefined,
): Promise<Operation> {
  const now = Date.now();
  const version = (previous?.version ?? 0) + 1;
  const operation: Operation = { ...fields, state: 'IN_PROGRESS', version, createdAt: now, updatedAt: now };
  if (await (previous ? operations.update(operation) : operations.insert(operation))) return operation;
  throw new Refusal('IN_PROGRESS', 'This write is already running. Repeat it with the same key.');
}

async function giveUp({ store }: Engine, operation: Operation): Promise<Operation> {
  const message =
    'The gateway lost its lock on the invoice before it wrote anything. Repeat with the same key.';
  const failed = nextVersion(operation, 'FAILED', { error: { code: 'BACKEND_UNAVAILABLE', message } });
  return (await store.operations.update(failed)) ? failed : operation;
}
