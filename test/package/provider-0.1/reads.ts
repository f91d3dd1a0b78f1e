import {
  decimal,
  loadEach,
  money,
  paymentStatusOf,
  type Connector,
  type Customer,
  type Invoice,
  type Money,
} from 'invoice-gateway';
import { CURRENCY, type AcmeApi, type AcmeCustomer, type AcmeInvoice } from './api.js';

type Reads = Pick<
  Connector,
  'getInvoices' | 'findInvoiceByNumber' | 'listInvoices' | 'getCustomers' | 'listCustomers'
>;

/** Acme neither sorts nor pages, so a list is everything. The gateway filters, sorts and pages it. */
export function reads(api: AcmeApi): Reads {
  return {
    getInvoices: (keys, _want, context) =>
      loadEach(keys, async (key) => {
        const found = await api.invoice(key, context);
        return found && toInvoice(found);
      }),
    async findInvoiceByNumber(number, _want, context) {
      const [found] = await api.invoices({ number }, context);
      return found ? toInvoice(found) : null;
    },
    async listInvoices(_query, context) {
      return { invoices: (await api.invoices({}, context)).map(toInvoice), more: false };
    },
    async getCustomers(keys, _want, context) {
      const byKey = new Map((await api.customers(context)).map((it) => [it.id, toCustomer(it)]));
      return keys.map((key) => byKey.get(key) ?? null);
    },
    async listCustomers(_query, context) {
      return { customers: (await api.customers(context)).map(toCustomer), more: false };
    },
  };
}

const fromCents = (cents: number): Money => money(decimal.divide(String(cents), '100', 2), CURRENCY);

function toInvoice(wire: AcmeInvoice): Invoice {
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

function toCustomer({ id, name, email }: AcmeCustomer): Customer {
  const parts = {
    contact: { email, phone: null },
    address: null,
    availableDiscounts: [],
    availableDeposits: [],
  };
  return { key: id, externalId: id, name, ...parts };
}
