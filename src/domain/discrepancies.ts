import { compare, negate, sum, type Decimal } from './decimal.js';
import type { InvoiceWith } from './invoice.js';
import { money, type Money } from './money.js';

export const DISCREPANCY_PARTS = [
  'status',
  'totals',
  'amountPaid',
  'amountCredited',
  'amountDue',
  'lines',
  'payments',
] as const;

export interface Discrepancy {
  code: string;
  message: string;
  expected: Money;
  actual: Money;
}

/** Compares the backend's own figures with each other. A check is skipped where a figure is not given. */
export function findDiscrepancies(invoice: InvoiceWith<(typeof DISCREPANCY_PARTS)[number]>): Discrepancy[] {
  const { totals, lines, payments, amountPaid, amountCredited, amountDue, status } = invoice;
  const found: Discrepancy[] = [];
  const check = (code: string, message: string, terms: (Decimal | undefined)[], actual: Money): void => {
    if (!terms.every((term) => term !== undefined)) return;
    const expected = money(sum(terms), invoice.currency);
    if (compare(expected.amount, actual.amount) !== 0) found.push({ code, message, expected, actual });
  };

  const subtotals = lines.map((line) => line.subtotal?.amount);
  check('LINES_SUBTOTAL', 'The lines do not add up to the subtotal.', subtotals, totals.subtotal);
  const taxes = lines.map((line) => line.tax?.amount);
  check('LINES_TAX', "The lines' tax does not add up to the invoice's tax.", taxes, totals.tax);
  const adjustments = totals.adjustments?.map(({ amount }) => amount) ?? [totals.adjustment ?? []].flat();
  const terms = [totals.subtotal, totals.tax, ...adjustments].map(({ amount }) => amount);
  check('TOTAL', 'Subtotal, tax and adjustments do not add up to the total.', terms, totals.total);
  if (status === 'OPEN' || status === 'PAID') {
    const received = payments.map((payment) => payment.amount.amount);
    check('PAYMENTS', 'The payments do not add up to the amount paid.', received, amountPaid);
    const balance = [totals.total.amount, negate(amountPaid.amount), negate(amountCredited.amount)];
    balance.push(negate(invoice.writtenOff?.amount ?? '0'), invoice.turnedIntoCredit?.amount ?? '0');
    check('BALANCE', 'The total less payments and credits is not the amount due.', balance, amountDue);
  }
  return found;
}
