import type { Logger } from 'pino';
import type { Backend } from '../../connectors/backend.js';
import { GatewayError, toError } from '../../domain/errors.js';
import { sleep } from '../../sync/alarm.js';
import { describeError, isUnsettled } from '../../writes/operation.js';
import { withLock, type Banking } from '../context.js';
import { isUnfinished, loadLine } from '../lines.js';
import { findOperation, leftNothing, sendPayments } from './send.js';

const MAX_LINES = 500;

type Backends = ReadonlyMap<string, Backend>;

/** Finishes the lines that a crash or an uncertain write left half recorded, until the signal aborts. */
export async function keepResuming(
  banking: Banking,
  backends: () => Backends,
  logger: Logger,
  signal: AbortSignal,
): Promise<void> {
  function note(error: unknown): undefined {
    // The store logs its own failures.
    if (!(error instanceof GatewayError))
      logger.error({ error: toError(error).stack }, 'a bank line was not resumed');
  }
  for (; !signal.aborted; await sleep(banking.settings.reconcileMs, signal)) {
    for (const id of (await banking.store.listUnfinished(MAX_LINES).catch(note)) ?? []) {
      if (!signal.aborted)
        await withLock(banking, id, () => resumeLine(banking, backends(), id), 0).catch(note);
    }
  }
}

async function resumeLine(banking: Banking, backends: Backends, id: string): Promise<void> {
  const line = await loadLine(banking, id);
  if (!line || line.ignored) return;
  const due = new Set<number>();
  for (const payment of line.payments.filter(isUnfinished)) {
    const operation = await findOperation(banking, payment);
    // The write path settles its own operations.
    if (operation && isUnsettled(operation)) continue;
    // A caller who was told of a failure may have entered the payment by hand since, so only a caller sends it again.
    if (operation?.state !== 'FAILED' || payment.message === null) due.add(payment.position);
    else if (leftNothing(operation)) {
      await banking.store.savePayments([{ ...payment, state: 'FAILED', message: describeError(operation) }]);
    }
  }
  if (due.size > 0) await sendPayments(banking, { backends }, line, due);
}
