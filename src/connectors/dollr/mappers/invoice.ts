import type { Customer } from '../../../domain/customer.js';
import { dayAt, type Day } from '../../../domain/day.js';
import { multiply } from '../../../domain/decimal.js';
import type {
  Invoice,
  InvoiceLine,
  InvoiceStatus,
  Payment,
  PaymentStatus,
  Want,
} from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { WithRaw } from '../api.js';
import { toDetails } from './details.js';
import type { WireCounterparty, WireDetail, WireInvoice, WireItem, WireReceipt } from '../wire.js';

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
    facts: { status: row.status, paid: status === 'PAID', paidAt: row.paid_at },
    status,
    paymentStatus,
    totals: { subtotal: total, tax: zero, total },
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
    lines: (detail.invoice_items ?? []).map((item) => toLine(item, detail.currency)),
    ...(detail.counterparty?.party && { embeddedCustomer: toCustomer(detail.counterparty) }),
  };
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

export function toCustomer({ id, party }: WireCounterparty): Customer {
  const country = party?.country_code ?? null;
  return {
    key: id,
    externalId: id,
    name: party?.fullname ?? `Counterparty ${id}`,
    contact: { email: party?.email ?? null, phone: party?.phone ?? null },
    address: country === null ? null : { street: null, city: null, region: null, postalCode: null, country },
    availableDiscounts: [],
    availableDeposits: [],
  };
}

export function toDay(instant: string | null, timeZone: string): Day | null {
  return instant === null ? null : dayAt(Date.parse(instant), timeZone);
}
