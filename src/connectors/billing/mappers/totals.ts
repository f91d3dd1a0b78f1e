import { compare, negate, subtract, sum } from '../../../domain/decimal.js';
import type { Totals } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { WireSums } from '../wire.js';

/**
 * The subtotal is before discounts. Whether it holds the fees, or the tax of a tax-inclusive invoice, is
 * undocumented, so any of those readings may explain the total. Where none does, a discrepancy shows.
 */
export function toTotals(wire: WireSums): Totals {
  const discounts = negate(sum(wire.discounts.map(({ amount }) => amount)));
  const fees = sum([wire.payment_method_commission ?? '0', wire.send_bill_to_address ?? '0']);
  const included = wire.taxation_type === 'inclusive' ? negate(wire.tax) : '0';
  const gap = subtract(wire.total, sum([wire.subtotal, wire.tax]));
  const usual = sum([discounts, fees, included]);
  const explained =
    compare(gap, usual) === 0 ||
    [[], [fees], [included]].some((left) => compare(gap, sum([discounts, ...left])) === 0);
  return {
    subtotal: money(wire.subtotal, wire.currency),
    tax: money(wire.tax, wire.currency),
    total: money(wire.total, wire.currency),
    adjustment: money(explained ? gap : usual, wire.currency),
  };
}
