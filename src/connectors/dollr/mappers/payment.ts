import type { Invoice, Payment } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { WireReceipt } from '../wire.js';
import { toDay } from './invoice.js';

/** The amount is the billed sum: `payer_amount` and `payee_amount` differ from it by fees and exchange. */
export function toPayment(invoice: Invoice, receipt: WireReceipt, timeZone: string): Payment {
  const paidAt = invoice.facts?.paidAt;
  return {
    key: invoice.key,
    amount: money(receipt.total_amount, receipt.currency),
    paidOn: toDay(typeof paidAt === 'string' ? paidAt : receipt.paid_at, timeZone),
    method: receipt.payment_method,
    reference: receipt.provider_transaction_id,
  };
}
