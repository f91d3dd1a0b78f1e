import { crc32 } from 'node:zlib';
import type { Day } from '../../../domain/day.js';
import { compare, subtract, sum, toDecimal, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import { exactNumber } from '../../../upstream/upstream.js';
import { unwrap } from '../../batch.js';
import { comparableText } from '../../expectation.js';
import { invalid } from '../../inputs.js';
import type {
  CreditRequest,
  PaymentRequest,
  PaymentUpdateRequest,
  PlanContext,
  Steps,
  Write,
} from '../../writes.js';
import { splitKey, transactionPath } from '../mappers/keys.js';
import { createMark, hasMark, withMark, withoutMark } from '../../labels.js';
import { oldestFirst, type Instance } from '../reads/instance.js';
import type { Source } from '../reads/parts.js';
import { isManual, ONLY_MANUAL } from '../state-table.js';
import { badReply, having, parse } from '../wire.js';
import {
  applySource,
  describeIfUncertain,
  requireExact,
  sendOnce,
  unmark,
  type Application,
} from './steps.js';

interface Options {
  method?: 'CASH' | 'CHECK' | 'WIRE' | 'OTHER' | null;
}

export interface NewPayment {
  account: string;
  amount: Decimal;
  method: string;
  paidOn: Day;
  reference: string;
}

interface Plan extends NewPayment {
  /** In the order that gives each its share. */
  invoiceKeys: string[];
  /** Stands for those invoices in the mark. Plans of the first release lack it, and take the mark off sooner. */
  fingerprint?: number;
  /** An earlier attempt's payment, which this one finishes, and the credits that the invoices have so far. */
  earlier?: { paymentId: string; creditIds: string[] } | undefined;
}

/** A payment goes to the account, where it makes a deposit, and the deposit is then applied to each invoice. */
export function paymentRecord(sonar: Instance): Write<PaymentRequest<Options>, Plan> {
  return {
    async plan({ allocations, paidOn, reference = '', method, options }, context) {
      await requirePastDay(paidOn, context);
      const named = options?.method?.toLowerCase();
      if (method && named && named !== method.key)
        throw invalid('This differs from the method of the payment. Give one of them.', ['sonar', 'method']);
      for (const [index, { amount }] of allocations.entries())
        requireExact(sonar, amount, ['allocations', index, 'amount']);
      // Each invoice takes all that it can, so only the last can get an amount other than its balance.
      const [last, another] = allocations.filter(({ settles }) => !settles);
      if (another) {
        throw new Refusal(
          'NOT_SUPPORTED',
          'In one Sonar payment, every invoice but one must get exactly what is due. Record the others separately.',
          ['allocations', allocations.indexOf(another), 'amount'],
        );
      }
      const invoiceKeys = [...allocations.filter(({ settles }) => settles), ...(last ? [last] : [])].map(
        ({ invoice }) => invoice.key,
      );
      const plan = {
        account: splitKey(invoiceKeys[0] ?? '').account,
        amount: sum(allocations.map(({ amount }) => amount)),
        method: named ?? method?.key ?? sonar.settings.paymentMethod,
        paidOn,
        reference,
        invoiceKeys,
        fingerprint: crc32(invoiceKeys.toSorted().join()),
      };
      return { ...plan, earlier: await findUnfinished(sonar, plan, context) };
    },

    expect({ allocations }, _, key) {
      const { amount, invoice } = unwrap(allocations.find((share) => share.invoice.key === key));
      return { values: { 'payment.amount': smaller(amount, invoice.amountDue.amount) } };
    },

    async run(plan, steps) {
      const { account, reference, invoiceKeys, fingerprint, earlier } = plan;
      const paymentId = earlier?.paymentId ?? (await recordOnAccount(sonar, plan, steps, fingerprint));
      const { amount, currency } = sonar.money(plan.amount);
      steps.leftBehind(
        `Payment ${paymentId} of ${amount} ${currency} is recorded on Sonar account ${account}. Do not record it again: ` +
          "what did not reach an invoice is among the customer's availableDeposits.",
      );
      const removeMark = (): Promise<void> =>
        unmark(sonar, steps, transactionPath(account, 'payment', paymentId), { response_message: reference });
      if (fingerprint === undefined) await removeMark();
      const sourceId = await steps.remember('deposit', async () => {
        const path = transactionPath(account, 'deposit');
        const row = await sonar.api.find(path, having('payment_id', paymentId), steps.calls);
        if (!row) throw badReply(`Sonar lists no deposit for payment ${paymentId}.`);
        return parse('deposit', row).id;
      });
      for (const key of invoiceKeys)
        await applySource(sonar, steps, {
          key,
          source: 'deposit',
          sourceId,
          earlier: earlier?.creditIds ?? [],
        });
      steps.leftBehind(null);
      // The mark stays until the money is applied, so that a repeat can find a payment that is not.
      if (fingerprint !== undefined) await removeMark();
      return { paymentKey: paymentId };
    },
  };
}

/** A payment that the gateway booked for the same input, and that Sonar then did not apply. */
async function findUnfinished(sonar: Instance, plan: Plan, context: PlanContext): Promise<Plan['earlier']> {
  const { api } = sonar;
  const { calls } = context;
  const rows = await api.list(transactionPath(plan.account, 'deposit'), calls);
  if (rows.length === 0) await api.requireWorkingLists(calls);
  const unspent = rows.filter((row) => toDecimal(row.amount_remaining) === toDecimal(plan.amount));
  let ofOtherDay: { id: string; day: Day | null } | undefined;
  for (const deposit of oldestFirst(unspent.map((row) => parse('deposit', row)))) {
    if (deposit.void || deposit.payment_id === null || compare(deposit.amount, plan.amount) !== 0) continue;
    const path = transactionPath(plan.account, 'payment', deposit.payment_id);
    const { id, type, date, reversed, response_message: text } = parse('payment', await api.get(path, calls));
    const isSame =
      text?.endsWith(`-${plan.fingerprint}]`) &&
      withoutMark(text) !== text &&
      comparableText(withoutMark(text)) === comparableText(plan.reference) &&
      type === plan.method;
    if (!isSame || reversed) continue;
    const day = await sonar.toDay(date, calls);
    if (day === plan.paidOn) {
      const credits = await Promise.all(
        plan.invoiceKeys.map((key) => sonar.invoiceRecords(key, 'credit', calls)),
      );
      return { paymentId: id, creditIds: credits.flat().map((credit) => credit.id) };
    }
    ofOtherDay = { id, day };
  }
  // A repeat with no paidOn, sent on a later day, cannot be told from new money.
  if (!ofOtherDay || plan.paidOn !== (await context.today())) return undefined;
  throw new Refusal(
    'INVALID_STATE',
    `Payment ${ofOtherDay.id} of ${ofOtherDay.day}, with this amount and reference, is booked for the same invoices and not yet applied. ` +
      'To finish it, give that day as paidOn. To record other money, give another reference.',
    ['paidOn'],
  );
}

function smaller(a: Decimal, b: Decimal): Decimal | null {
  return toDecimal(compare(a, b) < 0 ? a : b);
}

export async function requirePastDay(paidOn: Day, context: PlanContext): Promise<void> {
  if (paidOn > (await context.today()))
    throw invalid('Sonar takes no payment that is dated in the future.', ['paidOn']);
}

/** Gives the payment's id. */
export function recordOnAccount(
  { api }: Instance,
  plan: NewPayment,
  steps: Steps,
  fingerprint?: number,
): Promise<string> {
  const path = transactionPath(plan.account, 'payment');
  const mark = createMark(steps.marker, fingerprint);
  // Never `payment_method_id`, which charges a stored card. `auto_apply` would pay whichever invoices are open.
  const json = {
    amount: exactNumber(plan.amount),
    payment_method: plan.method,
    reference: withMark(plan.reference, mark),
    auto_apply: false,
    date: plan.paidOn,
  };
  const recording = steps.once('payment', {
    send: async () => parse('payment', await api.write({ method: 'POST', path, json }, steps.calls)).id,
    async find() {
      const row = await api.find(path, (payment) => hasMark(payment.response_message, mark), steps.calls);
      return row && parse('payment', row).id;
    },
  });
  const doubt = `Sonar account ${plan.account} may have an unapplied payment, with ${mark} in its reference.`;
  return describeIfUncertain(steps, doubt, recording);
}

export function paymentUpdate(
  sonar: Instance,
): Write<PaymentUpdateRequest, { account: string; id: string; reference: string }> {
  return {
    plan({ invoice, payment, reference }) {
      if (!isManual(payment.method)) throw new Refusal('INVALID_STATE', ONLY_MANUAL, ['id']);
      return { account: splitKey(invoice.key).account, id: payment.sourceKey ?? payment.key, reference };
    },
    expect: () => ({}),
    async run({ account, id, reference }, steps) {
      const path = transactionPath(account, 'payment', id);
      await sendOnce(
        sonar,
        steps,
        'reference',
        { method: 'PATCH', path, json: { response_message: reference } },
        async () => {
          const payment = parse('payment', await sonar.api.get(path, steps.calls));
          return (payment.response_message ?? '') === reference;
        },
      );
      return { paymentKey: id };
    },
  };
}

export function sourceApply(sonar: Instance, source: Source): Write<CreditRequest, Application> {
  return {
    async plan({ invoice: { key }, credit }, { calls }) {
      const earlier = (await sonar.invoiceRecords(key, 'credit', calls)).map(({ id }) => id);
      return { key, source, sourceId: credit.key, earlier };
    },
    expect({ invoice: { amountDue }, credit }) {
      const applied = smaller((credit.remaining ?? credit.amount).amount, amountDue.amount);
      return { values: { amountDue: subtract(amountDue.amount, applied ?? '0') } };
    },
    run: (application, steps) => applySource(sonar, steps, application),
  };
}
