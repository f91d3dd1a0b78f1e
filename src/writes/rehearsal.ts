import type { PaymentRequest } from '../connectors/writes.js';
import type { Day } from '../domain/day.js';
import { negate, sign, subtract, type Decimal } from '../domain/decimal.js';
import type { Invoice } from '../domain/invoice.js';
import { money } from '../domain/money.js';

/** What a write that was only planned would have done to an invoice. With no payment, it issues it. */
export interface Pretence {
  idempotencyKey: string;
  invoiceKey: string;
  payment?: { amount: Decimal; paidOn: Day; reference: string | null };
}

/** A dry run. Each write sees its invoices as those before it would have left them, and adds to `pretend`. */
export interface Rehearsal {
  idempotencyKey: string;
  pretend: Pretence[];
}

export function notePlanned(rehearsal: Rehearsal, mutation: string, request: unknown): void {
  const { idempotencyKey, pretend } = rehearsal;
  if (pretend.some((earlier) => earlier.idempotencyKey === idempotencyKey)) return;
  if (mutation === 'invoiceIssue')
    pretend.push({ idempotencyKey, invoiceKey: (request as { invoice: Invoice }).invoice.key });
  if (mutation !== 'paymentRecord') return;
  const { allocations, paidOn, reference = null } = request as PaymentRequest;
  for (const { invoice, amount } of allocations) {
    const payment = { amount: invoice.kind === 'CREDIT_NOTE' ? negate(amount) : amount, paidOn, reference };
    pretend.push({ idempotencyKey, invoiceKey: invoice.key, payment });
  }
}

export function asRehearsed<T extends Invoice>(invoice: T, { idempotencyKey, pretend }: Rehearsal): T {
  // A repeated key would be replayed, and not made again.
  const own = pretend.findIndex((earlier) => earlier.idempotencyKey === idempotencyKey);
  return pretend
    .slice(0, own < 0 ? undefined : own)
    .filter(({ invoiceKey }) => invoiceKey === invoice.key)
    .reduce(apply<T>, invoice);
}

function apply<T extends Invoice>(invoice: T, { idempotencyKey: key, payment }: Pretence): T {
  if (!payment) return { ...invoice, status: 'OPEN' };
  const { amountDue, payments, currency } = invoice;
  const left = amountDue && subtract(amountDue.amount, payment.amount);
  const booked = { ...payment, key, sourceKey: key, amount: money(payment.amount, currency), method: null };
  return {
    ...invoice,
    ...(left && { amountDue: money(left, currency) }),
    ...(left && sign(left) !== sign(payment.amount) && { status: 'PAID' }),
    ...(payments && { payments: [...payments, booked] }),
  };
}
