import { compare, negate, sign, subtract, sum, type Decimal } from '../../../domain/decimal.js';
import type { CostCenter, InvoiceLine } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { WireAmounts, WireCostCenter, WireCostCenters, WireInvoice, WireItem } from '../wire.js';

type LineAmounts = Pick<InvoiceLine, 'subtotal' | 'tax' | 'total'>;

/** How the key of a line starts that holds retainage back or releases it. */
export const RETAINAGE_LINE = 'retainage-';

/**
 * One line for each claimed item of a per-item invoice; otherwise one for each cost centre's claim. Simpro's totals
 * are net of retainage, so that has lines too.
 */
export function toLines(head: WireInvoice, centers: WireCostCenters, currency: string): InvoiceLine[] {
  const { PerItem, CostCenters, Retainage, RetainageRebate } = centers;
  const retainageLine = (key: string, description: string, amounts: LineAmounts): InvoiceLine => ({
    key: RETAINAGE_LINE + key,
    description,
    quantity: null,
    unitPrice: null,
    taxRate: null,
    ...amounts,
  });
  if ((head.IsRetainage || head.Job) && CostCenters.length === 0)
    return [retainageLine('released', 'Retainage released', toAmounts(head.Total, currency))];

  const claims = CostCenters.flatMap((center) =>
    (PerItem ? claimedLines(center, currency) : [claimLine(center, currency)]).map((line) => ({
      ...line,
      ...(center.CostCenter?.Name && { costCenter: center.CostCenter.Name }),
    })),
  );
  const held = Retainage.flatMap(({ JobID, ExTax, IncTax }, n) => {
    if (ExTax === null || sign(ExTax) === 0) return [];
    const amounts = toAmounts({ ExTax: negate(ExTax), IncTax: negate(IncTax ?? ExTax) }, currency);
    return retainageLine(String(JobID ?? n), `Retainage held${JobID ? ` on job ${JobID}` : ''}`, amounts);
  });
  const lines = [...claims, ...held];

  // Simpro does not say whether a final claim's totals hold its rebate, so it is a line only where they show it.
  const rest = (amount: Decimal, name: 'subtotal' | 'total'): Decimal =>
    subtract(amount, sum(lines.map((line) => line[name]?.amount ?? '0')));
  const rebate = { ExTax: rest(head.Total.ExTax, 'subtotal'), IncTax: rest(head.Total.IncTax, 'total') };
  const isBilled =
    RetainageRebate !== null &&
    sign(RetainageRebate) !== 0 &&
    Object.values(rebate).some((amount) => compare(amount, RetainageRebate) === 0);
  return isBilled
    ? [...lines, retainageLine('released', 'Retainage released', toAmounts(rebate, currency))]
    : lines;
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

export function toItemKey(center: WireCostCenter, item: WireItem): string {
  return `${center.ID}-${item.ID}`;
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
    key: toItemKey(center, item),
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
