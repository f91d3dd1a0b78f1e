import { setTimeout as sleep } from 'node:timers/promises';
import type { Backend } from '../connectors/backend.js';
import type { Step, Steps, Write } from '../connectors/writes.js';
import { BackendError, Refusal } from '../domain/errors.js';
import type { Operations, Operation, OperationState, Progress } from '../store/store.js';
import type { CallContext } from '../upstream/call-context.js';
import { currentAttempt, failedVerification, nextVersion, READ, SENT, wroteAnything } from './operation.js';
import type { AwaitTurn } from './series.js';
import { Mismatch, verify, type Verification } from './verification/verify.js';

export interface Run {
  operation: Operation;
  backend: Backend;
  write: Write<unknown>;
  operations: Operations;
  /** `isAwaited` while other writes wait for this one, which then must not wait behind reads. */
  newCalls(isAwaited?: boolean): CallContext;
  awaitTurn(series: string): ReturnType<AwaitTurn>;
  readInvoices(keys: readonly string[], calls: CallContext): ReturnType<Verification['readInvoices']>;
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
  let endTurn: Awaited<ReturnType<AwaitTurn>> = null;
  /** The read-back, where the write has started it early and has sent nothing since. */
  let early: ReturnType<Run['readInvoices']> | undefined;
  let { leftBehind, lastLookup } = operation.progress;

  async function save(state: OperationState, changes: Partial<Progress>, flush = true): Promise<void> {
    const next = nextVersion(operation, state, { leftBehind, lastLookup, ...changes });
    if (!(await operations.update(next, { flush }).catch(() => false))) throw new ProgressNotSaved();
    operation = next;
  }

  async function keep<T>(name: string, value: T, changes: Partial<Progress> = {}): Promise<T> {
    // The first run sees what a later run would read from the store.
    const stored = JSON.parse(JSON.stringify({ value: value ?? null })) as { value: T };
    // Should a power cut undo this, the step is still pending on disk, and is looked for.
    await save(operation.state, { done: { ...operation.progress.done, [name]: stored }, ...changes }, false);
    return stored.value;
  }

  async function confirm<T>(step: Step<T>, lostReply?: unknown): Promise<T> {
    const found = await lookFor(step, lostReply);
    lastLookup = 'FOUND';
    return found;
  }

  async function sendOrFind<T>(name: string, step: Step<T>): Promise<T> {
    if (operation.progress.pending === name) return confirm(step);
    if (operation.progress.pending !== null)
      throw new Error(`Step "${name}" began before an earlier one was settled.`);
    // Taken before the step is stored as pending, so that a crash while waiting leaves no doubt.
    if (step.series !== undefined && !(endTurn = await run.awaitTurn(step.series))) {
      const message = `Too many writes are waiting for its next ${step.series}.`;
      throw new BackendError('BACKEND_UNAVAILABLE', message, { hadNoEffect: true });
    }
    try {
      await save('IN_PROGRESS', { pending: name, error: null, lostReply: undefined, absentSince: undefined });
      return await (operation.progress.lookOnly ? confirm(step) : send(step));
    } finally {
      early = undefined;
      await endTurn?.();
      endTurn = null;
    }
  }

  async function send<T>(step: Step<T>): Promise<T> {
    try {
      return await step.send();
    } catch (error) {
      if (!(error instanceof Refusal || (error instanceof BackendError && error.hadNoEffect))) {
        return confirm(step, error);
      }
      await save('IN_PROGRESS', { pending: null });
      throw error;
    }
  }

  async function readInvoices(keys: readonly string[]): ReturnType<Run['readInvoices']> {
    const places = keys.map((key) => operation.progress.invoiceKeys.indexOf(key));
    if (!early || places.includes(-1)) return run.readInvoices(keys, run.newCalls());
    const read = await early;
    return places.map((place) => read[place] ?? null);
  }

  const steps: Steps = {
    marker: operation.progress.marker,
    startedAt: new Date(currentAttempt(operation).startedAt),
    get calls(): CallContext {
      return run.newCalls(endTurn !== null);
    },
    startReadBack(): CallContext {
      const calls = run.newCalls();
      const { checks, invoiceKeys } = operation.progress;
      if (checks) early = run.readInvoices(invoiceKeys, calls);
      early?.catch(() => undefined);
      return calls;
    },
    async once<T>(name: string, step: Step<T>): Promise<T> {
      const done = operation.progress.done[SENT + name];
      return done ? (done.value as T) : keep(SENT + name, await sendOrFind(name, step), { pending: null });
    },
    async remember<T>(name: string, read: () => Promise<T>): Promise<T> {
      const done = operation.progress.done[READ + name];
      return done ? (done.value as T) : keep(READ + name, await read());
    },
    leftBehind(what): void {
      leftBehind = what;
    },
  };

  try {
    const result = (await run.write.run(operation.progress.plan, steps)) ?? {};
    leftBehind = null;
    const verified = await verify({
      ...run,
      steps,
      result,
      readInvoices,
    });
    await save('SUCCEEDED', { result, verified, error: null, leftBehind: null });
  } catch (thrown) {
    const [state, changes] = classifyFailure(thrown, operation, backend);
    try {
      if (thrown instanceof ProgressNotSaved) throw thrown;
      await save(state, { ...changes, ...(thrown instanceof Mismatch && { result: thrown.result }) });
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

/** A step was sent, and the search did not find it. */
class Unconfirmed extends Error {
  constructor(
    /** Why its reply was lost, where this run saw that. */
    readonly lostReply: unknown,
    /** Null where the search worked, and showed the step absent. */
    readonly searchFailure: { error: unknown } | null,
  ) {
    super('Not found.');
  }
}

async function lookFor<T>(step: Step<T>, lostReply: unknown): Promise<T> {
  for (let looksLeft = lostReply === undefined ? 1 : 2; ; await sleep(SECOND_LOOK_MS)) {
    let searchFailure = null;
    try {
      const found = await step.find();
      if (found !== undefined) return found;
    } catch (error) {
      searchFailure = { error };
    }
    if (--looksLeft === 0) throw new Unconfirmed(lostReply, searchFailure);
  }
}

function classifyFailure(
  thrown: unknown,
  operation: Operation,
  backend: Backend,
): [OperationState, Partial<Progress>] {
  if (thrown instanceof ProgressNotSaved) return [operation.state, {}];
  if (operation.progress.pending !== null)
    return ['UNCERTAIN', describeUncertainty(thrown, operation, backend)];
  // Only a read-back that matches, or an operator, ends the doubt about such a payment.
  if (failedVerification(operation) && !(thrown instanceof Mismatch)) return ['UNCERTAIN', {}];
  if (thrown instanceof Refusal) {
    const state = thrown instanceof Mismatch && thrown.holdsPayment ? 'UNCERTAIN' : 'FAILED';
    return [
      state,
      { error: { code: thrown.code, message: backend.redact(thrown.message), field: thrown.field } },
    ];
  }
  const why = backend.toGatewayError(thrown).message;
  if (!wroteAnything(operation))
    return ['FAILED', { error: { code: 'BACKEND_UNAVAILABLE', message: `${why} Nothing was written.` } }];
  const message = `${why} The write has begun, and the gateway will finish it.`;
  return ['IN_PROGRESS', { error: { code: 'IN_PROGRESS', message } }];
}

function describeUncertainty(thrown: unknown, { progress }: Operation, backend: Backend): Partial<Progress> {
  // Any other error came before the search could begin.
  const unconfirmed = thrown instanceof Unconfirmed ? thrown : new Unconfirmed(undefined, { error: thrown });
  const { searchFailure } = unconfirmed;
  const lostReply = unconfirmed.lostReply
    ? backend.toGatewayError(unconfirmed.lostReply).message
    : progress.lostReply;
  const cause = progress.lookOnly
    ? 'This write began before the store was restored, and may have gone further than the store knows.'
    : (lostReply ?? `Backend "${backend.id}": The write was cut off.`);
  const finding = searchFailure
    ? `The gateway could not look for it, so it may have landed. ${backend.toGatewayError(searchFailure.error).message}`
    : progress.lookOnly
      ? `A search did not find its step "${progress.pending}", which may have landed and lost its marker since.`
      : 'It is not there now, but may still land.';
  return {
    lostReply,
    lastLookup: searchFailure ? 'COULD_NOT_LOOK' : 'ABSENT',
    absentSince: searchFailure ? undefined : (progress.absentSince ?? Date.now()),
    error: {
      code: 'OUTCOME_UNCERTAIN',
      message: `${cause} ${finding} The gateway keeps looking, and will not send it again.`,
    },
  };
}
