import { findBackend, type Access } from '../connectors/locate.js';
import { Refusal } from '../domain/errors.js';
import type { OperationSettleInput } from '../generated/schema.js';
import type { Operation } from '../store/store.js';
import { loadInvoice, resolveIdOn } from './command.js';
import { callsForWrite, readBack, type Engine } from './engine.js';
import { isUnsettled, lockNames, nextVersion } from './operation.js';

/** Records the outcome that an operator gives for a write that the gateway cannot settle. Throws a Refusal. */
export async function settle(
  engine: Engine,
  access: Access,
  input: OperationSettleInput,
): Promise<Operation> {
  const { operations } = engine.store;
  const caller = input.caller ?? access.viewer.name;
  const listed = await operations.get(caller, input.idempotencyKey);
  const backend = listed && findBackend(access, listed.backend);
  if (!backend) throw new Refusal('NOT_FOUND', 'That caller has no such operation.', ['idempotencyKey']);
  const calls = callsForWrite();
  const made = input.invoice
    ? await loadInvoice(
        access,
        resolveIdOn(access, backend, input.invoice, 'Invoice', ['invoice']),
        [],
        calls,
      ).catch((error: unknown) =>
        Promise.reject(error instanceof Refusal ? error : backend.toGatewayError(error)),
      )
    : undefined;
  if (made && made.customerKey !== listed.progress.customerKey) {
    throw new Refusal('INVALID_INPUT', "This invoice is not of the operation's customer.", ['invoice']);
  }

  const lock = await engine.acquireLock(lockNames(listed), engine.settings.waitMs);
  if (!lock) throw new Refusal('IN_PROGRESS', 'The operation is running. Try again.');
  try {
    const stored = (await operations.get(caller, input.idempotencyKey)) ?? listed;
    if (!isUnsettled(stored)) {
      throw new Refusal('INVALID_STATE', `The operation is already ${stored.state}.`, ['idempotencyKey']);
    }
    const message = 'An operator found that the write did not land. Repeat it with the same key.';
    const settled = nextVersion(
      stored,
      input.outcome,
      input.outcome === 'SUCCEEDED'
        ? { pending: null, error: null, leftBehind: null, result: made ? { invoiceKey: made.key } : {} }
        : { pending: null, error: { code: 'BACKEND_UNAVAILABLE', message } },
    );
    if (!(await operations.update(settled)))
      throw new Refusal('IN_PROGRESS', 'The operation has just changed. Try again.');
    await readBack(engine, backend, settled, new Set(), calls);
    return settled;
  } finally {
    await lock.release();
  }
}
