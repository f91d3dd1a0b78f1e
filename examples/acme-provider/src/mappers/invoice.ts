import { decimal, money, paymentStatusOf, type Invoice, type Money } from 'invoice-gateway';
import { CURRENCY, type AcmeInvoice } from '../wire.js';

const fromCents = (cents: number): Money => money(decimal.divide(String(cents), '100', 2), CURRENCY);

export function toInvoice(wire: AcmeInvoice): Invoice {
  const [zero, total, paid] = [fromCents(0), fromCents(wire.total), fromCents(wire.paid)];
  const left = fromCents(wire.total - wire.paid);
  return {
    key: wire.id,
    externalId: wire.id,
    number: wire.number,
    kind: 'STANDARD',
    customerKey: wire.customer_id,
    currency: CURRENCY,
    issuedOn: wire.date,
    dueOn: wire.due_date,
    note: wire.memo,
    status: wire.voided ? 'VOID' : wire.paid >= wire.total ? 'PAID' : 'OPEN',
    paymentStatus: paymentStatusOf(total.amount, paid.amount, left.amount),
    totals: { subtotal: total, tax: zero, total },
    amountPaid: paid,
    amountCredited: zero,
    amountDue: wire.voided ? zero : left,
    lines: wire.items.map((item, position) => ({
      key: String(position),
      description: item.text,
      quantity: String(item.count),
      unitPrice: fromCents(item.price),
      taxRate: null,
      subtotal: fromCents(item.total),
      tax: zero,
      total: fromCents(item.total),
    })),
    payments: wire.payments.map((payment) => ({
      key: payment.id,
      amount: fromCents(payment.amount),
      paidOn: payment.date,
      method: null,
      reference: payment.memo,
    })),
    discounts: [],
    deposits: [],
    costCenters: [],
    details: { __typename: 'AcmeDetails', reminders: wire.reminders },
    raw: wire,
  };
}
