import type { InvoiceRequest, Write } from 'invoice-gateway';
import type { AcmeApi } from '../api.js';

export function invoiceVoid(api: AcmeApi): Write<InvoiceRequest, string> {
  return {
    plan: ({ invoice }) => invoice.key,
    async run(key, steps) {
      await steps.once('void', {
        send: () => api.post(`/invoices/${key}/void`, {}, steps.calls),
        find: async () => ((await api.invoice(key, steps.calls))?.voided ? key : undefined),
      });
      return undefined;
    },
    expect: () => ({}),
  };
}
