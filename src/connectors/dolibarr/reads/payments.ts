import { isDay } from '../../../domain/day.js';
import { add, negate, sign, subtract, sum, type Decimal } from '../../../domain/decimal.js';
import type { Invoice, Payment } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Api } from '../api.js';
import { converted, factsOf } from '../mappers/facts.js';
import { decodeTag, toReference } from '../mappers/payment-tag.js';
import { amountOf, textOf, unreadable, type Row } from '../wire.js';

function taggedShare(row: Row, invoiceKey: string): Decimal | null {
  return decodeTag(row).foreignShares.find(([key]) => key === invoiceKey)?.[1] ?? null;
}

/** Without the credits that Dolibarr mixes in, whose `type` is a description such as `(CREDIT_NOTE)`. */
export function loadPaymentRows(api: Api, invoiceKey: string, context: CallContext): Promise<Row[]> {
  return context.once(`payments ${invoiceKey}`, async () =>
    (await api.rows(`/invoices/${invoiceKey}/payments`, context)).filter(
      (row) => row.typeline !== 'discount' && !textOf(row.type)?.startsWith('('),
    ),
  );
}

export async function loadPayments(api: Api, invoice: Invoice, context: CallContext): Promise<Payment[]> {
  const { rate, paidInFull } = factsOf(invoice);
  const { key, currency } = invoice;
  const rows = await loadPaymentRows(api, key, context);
  const tagged = rows.map((row) => (rate === null ? null : taggedShare(row, key)));
  const amounts = rows.map((row, n) => tagged[n] ?? converted(amountOf(row, 'amount'), rate, currency));
  // Payments that leave no remainder add up to a known amount, which mends what converting them lost.
  const derived = tagged.lastIndexOf(null);
  if (paidInFull !== null && derived >= 0)
    amounts[derived] = add(amounts[derived] ?? '0', subtract(paidInFull, sum(amounts)));
  const payments = rows.map((row, n): Payment => {
    const day = textOf(row.date)?.slice(0, 10) ?? '';
    // The rows have no id. The reference is the same on every invoice that the payment covers.
    const ref = textOf(row.ref) ?? unreadable('ref');
    return {
      key: ref,
      sourceKey: ref,
      amount: money(amounts[n] ?? '0', currency),
      paidOn: isDay(day) ? day : null,
      method: textOf(row.type),
      reference: toReference(row),
    };
  });
  return invoice.kind === 'CREDIT_NOTE' ? payments : markReversals(payments, rows, invoice);
}

/**
 * Dolibarr has only negative payments. The gateway's own say what they reverse. Any other counts as a reversal where
 * it cancels a whole earlier payment, unless it returns money that was paid in excess.
 */
function markReversals(payments: Payment[], rows: readonly Row[], invoice: Invoice): Payment[] {
  const { remainder, bookedPaid } = factsOf(invoice);
  const booked = rows.map((row) => amountOf(row, 'amount'));
  const tagged = rows.map((row) => decodeTag(row).reverses);
  const reversed = new Set(tagged);
  let owed = add(remainder, bookedPaid);
  return payments.map((payment, n) => {
    const amount = booked[n] ?? '0';
    const isCancelled = ({ key }: Payment, at: number): boolean =>
      at < n && booked[at] === negate(amount) && !reversed.has(key);
    const reverses =
      tagged[n] ?? (sign(amount) < 0 && sign(owed) >= 0 ? payments.findLast(isCancelled)?.key : undefined);
    reversed.add(reverses);
    owed = subtract(owed, amount);
    return reverses === undefined ? payment : { ...payment, reversal: true, reverses };
  });
}
