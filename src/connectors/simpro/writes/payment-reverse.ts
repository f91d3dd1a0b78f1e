import { Refusal } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { PaymentReverseWrite } from '../../corrections.js';
import { NUMERIC_ID } from '../../rows.js';
import type { SimproApi } from '../api.js';
import { PAYMENTS } from '../reads/parts.js';
import * as wire from '../wire.js';
import { deleteOnce } from './steps.js';

/** Simpro has no reversing entry, so this deletes the payment. */
export function paymentReverse(api: SimproApi): PaymentReverseWrite<string> {
  async function readInvoiceKeys(id: string, context: CallContext): Promise<string[]> {
    const row = NUMERIC_ID.test(id) ? await api.get(PAYMENTS.path + id, context) : null;
    if (row === null) return [];
    const { Invoices } = wire.parse(wire.payment, row, 'payment');
    if (new Set(Invoices.map(({ Invoice }) => Invoice.Customer?.ID)).size > 1) {
      throw new Refusal(
        'NOT_SUPPORTED',
        "This payment also covers another customer's invoice, and Simpro deletes a payment whole. Correct it in Simpro.",
        ['payment'],
      );
    }
    return [...new Set(Invoices.map(({ Invoice }) => api.keyOf(Invoice.ID)))];
  }

  return {
    findInvoices: ({ sourceKey }, context) => readInvoiceKeys(sourceKey, context),
    async plan({ sourceKey, shares }, { calls }) {
      const keys = await readInvoiceKeys(sourceKey, calls);
      if (keys.every((key) => shares.some(({ invoice }) => invoice.key === key)))
        return PAYMENTS.path + sourceKey;
      const message = 'The payment covers other invoices than it did a moment ago. Nothing was deleted.';
      throw new Refusal('INVALID_STATE', message, ['payment']);
    },
    run: (path, steps) => deleteOnce(api, steps, 'delete payment', path),
    expect: () => ({}),
  };
}
