import { negate, sign, subtract, sum, toDecimal, type Decimal } from '../../../domain/decimal.js';
import type { Totals } from '../../../domain/invoice.js';
import { money, type Money } from '../../../domain/money.js';
import { amountOf, isVatUncollected, rowsOf, type Company, type Row } from '../wire.js';
import { converted } from './facts.js';

const STAMP = 'Revenue stamp';
const DUTIES = [
  ['total_localtax1', 'Local tax 1'],
  ['total_localtax2', 'Local tax 2'],
  ['revenuestamp', STAMP],
] as const;

function toStatedBeyondTotal(line: Row): Decimal {
  const stated = ['total_ht', 'total_tva', 'total_localtax1', 'total_localtax2'];
  return subtract(sum(stated.map((member) => toDecimal(line[member]) ?? '0')), amountOf(line, 'total_ttc'));
}

export function toTotals(row: Row, rate: Decimal | null, total: Money, company: Company): Totals {
  const { currency } = total;
  const subtotal = amountOf(row, rate === null ? 'total_ht' : 'multicurrency_total_ht');
  const tax = amountOf(row, rate === null ? 'total_tva' : 'multicurrency_total_tva');
  const totals: Totals = { subtotal: money(subtotal, currency), tax: money(tax, currency), total };
  if (rate !== null) totals.taxInHomeCurrency = money(amountOf(row, 'total_tva'), company.currency);
  const duties: { description: string; amount: Decimal }[] = [];
  for (const [member, description] of DUTIES) {
    const amount = toDecimal(row[member]) ?? '0';
    if (sign(amount) !== 0) duties.push({ description, amount: converted(amount, rate, currency) });
  }
  const uncollected = sum(rowsOf(row.lines).filter(isVatUncollected).map(toStatedBeyondTotal));
  if (sign(uncollected) !== 0)
    duties.push({ description: 'VAT not collected', amount: converted(negate(uncollected), rate, currency) });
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
    ...(description === STAMP && { taxRate: '0' }),
  }));
  return totals;
}
