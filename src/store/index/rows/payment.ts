import { sum } from '../../../domain/decimal.js';
import type { InvoiceHead, Payment } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import { sortableAmount, sortableKey } from '../../../domain/order.js';
import {
  paymentKey,
  paymentKeyOfShare,
  type AccountPayment,
  type CustomerPayment,
} from '../../../domain/payments.js';
import { foldNumber } from '../../../domain/search.js';
import type { Row } from '../../tables.js';
import { decodeText, encodeText, groupBy } from '../values.js';

type ShareRow = Row<'payment_shares'>;
type PaymentRow = Row<'payments'>;

export function toShareRows(indexId: number, invoice: InvoiceHead, payments: readonly Payment[]): ShareRow[] {
  return payments.map((payment, position) => ({
    index_id: indexId,
    invoice_key: invoice.key,
    position,
    key: encodeText(payment.key),
    source_key: encodeText(payment.sourceKey),
    payment_key: encodeText(paymentKeyOfShare(invoice, payment)),
    customer_key: invoice.customerKey,
    currency: invoice.currency,
    amount: payment.amount.amount,
    excess: payment.excess?.amount ?? null,
    paid_on: payment.paidOn,
    method: encodeText(payment.method),
    reference: encodeText(payment.reference),
    shared: Number(payment.shared ?? false),
    reversal: Number(payment.reversal ?? false),
    reverses: encodeText(payment.reverses),
    from_account: Number(payment.fromAccount !== undefined),
    applied_on: payment.fromAccount?.on ?? null,
  }));
}

export function toShare(row: ShareRow): Payment {
  const { currency } = row;
  return {
    key: decodeText(row.key),
    sourceKey: decodeText(row.source_key) ?? undefined,
    amount: { amount: row.amount, currency },
    excess: row.excess === null ? undefined : { amount: row.excess, currency },
    paidOn: row.paid_on,
    method: decodeText(row.method),
    reference: decodeText(row.reference),
    shared: row.shared === 1 || undefined,
    reversal: row.reversal === 1 || undefined,
    reverses: decodeText(row.reverses) ?? undefined,
    fromAccount: row.from_account === 1 ? { on: row.applied_on } : undefined,
  } satisfies Record<keyof Payment, unknown>;
}

/** The payment that some invoices' shares make up. */
export function sumShares([first, ...rest]: readonly [ShareRow, ...ShareRow[]]): PaymentRow {
  const shares = [first, ...rest];
  const excesses = shares.flatMap(({ excess }) => excess ?? []);
  const { index_id, payment_key: key, customer_key, currency, paid_on, method, reference } = first;
  const { amount } = money(sum([...shares.map((share) => share.amount), ...excesses]), currency);
  return {
    index_id,
    key,
    sort_key: sortableKey(key),
    customer_key,
    currency,
    amount,
    amount_order: sortableAmount(amount),
    unapplied: money(sum(excesses), currency).amount,
    paid_on,
    method,
    reference,
    shared: Number(shares.some(({ shared }) => shared)),
    on_account: 0,
    search_text: foldNumber(decodeText(reference)),
  };
}

export function toAccountPaymentRow(
  indexId: number,
  customerKey: string,
  payment: AccountPayment,
): PaymentRow {
  const { currency } = payment.amount;
  const key = encodeText(paymentKey({ customerKey, currency, sourceKey: payment.sourceKey }));
  return {
    index_id: indexId,
    key,
    sort_key: sortableKey(key),
    customer_key: customerKey,
    currency,
    amount: payment.amount.amount,
    amount_order: sortableAmount(payment.amount.amount),
    unapplied: payment.unapplied.amount,
    paid_on: payment.paidOn,
    method: encodeText(payment.method),
    reference: encodeText(payment.reference),
    shared: 0,
    on_account: 1,
    search_text: foldNumber(payment.reference),
  };
}

export function toPayment(row: PaymentRow, shares: readonly ShareRow[]): CustomerPayment {
  const { currency } = row;
  return {
    key: decodeText(row.key),
    customerKey: row.customer_key,
    amount: { amount: row.amount, currency },
    unapplied: { amount: row.unapplied, currency },
    paidOn: row.paid_on,
    method: decodeText(row.method),
    reference: decodeText(row.reference),
    shared: row.shared === 1,
    allocations: [...groupBy(shares, (share) => share.invoice_key)].map(([invoiceKey, own]) => ({
      invoiceKey,
      amount: money(sum(own.map(({ amount }) => amount)), currency),
    })),
  };
}
