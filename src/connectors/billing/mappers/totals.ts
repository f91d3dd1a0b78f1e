import { compare, negate, sign, subtract, sum, type Decimal } from '../../../domain/decimal.js';
import type { TaxShare, TotalAdjustment, Totals } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import { mergeShares } from '../../../domain/totals.js';
import type { WireItem, WireSums } from '../wire.js';
import { invoiceTaxRate } from './line.js';

export function toTotals(wire: WireSums): Totals {
  return {
    subtotal: money(wire.subtotal, wire.currency),
    tax: money(wire.tax, wire.currency),
    total: money(wire.total, wire.currency),
    adjustments: toAdjustments(wire),
    ...(wire.items && { taxShares: toTaxShares(wire, wire.items) }),
  };
}

function rateOf(item: WireItem | undefined, wire: WireSums): Decimal | null {
  return item?.tax_exempt ? '0' : invoiceTaxRate(wire);
}

function findItem({ items }: WireSums, id: string | null): WireItem | undefined {
  return items?.find((item) => item.id === id);
}

/**
 * The subtotal is before discounts. Whether it holds the fees, or the tax of a tax-inclusive invoice, is
 * undocumented, so this takes the reading that explains the total. Where none does, a discrepancy shows.
 */
function toAdjustments(wire: WireSums): TotalAdjustment[] {
  const adjust = (description: string, amount: Decimal | null, taxRate: Decimal | null): TotalAdjustment[] =>
    amount === null || sign(amount) === 0
      ? []
      : [{ description, amount: money(amount, wire.currency), ...(taxRate !== null && { taxRate }) }];
  const discounts = wire.discounts.flatMap(({ description, amount, item_id }) =>
    adjust(
      description ? `Discount: ${description}` : 'Discount',
      negate(amount),
      rateOf(findItem(wire, item_id), wire),
    ),
  );
  const fees = [
    ...adjust('Payment method commission', wire.payment_method_commission, '0'),
    ...adjust('Postage', wire.send_bill_to_address, '0'),
  ];
  const included = adjust(
    'Tax included in the prices',
    wire.taxation_type === 'inclusive' ? negate(wire.tax) : null,
    null,
  );
  const gap = subtract(wire.total, sum([wire.subtotal, wire.tax]));
  const usual = [...discounts, ...fees, ...included];
  const readings = [usual, [...discounts, ...fees], [...discounts, ...included], discounts];
  return (
    readings.find((reading) => compare(gap, sum(reading.map(({ amount }) => amount.amount))) === 0) ?? usual
  );
}

/** Billing states one tax for the whole invoice, which falls on the lines that are not exempt. */
function toTaxShares(wire: WireSums, items: readonly WireItem[]): TaxShare[] {
  const untaxed = (rate: Decimal | null, net: Decimal): TaxShare => ({ rate, net, tax: '0' });
  const included = wire.taxation_type === 'inclusive' ? wire.tax : '0';
  return mergeShares([
    { rate: invoiceTaxRate(wire), net: negate(included), tax: wire.tax },
    ...items.map((item) => untaxed(rateOf(item, wire), item.total ?? '0')),
    ...wire.discounts.map(({ item_id, amount }) =>
      untaxed(rateOf(findItem(wire, item_id), wire), negate(amount)),
    ),
  ]);
}
