import type { Day } from '../../../domain/day.js';
import { negate, sign, subtract, sum, type Decimal } from '../../../domain/decimal.js';
import type { Movement } from '../../../domain/entries.js';
import type { TaxShare } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { AccountPayment } from '../../../domain/payments.js';
import type { Settings } from '../settings.js';
import { sumTax, withTax, type Wire } from '../wire.js';
import { inferTaxRate } from './invoice.js';
import { withoutMark } from '../../labels.js';

// Sonar books payments and discounts on the account. A credit then moves some of one to an invoice.

export type ToDay = (time: string | null) => Day | null;

export function toSourceKey({ id, payment_id }: Wire<'deposit'>): string {
  return payment_id ?? `deposit-${id}`;
}

export function toReversalKey(sourceKey: string): string {
  return `${sourceKey}-reversal`;
}

export function isWriteOff({ writeOffServiceId }: Settings, { service_id }: Wire<'discount'>): boolean {
  return writeOffServiceId !== undefined && service_id === String(writeOffServiceId);
}

/** A reversed payment is two records. Sonar's does not tell a refund from a reversal. */
export function toAccountPayments(
  currency: string,
  payments: readonly Wire<'payment'>[],
  deposits: readonly Wire<'deposit'>[],
  toDay: ToDay,
): AccountPayment[] {
  const byId = new Map(payments.map((payment) => [payment.id, payment]));
  const deposited = new Set(deposits.map(({ payment_id }) => payment_id));
  const pairs = [
    ...deposits.map((deposit) => ({
      ...deposit,
      sourceKey: toSourceKey(deposit),
      payment: byId.get(deposit.payment_id ?? ''),
    })),
    ...payments
      .filter(({ id, success }) => success !== false && !deposited.has(id))
      .map((payment) => ({
        ...payment,
        sourceKey: payment.id,
        amount_remaining: payment.amount,
        void: false,
        payment,
      })),
  ];
  return pairs.flatMap(({ sourceKey, payment, amount, amount_remaining, date, void: isVoid }) => {
    const isReversed = isVoid || payment?.reversed === true;
    const received: AccountPayment = {
      sourceKey,
      amount: money(amount, currency),
      unapplied: money(isReversed ? amount : amount_remaining, currency),
      paidOn: toDay(payment?.date ?? date),
      method: payment?.type ?? null,
      reference: withoutMark(payment?.response_message ?? null),
    };
    if (!isReversed) return received;
    const back = money(negate(amount), currency);
    const reversal = { sourceKey: toReversalKey(sourceKey), reversal: true, reverses: sourceKey };
    return [
      received,
      { ...received, ...reversal, amount: back, unapplied: back, paidOn: payment?.reversed_at ?? null },
    ];
  });
}

/** Of a write-off, only what no invoice took is on the account. */
export function toDiscountMovements(
  settings: Settings,
  discount: Wire<'discount'>,
  toDay: ToDay,
): Movement[] {
  const head = { key: `discount ${discount.id}`, day: toDay(discount.date), onInvoice: '0' };
  const granted: Movement = isWriteOff(settings, discount)
    ? {
        ...head,
        kind: 'WRITE_OFF',
        onAccount: negate(discount.reversed ? withTax(discount) : discount.amount_remaining),
      }
    : {
        ...head,
        kind: 'CREDIT_NOTE',
        onAccount: negate(withTax(discount)),
        revenue: [toLostRevenue(settings, discount)],
      };
  if (!discount.reversed) return [granted];
  const cancelled: Movement = {
    key: `${head.key} reversed`,
    kind: granted.kind === 'WRITE_OFF' ? 'WRITE_OFF' : 'VOID',
    day: discount.reversed_at,
    notBefore: head.day,
    onInvoice: '0',
    onAccount: negate(granted.onAccount),
    revenue: (granted.revenue ?? []).map(({ rate, net, tax }) => ({
      rate,
      net: negate(net),
      tax: negate(tax),
    })),
  };
  return [granted, cancelled];
}

/** The debits that voiding reversed, and the day. One that was reversed on an earlier day is a credit note. */
export function findVoiding(debits: readonly Wire<'debit'>[]): { day: Day | null; debits: Wire<'debit'>[] } {
  const reversed = debits.filter(({ discount_id }) => discount_id !== null);
  const day =
    reversed
      .flatMap(({ reversed_at }) => reversed_at ?? [])
      .sort()
      .at(-1) ?? null;
  return { day, debits: reversed.filter(({ reversed_at }) => (reversed_at ?? day) === day) };
}

/** `credits` are those that the voiding's own discounts gave the invoice. The rest of them went to the account. */
export function toVoidMovement(
  settings: Settings,
  { day, debits }: ReturnType<typeof findVoiding>,
  credits: readonly Wire<'credit'>[],
): Movement {
  const applied = sum(credits.map(({ amount }) => amount));
  return {
    key: 'void',
    kind: 'VOID',
    day,
    onInvoice: negate(applied),
    onAccount: subtract(applied, sum(debits.map(withTax))),
    revenue: debits.map((debit) => toLostRevenue(settings, debit)),
  };
}

/** A negative amount moves credit back to the account. */
export function toApplication(key: string, amount: Decimal, day: Day | null): Movement {
  return {
    key: sign(amount) < 0 ? `${key} reversed` : key,
    kind: 'APPLICATION',
    day,
    onInvoice: negate(amount),
    onAccount: amount,
  };
}

function toLostRevenue(settings: Settings, charge: Wire<'debit' | 'discount'>): TaxShare {
  return { rate: inferTaxRate(settings, charge), net: negate(charge.amount), tax: negate(sumTax(charge)) };
}
