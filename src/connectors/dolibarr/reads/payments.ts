import { isDay } from '../../../domain/day.js';
import { add, negate, sign, subtract, sum, toDecimal, type Decimal } from '../../../domain/decimal.js';
import type { Invoice, Payment } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Api } from '../api.js';
import { converted, factsOf } from '../mappers/facts.js';
import { amountOf, textOf, unreadable, type Row } from '../wire.js';

const TAG_LENGTH = 255;

/**
 * A payment's `ref_ext`: the marker, then each invoice's share in a foreign currency, as in `MARKER 12=40.02`.
 * Dolibarr stores those shares exactly but never gives them back, and 40.02 USD at 1.25 would read as 40.03.
 */
export function paymentTag(marker: string, foreignShares: readonly (readonly [string, Decimal])[]): string {
  return foreignShares.reduce((tag, [key, amount]) => {
    const longer = `${tag} ${key}=${amount}`;
    return longer.length > TAG_LENGTH ? tag : longer;
  }, marker);
}

export function markerOf(row: Row): string | undefined {
  return textOf(row.ref_ext)?.split(' ')[0];
}

function taggedShare(row: Row, invoiceKey: string): Decimal | null {
  const share = textOf(row.ref_ext)
    ?.split(' ')
    .find((word) => word.startsWith(`${invoiceKey}=`));
  return toDecimal(share?.slice(invoiceKey.length + 1));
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
      reference: textOf(row.num),
    };
  });
  return invoice.kind === 'CREDIT_NOTE' ? payments : markReversals(payments, rows, invoice);
}

/**
 * Dolibarr has only negative payments. One counts as a reversal where it cancels a whole earlier payment, unless it
 * returns money that was paid in excess.
 */
function markReversals(payments: Payment[], rows: readonly Row[], invoice: Invoice): Payment[] {
  const { remainder, bookedPaid } = factsOf(invoice);
  const booked = rows.map((row) => amountOf(row, 'amount'));
  let owed = add(remainder, bookedPaid);
  return payments.map((payment, n) => {
    const amount = booked[n] ?? '0';
    const reversal = sign(amount) < 0 && sign(owed) >= 0 && booked.slice(0, n).includes(negate(amount));
    owed = subtract(owed, amount);
    return reversal ? { ...payment, reversal } : payment;
  });
}
