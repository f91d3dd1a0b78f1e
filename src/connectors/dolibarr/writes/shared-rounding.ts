import { add, compare, multiply, round, subtract, toDecimal, type Decimal } from '../../../domain/decimal.js';
import { idOf, type Row } from '../wire.js';
import type { PricingRules } from './pricing.js';
import { comparable, underLine, type Values } from './snapshot.js';

/**
 * An installation can round the VAT of the whole invoice, and not of each line. It then moves cents between lines,
 * in the order of their ids, whenever one changes. The API does not tell that setting, so each line that it would
 * change may either stay or become exactly that. `rows` are the lines after the write.
 */
export function expectMovedCents(
  rows: readonly Row[],
  changedKey: string | null,
  rules: PricingRules,
): Values {
  const amount = (value: unknown): Decimal => toDecimal(value) ?? '0';
  const netSoFar = new Map<Decimal, Decimal>();
  const values: Values = {};
  for (const row of rows.toSorted((a, b) => Number(a.id) - Number(b.id))) {
    const rate = amount(row.tva_tx);
    const taxOn = (net: Decimal): Decimal => round(multiply(net, multiply(rate, '0.01')), rules.totalDigits);
    const before = netSoFar.get(rate) ?? '0';
    const after = add(before, amount(row.total_ht));
    netSoFar.set(rate, after);
    const moved = subtract(subtract(taxOn(after), taxOn(before)), amount(row.total_tva));
    const key = idOf(row.id) ?? '';
    if (key === changedKey || compare(moved, '0') === 0) continue;
    const either = (stored: unknown): Values[string] => ({
      oneOf: [comparable(stored), comparable(add(amount(stored), moved))],
    });
    const own = rules.rate === null && { tax: either(row.total_tva), total: either(row.total_ttc) };
    Object.assign(values, underLine(key, { ...own, companyTotal: either(row.total_ttc) }));
  }
  return values;
}
