import { findPayment } from '../../connectors/find-payment.js';
import type { PaymentUpdateInput } from '../../generated/schema.js';
import { resolveId, notFound, createInvoiceIntent, type Command } from '../command.js';

export const paymentUpdate: Command<PaymentUpdateInput> = (input, context) => {
  const target = resolveId(context, input.id, 'Payment', ['id']);
  const rule = { action: 'UPDATE_PAYMENT', needs: ['payments'] } as const;
  return createInvoiceIntent(context, target, rule, (invoice) => {
    const payment = findPayment(target.backend.connector, invoice.payments, target.part);
    if (!payment) throw notFound(target);
    return { payment, reference: input.reference };
  });
};
