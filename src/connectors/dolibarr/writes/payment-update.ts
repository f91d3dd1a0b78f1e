import { Refusal } from '../../../domain/errors.js';
import { invalid } from '../../inputs.js';
import { step } from '../../steps.js';
import type { PaymentUpdateRequest, Write } from '../../writes.js';
import { decodeTag, NUMBER_LENGTH } from '../mappers/payment-tag.js';
import { loadPaymentRows } from '../reads/payments.js';
import { checkedText } from './checks.js';
import { findPayment } from './payments.js';
import type { Tools } from './tools.js';

export function paymentUpdate({
  api,
}: Tools): Write<
  PaymentUpdateRequest,
  { id: string; invoiceKey: string; paymentKey: string; reference: string }
> {
  return {
    async plan({ invoice, payment, reference }, { calls }) {
      if (reference.trim() === '' || reference === '0')
        throw invalid("Dolibarr cannot clear a payment's number.", ['reference']);
      const row = (await loadPaymentRows(api, invoice.key, calls)).find(({ ref }) => ref === payment.key);
      const marker = row && decodeTag(row).marker;
      const id = marker && (await api.host.memory.get(`payment ${marker}`));
      if (!id) {
        const message =
          "Dolibarr tells a payment's id only in the reply that records it, and this gateway never had that reply. Change the number in Dolibarr.";
        throw new Refusal('NOT_SUPPORTED', message, ['id']);
      }
      return {
        id,
        invoiceKey: invoice.key,
        paymentKey: payment.key,
        reference: checkedText(reference, NUMBER_LENGTH, ['reference']).trim(),
      };
    },
    async run({ id, invoiceKey, paymentKey, reference }, steps) {
      await step(
        steps,
        'renumber',
        () => api.write('PUT', `/invoices/payments/${id}`, steps.calls, { num_payment: reference }),
        async () =>
          (await findPayment(api, invoiceKey, ({ ref }) => ref === paymentKey, steps.calls))?.num ===
          reference,
      );
      return { paymentKey };
    },
    expect: () => ({}),
  };
}
