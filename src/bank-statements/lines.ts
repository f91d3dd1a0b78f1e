import { sign, subtract, sum, type Decimal } from '../domain/decimal.js';
import type { BankLine, BankPayment } from '../store/bank/types.js';
import { groupBy } from '../store/index/values.js';
import type { Banking } from './context.js';

export type LineState = 'OPEN' | 'RECORDED' | 'IGNORED';

/** A line, with every payment that was tried for it. */
export interface TrackedLine extends BankLine {
  payments: BankPayment[];
}

export async function withPayments({ store }: Banking, lines: readonly BankLine[]): Promise<TrackedLine[]> {
  const payments = groupBy(await store.listPayments(lines.map(({ id }) => id)), ({ lineId }) => lineId);
  return lines.map((line) => ({ ...line, payments: payments.get(line.id) ?? [] }));
}

export async function loadLine(banking: Banking, id: string): Promise<TrackedLine | undefined> {
  return (await withPayments(banking, await banking.store.getLines([id])))[0];
}

export function isUnfinished({ state }: BankPayment): boolean {
  return state === 'PLANNED' || state === 'SENT';
}

/** True for a payment that is in its backend, or on its way there. */
export function counts(payment: BankPayment): boolean {
  return payment.state === 'RECORDED' || isUnfinished(payment);
}

/** What no payment has taken of the line. */
export function toRemainder({ amount, payments }: TrackedLine): Decimal {
  return subtract(amount, sum(payments.filter(counts).map((payment) => payment.amount)));
}

/** Money that went out, and a reversal, are no payments: they are IGNORED from the start. */
export function isPayable({ amount, reversal }: BankLine): boolean {
  return sign(amount) > 0 && !reversal;
}

export function toState(line: TrackedLine): LineState {
  if (line.ignored || !isPayable(line)) return 'IGNORED';
  return sign(toRemainder(line)) <= 0 && !line.payments.some(isUnfinished) ? 'RECORDED' : 'OPEN';
}
