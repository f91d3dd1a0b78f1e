import type { Backend } from '../../connectors/backend.js';
import { readInvoice } from '../../connectors/complete.js';
import { GatewayError, Refusal } from '../../domain/errors.js';
import type { Invoice } from '../../domain/invoice.js';
import { paymentKeyOfShare } from '../../domain/payments.js';
import { createViewer } from '../../domain/viewer.js';
import type { Warning } from '../../domain/warnings.js';
import type { BankPayment } from '../../store/bank/types.js';
import type { Operation } from '../../store/store.js';
import { callsForWrite } from '../../writes/engine.js';
import { isRetryable, wroteAnything } from '../../writes/operation.js';
import type { Author } from '../../writes/writer.js';
import type { Banking } from '../context.js';
import { isUnfinished, type TrackedLine } from '../lines.js';
import { findSentShare, type PaidInvoice } from './shares.js';

/** Idempotency keys belong to a caller, and a line's must be the same whoever records it. */
export const BANK_VIEWER = createViewer({ name: 'bank-statements', scopes: ['read', 'write'] });

export interface Recorder {
  backends: ReadonlyMap<string, Backend>;
  requestId?: string | undefined;
}

export interface LineOutcome {
  line: TrackedLine | null;
  refusals: Refusal[];
  warnings: Warning[];
}

export function toKey({ lineId, position }: Pick<BankPayment, 'lineId' | 'position'>): string {
  return `${lineId}/${position}`;
}

export function toAuthor({ requestId }: Recorder): Author {
  return { viewer: BANK_VIEWER, requestId };
}

export function findOperation({ writer }: Banking, payment: BankPayment): Promise<Operation | undefined> {
  return writer.find(BANK_VIEWER, toKey(payment));
}

/** Takes each unfinished payment of a line as far as it goes. The caller holds the line's lock. */
export async function sendPayments(
  banking: Banking,
  recorder: Recorder,
  line: TrackedLine,
  positions?: ReadonlySet<number>,
): Promise<LineOutcome & { line: TrackedLine }> {
  const outcome = {
    line: { ...line, payments: [...line.payments] },
    refusals: [] as Refusal[],
    warnings: [] as Warning[],
  };
  for (const [index, payment] of line.payments.entries()) {
    if (!isUnfinished(payment) || positions?.has(payment.position) === false) continue;
    const { result, refusal, warnings = [] } = await send(banking, recorder, payment);
    await banking.store.savePayments([result]);
    outcome.line.payments[index] = result;
    outcome.warnings.push(...warnings.map(({ code, message }) => ({ code, message })));
    if (refusal) outcome.refusals.push(new Refusal(refusal.code, refusal.message, ['allocations']));
  }
  if (!outcome.line.payments.some(isUnfinished)) await banking.store.replaceClaims([line.id], []);
  return outcome;
}

interface Sent {
  result: BankPayment;
  refusal?: Refusal;
  warnings?: readonly Warning[];
}

async function send(banking: Banking, recorder: Recorder, payment: BankPayment): Promise<Sent> {
  const backend = recorder.backends.get(payment.backend);
  const stop = (state: BankPayment['state'], refusal: Refusal): Sent => ({
    result: { ...payment, state, message: refusal.message },
    refusal,
  });
  if (!backend)
    return stop(
      payment.state === 'SENT' ? 'SENT' : 'FAILED',
      new Refusal('NOT_FOUND', `Backend "${payment.backend}" is no longer configured.`),
    );

  const invoiceKey = payment.allocations[0]?.invoiceKey ?? '';
  async function identify(
    known: BankPayment,
    read: readonly Invoice[] = [],
  ): Promise<BankPayment | undefined> {
    const readBack = read.find(({ key, payments }) => key === invoiceKey && payments) as
      PaidInvoice | undefined;
    const invoice =
      readBack ?? (backend && (await readInvoice(backend, invoiceKey, ['payments'], callsForWrite())));
    const share = invoice && (await findSentShare(banking, known, invoice));
    return invoice && share
      ? { ...known, shareKey: share.key, paymentKey: paymentKeyOfShare(invoice, share) }
      : undefined;
  }
  const done: BankPayment = { ...payment, state: 'RECORDED', message: null };

  if (payment.state === 'PLANNED') await banking.store.savePayments([{ ...payment, state: 'SENT' }]);
  else if (!(await findOperation(banking, payment))) {
    // Either the operation never began, or it has expired. Only the backend can tell which.
    try {
      const found = await identify(done);
      if (found) return { result: found };
    } catch (error) {
      const { message } = backend.toGatewayError(error);
      return stop(
        'SENT',
        new Refusal(
          'OUTCOME_UNCERTAIN',
          `The payment may be recorded, and could not be looked for. ${message}`,
        ),
      );
    }
  }

  const input = { ...payment.input, idempotencyKey: toKey(payment) };
  const outcome = await banking.writer
    .execute(toAuthor(recorder), 'paymentRecord', input, () => new Set(['payments']))
    .catch((error: unknown) => {
      if (error instanceof GatewayError && error.code === 'SHUTTING_DOWN') return undefined;
      throw error;
    });
  if (!outcome)
    return stop(
      'SENT',
      new Refusal('IN_PROGRESS', 'The gateway is stopping, and records this payment when it is back.'),
    );
  const { refusal, warnings, invoices } = outcome;
  if (refusal) {
    const operation = outcome.operation ?? (await findOperation(banking, payment));
    return stop(leftNothing(operation) ? 'FAILED' : 'SENT', refusal);
  }
  const recorded = { ...done, shareKey: outcome.operation?.progress.result?.paymentKey ?? null };
  return { result: (await identify(recorded, invoices).catch(() => undefined)) ?? recorded, warnings };
}

export function leftNothing(operation: Operation | undefined): boolean {
  if (!operation) return true;
  if (operation.state !== 'FAILED' || operation.progress.landedAfterFailure) return false;
  return !wroteAnything(operation) || (!isRetryable(operation) && operation.progress.leftBehind === null);
}
