import type { PaymentUpdateInput } from '../../generated/schema.js';
import { named, notFound, onInvoice, type Command } from '../command.js';

export const paymentUpdate: Command<PaymentUpdateInput> = (input, desk) => {
  const target = named(desk, input.id, 'Payment', ['id']);
  const rule = { action: 'UPDATE_PAYMENT', movesMoney: false, needs: ['payments'] } as const;
  return onInvoice(desk, target, rule, (invoice) => {
    const payment = invoice.payments.find(({ key }) => key === target.part);
    if (!payment) throw notFound(target);
    return { payment, reference: input.reference };
  });
};
