import type { Payment } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { WireSums } from '../wire.js';
import { parseText, toDay } from './php-values.js';

/** An invoice has one payment at most, made up from its status. */
export const PAYMENT_KEY = '1';

/** Where Billing's bank transfer module keeps the reference, in `payment_method_data`. */
export const REFERENCE_FIELD = 'rce';

export function toPayment(wire: WireSums): Payment {
  return {
    key: PAYMENT_KEY,
    amount: money(wire.total, wire.currency),
    paidOn: toDay(wire.payment_date),
    method: toMethod(wire),
    reference: parseText(wire.payment_method_data[REFERENCE_FIELD]) ?? null,
  };
}

export function toMethod({ payment_method }: WireSums): string | null {
  return payment_method === 'none' ? null : payment_method;
}
