import { instantAt, type Day } from '../../../domain/day.js';
import { compare, sum, toDecimal, type Decimal } from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { unwrap } from '../../batch.js';
import type { AccountPaymentRequest, PaymentReverseWrite } from '../../corrections.js';
import { createMark, hasMark, withMark } from '../../labels.js';
import { NUMERIC_ID } from '../../rows.js';
import type {
  Allocation,
  PaymentRequest,
  PaymentUpdateRequest,
  PlanContext,
  Steps,
  Write,
} from '../../writes.js';
import { listTakenBack, toReversalKey } from '../mappers/books.js';
import { loadFunds, sumUnspent } from '../reads/accounts.js';
import { toDatetime } from '../reads/changes.js';
import type { Instance } from '../reads/instance.js';
import { isManual, ONLY_MANUAL } from '../state-table.js';
import { badReply, parse, sumAmounts, type Wire } from '../wire.js';
import { applicationStep, planApplication, type Application } from './funds.js';
import { sendOnce, toUnits } from './steps.js';

/** The input of `createPayment`. */
interface NewPayment {
  account_id: string;
  amount: number;
  payment_type: string;
  payment_datetime: string;
  reference: string | undefined;
  invoice_ids?: string[];
}

type Asked = Pick<AccountPaymentRequest, 'amount' | 'currency' | 'paidOn' | 'reference'> &
  Pick<PaymentRequest, 'method'>;

async function planPayment(
  sonar: Instance,
  account: string,
  asked: Asked,
  field: FieldPath,
  context: PlanContext,
): Promise<NewPayment> {
  return {
    account_id: account,
    amount: toUnits(asked.amount, asked.currency, field),
    payment_type: asked.method?.key ?? sonar.settings.paymentMethod,
    payment_datetime: toDatetime(await chooseInstant(sonar, asked.paidOn, context)),
    reference: asked.reference || undefined,
  };
}

/** Now, for a payment of today: its noon may be in the future. */
async function chooseInstant(sonar: Instance, day: Day, context: PlanContext): Promise<Date> {
  const now = new Date();
  if (day === (await context.today())) return now;
  return unwrap(instantAt(`${day} 12:00:00`, await sonar.timeZone(context.calls)) ?? undefined);
}

/** Gives the payment's id. Its description is internal, so the mark can stay. */
function createPayment(sonar: Instance, payment: NewPayment, steps: Steps): Promise<string> {
  const mark = createMark(steps.marker);
  const input = {
    ...payment,
    description: mark,
    apply_to_open_invoices: false,
    email_payment_receipt: false,
  };
  return steps.once('payment', {
    send: () => sonar.api.create('createPayment', { input }, steps.calls),
    async find() {
      const payments = await sonar.list('payments', 'payment', steps.calls, {
        account_id: payment.account_id,
      });
      return payments.find(({ description }) => hasMark(description, mark))?.id;
    },
  });
}

const isPart = ({ amount, invoice }: Allocation): boolean => compare(amount, invoice.amountDue.amount) < 0;

/**
 * Sonar takes invoices and no amounts, and fills them in an order that it does not state. So of several invoices only
 * those that are paid in full are named, and each other one then takes its amount from the account.
 */
export function paymentRecord(
  sonar: Instance,
): Write<PaymentRequest, { payment: NewPayment; parts: Application[] }> {
  return {
    async plan({ allocations, ...request }, context) {
      const { customerKey, currency } = unwrap(allocations[0]).invoice;
      const account = unwrap(customerKey ?? undefined);
      const fieldOf = (allocation: Allocation): FieldPath => [
        'allocations',
        allocations.indexOf(allocation),
        'amount',
      ];
      for (const allocation of allocations) toUnits(allocation.amount, currency, fieldOf(allocation));
      const later = allocations.length > 1 ? allocations.filter(isPart) : [];
      if (later[0] && sumUnspent(await loadFunds(sonar, account, context.calls)) > 0) {
        const message =
          'The customer has unapplied funds, which Sonar could use for this part in place of the new payment. Record the part as a payment of its own.';
        throw new Refusal('NOT_SUPPORTED', message, fieldOf(later[0]));
      }
      const amount = sum(allocations.map((allocation) => allocation.amount));
      const payment = await planPayment(
        sonar,
        account,
        { ...request, amount, currency },
        ['allocations'],
        context,
      );
      const named = allocations.filter((it) => !later.includes(it)).map(({ invoice }) => invoice.key);
      const parts = await Promise.all(
        later.map((it) =>
          planApplication(sonar, it.invoice.key, toUnits(it.amount, currency, fieldOf(it)), context.calls),
        ),
      );
      return { payment: { ...payment, ...(named.length > 0 && { invoice_ids: named }) }, parts };
    },

    expect({ allocations }, _, key) {
      const share = unwrap(allocations.find(({ invoice }) => invoice.key === key));
      const taken: Decimal = isPart(share) ? share.amount : share.invoice.amountDue.amount;
      return { values: { 'payment.amount': toDecimal(taken) } };
    },

    async run({ payment, parts }, steps) {
      const paymentKey = await createPayment(sonar, payment, steps);
      steps.leftBehind(
        `Payment ${paymentKey} is recorded on Sonar account ${payment.account_id}. Do not record it again: ` +
          'apply what did not reach an invoice with invoiceApplyFunds.',
      );
      for (const part of parts) await steps.once(`apply ${part.key}`, applicationStep(sonar, steps, part));
      steps.leftBehind(null);
      return { paymentKey };
    },
  };
}

export function accountPaymentRecord(sonar: Instance): Write<AccountPaymentRequest, NewPayment> {
  return {
    plan: (request, context) => planPayment(sonar, request.customer.key, request, ['amount'], context),
    expect: () => ({}),
    run: async (payment, steps) => ({ paymentKey: await createPayment(sonar, payment, steps) }),
  };
}

async function findPayment(
  { api }: Instance,
  id: string,
  context: CallContext,
): Promise<Wire<'payment'> | null> {
  const row = NUMERIC_ID.test(id) ? await api.one('payments', id, context) : null;
  return row && parse('payment', row);
}

async function loadPayment(sonar: Instance, id: string, context: CallContext): Promise<Wire<'payment'>> {
  const payment = await findPayment(sonar, id, context);
  if (!payment) throw badReply(`Sonar no longer lists payment ${id}.`);
  return payment;
}

export function paymentUpdate(
  sonar: Instance,
): Write<PaymentUpdateRequest, { id: string; key: string; reference: string }> {
  return {
    plan({ payment: { key, sourceKey = key, method }, reference }) {
      if (!isManual(method)) throw new Refusal('INVALID_STATE', ONLY_MANUAL, ['id']);
      return { id: sourceKey, key, reference };
    },
    expect: () => ({}),
    async run({ id, key, reference }, steps) {
      const input = reference === '' ? { unset_reference: true } : { reference };
      await sendOnce(
        sonar,
        steps,
        'updatePayment',
        { id, input },
        async () => ((await loadPayment(sonar, id, steps.calls)).reference ?? '').trim() === reference.trim(),
      );
      return { paymentKey: key };
    },
  };
}

/** Reverses all that is left of the payment. Never Sonar's refund or void, which move money. */
export function paymentReverse(
  sonar: Instance,
): PaymentReverseWrite<{ id: string; amount: number; reason: string }> {
  return {
    async findInvoices({ customerKey, sourceKey }, context) {
      const payment = await findPayment(sonar, sourceKey, context);
      const credits = payment?.account_id === customerKey ? payment.credits : [];
      return [...new Set(credits.filter((credit) => !credit.void).map(({ invoice_id }) => invoice_id))];
    },
    async plan({ sourceKey: id, reason = '' }, { calls }) {
      const payment = await loadPayment(sonar, id, calls);
      return { id, amount: payment.amount - sumAmounts(listTakenBack(payment)), reason };
    },
    expect: () => ({}),
    async run({ id, amount, reason }, steps) {
      const mark = createMark(steps.marker);
      const input = { amount, description: withMark(reason, mark) };
      const reversalId = await steps.once('reverse', {
        send: () => sonar.api.create('reversePayment', { id, input }, steps.calls),
        async find() {
          const { reversed_payments } = await loadPayment(sonar, id, steps.calls);
          return reversed_payments.find(({ description }) => hasMark(description, mark))?.id;
        },
      });
      return { paymentKey: toReversalKey(reversalId) };
    },
  };
}
