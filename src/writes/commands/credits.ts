import { unwrap } from '../../connectors/batch.js';
import { completeCustomers } from '../../connectors/complete.js';
import { Refusal } from '../../domain/errors.js';
import { resolveId, resolveIdOn, createInvoiceIntent, requireSupport, type Command } from '../command.js';

const CREDITS = {
  discount: { type: 'Discount', action: 'APPLY_DISCOUNT', part: 'availableDiscounts' },
  deposit: { type: 'Deposit', action: 'APPLY_DEPOSIT', part: 'availableDeposits' },
} as const;

export function applyCredit<Noun extends keyof typeof CREDITS>(
  noun: Noun,
): Command<Record<Noun | 'invoice', string>> {
  const { type, action, part } = CREDITS[noun];
  return (input, context) => {
    const target = resolveId(context, input.invoice, 'Invoice', ['invoice']);
    const { backend } = target;
    requireSupport(context, backend, action);
    const source = resolveIdOn(context, backend, input[noun], type, [noun]);
    const rule = { action, needs: ['amountDue'] } as const;
    const intent = createInvoiceIntent(context, target, rule, async (invoice, calls) => {
      if (invoice.customerKey !== source.key) {
        throw new Refusal(
          'INVALID_INPUT',
          `This ${noun} is not one of the invoice's customer's.`,
          source.field,
        );
      }
      const customer = unwrap(
        (await backend.connector.getCustomers([source.key], new Set([part]), calls))[0],
      );
      const whole = customer && unwrap((await completeCustomers(backend, [customer], [part], calls))[0]);
      const credit = whole?.[part]?.find(({ key }) => key === source.part);
      if (!credit) {
        throw new Refusal(
          'INVALID_STATE',
          `This ${noun} is not available: it is used up, or gone.`,
          source.field,
        );
      }
      if (credit.amount.currency !== invoice.currency) {
        const message = `This ${noun} is in ${credit.amount.currency}, and the invoice in ${invoice.currency}.`;
        throw new Refusal('INVALID_INPUT', message, source.field);
      }
      return { credit };
    });
    return { ...intent, alsoLocks: [`${noun}:${backend.id}:${source.key}:${source.part ?? ''}`] };
  };
}
