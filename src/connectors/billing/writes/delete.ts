import { Refusal } from '../../../domain/errors.js';
import type { BillingActionInput } from '../../../generated/schema.js';
import { step } from '../../steps.js';
import type { InvoiceRequest, Write } from '../../writes.js';
import type { BillingApi } from '../api.js';

export function invoiceDelete(api: BillingApi): Write<InvoiceRequest<BillingActionInput>, string> {
  return {
    plan({ invoice, options }) {
      if (options?.notify) {
        throw new Refusal('NOT_SUPPORTED', 'Billing has no notification of a deletion.', [
          'billing',
          'notify',
        ]);
      }
      return invoice.key;
    },
    expect: () => ({}),
    async run(id, steps) {
      return step(
        steps,
        'delete',
        () => api.write('DELETE', `DeleteInvoice/${id}`, undefined, steps.calls),
        async () => (await api.get(id, steps.calls)) === null,
      );
    },
  };
}
