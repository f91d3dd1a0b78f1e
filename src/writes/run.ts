import { setTimeout as sleep } from 'node:timers/promises';
import type { Backend } from '../connectors/backend.js';
import type { Step, Steps, Write } from '../connectors/writes.js';
import { BackendError, Refusal } from '../domain/errors.js';
import type { Operations, Operation, OperationState, Progress } from '../store/store.js';
import type { CallContext } from '../upstream/call-context.js';
import { nextVersion, SENT, wroteAnything } from './operation.js';
import { Mismatch, verify, type Verification } from './verification/verify.js';

export interface Run {
  operation: Operation;
  backend: Backend;
  write: Write<unknown>;
  operations: Operations;
  newCalls(): CallContext;
  readInvoices: Verification['readInvoices'];
}

/** The store refused or failed, so nothing more may be sent. */
class ProgressNotSaved extends Error {}

const SECOND_LOOK_MS = 200;

/**
 * Takes a stored operation as far as it goes, and gives its new state. A step's name is stored before the step is
 * sent and cleared only when its outcome is known, so no later run, on any replica, can send it again.
 */
export async function runOperation(run: Run): Promise<Operation> {
  const { backend, operations } = run;
  let { operation } = run;
  let { leftBehind } = operation.progress;

  async function save(state: OperationState, changes: Partial<Progress>): Promise<void> {
    const next = nextVersion(operation, state, { leftBehind, ...changes });
    if (!(await operations.update(next).catch(() => false))) throw new ProgressNotSaved();
    operation = next;
  }

  async function keep<T>(name: string, value: T, changes: Partial<Progress> = {}): Promise<T> {
    // The first run sees what a later run would read from the store.
    const stored = JSON.parse(JSON.stringify({ value: value ?? null })) as { value: T };
    await save(operation.state, { done: { ...operation.progress.done, [name]: stored }, ...changes });
    return stored.value;
  }

  async function sendOrFind<T>(name: string, step: Step<T>): Promise<T> {
    if (operation.progress.pending === name) return lookFor(step, undefined);
    if (operation.progress.pending !== null)
      throw new Error(`Step "${name}" began before an earlier one was settled.`);
    await save('IN_PROGRESS', { pending: name, error: null });
    try {
      return await step.send();
    } catch (error) {
      if (!(error instanceof Refusal || (error instanceof BackendError && error.hadNoEffect))) {
        return lookFor(step, error);
      }
      await save('IN_PROGRESS', { pending: null });
      throw error;
    }
  }

  const steps: Steps = {
    marker: operation.progress.marker,
    startedAt: new Date(operation.createdAt),
    get calls(): CallContext {
      return run.newCalls();
    },
    async once<T>(name: string, step: Step<T>): Promise<T> {
      const done = operation.progress.done[SENT + name];
      return done ? (done.value as T) : keep(SENT + name, await sendOrFind(name, step), { pending: null });
    },
    async remember<T>(name: string, read: () => Promise<T>): Promise<T> {
      const done = operation.progress.done[`read:${name}`];
      return done ? (done.value as T) : keep(`read:${name}`, await read());
    },
    leftBehind(what): void {
      leftBehind = what;
    },
  };

  try {
    const result = (await run.write.run(operation.progress.plan, steps)) ?? {};
    leftBehind = null;
    const verified = await verify({ ...run, steps, result });
    await save('SUCCEEDED', { result, verified, error: null, leftBehind: null });
  } catch (thrown) {
    const [state, error] = classifyFailure(thrown, operation, backend);
    try {
      if (thrown instanceof ProgressNotSaved) throw thrown;
      await save(state, { error, ...(thrown instanceof Mismatch && { result: thrown.result }) });
    } catch {
      // What the store holds decides what happens next, and a later run starts from there.
      const message = 'The gateway could not record how this write went. Repeat it with the same key.';
      return nextVersion(operation, 'UNCERTAIN', {
        leftBehind,
        error: { code: 'OUTCOME_UNCERTAIN', message },
      });
    }
  }
  return operation;
}

/** A step was sent, and is not to be found. `cause` is why its reply was lost, where this run saw that. */
class Unconfirmed extends Error {}

async function lookFor<T>(step: Step<T>, cause: unknown): Promise<T> {
  let found = await step.find().catch(() => undefined);
  if (found === undefined && cause !== undefined) {
    await sleep(SECOND_LOOK_MS);
    found = await step.find().catch(() => undefined);
  }
  if (found === undefined) throw new Unconfirmed('Not found.', { cause });
  return found;
}

function classifyFailure(
  thrown: unknown,
  operation: Operation,
  backend: Backend,
): [OperationState, Progress['error']] {
  const { pending, error } = operation.progress;
  if (pending !== null) {
    if (error?.code === 'OUTCOME_UNCERTAIN') return ['UNCERTAIN', error];
    const cause = thrown instanceof Unconfirmed ? thrown.cause : undefined;
    const why = cause
      ? backend.toGatewayError(cause).message
      : `Backend "${backend.id}": The write was cut off.`;
    const message = `${why} It is not there now, but may still land. The gateway keeps looking, and will not send it again.`;
    return ['UNCERTAIN', { code: 'OUTCOME_UNCERTAIN', message }];
  }
  if (thrown instanceof Refusal) {
    const state = thrown instanceof Mismatch && thrown.holdsPayment ? 'UNCERTAIN' : 'FAILED';
    return [state, { code: thrown.code, message: backend.redact(thrown.message), field: thrown.field }];
  }
  const why = thrown instanceof ProgressNotSaved ? '' : backend.toGatewayError(thrown).message;
  return wroteAnything(operation)
    ? [
        'IN_PROGRESS',
        { code: 'IN_PROGRESS', message: `${why} The write has begun, and the gateway will finish it.` },
      ]
    : ['FAILED', { code: 'BACKEND_UNAVAILABLE', message: `${why} Nothing was written.` }];
}
