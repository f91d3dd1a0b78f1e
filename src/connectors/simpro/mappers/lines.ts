import { sign, subtract, type Decimal } from '../../../domain/decimal.js';
import type { CostCenter, InvoiceLine } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { WireAmounts, WireCostCenter, WireCostCenters, WireItem } from '../wire.js';

type LineAmounts = Pick<InvoiceLine, 'subtotal' | 'tax' | 'total'>;

/** One line for each claimed item of a per-item invoice; otherwise one for each cost centre's claim. */
export function toLines({ PerItem, CostCenters }: WireCostCenters, currency: string): InvoiceLine[] {
  return CostCenters.flatMap((center) =>
    PerItem ? claimedLines(center, currency) : claimLine(center, currency),
  );
}

/** Amounts are before tax, as Simpro's claim percentages are. */
export function toCostCenters({ PerItem, CostCenters }: WireCostCenters, currency: string): CostCenter[] {
  return CostCenters.map((center) => ({
    key: String(center.ID),
    name: nameOf(center),
    total: center.Total && money(center.Total.ExTax, currency),
    claimed: center.Claim && money(center.Claim.ExTax, currency),
    claimedPercent: center.Claim?.Percent ?? null,
    lines: PerItem
      ? claimedLines(center, currency)
      : center.Items.map((item) => itemLine(center, item, item.Quantity?.Total ?? null, currency)),
  }));
}

export function claimedItems(center: WireCostCenter): (WireItem & { claimed: string })[] {
  return center.Items.map((item) => ({ ...item, claimed: item.Quantity?.Claimed ?? '0' })).filter(
    ({ claimed }) => sign(claimed) !== 0,
  );
}

export function toAmounts(
  amounts: (WireAmounts & { Tax?: Decimal | null }) | null,
  currency: string,
): LineAmounts {
  return {
    subtotal: amounts && money(amounts.ExTax, currency),
    tax: amounts && money(amounts.Tax ?? subtract(amounts.IncTax, amounts.ExTax), currency),
    total: amounts && money(amounts.IncTax, currency),
  };
}

function nameOf(center: WireCostCenter): string {
  return center.Name ?? center.CostCenter?.Name ?? `Cost centre ${center.ID}`;
}

function claimLine(center: WireCostCenter, currency: string): InvoiceLine {
  const amounts = toAmounts(center.Claim ?? center.Total, currency);
  return {
    key: String(center.ID),
    description: nameOf(center),
    quantity: null,
    unitPrice: null,
    taxRate: null,
    ...amounts,
  };
}

function itemLine(
  center: WireCostCenter,
  item: WireItem,
  quantity: Decimal | null,
  currency: string,
): InvoiceLine {
  return {
    key: `${center.ID}-${item.ID}`,
    description: item.Item?.Name ?? null,
    quantity,
    unitPrice: item.UnitPrice && money(item.UnitPrice.ExTax, currency),
    taxRate: null,
    ...toAmounts(item.Total, currency),
  };
}

/** On an invoice by item, an item's `Total` is that of the claimed quantity. */
function claimedLines(center: WireCostCenter, currency: string): InvoiceLine[] {
  return claimedItems(center).map((item) => itemLine(center, item, item.claimed, currency));
}
