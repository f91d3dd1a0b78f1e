import { randomUUID } from 'node:crypto';
import type { Backend } from '../connectors/backend.js';
import type { PlanContext } from '../connectors/writes.js';
import { today } from '../domain/day.js';
import { Refusal } from '../domain/errors.js';
import { findFault, whyNeverValid } from '../domain/input.js';
import type { Invoice, Want } from '../domain/invoice.js';
import { maySee } from '../domain/viewer.js';
import type { Operation, Progress } from '../store/store.js';
import {
  loadInvoice,
  resolveIdOn,
  findWrite,
  type Command,
  type WriteContext,
  type Intent,
} from './command.js';
import { advance, callsForWrite, type Engine } from './engine.js';
import {
  hashValue,
  isRetryable,
  isUnsettled,
  lockNames,
  describeError,
  nextVersion,
  wroteAnything,
} from './operation.js';
import { planChecks, type Subjects } from './verification/checks.js';

export interface Submission {
  context: WriteContext;
  command: Command<never>;
  input: { idempotencyKey?: string | null };
  /** The parts that the caller will ask of the invoices afterwards. */
  want: (backend: Backend) => Want;
  requestId: string | undefined;
}

export interface Outcome {
  /** Null where the input was refused before any write. */
  operation: Operation | null;
  replayed: boolean;
  /** Null exactly where the write succeeded. */
  refusal: Refusal | null;
  /** Those that were read back already. */
  invoices: Invoice[];
}

type Identity = Pick<Operation, 'caller' | 'key' | 'inputHash'>;

const MAX_KEY_LENGTH = 255;

/** Runs a mutation once for its key, or repeats the first answer. Throws a Refusal before any write. */
export async function submit(engine: Engine, submission: Submission): Promise<Outcome> {
  const { context, command } = submission;
  const identity = identify(submission);
  const earlier = await findEarlier(engine, context, identity);
  if (earlier && isFinal(earlier)) return toOutcome(earlier, true);

  const intent = command(submission.input as never, context);
  const { id } = intent.backend;
  const subjects = [...intent.invoiceKeys.map((key) => `invoice:${id}:${key}`), ...(intent.alsoLocks ?? [])];
  const lock = await engine.acquireLock(lockNames({ ...identity, subjects }), engine.settings.waitMs);
  try {
    let operation = await findEarlier(engine, context, identity);
    if (operation && (isFinal(operation) || !lock)) return toOutcome(operation, true);
    if (!lock) throw new Refusal('IN_PROGRESS', 'Another write to this invoice is still running. Try again.');

    const replayed = operation !== undefined && isUnsettled(operation);
    if (!operation || (!replayed && !wroteAnything(operation))) {
      // A retry that has written nothing is planned anew: the invoice may have changed since.
      const progress = await plan(engine, submission, intent, subjects);
      operation = await open(
        engine,
        { ...identity, mutation: context.mutation, backend: id, subjects, progress },
        operation,
      );
      if (!lock.isHeld()) return toOutcome(await giveUp(engine, operation), false);
    }
    const advanced = await advance(engine, operation, {
      want: submission.want(intent.backend),
      requestId: submission.requestId,
    });
    return { ...toOutcome(advanced.operation, replayed), invoices: advanced.invoices };
  } finally {
    await lock?.release();
  }
}

function identify({ context, input: { idempotencyKey, ...rest }, input }: Submission): Identity {
  const fault = findFault(input, whyNeverValid);
  if (fault) throw new Refusal('INVALID_INPUT', fault.message, fault.path);
  const key = idempotencyKey ?? randomUUID();
  if (key.trim() === '' || key.length > MAX_KEY_LENGTH) {
    const message = `An idempotency key has 1 to ${MAX_KEY_LENGTH} characters, and is not blank.`;
    throw new Refusal('INVALID_INPUT', message, ['idempotencyKey']);
  }
  return { caller: context.viewer.name, key, inputHash: hashValue([context.mutation, rest]) };
}

async function findEarlier(
  { store }: Engine,
  context: WriteContext,
  identity: Identity,
): Promise<Operation | undefined> {
  const operation = await store.operations.get(identity.caller, identity.key);
  if (!operation) return undefined;
  const visible = maySee(context.viewer, operation.backend, operation.progress.customerKey);
  if (visible && operation.inputHash === identity.inputHash) return operation;
  const message = 'This idempotency key was used before, with another input. Use a new key for a new write.';
  throw new Refusal('IDEMPOTENCY_KEY_REUSED', message, ['idempotencyKey']);
}

function isFinal(operation: Operation): boolean {
  return !isUnsettled(operation) && !isRetryable(operation);
}

function toOutcome(operation: Operation, replayed: boolean): Outcome {
  const { error } = operation.progress;
  const refusal =
    operation.state === 'SUCCEEDED'
      ? null
      : new Refusal(
          error?.code ?? 'IN_PROGRESS',
          describeError(operation) ?? 'This write is still running.',
          error?.field,
        );
  return { operation, replayed, refusal, invoices: [] };
}

async function plan(
  engine: Engine,
  submission: Submission,
  intent: Intent,
  subjects: string[],
): Promise<Progress> {
  const { context } = submission;
  const { backend, invoiceKeys } = intent;
  const write = findWrite(backend, context.mutation);
  const movesMoney = intent.movesMoney || write?.movesMoney === true;
  const calls = callsForWrite(submission.requestId);
  const planContext: PlanContext = {
    calls,
    today: async () => today(await backend.connector.timeZone(calls)),
    invoice: async (id, field, needs) =>
      loadInvoice(context, resolveIdOn(context, backend, id, 'Invoice', field), needs, calls),
  };
  let planned: Pick<Progress, 'plan' | 'checks' | 'customerKey' | 'wasDraft'>;
  try {
    const { request, customerKey } = await intent.prepare(calls);
    const own = await write?.plan(request, planContext);
    const checks = write && planChecks(backend.connector, context.mutation, write, request as Subjects, own);
    const { invoice } = request as Subjects;
    planned = { customerKey, plan: own, checks, wasDraft: invoice && invoice.status === 'DRAFT' };
  } catch (error) {
    if (error instanceof Refusal) throw new Refusal(error.code, backend.redact(error.message), error.field);
    const failure = backend.toGatewayError(error);
    if (failure.code === 'STORE_UNAVAILABLE') throw failure;
    throw new Refusal('BACKEND_UNAVAILABLE', `${failure.message} Nothing was written.`);
  }
  if (movesMoney) await requireKnownBalance(engine, subjects);
  return {
    ...(JSON.parse(JSON.stringify(planned)) as typeof planned),
    marker: randomUUID(),
    movesMoney,
    invoiceKeys,
    done: {},
    pending: null,
    leftBehind: null,
    result: null,
    error: null,
  };
}

/** While a payment may still land, the balance that the backend shows cannot be trusted. */
async function requireKnownBalance({ store }: Engine, subjects: readonly string[]): Promise<void> {
  for (const subject of subjects) {
    const unsettled = await store.operations.unsettled({ subject, limit: 1000 });
    const other = unsettled.find(({ progress }) => progress.movesMoney);
    if (!other) continue;
    throw new Refusal(
      'IN_PROGRESS',
      `An earlier ${other.mutation} on this invoice is not settled, so its balance is not known. ` +
        'Repeat that one with its own key, or have an operator settle it.',
    );
  }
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
