import type { Backend } from '../../connectors/backend.js';
import { loadEach } from '../../connectors/batch.js';
import { readInvoice } from '../../connectors/complete.js';
import { invalid } from '../../connectors/inputs.js';
import type { PaymentRequest } from '../../connectors/writes.js';
import { decodeCatalogId, type PaymentMethod } from '../../domain/catalog.js';
import { daysBetween, type Day } from '../../domain/day.js';
import { abs, compare, sum, type Decimal } from '../../domain/decimal.js';
import { Refusal } from '../../domain/errors.js';
import type { Payment } from '../../domain/invoice.js';
import { money } from '../../domain/money.js';
import type { Warn } from '../../domain/warnings.js';
import type { PaymentRecordInput } from '../../generated/schema.js';
import type { CallContext } from '../../upstream/call-context.js';
import type { WriteContext } from '../command.js';
import { hashValue } from '../operation.js';

/** Paying ahead is ordinary. Beyond this, a wrong month or year is more likely. */
const EARLY_DAYS = 30;
const REMEMBERED_INVOICES = 20;

export async function findMethod(
  backend: Backend,
  { method, methodId }: Pick<PaymentRecordInput, 'method' | 'methodId'>,
  calls: CallContext,
): Promise<PaymentMethod | undefined> {
  if (!method && !methodId) return undefined;
  if (method && methodId) throw invalid('Give "method" or "methodId", not both.', ['methodId']);
  const listed = (await backend.connector.catalog?.paymentMethods?.(calls)) ?? [];
  const key = methodId && decodeCatalogId('PaymentMethod', backend.id, methodId);
  const found = listed.find((it) => (method ? it.kind === method : it.key === key));
  if (found) return found;
  if (!method)
    throw new Refusal('NOT_FOUND', `Backend "${backend.id}" has no such payment method.`, ['methodId']);
  const kinds = [...new Set(listed.map(({ kind }) => kind))].join(', ') || 'none';
  throw invalid(`Backend "${backend.id}" has no payment method of kind ${method}. It has: ${kinds}.`, [
    'method',
  ]);
}

export function warnOfFutureDay(paidOn: Day, today: Day, warn: Warn): void {
  if (paidOn > today)
    warn('PAYMENT_IN_FUTURE', `The payment is dated ${paidOn}, and today is ${today}.`, ['paidOn']);
}

export function warnOfEarlyDay({ allocations, paidOn }: PaymentRequest, warn: Warn): void {
  for (const { invoice } of allocations) {
    const days = invoice.issuedOn ? daysBetween(paidOn, invoice.issuedOn) : 0;
    if (days <= EARLY_DAYS) continue;
    const message = `The payment is dated ${paidOn}, ${days} days before invoice ${invoice.number ?? invoice.externalId}.`;
    return warn('PAYMENT_BEFORE_INVOICE', message, ['paidOn']);
  }
}

interface Transfer {
  reference: string;
  paidOn: Day;
  amount: Decimal;
  currency: string;
}

type Booked = Pick<Payment, 'amount' | 'paidOn' | 'reference' | 'excess' | 'reverses'> & {
  sourceKey: string;
};

/** Warns where `booked` holds the same transfer, and no reversal of it. */
export function warnOfTwin(transfer: Transfer, booked: readonly Booked[], warn: Warn): void {
  const { reference, paidOn, amount, currency } = transfer;
  const alike = booked.filter(
    (payment) =>
      payment.paidOn === paidOn &&
      payment.amount.currency === currency &&
      payment.reference?.trim().toLowerCase() === reference.trim().toLowerCase() &&
      !booked.some(({ reverses }) => reverses === payment.sourceKey),
  );
  const isSame = ({ sourceKey }: Booked): boolean => {
    const shares = alike.filter((payment) => payment.sourceKey === sourceKey);
    const parts = shares.flatMap((share) => [share.amount.amount, share.excess?.amount ?? '0']);
    return compare(abs(sum(parts)), amount) === 0;
  };
  if (!alike.some(isSame)) return;
  const message = `A payment of ${money(amount, currency).amount} ${currency} on ${paidOn} with this reference is already recorded.`;
  warn('DUPLICATE_PAYMENT', message, ['reference']);
}

/** Looks on the payment's own invoices, and on those to which this gateway sent a like one. */
export async function warnOfDuplicate(
  { memory, rehearsal }: WriteContext,
  backend: Backend,
  { allocations, paidOn, reference }: PaymentRequest,
  calls: CallContext,
  warn: Warn,
): Promise<void> {
  const own = allocations.map(({ invoice }) => invoice);
  const [first] = own;
  if (reference === undefined || !first) return;
  const amount = sum(allocations.map((share) => share.amount));
  const transfer = { reference, paidOn, amount, currency: first.currency };
  const name = `transfer:${hashValue([backend.id, first.customerKey, reference.trim().toLowerCase(), paidOn, amount])}`;
  const ownKeys = own.map(({ key }) => key);
  const remembered = JSON.parse((await memory.get(name)) ?? '[]') as string[];
  const otherKeys = remembered.filter((key) => !ownKeys.includes(key));
  const others = await loadEach(otherKeys, (key) => readInvoice(backend, key, ['payments'], calls));
  const booked = [...own, ...others].flatMap((invoice) => {
    if (invoice instanceof Error) throw invoice;
    return (invoice?.payments ?? []).map((payment) => ({
      ...payment,
      sourceKey: payment.sourceKey ?? `${invoice?.key}/${payment.key}`,
    }));
  });
  warnOfTwin(transfer, booked, warn);
  if (!rehearsal)
    await memory.set(name, JSON.stringify([...ownKeys, ...otherKeys.slice(0, REMEMBERED_INVOICES)]));
}
