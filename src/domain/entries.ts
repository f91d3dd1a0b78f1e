import type { Day } from './day.js';
import { add, negate, sign, subtract, sum, type Decimal } from './decimal.js';
import type { DayRange } from './filter.js';
import type { InvoiceWith, Payment, TaxShare } from './invoice.js';
import type { EntryKind, Movement } from './movement.js';
import { paymentKey, sourceKeyOfShare, type Account } from './payments.js';
import { scaleShares, taxShares } from './totals.js';

export { ENTRY_KINDS, type EntryKind, type Movement } from './movement.js';

/** One dated change to what a customer owes. */
export interface Entry {
  /** Unique within the invoice or account that it is derived from. */
  key: string;
  kind: EntryKind;
  day: Day;
  dayInferred: boolean;
  amount: Decimal;
  currency: string;
  customerKey: string | null;
  /** Null for an entry on the customer's account. */
  invoiceKey: string | null;
  paymentKey: string | null;
  revenue: TaxShare[];
}

export interface EntryFilter {
  customerKeys?: readonly string[] | undefined;
  invoiceKeys?: readonly string[] | undefined;
  kinds?: readonly EntryKind[] | undefined;
  currencies?: readonly string[] | undefined;
  day?: DayRange | undefined;
}

/** An invoice with all that its entries are derived from. */
export type BookedInvoice = InvoiceWith<'status' | 'totals' | 'amountDue' | 'payments'> & {
  movements: Movement[];
};

/** Gives the day of a movement that has none, by the movement's key. It must not be before `earliest`. */
export type InferDay = (key: string, earliest: Day | null) => Day;

/** Drafts, pro formas and requests for claim are no debt. */
export function isIssued({ status, kind, neverIssued }: InvoiceWith<'status'>): boolean {
  return status !== 'DRAFT' && kind !== 'PROFORMA' && kind !== 'CLAIM_REQUEST' && !neverIssued;
}

/** For a connector with no `movements`: all that credits took off the remainder counts as one credit note. */
export function assumeMovements({
  amountCredited: { amount },
  payments,
}: InvoiceWith<'amountCredited'>): Movement[] {
  if (sign(amount) === 0) return [];
  // A refund of that very amount tells its day.
  const day = payments?.find((payment) => sign(add(payment.amount.amount, amount)) === 0)?.paidOn ?? null;
  return [{ key: 'credited', kind: 'CREDIT_NOTE', day, onInvoice: negate(amount), onAccount: '0' }];
}

/** Those on an issued invoice always sum to its `amountDue`. */
export function deriveInvoiceEntries(invoice: BookedInvoice, inferDay: InferDay): Entry[] {
  const { key, currency, customerKey, totals } = invoice;
  const owner = { currency, customerKey, invoiceKey: key };
  const payments = invoice.payments.map((payment) => toMovement(invoice, payment));
  if (!isIssued(invoice)) {
    // Money that came in counts all the same, on the account.
    return payments.flatMap((movement) => {
      const moved = { ...movement, onInvoice: '0', onAccount: add(movement.onInvoice, movement.onAccount) };
      return toEntries(moved, movement.day ?? inferDay(movement.key, null), owner);
    });
  }

  const shares = taxShares(invoice);
  const issuedOn = invoice.issuedOn ?? inferDay('issue', null);
  const issue: Movement = {
    key: 'issue',
    kind: invoice.kind === 'CREDIT_NOTE' ? 'CREDIT_NOTE' : 'INVOICE',
    day: invoice.issuedOn,
    onInvoice: totals.total.amount,
    onAccount: '0',
    revenue: shares,
  };
  const book = (movement: Movement, earliest: Day): Entry[] => {
    const cancels = movement.kind === 'CREDIT_NOTE' || movement.kind === 'VOID';
    const change = add(movement.onInvoice, movement.onAccount);
    const revenue = movement.revenue ?? (cancels ? scaleShares(shares, change, totals.total) : []);
    const day = movement.day ?? inferDay(movement.key, latest(earliest, movement.notBefore));
    return toEntries({ ...movement, revenue }, day, owner);
  };
  const own = invoice.movements.map((movement) => ({ ...movement, key: `movement ${movement.key}` }));
  const entries = [issue, ...payments, ...own].flatMap((movement) => book(movement, issuedOn));

  const booked = sum(entries.flatMap((entry) => (entry.invoiceKey === null ? [] : entry.amount)));
  const rest = subtract(invoice.amountDue.amount, booked);
  if (sign(rest) === 0) return entries;
  const kind = explainRest(invoice, rest);
  const day = kind === 'ADJUSTMENT' || !invoice.closedOn ? null : latest(issuedOn, invoice.closedOn);
  const lastDay = entries.reduce((last, entry) => latest(last, entry.day), issuedOn);
  return [
    ...entries,
    ...book({ key: kind.toLowerCase(), kind, day, onInvoice: rest, onAccount: '0' }, lastDay),
  ];
}

export function deriveAccountEntries(account: Account, inferDay: InferDay): Entry[] {
  const owner = { currency: account.currency, customerKey: account.customerKey, invoiceKey: null };
  const payments = account.payments.map((payment): Movement => ({
    key: `payment ${payment.sourceKey}`,
    kind: kindOfMoney(payment.amount.amount, payment.reversal),
    day: payment.paidOn,
    onInvoice: '0',
    onAccount: negate(payment.amount.amount),
    sourceKey: payment.sourceKey,
  }));
  const own = account.movements.map((movement) => ({ ...movement, key: `movement ${movement.key}` }));
  return [...payments, ...own].flatMap((movement) =>
    toEntries(movement, movement.day ?? inferDay(movement.key, movement.notBefore ?? null), owner),
  );
}

/** Why the backend's balance differs from what the invoice's movements leave. */
function explainRest({ status, amountDue, totals }: BookedInvoice, rest: Decimal): EntryKind {
  if (status === 'VOID') return 'VOID';
  const closedUnpaid = sign(amountDue.amount) === 0 && sign(rest) === -sign(totals.total.amount);
  return status !== 'OPEN' && closedUnpaid ? 'WRITE_OFF' : 'ADJUSTMENT';
}

function toMovement(invoice: BookedInvoice, payment: Payment): Movement {
  const { amount, excess, fromAccount } = payment;
  const common = {
    key: `payment ${payment.key}`,
    onInvoice: negate(amount.amount),
    sourceKey: sourceKeyOfShare(invoice.key, payment),
  };
  return fromAccount
    ? {
        ...common,
        kind: 'APPLICATION',
        day: fromAccount.on,
        notBefore: payment.paidOn,
        onAccount: amount.amount,
      }
    : {
        ...common,
        kind: kindOfMoney(add(amount.amount, excess?.amount ?? '0'), payment.reversal),
        day: payment.paidOn,
        onAccount: negate(excess?.amount ?? '0'),
      };
}

function kindOfMoney(received: Decimal, reversal: boolean | undefined): EntryKind {
  if (reversal) return 'REVERSAL';
  return sign(received) < 0 ? 'REFUND' : 'PAYMENT';
}

function toEntries(
  movement: Movement,
  day: Day,
  { currency, customerKey, invoiceKey }: Pick<Entry, 'currency' | 'customerKey' | 'invoiceKey'>,
): Entry[] {
  const { key, kind, sourceKey, revenue = [] } = movement;
  const sides = [
    { key, invoiceKey, amount: movement.onInvoice },
    { key: `${key} account`, invoiceKey: null, amount: movement.onAccount },
  ].filter(({ amount }, side) => sign(amount) !== 0 || (side === 0 && key === 'issue'));
  return sides.map((side, n) => ({
    ...side,
    kind,
    day,
    dayInferred: movement.day === null,
    currency,
    customerKey,
    paymentKey: sourceKey === undefined ? null : paymentKey({ customerKey, currency, sourceKey }),
    revenue: n === 0 ? revenue : [],
  }));
}

function latest(day: Day, other: Day | null | undefined): Day {
  return other && other > day ? other : day;
}
