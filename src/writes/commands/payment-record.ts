import { loadEach, unwrap } from '../../connectors/batch.js';
import type { Allocation, PaymentRequest } from '../../connectors/writes.js';
import { today } from '../../domain/day.js';
import { abs, compare, fractionDigits, sign, type Decimal } from '../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../domain/errors.js';
import { minorDigits } from '../../domain/money.js';
import type { PaymentRecordInput } from '../../generated/schema.js';
import {
  loadAllowed,
  resolveId,
  resolveIdOn,
  readOptions,
  requireSupport,
  type Command,
  type Intent,
} from '../command.js';
import { findMethod, warnOfDuplicate, warnOfEarlyDay, warnOfFutureDay } from './payment-checks.js';

type Payable = Allocation['invoice'];

export const paymentRecord: Command<PaymentRecordInput> = (input, context) => {
  const [head] = input.allocations;
  if (!head) throw new Refusal('INVALID_INPUT', 'A payment needs at least one allocation.', ['allocations']);
  const { backend } = resolveId(context, head.invoice, 'Invoice', ['allocations', 0, 'invoice']);
  requireSupport(context, backend, 'RECORD_PAYMENT');
  const options = readOptions(context, backend, input);
  const allowOverpayment = input.allowOverpayment ?? false;

  const invoiceKeys: string[] = [];
  const shares = input.allocations.map(({ invoice, amount }, index) => {
    const target = resolveIdOn(context, backend, invoice, 'Invoice', ['allocations', index, 'invoice']);
    if (invoiceKeys.includes(target.key))
      throw new Refusal('INVALID_INPUT', 'This invoice is listed twice.', target.field);
    invoiceKeys.push(target.key);
    const field = ['allocations', index, 'amount'];
    if (amount && sign(amount) <= 0) {
      const message = `The amount must be above zero, and is ${amount}. On a credit note, give the size of the refund.`;
      throw new Refusal('INVALID_INPUT', message, field);
    }
    return { target, amount: amount ?? undefined, field };
  });

  return {
    backend,
    invoiceKeys,
    action: 'RECORD_PAYMENT',
    async prepare(calls, warn): ReturnType<Intent['prepare']> {
      const reference = input.reference || undefined;
      const rule = {
        action: 'RECORD_PAYMENT',
        needs: [
          'amountDue',
          ...(reference ? (['payments'] as const) : []),
          ...(context.skipStateChecks ? (['totals'] as const) : []),
        ],
      } as const;
      const loaded = await loadEach(shares, ({ target }) => loadAllowed(context, target, rule, calls));
      const first = unwrap(loaded[0]);
      const allocations = shares.map(({ target, amount, field }, index) => {
        const invoice = unwrap(loaded[index]);
        checkPayableTogether(first, invoice, target.field);
        if (context.skipStateChecks) return allocateAsBefore(invoice, amount);
        return allocate(invoice, amount, allowOverpayment, field);
      });
      const now = today(await backend.connector.timeZone(calls));
      const paidOn = input.paidOn ?? now;
      const method = await findMethod(backend, input, calls);
      const request: PaymentRequest = { allocations, paidOn, reference, method, allowOverpayment, options };
      warnOfFutureDay(paidOn, now, warn);
      warnOfEarlyDay(request, warn);
      await warnOfDuplicate(context, backend, request, calls, warn);
      return { request, customerKey: first.customerKey };
    },
  };
};

function checkPayableTogether(first: Payable, other: Payable, field: FieldPath): void {
  const refuse = (message: string): Refusal => new Refusal('INVALID_INPUT', message, field);
  if (other.currency !== first.currency) {
    throw refuse(
      `One payment has one currency, but this invoice is in ${other.currency} and the first in ${first.currency}.`,
    );
  }
  if (other.customerKey !== first.customerKey)
    throw refuse("One payment cannot cover two customers' invoices.");
  if ((other.kind === 'CREDIT_NOTE') !== (first.kind === 'CREDIT_NOTE')) {
    throw refuse('One payment cannot both pay an invoice and refund a credit note.');
  }
}

/** For a payment that may be booked already. It is only searched for, so the total stands in for "all that is due". */
function allocateAsBefore(invoice: Payable, asked: Decimal | undefined): Allocation {
  const amount = asked ?? abs(invoice.totals?.total.amount ?? invoice.amountDue.amount);
  const settles = asked === undefined || sign(invoice.amountDue.amount) === 0;
  return { invoice: { ...invoice, amountDue: { ...invoice.amountDue, amount } }, amount, settles };
}

function allocate(
  invoice: Payable,
  asked: Decimal | undefined,
  allowOverpayment: boolean,
  field: FieldPath,
): Allocation {
  const { currency } = invoice;
  const refund = invoice.kind === 'CREDIT_NOTE';
  const due = sign(invoice.amountDue.amount) === (refund ? -1 : 1) ? abs(invoice.amountDue.amount) : '0';
  const amount = asked ?? due;
  if (sign(amount) === 0) throw new Refusal('INVALID_STATE', 'Nothing is due on this invoice.', field);
  const excess = compare(amount, due);
  // A backend that keeps fractions of a cent can be paid exactly what it asks.
  if (excess !== 0 && fractionDigits(amount) > minorDigits(currency)) {
    const message = `${amount} is too precise: ${currency} has ${minorDigits(currency)} decimal places.`;
    throw new Refusal('INVALID_INPUT', message, field);
  }
  if (excess > 0 && !allowOverpayment) {
    const message = `${amount} is more than the ${due} ${currency} that is ${refund ? 'left to refund' : 'due'}.`;
    throw new Refusal('OVERPAYMENT', message, field);
  }
  return { invoice, amount, settles: excess === 0 };
}
