import {
  abs,
  add,
  compare,
  divide,
  fractionDigits,
  multiply,
  negate,
  sign,
  subtract,
  sum,
  toDecimal,
  type Decimal,
} from './decimal.js';
import type { InvoiceWith, TaxShare, TotalAdjustment, Totals } from './invoice.js';
import { minorDigits, money, type Money } from './money.js';

/** With these, subtotal and tax always add up to the total. What the backend does not explain comes last. */
export function listAdjustments({
  subtotal,
  tax,
  total,
  adjustment,
  adjustments,
}: Totals): TotalAdjustment[] {
  const stated = adjustments ?? (adjustment ? [{ description: 'Adjustment', amount: adjustment }] : []);
  const explained = sum([subtotal.amount, tax.amount, ...stated.map(({ amount }) => amount.amount)]);
  const rest = money(subtract(total.amount, explained), total.currency);
  return [...stated, { description: 'Not explained by the backend', amount: rest }].filter(
    ({ amount }) => sign(amount.amount) !== 0,
  );
}

/**
 * Net and tax by rate and cost centre: the connector's own, or else the lines'. What the lines leave of the totals
 * is a share with no rate. The invoice must hold `lines`, unless its totals have `taxShares`.
 */
export function taxShares({ totals, lines = [] }: InvoiceWith<'totals'>): TaxShare[] {
  if (totals.taxShares) return mergeShares(totals.taxShares);
  const ofLines = lines.flatMap(({ taxRate, subtotal, tax, costCenter }) =>
    subtotal && tax
      ? { rate: taxRate, net: subtotal.amount, tax: tax.amount, ...(costCenter && { costCenter }) }
      : [],
  );
  const rest = {
    rate: null,
    net: subtract(totals.subtotal.amount, sum(ofLines.map(({ net }) => net))),
    tax: subtract(totals.tax.amount, sum(ofLines.map(({ tax }) => tax))),
  };
  return mergeShares([...ofLines, rest]);
}

/** Net and tax by rate alone, the highest first. */
export function taxBreakdown(
  invoice: InvoiceWith<'totals'>,
): { rate: Decimal | null; net: Money; tax: Money }[] {
  return mergeShares(taxShares(invoice).map(({ rate, net, tax }) => ({ rate, net, tax })))
    .sort((a, b) => compare(b.rate ?? '-1', a.rate ?? '-1'))
    .map(({ rate, net, tax }) => ({
      rate,
      net: money(net, invoice.currency),
      tax: money(tax, invoice.currency),
    }));
}

/** One share for each rate and cost centre, without those that are zero. */
export function mergeShares(shares: readonly TaxShare[]): TaxShare[] {
  const merged = new Map<string, TaxShare>();
  for (const share of shares) {
    const { costCenter } = share;
    const rate = toDecimal(share.rate);
    const name = JSON.stringify([rate, costCenter]);
    const { net = '0', tax = '0' } = merged.get(name) ?? {};
    merged.set(name, {
      rate,
      net: add(net, share.net),
      tax: add(tax, share.tax),
      ...(costCenter && { costCenter }),
    });
  }
  return [...merged.values()].filter(({ net, tax }) => sign(net) !== 0 || sign(tax) !== 0);
}

/** The shares of `part` of an invoice's `total`, each rounded half away from zero. A negative part negates them. */
export function scaleShares(shares: readonly TaxShare[], part: Decimal, total: Money): TaxShare[] {
  if (sign(total.amount) === 0) return [];
  if (compare(part, negate(total.amount)) === 0)
    return shares.map((share) => ({ ...share, net: negate(share.net), tax: negate(share.tax) }));
  const digits = Math.max(minorDigits(total.currency), fractionDigits(part));
  const scale = (amount: Decimal): Decimal => divide(multiply(amount, part), total.amount, digits);
  const scaled = shares.map((share) => ({ ...share, net: scale(share.net), tax: scale(share.tax) }));
  const gross = (all: readonly TaxShare[]): Decimal => sum(all.flatMap(({ net, tax }) => [net, tax]));
  // What rounding lost goes to the largest net amount.
  const [largest] = scaled.toSorted((a, b) => compare(abs(b.net), abs(a.net)));
  if (largest) largest.net = add(largest.net, subtract(scale(gross(shares)), gross(scaled)));
  return scaled;
}

/** What was given up when the invoice was closed unpaid. */
export function amountWrittenOff(
  invoice: InvoiceWith<'status' | 'totals' | 'amountPaid' | 'amountCredited' | 'amountDue'>,
): Money {
  const { status, totals, amountPaid, amountCredited, amountDue, currency, writtenOff } = invoice;
  if (writtenOff) return writtenOff;
  const rest = subtract(
    totals.total.amount,
    sum([amountPaid.amount, amountCredited.amount, amountDue.amount]),
  );
  const closed = (status === 'PAID' || status === 'UNCOLLECTIBLE') && sign(amountDue.amount) === 0;
  return money(closed && sign(rest) === sign(totals.total.amount) ? rest : '0', currency);
}
