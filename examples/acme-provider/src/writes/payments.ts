import type { PaymentRequest, Write } from 'invoice-gateway';
import type { AcmeApi } from '../api.js';
import { scaled, unsupported } from './inputs.js';

export function paymentRecord(api: AcmeApi): Write<PaymentRequest, { key: string; payment: object }> {
  return {
    plan({ allocations: [first, second], paidOn, reference }) {
      if (!first || second) throw unsupported('books a payment on one invoice', ['allocations']);
      const amount = scaled(first.amount, 2, ['allocations', 0, 'amount']);
      return { key: first.invoice.key, payment: { amount, date: paidOn, memo: reference } };
    },
    run: async ({ key, payment }, steps) => ({
      paymentKey: await steps.once('pay', {
        send: () => api.post(`/invoices/${key}/payments`, { ...payment, tag: steps.marker }, steps.calls),
        find: async () =>
          (await api.invoice(key, steps.calls))?.payments.find(({ tag }) => tag === steps.marker)?.id,
      }),
    }),
    expect: () => ({}),
  };
}
