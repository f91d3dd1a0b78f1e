import { sign, subtract, sum, toDecimal, type Decimal } from '../../../domain/decimal.js';
import type { Totals } from '../../../domain/invoice.js';
import { money, type Money } from '../../../domain/money.js';
import { amountOf, type Company, type Row } from '../wire.js';
import { converted } from './facts.js';

const DUTIES = {
  total_localtax1: 'Local tax 1',
  total_localtax2: 'Local tax 2',
  revenuestamp: 'Revenue stamp',
};

export function toTotals(row: Row, rate: Decimal | null, total: Money, company: Company): Totals {
  const { currency } = total;
  const prefix = rate === null ? '' : 'multicurrency_';
  const subtotal = amountOf(row, `${prefix}total_ht`);
  const tax = amountOf(row, `${prefix}total_tva`);
  const totals: Totals = { subtotal: money(subtotal, currency), tax: money(tax, currency), total };
  if (rate !== null) totals.taxInHomeCurrency = money(amountOf(row, 'total_tva'), company.currency);
  const duties = Object.entries(DUTIES).flatMap(([member, description]) => {
    const amount = toDecimal(row[member]) ?? '0';
    return sign(amount) === 0 ? [] : { description, amount: converted(amount, rate, currency) };
  });
  const last = duties.at(-1);
  if (!last) return totals;
  // Duties are told in the company's currency alone. The last takes up what converting them lost.
  if (rate !== null)
    last.amount = subtract(
      total.amount,
      sum([subtotal, tax, ...duties.slice(0, -1).map(({ amount }) => amount)]),
    );
  totals.adjustments = duties.map(({ description, amount }) => ({
    description,
    amount: money(amount, currency),
    ...(description === DUTIES.revenuestamp && { taxRate: '0' }),
  }));
  return totals;
}
