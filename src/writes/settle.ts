import type { Backend } from '../connectors/backend.js';
import { unwrap } from '../connectors/batch.js';
import type { Access } from '../connectors/locate.js';
import type { WriteResult } from '../connectors/writes.js';
import { Refusal } from '../domain/errors.js';
import { decodeId } from '../domain/ids.js';
import { maySeeBackend } from '../domain/viewer.js';
import type { OperationSettleInput } from '../generated/schema.js';
import type { Operation } from '../store/store.js';
import { advance, readBack } from './advance.js';
import { findWrite, loadInvoice, notFound, resolveIdOn } from './command.js';
import { callsForWrite, type Engine } from './engine.js';
import { failForRepeat } from './fail.js';
import {
  currentAttempt,
  failedVerification,
  isRetryable,
  isUnsettled,
  lockNames,
  nextVersion,
} from './operation.js';
import { searchForResult } from './search.js';

export interface Settlement {
  operation: Operation;
  /** Why the operator's outcome was not taken. */
  refusal: Refusal | null;
}

/** The record that a mutation's payload returns. */
const RESULT_KEYS: Record<string, keyof WriteResult | undefined> = {
  invoiceCreate: 'invoiceKey',
  customerCreate: 'customerKey',
  paymentRecord: 'paymentKey',
  accountPaymentRecord: 'paymentKey',
};

/** Records the outcome that an operator gives for a write that the gateway cannot settle. Throws a Refusal. */
export async function settle(
  engine: Engine,
  access: Access,
  input: OperationSettleInput,
): Promise<Settlement> {
  const { operations } = engine.store;
  const caller = input.caller ?? access.viewer.name;
  const listed = await operations.get(caller, input.idempotencyKey);
  if (!listed || !maySeeBackend(access.viewer, listed.backend))
    throw new Refusal('NOT_FOUND', 'That caller has no such operation.', ['idempotencyKey']);
  // Undefined where it has been taken out of the configuration.
  const backend = access.backends.get(listed.backend);
  const created = await readCreatedRecords(access, backend, listed, input).catch((error: unknown) =>
    Promise.reject(error instanceof Refusal || !backend ? (error as Error) : backend.toGatewayError(error)),
  );

  const lock = await engine.acquireLock(lockNames(listed), engine.settings.waitMs);
  if (!lock) throw new Refusal('IN_PROGRESS', 'The operation is running. Try again.');
  try {
    const stored = (await operations.get(caller, input.idempotencyKey)) ?? listed;
    if (!isUnsettled(stored)) {
      throw new Refusal('INVALID_STATE', `The operation is already ${stored.state}.`, ['idempotencyKey']);
    }
    const settlement =
      input.outcome === 'SUCCEEDED'
        ? await settleAsSucceeded(engine, stored, created)
        : await settleAsFailed(engine, backend, stored, input.force ?? false);
    if (backend && !settlement.refusal)
      await readBack(engine, backend, settlement.operation, new Set(), callsForWrite());
    return settlement;
  } finally {
    await lock.release();
  }
}

/** An operator's SUCCEEDED may name no record. This looks for it, so that a replay can return it. */
export async function completeResult(engine: Engine, operation: Operation): Promise<Operation> {
  const key = RESULT_KEYS[operation.mutation];
  const backend = engine.backends.get(operation.backend);
  const write = backend && findWrite(backend, operation.mutation);
  if (operation.state !== 'SUCCEEDED' || !key || operation.progress.result?.[key] || !write) return operation;
  const result = await searchForResult(write, currentAttempt(operation));
  if (!result?.[key]) return operation;
  const completed = nextVersion(operation, 'SUCCEEDED', { result, lastLookup: 'FOUND' });
  // Where this is not stored, the next replay looks again.
  await engine.store.operations.update(completed).catch(() => false);
  return completed;
}

async function settleAsSucceeded(
  engine: Engine,
  stored: Operation,
  created: WriteResult,
): Promise<Settlement> {
  const result = { ...stored.progress.result, ...created };
  const settled = nextVersion(stored, 'SUCCEEDED', { pending: null, error: null, leftBehind: null, result });
  return { operation: await completeResult(engine, await save(engine, settled)), refusal: null };
}

async function settleAsFailed(
  engine: Engine,
  backend: Backend | undefined,
  stored: Operation,
  force: boolean,
): Promise<Settlement> {
  const { pending, error } = stored.progress;
  let operation = stored;
  if (pending !== null || failedVerification(stored)) {
    operation = (await advance(engine, stored)).operation;
    // The backend's `failAbsentAfterSeconds` ran out with this search.
    if (isRetryable(operation)) return { operation, refusal: null };
    if (!isUnsettled(operation) || operation.progress.pending !== pending) {
      const message = `The write is in the backend, so it cannot be settled as FAILED. The operation is now ${operation.state}.`;
      return { operation, refusal: new Refusal('INVALID_STATE', message, ['outcome']) };
    }
  }

  if (error && failedVerification(stored)) {
    // The payment was sent and taken, so a repeat must never send it again.
    const message = `An operator settled this payment as FAILED, and its key will not send it again. ${error.message}`;
    const failed = nextVersion(operation, 'FAILED', { error: { code: 'VERIFICATION_FAILED', message } });
    return { operation: await save(engine, failed), refusal: null };
  }

  const searched = backend && findWrite(backend, stored.mutation);
  if (pending !== null && !searched) {
    operation = { ...operation, progress: { ...operation.progress, lastLookup: 'COULD_NOT_LOOK' } };
  }
  const unsearched = pending !== null && operation.progress.lastLookup !== 'ABSENT';
  if (unsearched && !force) {
    const why = searched ? 'could not be searched' : 'is no longer configured for this write';
    const message = `Backend "${stored.backend}" ${why}, so the write may have landed. Look there yourself, and if it is absent, settle it with force.`;
    return { operation, refusal: new Refusal('INVALID_STATE', message, ['force']) };
  }
  const reason = unsearched
    ? 'An operator marked the write FAILED while the backend could not be searched.'
    : 'An operator found that the write did not land.';
  return { operation: (await failForRepeat(engine, operation, reason)) ?? refuseChanged(), refusal: null };
}

async function save({ store }: Engine, operation: Operation): Promise<Operation> {
  return (await store.operations.update(operation)) ? operation : refuseChanged();
}

function refuseChanged(): never {
  throw new Refusal('IN_PROGRESS', 'The operation has just changed. Try again.');
}

/** The records that the operator names as the write's, checked against the backend where there still is one. */
async function readCreatedRecords(
  access: Access,
  backend: Backend | undefined,
  operation: Operation,
  { invoice, customer }: OperationSettleInput,
): Promise<WriteResult> {
  const created: WriteResult = {};
  if (invoice && backend) {
    const target = resolveIdOn(access, backend, invoice, 'Invoice', ['invoice']);
    const { key, customerKey } = await loadInvoice(access, target, [], callsForWrite());
    if (customerKey !== operation.progress.customerKey)
      throw new Refusal('INVALID_INPUT', "This invoice is not of the operation's customer.", ['invoice']);
    created.invoiceKey = key;
  } else if (invoice) created.invoiceKey = decodeKey(invoice, 'Invoice', operation);

  if (customer && operation.mutation !== 'customerCreate')
    throw new Refusal('INVALID_INPUT', `A ${operation.mutation} creates no customer.`, ['customer']);
  if (customer && backend) {
    const target = resolveIdOn(access, backend, customer, 'Customer', ['customer']);
    const [found] = await backend.connector.getCustomers([target.key], new Set(), callsForWrite());
    if (!unwrap(found)) throw notFound(target);
    created.customerKey = target.key;
  } else if (customer) created.customerKey = decodeKey(customer, 'Customer', operation);
  return created;
}

function decodeKey(id: string, type: 'Invoice' | 'Customer', { backend }: Operation): string {
  const parts = decodeId(id);
  if (parts?.type === type && parts.backend === backend) return parts.key;
  throw notFound({ type, field: [type.toLowerCase()] });
}
