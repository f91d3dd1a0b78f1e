import { add, sign, subtract, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { unwrap } from '../../batch.js';
import { invalid } from '../../inputs.js';
import { effect } from '../../steps.js';
import type { OwnRequest, Step, Steps, Write } from '../../writes.js';
import { toAmount, toMoney } from '../mappers/books.js';
import { loadFunds, sumUnspent } from '../reads/accounts.js';
import type { Instance } from '../reads/instance.js';
import { sumAmounts, type Wire } from '../wire.js';
import { sendOnce, toUnits } from './steps.js';

/** An amount for an invoice from its account's funds. Sonar chooses which. */
export interface Application {
  key: string;
  amount: number;
  /** The ids of the invoice's credits before it. */
  earlier: string[];
}

function loadCredits(sonar: Instance, key: string, context: CallContext): Promise<Wire<'credit'>[]> {
  return sonar.list('credits', 'credit', context, { invoice_id: key });
}

export async function planApplication(
  sonar: Instance,
  key: string,
  amount: number,
  context: CallContext,
): Promise<Application> {
  return { key, amount, earlier: (await loadCredits(sonar, key, context)).map(({ id }) => id) };
}

/** What the invoice has taken since the application was planned. */
export async function sumApplied(
  sonar: Instance,
  { key, earlier }: Application,
  context: CallContext,
): Promise<number> {
  return sumAmounts((await loadCredits(sonar, key, context)).filter(({ id }) => !earlier.includes(id)));
}

export function applicationStep(sonar: Instance, steps: Steps, application: Application): Step<null> {
  const { key, amount } = application;
  return effect(
    () => sonar.api.mutate('applyCredit', { id: key, input: { amount } }, steps.calls),
    async () => (await sumApplied(sonar, application, steps.calls)) === amount,
  );
}

export function invoiceApplyFunds(
  sonar: Instance,
): Write<OwnRequest<{ amount?: Decimal | null }>, Application> {
  return {
    needs: ['amountDue'],
    async plan({ invoice, input }, { calls }) {
      const funds = sumUnspent(await loadFunds(sonar, unwrap(invoice.customerKey ?? undefined), calls));
      if (funds === 0)
        throw new Refusal('INVALID_STATE', 'The customer has no unapplied payment or credit.', ['id']);
      const most = Math.min(funds, toUnits(unwrap(invoice.amountDue).amount, invoice.currency, ['id']));
      const amount = input.amount ? toUnits(input.amount, invoice.currency, ['amount']) : most;
      if ((input.amount && sign(input.amount) <= 0) || amount > most)
        throw invalid(`The amount must be above zero, and at most ${toMoney(most, invoice).amount}.`, [
          'amount',
        ]);
      return planApplication(sonar, invoice.key, amount, calls);
    },
    expect: ({ invoice }, { amount }) => ({
      values: { amountDue: subtract(unwrap(invoice.amountDue).amount, toAmount(amount, invoice)) },
      mayChange: ['status'],
    }),
    run: (application, steps) =>
      steps.once('apply', applicationStep(sonar, steps, application)).then(() => undefined),
  };
}

export function creditVoid(
  sonar: Instance,
): Write<OwnRequest<{ creditId: string }>, { key: string; id: string; amount: number }> {
  return {
    needs: ['amountDue'],
    async plan({ invoice: { key }, input }, { calls }) {
      const credit = (await loadCredits(sonar, key, calls)).find(({ id }) => id === input.creditId);
      if (!credit) throw new Refusal('NOT_FOUND', 'The invoice has no such credit.', ['creditId']);
      if (credit.void) throw new Refusal('INVALID_STATE', 'The credit is void already.', ['creditId']);
      return { key, id: credit.id, amount: credit.amount };
    },
    expect: ({ invoice }, { amount }) => ({
      values: { amountDue: add(unwrap(invoice.amountDue).amount, toAmount(amount, invoice)) },
      mayChange: ['status'],
    }),
    run: ({ key, id }, steps) =>
      sendOnce(sonar, steps, 'voidCredit', { id }, async () =>
        (await loadCredits(sonar, key, steps.calls)).some((credit) => credit.id === id && credit.void),
      ),
  };
}
