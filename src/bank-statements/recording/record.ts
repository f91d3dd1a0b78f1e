import { sign } from '../../domain/decimal.js';
import { Refusal } from '../../domain/errors.js';
import type { Viewer } from '../../domain/viewer.js';
import type { BankLineRecordInput } from '../../generated/schema.js';
import type { BankPayment } from '../../store/bank/types.js';
import { isRetryable } from '../../writes/operation.js';
import { MAX_KEY_LENGTH } from '../../writes/submit.js';
import { callsForWrite } from '../../writes/engine.js';
import { requireBankAccess, withLock, type Banking } from '../context.js';
import { isPayable, isUnfinished, loadLine, toRemainder, type TrackedLine } from '../lines.js';
import {
  findDuplicates,
  groupShares,
  loadShares,
  resolveAllocations,
  toPayment,
  withoutRecorded,
  type Share,
} from './plan.js';
import { reviewPayments } from './reopen.js';
import { findOperation, sendPayments, toAuthor, toKey, type LineOutcome, type Recorder } from './send.js';

export type LineWriter = Recorder & { viewer: Viewer };

/** Runs a change to a line under the line's lock, and turns a Refusal into the answer. */
export async function changeLine(
  banking: Banking,
  author: LineWriter,
  id: string,
  change: (line: TrackedLine) => Promise<LineOutcome>,
): Promise<LineOutcome> {
  requireBankAccess(author, 'write');
  const refuse = async (refusal: Refusal): Promise<LineOutcome> => ({
    line: (await loadLine(banking, id)) ?? null,
    refusals: [refusal],
    warnings: [],
  });
  const missing = new Refusal('NOT_FOUND', 'There is no such bank line.', ['line']);
  if (!/^bl_\w{1,40}$/.test(id)) return { line: null, refusals: [missing], warnings: [] };
  const outcome = await withLock(banking, id, async () => {
    try {
      const line = await loadLine(banking, id);
      if (!line) throw missing;
      return await change(
        await reviewPayments(banking, { backends: author.backends, calls: () => callsForWrite() }, line),
      );
    } catch (error) {
      if (error instanceof Refusal) return refuse(error);
      throw error;
    }
  });
  return outcome ?? refuse(new Refusal('IN_PROGRESS', 'This line is being recorded. Try again.', ['line']));
}

export function requireRecordable(line: TrackedLine): void {
  const refuse = (message: string): Refusal => new Refusal('INVALID_STATE', message, ['line']);
  if (!isPayable(line))
    throw refuse(
      line.reversal ? 'This line is a reversal, not a payment.' : 'No money came in with this line.',
    );
  if (line.ignored) throw refuse('This line is ignored. Bring it back with bankLineIgnore first.');
}

/** A repeat that comes after its payment was reversed must not record it again. */
export function wasReversed({ payments }: TrackedLine, key: string | null | undefined): boolean {
  if (key && key.length > MAX_KEY_LENGTH) {
    throw new Refusal('INVALID_INPUT', `An idempotency key has at most ${MAX_KEY_LENGTH} characters.`, [
      'idempotencyKey',
    ]);
  }
  return payments.some(
    ({ state, requestKey }) => state === 'REVERSED' && requestKey !== null && requestKey === key,
  );
}

export function alreadyRecorded(): Refusal {
  return new Refusal(
    'INVALID_STATE',
    'This line is already recorded in another way. Reverse its payments to reopen it.',
    ['line'],
  );
}

/**
 * Records a line's payments, one for each backend and customer. All are stored before the first is sent, so a
 * repeat, or the gateway itself after a crash, finishes them and sends none twice.
 */
export function recordLine(
  banking: Banking,
  author: LineWriter,
  input: BankLineRecordInput,
): Promise<LineOutcome> {
  return changeLine(banking, author, input.line, async (line) => {
    requireRecordable(line);
    if (wasReversed(line, input.idempotencyKey)) return { line, refusals: [], warnings: [] };
    const asked = withoutRecorded(resolveAllocations(author, input), line);
    if (asked.length === 0) return sendPayments(banking, author, line);
    if (sign(toRemainder(line)) <= 0) {
      if (!line.payments.some(isUnfinished)) throw alreadyRecorded();
      throw new Refusal(
        'IN_PROGRESS',
        'This line is being recorded with other allocations. Repeat those to finish it.',
        ['allocations'],
      );
    }

    const shares = await loadShares(line, asked);
    const duplicates = await findDuplicates(banking, line, shares);
    const [doubt] = duplicates;
    if (doubt && banking.settings.doubtfulInput === 'refuse' && !input.confirm?.includes(doubt.code)) {
      const refusal = new Refusal(
        'NEEDS_CONFIRMATION',
        `${doubt.message} To record it all the same, confirm ${doubt.code}.`,
        doubt.field,
      );
      return { line, refusals: [refusal], warnings: duplicates };
    }

    const planned: BankPayment[] = [];
    let position = line.payments.length;
    for (const group of groupShares(shares)) {
      const fresh = toPayment(line, group, { input, position, caller: author.viewer.name });
      const payment = (await findRetryable(banking, line, fresh)) ?? fresh;
      if (payment === fresh) position++;
      // No backend gets its part where another is known to refuse its own.
      const { refusal, warnings } = await banking.writer.rehearse(toAuthor(author), 'paymentRecord', {
        ...payment.input,
        idempotencyKey: toKey(payment),
      });
      if (refusal)
        return {
          line,
          refusals: [inInput(refusal, group)],
          warnings: warnings.map(({ code, message }) => ({ code, message })),
        };
      planned.push(payment);
    }
    await banking.store.savePayments(planned);
    const payments = [...line.payments];
    for (const payment of planned) payments[payment.position] = payment;
    const sent = await sendPayments(banking, author, { ...line, payments });
    return {
      ...sent,
      warnings: [...duplicates, ...sent.warnings.filter(({ code }) => code !== 'DUPLICATE_PAYMENT')],
    };
  });
}

/** A try that was given up may still land. Under the same key, the write path looks for it before it sends. */
async function findRetryable(
  banking: Banking,
  line: TrackedLine,
  wanted: BankPayment,
): Promise<BankPayment | undefined> {
  const describe = ({ backend, allocations }: BankPayment): string => JSON.stringify([backend, allocations]);
  const earlier = line.payments.findLast(
    (payment) => payment.state === 'FAILED' && describe(payment) === describe(wanted),
  );
  const operation = earlier && (await findOperation(banking, earlier));
  if (!earlier || !operation || !(isRetryable(operation) || operation.state !== 'FAILED')) return undefined;
  return {
    ...earlier,
    state: 'PLANNED',
    message: null,
    input: { ...earlier.input, confirm: wanted.input?.confirm },
  };
}

/** Points a refusal of one backend's payment at the allocation that the caller gave. */
function inInput(
  { code, message, field: [name, index, ...rest] = [] }: Refusal,
  group: readonly Share[],
): Refusal {
  const share = name === 'allocations' && typeof index === 'number' ? group[index] : undefined;
  return new Refusal(code, message, share ? ['allocations', share.index, ...rest] : ['allocations']);
}
