import { invalid } from '../../connectors/inputs.js';
import { compare, sign, sum } from '../../domain/decimal.js';
import { Refusal } from '../../domain/errors.js';
import type { CustomerPayment } from '../../domain/payments.js';
import type { BankLineIgnoreInput, BankLineLinkInput } from '../../generated/schema.js';
import type { BankPayment } from '../../store/bank/types.js';
import { hashValue } from '../../writes/operation.js';
import { withLock, type Banking } from '../context.js';
import { counts, isUnfinished, toRemainder, toState, type TrackedLine } from '../lines.js';
import { showAmount } from '../matching/reasons.js';
import { alreadyRecorded, changeLine, requireRecordable, wasReversed, type LineWriter } from './record.js';
import { findOperation, type LineOutcome } from './send.js';

export interface EnteredPayment {
  backend: string;
  payment: CustomerPayment;
}

/** Marks a line as recorded by payments that someone entered. Null stands for an id that names none. */
export function linkLine(
  banking: Banking,
  author: LineWriter,
  { line: id, idempotencyKey }: BankLineLinkInput,
  load: () => Promise<(EnteredPayment | null)[]>,
): Promise<LineOutcome> {
  return changeLine(banking, author, id, async (stored) => {
    requireRecordable(stored);
    if (wasReversed(stored, idempotencyKey)) return { line: stored, refusals: [], warnings: [] };
    const line = await giveUpStuck(banking, stored);
    const given = (await load()).map((entered, index) => {
      if (!entered) throw new Refusal('NOT_FOUND', 'There is no such payment.', ['payments', index]);
      const { amount, currency } = entered.payment.amount;
      if (currency === line.currency && sign(amount) > 0) return { ...entered, index };
      throw invalid(
        `This payment is ${showAmount(amount, currency)}, and the line is money received in ${line.currency}.`,
        ['payments', index],
      );
    });
    const isSame = (a: EnteredPayment, backend: string, key: string | null): boolean =>
      a.backend === backend && a.payment.key === key;
    const fresh = given
      .filter((it) => given.find((other) => isSame(other, it.backend, it.payment.key)) === it)
      .filter((it) => !line.payments.some((own) => counts(own) && isSame(it, own.backend, own.paymentKey)));
    if (given.length > 0 && fresh.length === 0) return { line: stored, refusals: [], warnings: [] };
    if (toState(line) === 'RECORDED') throw alreadyRecorded();
    const [total, left] = [sum(fresh.map(({ payment }) => payment.amount.amount)), toRemainder(line)];
    if (compare(total, left) !== 0) {
      throw invalid(
        `The payments give ${showAmount(total, line.currency)}, and the line has ${showAmount(left, line.currency)} to record.`,
        ['payments'],
      );
    }

    const linked = fresh.map(({ backend, payment }, n): BankPayment => ({
      lineId: id,
      position: line.payments.length + n,
      state: 'RECORDED',
      backend,
      customerKey: payment.customerKey,
      payerAccount: line.payerAccount,
      amount: payment.amount.amount,
      allocations: payment.allocations.map(({ invoiceKey, amount }) => ({
        invoiceKey,
        amount: amount.amount,
      })),
      input: null,
      shareKey: null,
      paymentKey: payment.key,
      message: null,
      recordedBy: author.viewer.name,
      requestKey: idempotencyKey ?? null,
    }));
    const payments = [...line.payments, ...linked];
    const saved = await withLock(banking, 'links', async () => {
      for (const { backend, payment, index } of fresh) {
        const [taken] = await banking.store.findRecorded(backend, [payment.key]);
        if (taken)
          throw new Refusal('INVALID_STATE', 'This payment belongs to another bank line.', [
            'payments',
            index,
          ]);
      }
      await banking.store.savePayments(payments);
      return true;
    });
    if (!saved) throw new Refusal('IN_PROGRESS', 'Another line is being linked. Try again.');
    await banking.store.replaceClaims([id], []);
    return { line: { ...line, payments }, refusals: [], warnings: [] };
  });
}

export function ignoreLine(
  banking: Banking,
  author: LineWriter,
  input: BankLineIgnoreInput,
): Promise<LineOutcome> {
  const { line: id, idempotencyKey } = input;
  const ignored = input.ignored ?? true;
  const request = idempotencyKey && `bank-ignore:${hashValue([id, idempotencyKey, ignored])}`;
  return changeLine(banking, author, id, async (line) => {
    if (request && (await banking.memory.get(request))) return { line, refusals: [], warnings: [] };
    if (!ignored) requireRecordable({ ...line, ignored });
    else if (toState(line) === 'RECORDED')
      throw new Refusal('INVALID_STATE', 'This line is recorded. Reverse its payments to reopen it.', [
        'line',
      ]);
    // A stuck payment stays as it is, so that the line cannot be recorded again once it is brought back.
    else await giveUpStuck(banking, line);
    await banking.store.setIgnored(id, ignored);
    if (request) await banking.memory.set(request, 'done');
    await banking.store.replaceClaims([id], []);
    return { line: { ...line, ignored }, refusals: [], warnings: [] };
  });
}

/** A payment that failed half-way is for a person to finish in the backend. One that may still land is not. */
async function giveUpStuck(banking: Banking, line: TrackedLine): Promise<TrackedLine> {
  for (const payment of line.payments.filter(isUnfinished)) {
    if ((await findOperation(banking, payment))?.state === 'FAILED') continue;
    throw new Refusal('IN_PROGRESS', 'A payment for this line is not settled yet.', ['line']);
  }
  return {
    ...line,
    payments: line.payments.map((payment) =>
      isUnfinished(payment) ? { ...payment, state: 'FAILED' } : payment,
    ),
  };
}
