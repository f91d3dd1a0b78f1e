import { dayAt, toIsoInstant, type Day } from '../../../domain/day.js';
import { multiply, sign } from '../../../domain/decimal.js';
import type { Invoice, InvoiceLine, InvoiceStatus, PaymentStatus, Want } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import { idOf, unreadableInvoice, type Row } from '../../rows.js';
import type { WithRaw } from '../api.js';
import { toInstant, type WireDetail, type WireInvoice, type WireItem, type WireReceipt } from '../wire.js';
import { toCustomer } from './customer.js';
import { toDetails } from './details.js';

const STATUSES = new Map<string, [InvoiceStatus, PaymentStatus]>([
  ['IDLE', ['DRAFT', 'UNPAID']],
  ['ACTIVE', ['OPEN', 'UNPAID']],
  ['PROCESSING', ['OPEN', 'PROCESSING']],
  ['PAID', ['PAID', 'PAID']],
  ['CANCELED', ['VOID', 'UNPAID']],
]);

/** Dollr may add statuses. Such an invoice is paid if it has a payment time, and else open. */
export function toStatuses({ status, paid_at }: WireInvoice | WireReceipt): [InvoiceStatus, PaymentStatus] {
  return STATUSES.get(status) ?? (paid_at === null ? ['OPEN', 'UNPAID'] : ['PAID', 'PAID']);
}

/** Every part that a list row gives: all but `lines`, and a paid invoice's `payments`. */
export function toInvoice(row: WithRaw<WireInvoice>, want: Want, timeZone: string): Invoice {
  const [status, paymentStatus] = toStatuses(row);
  const total = money(row.total_amount ?? '0', row.currency);
  const zero = money('0', row.currency);
  return {
    key: row.id,
    externalId: row.id,
    number: row.invoice_number,
    kind: 'STANDARD',
    customerKey: row.counterparty_id,
    currency: row.currency,
    issuedOn: toDay(row.created_at, timeZone),
    dueOn: toDay(row.due_date, timeZone),
    note: row.note,
    updatedAt: row.updated_at && toIsoInstant(Date.parse(row.updated_at)),
    // Nothing else shows whether a cancelled invoice had been published.
    ...(status === 'VOID' && sign(total.amount) === 0 && { neverIssued: true }),
    facts: {
      status: row.status,
      paid: status === 'PAID',
      paidAt: row.paid_at,
      asPaymentLink: row.as_payment_link,
    },
    status,
    paymentStatus,
    totals: { subtotal: total, tax: zero, total, taxShares: [{ rate: null, net: total.amount, tax: '0' }] },
    amountPaid: status === 'PAID' ? total : zero,
    amountCredited: zero,
    amountDue: status === 'PAID' || status === 'VOID' ? zero : total,
    discounts: [],
    deposits: [],
    costCenters: [],
    ...(status !== 'PAID' && { payments: [] }),
    ...(want.has('details') && { details: toDetails(row) }),
    ...(want.has('raw') && { raw: row.raw }),
  };
}

export function toWholeInvoice(detail: WithRaw<WireDetail>, want: Want, timeZone: string): Invoice {
  return {
    ...toInvoice(detail, want, timeZone),
    // An item has no position, so lines go in the order that they were added.
    lines: (detail.invoice_items ?? [])
      .toSorted((a, b) => Number(a.id) - Number(b.id))
      .map((item) => toLine(item, detail.currency)),
    ...(detail.counterparty?.party && { embeddedCustomer: toCustomer(detail.counterparty) }),
  };
}

/** Ties an error to the invoice of a row, with all that the row still tells. */
export function toUnreadable(row: Row, error: Error, timeZone: string): Error {
  const key = idOf(row.id);
  if (key === undefined) return error;
  const readDay = (value: unknown): Day | undefined => toDay(toInstant(value) ?? null, timeZone) ?? undefined;
  const known = {
    key,
    number: typeof row.invoice_number === 'string' ? row.invoice_number : undefined,
    customerKey: idOf(row.counterparty_id),
    issuedOn: readDay(row.created_at),
    dueOn: readDay(row.due_date),
    kind: 'STANDARD' as const,
    currency:
      typeof row.currency === 'string' && row.currency !== '' ? row.currency.toUpperCase() : undefined,
    status: STATUSES.get(String(row.status))?.[0],
  };
  return unreadableInvoice(known, error);
}

function toLine(item: WireItem, invoiceCurrency: string): InvoiceLine {
  const currency = item.currency ?? invoiceCurrency;
  const total = money(multiply(item.qty, item.amount), currency);
  return {
    key: item.id,
    description: item.name,
    quantity: item.qty,
    unitPrice: money(item.amount, currency),
    taxRate: null,
    subtotal: total,
    tax: money('0', currency),
    total,
  };
}

export function toDay(instant: string | null, timeZone: string): Day | null {
  return instant === null ? null : dayAt(Date.parse(instant), timeZone);
}
