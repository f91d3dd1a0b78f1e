import type {
  Credit,
  Invoice,
  InvoiceStatus,
  InvoiceWith,
  PaymentStatus,
  Want,
} from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { KnownHead } from '../../../domain/problems.js';
import type { WireHead, WireInvoice, WireSums } from '../wire.js';
import { toCustomer } from './customer.js';
import { toDetails } from './details.js';
import { toLine } from './line.js';
import { plainNote } from './marker.js';
import { toPayments } from './payment.js';
import { parseText, parseTimestamp, toDay, type FreeForm } from './php-values.js';
import { toTotals } from './totals.js';
import { parseUser } from './user.js';

export const STATES = new Map<string, readonly [InvoiceStatus, PaymentStatus]>([
  ['unpaid', ['OPEN', 'UNPAID']],
  ['pending', ['OPEN', 'PROCESSING']],
  ['paid', ['PAID', 'PAID']],
  ['refunded', ['PAID', 'REFUNDED']],
  ['cancelled', ['VOID', 'UNPAID']],
]);

export function toHead(wire: WireHead): InvoiceWith<'status'> {
  // The database's default status is `ghost`. What is not known to be issued counts as no debt.
  const [status, paymentStatus] = STATES.get(wire.status) ?? ['DRAFT', 'UNPAID'];
  const invoice: InvoiceWith<'status'> = {
    key: wire.id,
    externalId: wire.id,
    number: wire.number,
    kind: 'STANDARD',
    customerKey: wire.user?.id ?? null,
    currency: wire.currency,
    issuedOn: toDay(wire.created_at),
    dueOn: toDay(wire.due_date),
    note: plainNote(wire.notes) || null,
    noteIsInternal: true,
    facts: { status: wire.status, formalized: wire.formalize },
    status,
    paymentStatus,
    deposits: [],
    costCenters: [],
  };
  if (wire.user) invoice.embeddedCustomer = toCustomer(wire.user);
  return invoice;
}

export function withSums(wire: WireSums): Invoice {
  const invoice = toHead(wire);
  const { status } = invoice;
  invoice.amountPaid = money(wire.status === 'paid' ? wire.total : '0', wire.currency);
  // The money went back and nothing is owed, so a refund cancels the sale as a credit note does.
  invoice.amountCredited = money(wire.status === 'refunded' ? wire.total : '0', wire.currency);
  invoice.amountDue = money(status === 'OPEN' || status === 'DRAFT' ? wire.total : '0', wire.currency);
  invoice.totals = toTotals(wire);
  invoice.payments = toPayments(wire);
  invoice.discounts = toDiscounts(wire);
  return invoice;
}

export function toInvoice(wire: WireInvoice, want: Want, timeZone: string): Invoice {
  const invoice = withSums(wire);
  invoice.lines = wire.items.map((item) => toLine(item, wire));
  if (want.has('details')) invoice.details = toDetails(wire, timeZone);
  if (want.has('raw')) invoice.raw = withoutSecrets(wire);
  return invoice;
}

function withoutSecrets({ source }: WireInvoice): unknown {
  return Object.fromEntries(
    Object.entries(source).filter(([name]) => name !== 'share' && name !== 'payment_method_data'),
  );
}

function toDiscounts(wire: WireSums): Credit[] {
  return wire.discounts.map(({ description, amount }, index) => ({
    key: `${wire.id}-${index + 1}`,
    description,
    amount: money(amount, wire.currency),
    remaining: null,
  }));
}

/** What an unreadable row still shows for certain. */
export function toKnownHead(key: string, source: FreeForm): KnownHead {
  return {
    key,
    kind: 'STANDARD',
    number: parseText(source.number) ?? undefined,
    customerKey: parseUser(source.user)?.id,
    issuedOn: toDay(parseTimestamp(source.created_at)) ?? undefined,
    dueOn: toDay(parseTimestamp(source.due_date)) ?? undefined,
    currency: parseText(source.currency)?.trim().toUpperCase(),
    status: STATES.get(String(source.status))?.[0],
  };
}
