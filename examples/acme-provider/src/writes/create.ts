import { decimal, type CreateRequest, type Write } from 'invoice-gateway';
import type { AcmeApi } from '../api.js';
import { CURRENCY } from '../wire.js';
import { scaled, unsupported } from './inputs.js';

export function invoiceCreate(api: AcmeApi): Write<CreateRequest, object> {
  return {
    plan({ customer, currency = CURRENCY, issuedOn, dueOn, note, lines }) {
      if (currency !== CURRENCY) throw unsupported(`bills in ${CURRENCY} only`, ['currency']);
      const items = lines.map(({ description, quantity, unitPrice, taxRate = '0' }, n) => {
        if (decimal.compare(taxRate, '0') !== 0) throw unsupported('has no tax', ['lines', n, 'taxRate']);
        const count = scaled(quantity, 0, ['lines', n, 'quantity']);
        return { text: description, count, price: scaled(unitPrice, 2, ['lines', n, 'unitPrice']) };
      });
      return { customer_id: Number(customer.key), date: issuedOn, due_date: dueOn, memo: note, items };
    },
    run: async (invoice, steps) => ({
      invoiceKey: await steps.once('create', {
        send: () => api.post('/invoices', { ...invoice, tag: steps.marker }, steps.calls),
        find: async () => (await api.invoices({ tag: steps.marker }, steps.calls))[0]?.id,
      }),
    }),
    // The gateway reads the result back, and compares it with the request.
    // Acme's lines have no tax rate to compare.
    expect: () => ({ mayChange: ['lines.*.taxRate'] }),
  };
}
