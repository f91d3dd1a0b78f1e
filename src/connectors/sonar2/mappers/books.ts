import { dayAt, type Day } from '../../../domain/day.js';
import { compare, multiply, round, sum, type Decimal } from '../../../domain/decimal.js';
import type { TaxShare } from '../../../domain/invoice.js';
import { minorDigits, money, type Money } from '../../../domain/money.js';
import type { Movement } from '../../../domain/movement.js';
import type { AccountPayment } from '../../../domain/payments.js';
import { sumAmounts, withTax, type Charge, type Wire } from '../wire.js';

// Sonar books payments and discounts on the account. A credit then moves some of one to an invoice.

/** What the instance's records are read with. */
export interface Books {
  currency: string;
  timeZone: string;
  writeOffServiceId: string | undefined;
  services: ReadonlyMap<string, Wire<'service'>>;
}

type Source = Wire<'credit'>['creditable'];

/** Two records that are stamped this close together come from one action. */
const SAME_ACTION_MS = 60_000;

export function toAmount(units: number | Decimal, { currency }: Pick<Books, 'currency'>): Decimal {
  return multiply(String(units), `1e-${minorDigits(currency)}`);
}

export function toMoney(units: number, books: Pick<Books, 'currency'>): Money {
  return money(toAmount(units, books), books.currency);
}

export function toDay(instant: number, { timeZone }: Books): Day {
  return dayAt(instant, timeZone);
}

/** Each percentage that Sonar adds for the service. Null where a tax is flat, partly exempt or by address. */
export function listRates(
  service: Wire<'service'>,
  overrides: readonly { tax_id: string; rate: Decimal }[] = [],
): Decimal[] | null {
  const rates = service.service_taxes.map(({ tax, exemption_amount }) => {
    if (tax.application !== 'PERCENTAGE' || exemption_amount !== 0) return null;
    return (
      overrides.find(({ tax_id }) => tax_id === tax.id)?.rate ?? (tax.type === 'GLOBAL' ? tax.rate : null)
    );
  });
  return rates.every((rate) => rate !== null) ? rates : null;
}

/** Sonar gives a charge's tax as amounts. Its service's rate counts where those bear it out. */
export function inferTaxRate(charge: Charge, { services }: Books): Decimal | null {
  if (charge.tax_transactions.length === 0) return '0';
  const service = services.get(charge.service_id);
  const rates = service && listRates(service);
  if (!rates) return null;
  const taxes = rates.map((rate) => round(multiply(`${charge.amount}e-2`, rate), 0));
  return compare(sum(taxes), String(sumAmounts(charge.tax_transactions))) === 0 ? sum(rates) : null;
}

/** Voiding an invoice reverses its debits, each with a discount. Those are booked as the void, and as no credit. */
export function isOfVoiding({ debit, created_at }: Pick<Wire<'discount'>, 'debit' | 'created_at'>): boolean {
  const invoice = debit?.invoice;
  return invoice?.void === true && created_at >= (invoice.voided_at ?? 0) - SAME_ACTION_MS;
}

export function isWriteOff(source: Source | Wire<'discount'>, books: Books): boolean {
  return 'service_id' in source && source.service_id === books.writeOffServiceId;
}

/** A payment that was entered for an invoice counts there from the day on which it was paid. */
export function dayApplied({ created_at, creditable }: Wire<'credit'>, issuedOn: Day, books: Books): Day {
  const isWithPayment =
    creditable.__typename === 'Payment' && created_at - creditable.created_at < SAME_ACTION_MS;
  const day = toDay(isWithPayment ? creditable.payment_datetime : created_at, books);
  return day < issuedOn ? issuedOn : day;
}

/** All that a credit did to its invoice, but for a payment's share that still stands. */
export function toCreditMovements(credit: Wire<'credit'>, issuedOn: Day, books: Books): Movement[] {
  const { id, amount, creditable: source, voided_at } = credit;
  if (source.__typename === 'Payment' ? !credit.void : isOfVoiding(source)) return [];
  const day = dayApplied(credit, issuedOn, books);
  const move = (units: number): Omit<Movement, 'key' | 'day'> => ({
    kind: 'APPLICATION',
    onInvoice: toAmount(-units, books),
    onAccount: toAmount(units, books),
    ...(source.__typename === 'Payment' && { sourceKey: source.id }),
  });
  const applied: Movement = { key: `credit ${id}`, day, ...move(amount) };
  if (!credit.void)
    return [isWriteOff(source, books) ? { ...applied, kind: 'WRITE_OFF', onAccount: '0' } : applied];
  const voidedOn = voided_at === null ? null : latest(day, toDay(voided_at, books));
  return [applied, { key: `credit ${id} voided`, day: voidedOn, notBefore: day, ...move(-amount) }];
}

/** Of a write-off, only what no invoice took is on the account. */
export function toDiscountMovements(discount: Wire<'discount'>, books: Books): Movement[] {
  if (isOfVoiding(discount)) return [];
  const { id, amount, reversed, reversed_at } = discount;
  const writesOff = isWriteOff(discount, books);
  const gross = writesOff && !reversed ? discount.amount_remaining : withTax(discount);
  const revenue = (sign: number): TaxShare[] => [
    {
      rate: inferTaxRate(discount, books),
      net: toAmount(sign * amount, books),
      tax: toAmount(sign * sumAmounts(discount.tax_transactions), books),
    },
  ];
  const book = (sign: number, kind: Movement['kind']): Omit<Movement, 'key' | 'day'> => ({
    onInvoice: '0',
    onAccount: toAmount(sign * gross, books),
    ...(writesOff ? { kind: 'WRITE_OFF' } : { kind, revenue: revenue(sign) }),
  });
  const day = toDay(discount.created_at, books);
  const granted = { key: `discount ${id}`, day, ...book(-1, 'CREDIT_NOTE') };
  if (!reversed) return [granted];
  const reversedOn = reversed_at === null ? null : toDay(reversed_at, books);
  return [granted, { key: `discount ${id} reversed`, day: reversedOn, notBefore: day, ...book(1, 'VOID') }];
}

/** A failed or pending payment is no money, unless Sonar has put it on an invoice all the same. */
export function isReceived({ successful, status, credits }: Wire<'payment'>): boolean {
  return (
    (successful && status !== 'PENDING' && status !== 'FAILED') || credits.some((credit) => !credit.void)
  );
}

export function toReversalKey(id: string): string {
  return `reversal-${id}`;
}

/** What left the payment again. Sonar reverses an amount first and refunds it second, which counts once. */
export function listTakenBack(
  payment: Wire<'payment'>,
): { key: string; at: number; amount: number; isRefund: boolean }[] {
  const events = [
    ...payment.reversed_payments.map((it) => ({
      ...it,
      key: toReversalKey(it.id),
      side: 'reversed' as const,
    })),
    ...payment.voided_payments.map((it) => ({ ...it, key: `void-${it.id}`, side: 'returned' as const })),
    ...payment.refunded_payments.map((it) => ({ ...it, key: `refund-${it.id}`, side: 'returned' as const })),
  ].sort((a, b) => a.created_at - b.created_at);
  const totals = { reversed: 0, returned: 0 };
  return events.flatMap(({ key, side, amount, created_at }) => {
    const before = Math.max(totals.reversed, totals.returned);
    totals[side] += amount;
    const more = Math.max(totals.reversed, totals.returned) - before;
    return more === 0 ? [] : { key, at: created_at, amount: more, isRefund: key.startsWith('refund') };
  });
}

/** The payment, and a negative one for each part that was taken back. */
export function toAccountPayments(payment: Wire<'payment'>, books: Books): AccountPayment[] {
  if (!isReceived(payment)) return [];
  const takenBack = listTakenBack(payment);
  const paidOn = toDay(payment.payment_datetime, books);
  const common = { method: payment.payment_type, reference: payment.reference || null };
  const received = {
    ...common,
    sourceKey: payment.id,
    amount: toMoney(payment.amount, books),
    unapplied: toMoney(payment.amount_remaining + sumAmounts(takenBack), books),
    paidOn,
  };
  // What is left of a payment that was taken back in part can still be reversed.
  const isGone = sumAmounts(takenBack) >= payment.amount;
  return [
    received,
    ...takenBack.map(({ key, at, amount, isRefund }) => ({
      ...common,
      sourceKey: key,
      amount: toMoney(-amount, books),
      unapplied: toMoney(-amount, books),
      paidOn: latest(paidOn, toDay(at, books)),
      ...(!isRefund && { reversal: true }),
      ...(isGone && { reverses: payment.id }),
    })),
  ];
}

function latest(a: Day, b: Day): Day {
  return a > b ? a : b;
}
