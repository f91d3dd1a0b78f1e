import { add, compare, divide, fractionDigits, multiply, negate, sign, subtract, sum } from './decimal.js';
import type { Decimal } from './decimal.js';
import { Refusal, type FieldPath } from './errors.js';
import type { InvoiceLine, InvoiceWith, TaxShare } from './invoice.js';
import { minorDigits, money } from './money.js';
import { mergeShares, scaleShares, taxShares } from './totals.js';

type Creditable = InvoiceWith<'totals' | 'lines'>;

/** What an invoice's earlier credit notes took, as positive amounts. */
export interface CreditedSoFar {
  total: Decimal;
  /** Where the backend tells them. Else the total counts against each rate in proportion. */
  shares?: TaxShare[];
  /** By the key of the invoice's line, where the backend tells them. */
  quantities?: Record<string, Decimal>;
}

export interface CreditedLine {
  line: InvoiceLine;
  quantity: Decimal;
  net: Decimal;
  tax: Decimal;
  total: Decimal;
}

export interface CreditedAmounts {
  /** `WHOLE` only where nothing was credited before. */
  scope: 'WHOLE' | 'LINES' | 'AMOUNT';
  /** With `LINES`; else empty. */
  lines: CreditedLine[];
  /** Net and tax by the invoice's own rates. They leave out what its total holds beside them, such as a stamp duty. */
  shares: TaxShare[];
  /** With tax. */
  total: Decimal;
}

export function leftToCredit({ totals }: Creditable, before: CreditedSoFar): Decimal {
  return subtract(totals.total.amount, before.total);
}

/** All that is left. */
export function creditRest(invoice: Creditable, before: CreditedSoFar): CreditedAmounts {
  const scope = sign(before.total) === 0 ? 'WHOLE' : 'AMOUNT';
  return { scope, lines: [], shares: sharesLeft(invoice, before), total: leftToCredit(invoice, before) };
}

/** Spreads an amount with tax over the rates, in proportion to what is left of each. */
export function creditAmount(invoice: Creditable, before: CreditedSoFar, amount: Decimal): CreditedAmounts {
  const { currency } = invoice;
  const left = leftToCredit(invoice, before);
  if (compare(amount, left) === 0) return creditRest(invoice, before);
  if (compare(amount, left) > 0) throw tooMuch(amount, left, currency, ['amount']);
  if (fractionDigits(amount) > minorDigits(currency)) {
    const message = `${amount} is too precise: ${currency} has ${minorDigits(currency)} decimal places.`;
    throw new Refusal('INVALID_INPUT', message, ['amount']);
  }
  const shares = scaleShares(sharesLeft(invoice, before), amount, money(left, currency));
  return { scope: 'AMOUNT', lines: [], shares, total: amount };
}

export function creditLines(
  invoice: Creditable,
  before: CreditedSoFar,
  asked: readonly { line: InvoiceLine; quantity: Decimal }[],
): CreditedAmounts {
  const { currency } = invoice;
  const lines = asked.map(({ line, quantity }, index) => {
    const left = subtract(line.quantity ?? '1', before.quantities?.[line.key] ?? '0');
    if (compare(quantity, left) <= 0) return priceLine(invoice, line, quantity, ['lines', index, 'line']);
    const message = `The quantity ${quantity} is more than the ${left} that is left to credit on this line.`;
    throw new Refusal('INVALID_INPUT', message, ['lines', index, 'quantity']);
  });
  const total = sum(lines.map((line) => line.total));
  if (sign(total) <= 0)
    throw new Refusal('INVALID_INPUT', `These lines come to ${total}, so there is nothing to credit.`, [
      'lines',
    ]);

  // Each earlier part was rounded, so the last one may be a little more than is left.
  const slack = `${lines.length * 2}e-${minorDigits(currency)}`;
  const left = leftToCredit(invoice, before);
  if (compare(total, left) > 0) {
    if (compare(subtract(total, left), slack) <= 0) return creditRest(invoice, before);
    throw tooMuch(total, left, currency, ['lines']);
  }
  const shares = mergeShares(
    lines.map(({ line: { taxRate, costCenter }, net, tax }) => ({
      rate: taxRate,
      net,
      tax,
      ...(costCenter && { costCenter }),
    })),
  );
  if (before.shares) requireLeftAtEachRate(shares, sharesLeft(invoice, before), slack);
  return { scope: 'LINES', lines, shares, total };
}

function priceLine(
  { totals, currency }: Creditable,
  line: InvoiceLine,
  quantity: Decimal,
  field: FieldPath,
): CreditedLine {
  if (!line.subtotal || line.creditKey !== undefined)
    throw new Refusal('INVALID_INPUT', 'This line bills nothing that could be credited.', field);
  const digits = minorDigits(currency);
  const whole = line.quantity ?? '1';
  const part = (amount: Decimal): Decimal =>
    compare(quantity, whole) === 0 ? amount : divide(multiply(amount, quantity), whole, digits);
  const net = part(line.subtotal.amount);
  if (line.tax) {
    const tax = part(line.tax.amount);
    const others = line.total ? subtract(line.total.amount, add(line.subtotal.amount, line.tax.amount)) : '0';
    return { line, quantity, net, tax, total: sum([net, tax, part(others)]) };
  }
  const rate = line.taxRate ?? (sign(totals.tax.amount) === 0 ? '0' : null);
  if (rate === null)
    throw new Refusal('NOT_SUPPORTED', "The backend does not tell this line's tax. Credit an amount.", field);
  const tax = divide(multiply(net, rate), '100', digits);
  return { line, quantity, net, tax, total: add(net, tax) };
}

function sharesLeft(invoice: Creditable, before: CreditedSoFar): TaxShare[] {
  const shares = taxShares(invoice);
  const taken = before.shares ?? scaleShares(shares, before.total, invoice.totals.total);
  return mergeShares([
    ...shares,
    ...taken.map((share) => ({ ...share, net: negate(share.net), tax: negate(share.tax) })),
  ]);
}

/** Tax must not be given back twice, though the total would allow it. */
function requireLeftAtEachRate(asked: readonly TaxShare[], left: readonly TaxShare[], slack: Decimal): void {
  const netAt = (shares: readonly TaxShare[], rate: Decimal | null): Decimal =>
    sum(shares.flatMap((share) => (share.rate === rate ? share.net : [])));
  for (const { rate } of asked) {
    const [net, available] = [netAt(asked, rate), netAt(left, rate)];
    if (rate === null || compare(subtract(net, available), slack) <= 0) continue;
    const message = `These lines come to ${net} before tax at ${rate} %, and ${available} is left to credit at that rate.`;
    throw new Refusal('INVALID_INPUT', message, ['lines']);
  }
}

function tooMuch(amount: Decimal, left: Decimal, currency: string, field: FieldPath): Refusal {
  const show = (value: Decimal): string => money(value, currency).amount;
  const message = `${show(amount)} is more than the ${show(left)} ${currency} that is left to credit.`;
  return new Refusal('INVALID_INPUT', message, field);
}
