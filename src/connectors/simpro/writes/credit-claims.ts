import type { CreditedLine, CreditedSoFar } from '../../../domain/credit-notes.js';
import { add, compare, negate, sign, subtract, sum } from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import type { Invoice, TaxShare } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import { mergeShares, scaleShares } from '../../../domain/totals.js';
import type { CreditNoteRequest } from '../../corrections.js';
import { invalid } from '../../inputs.js';
import { claimedItems, RETAINAGE_LINE, toItemKey } from '../mappers/lines.js';
import type { WireCostCenter, WireCostCenters, WireCreditNote } from '../wire.js';
import { toCurrentClaim, type ClaimBody } from './inputs.js';

// A Simpro credit note has no lines of its own: it takes items or amounts out of the invoice's cost centres.

export interface CreditClaims {
  PerItem: boolean;
  CostCenters: ClaimBody[];
}

/** Credits every cost centre in the form that billed it: by item, whole on a tax invoice, or else by its claim. */
export function creditAll({ kind }: Invoice, { PerItem, CostCenters }: WireCostCenters): CreditClaims {
  const credit = (center: WireCostCenter): ClaimBody | [] => {
    if (PerItem) return claimedItems(center).length > 0 ? toCurrentClaim(center, true) : [];
    const claim = kind === 'STANDARD' ? null : (center.Claim ?? center.Total);
    return { ID: center.ID, ...(claim && { Claim: { ExTax: claim.ExTax, IncTax: claim.IncTax } }) };
  };
  return { PerItem, CostCenters: CostCenters.flatMap(credit) };
}

/** A pending note counts too, as someone may approve it at any time. */
export function sumCredited(notes: readonly WireCreditNote[]): CreditedSoFar {
  const quantities: NonNullable<CreditedSoFar['quantities']> = {};
  for (const center of notes.flatMap(({ CostCenters }) => CostCenters)) {
    for (const item of claimedItems(center)) {
      const key = toItemKey(center, item);
      quantities[key] = add(quantities[key] ?? '0', item.claimed);
    }
  }
  return { total: sum(notes.map(({ Total }) => Total.IncTax)), quantities };
}

export function planCreditClaims(
  request: CreditNoteRequest,
  centers: WireCostCenters,
  notes: readonly WireCreditNote[],
): CreditClaims {
  const { invoice, scope, lines, total } = request;
  const holdsRetainage = invoice.lines.some(({ key }) => key.startsWith(RETAINAGE_LINE));
  if (scope === 'WHOLE' && !holdsRetainage) return creditAll(invoice, centers);

  const billed = mergeShares(
    invoice.lines.flatMap(({ key, subtotal, tax }) =>
      key.startsWith(RETAINAGE_LINE)
        ? []
        : { rate: null, net: subtotal?.amount ?? '0', tax: tax?.amount ?? '0', costCenter: toCenterId(key) },
    ),
  );
  const left = mergeShares([...billed, ...notes.flatMap(toNegatedShares)]);
  const shares =
    scope === 'LINES'
      ? sumLines(lines, left)
      : scaleShares(left, total, money(sum(left.map(toGross)), invoice.currency));
  if (scope === 'LINES' && centers.PerItem)
    return {
      PerItem: true,
      CostCenters: shares.map(({ costCenter }) => toItemClaim(Number(costCenter), lines)),
    };

  const isConsolidated = invoice.kind === 'STANDARD' && !centers.PerItem;
  const CostCenters = shares.map((share): ClaimBody => {
    const ID = Number(share.costCenter);
    if (!isConsolidated) return { ID, Claim: { ExTax: share.net, IncTax: toGross(share) } };
    if (compare(toGross(share), grossOf(billed, share.costCenter)) === 0) return { ID };
    throw new Refusal(
      'NOT_SUPPORTED',
      "This invoice does not bill by item, and Simpro's API credits such a tax invoice by whole lines only. Credit those, or make the credit note in Simpro.",
      [scope === 'LINES' ? 'lines' : 'amount'],
    );
  });
  return { PerItem: false, CostCenters };
}

/** By cost centre. Refuses more than is left in one, though the invoice as a whole may allow it. */
function sumLines(lines: readonly CreditedLine[], left: readonly TaxShare[]): TaxShare[] {
  const at = (index: number): FieldPath => ['lines', index, 'line'];
  const retained = lines.findIndex(({ line }) => line.key.startsWith(RETAINAGE_LINE));
  if (retained >= 0)
    throw invalid('Retainage cannot be credited. Credit the claims, or an amount.', at(retained));
  const shares = mergeShares(
    lines.map(({ line, net, tax }) => ({ rate: null, net, tax, costCenter: toCenterId(line.key) })),
  );
  for (const { net, costCenter } of shares) {
    const available = left.find((share) => share.costCenter === costCenter)?.net ?? '0';
    // Each earlier part was rounded.
    if (sign(net) < 0 || compare(subtract(net, available), `${lines.length}e-2`) <= 0) continue;
    const index = lines.findIndex(({ line }) => toCenterId(line.key) === costCenter);
    throw invalid(
      `This credits ${net} before tax in a cost centre that has ${available} left to credit.`,
      at(index),
    );
  }
  return shares;
}

function toItemClaim(ID: number, lines: readonly CreditedLine[]): ClaimBody {
  const Items = lines
    .filter(({ line }) => toCenterId(line.key) === String(ID))
    .map(({ line, quantity }) => ({ ID: Number(line.key.split('-')[1]), Quantity: quantity }));
  return { ID, Items };
}

function toNegatedShares({ CostCenters }: WireCreditNote): TaxShare[] {
  return CostCenters.flatMap(({ ID, Claim }) =>
    Claim
      ? {
          rate: null,
          net: negate(Claim.ExTax),
          tax: subtract(Claim.ExTax, Claim.IncTax),
          costCenter: String(ID),
        }
      : [],
  );
}

function toCenterId(lineKey: string): string {
  return lineKey.replace(/-.*/, '');
}

function toGross({ net, tax }: TaxShare): string {
  return add(net, tax);
}

function grossOf(shares: readonly TaxShare[], centerId: string | undefined): string {
  return sum(shares.filter(({ costCenter }) => costCenter === centerId).map(toGross));
}
