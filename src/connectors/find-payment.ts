import type { Payment } from '../domain/invoice.js';
import type { Connector } from './connector.js';

/** One of an invoice's payments, by the key in an id or in a stored operation. */
export function findPayment(
  { formerPaymentKey }: Connector,
  payments: readonly Payment[],
  key: string | null | undefined,
): Payment | undefined {
  return (
    payments.find((payment) => payment.key === key) ??
    (key && key === formerPaymentKey ? payments[0] : undefined)
  );
}
