import type { Day } from '../../../domain/day.js';
import { sum, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import { exactNumber } from '../../../upstream/upstream.js';
import { invalid } from '../../inputs.js';
import type { CreditRequest, PaymentRequest, PaymentUpdateRequest, Steps, Write } from '../../writes.js';
import { splitKey, transactionPath } from '../mappers/keys.js';
import { createMark, hasMark, withMark } from '../mappers/labels.js';
import type { Instance } from '../reads/instance.js';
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

interface Plan {
  account: string;
  amount: Decimal;
  method: string;
  paidOn: Day;
  reference: string;
  /** In the order that gives each its share. */
  invoiceKeys: string[];
}

/** A payment goes to the account, where it makes a deposit, and the deposit is then applied to each invoice. */
export function paymentRecord(sonar: Instance): Write<PaymentRequest<Options>, Plan> {
  return {
    async plan({ allocations, paidOn, reference = '', options }, context) {
      if (paidOn > (await context.today())) {
        throw invalid('Sonar takes no payment that is dated in the future.', ['paidOn']);
      }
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
      return {
        account: splitKey(invoiceKeys[0] ?? '').account,
        amount: sum(allocations.map(({ amount }) => amount)),
        method: options?.method?.toLowerCase() ?? sonar.settings.paymentMethod,
        paidOn,
        reference,
        invoiceKeys,
      };
    },

    async run(plan, steps) {
      const { account, reference, invoiceKeys } = plan;
      const doubt = `Sonar account ${account} may have an unapplied payment, with ${createMark(steps.marker)} in its reference.`;
      const paymentId = await describeIfUncertain(steps, doubt, recordOnAccount(sonar, plan, steps));
      const { amount, currency } = sonar.money(plan.amount);
      steps.leftBehind(
        `Payment ${paymentId} of ${amount} ${currency} is recorded on Sonar account ${account}. Do not record it again: ` +
          "what did not reach an invoice is among the customer's availableDeposits.",
      );
      await unmark(sonar, steps, transactionPath(account, 'payment', paymentId), {
        response_message: reference,
      });
      const sourceId = await steps.remember('deposit', async () => {
        const path = transactionPath(account, 'deposit');
        const row = await sonar.api.find(path, having('payment_id', paymentId), steps.calls);
        if (!row) throw badReply(`Sonar lists no deposit for payment ${paymentId}.`);
        return parse('deposit', row).id;
      });
      for (const key of invoiceKeys)
        await applySource(sonar, steps, { key, source: 'deposit', sourceId, earlier: [] });
      steps.leftBehind(null);
      return { paymentKey: paymentId };
    },
  };
}

function recordOnAccount({ api }: Instance, plan: Plan, steps: Steps): Promise<string> {
  const path = transactionPath(plan.account, 'payment');
  const mark = createMark(steps.marker);
  // Never `payment_method_id`, which charges a stored card. `auto_apply` would pay whichever invoices are open.
  const json = {
    amount: exactNumber(plan.amount),
    payment_method: plan.method,
    reference: withMark(plan.reference, mark),
    auto_apply: false,
    date: plan.paidOn,
  };
  return steps.once('payment', {
    send: async () => parse('payment', await api.write({ method: 'POST', path, json }, steps.calls)).id,
    async find() {
      const row = await api.find(path, (payment) => hasMark(payment.response_message, mark), steps.calls);
      return row && parse('payment', row).id;
    },
  });
}

export function paymentUpdate(
  sonar: Instance,
): Write<PaymentUpdateRequest, { account: string; id: string; reference: string }> {
  return {
    plan({ invoice, payment, reference }) {
      if (!isManual(payment.method)) throw new Refusal('INVALID_STATE', ONLY_MANUAL, ['id']);
      return { account: splitKey(invoice.key).account, id: payment.key, reference };
    },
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
    run: (application, steps) => applySource(sonar, steps, application),
  };
}
