import { negate } from '../../../domain/decimal.js';
import type { Payment } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { WireSums } from '../wire.js';
import { parseText, toDay } from './php-values.js';

/** The key that the first release gave every payment. */
export const FORMER_PAYMENT_KEY = '1';

/** Where Billing's bank transfer module keeps the reference, in `payment_method_data`. */
export const REFERENCE_FIELD = 'rce';

/** Billing has no payment records. Only its time tells a payment from one that the invoice had before. */
export function toPaymentKey(paidAt: string | null): string {
  return paidAt?.replace(/\D/g, '') ?? FORMER_PAYMENT_KEY;
}

/** Made up from the status: one payment of the total, and on a refunded invoice its refund too. */
export function toPayments(wire: WireSums): Payment[] {
  if (wire.status !== 'paid' && wire.status !== 'refunded') return [];
  const payment = {
    key: toPaymentKey(wire.payment_date),
    amount: money(wire.total, wire.currency),
    paidOn: toDay(wire.payment_date),
    method: toMethod(wire),
    reference: parseText(wire.payment_method_data[REFERENCE_FIELD]) ?? null,
  };
  if (wire.status === 'paid') return [payment];
  const amount = money(negate(wire.total), wire.currency);
  return [payment, { ...payment, key: `${payment.key}-refund`, amount, paidOn: toDay(wire.refund_date) }];
}

export function toMethod({ payment_method }: WireSums): string | null {
  return payment_method === 'none' ? null : payment_method;
}
