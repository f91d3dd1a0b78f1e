import { add, compare, multiply, sum, toDecimal, type Decimal } from '../domain/decimal.js';
import { comparableText, type Expectation, type Expected } from './expectation.js';
import { readQuantity, type Priced } from './labels.js';

/** A line that becomes a charge on the customer's account. */
export interface ChargedLine extends Priced {
  net: Decimal;
  /** Undefined where the line's tax cannot be foreseen. */
  taxRate: Decimal | undefined;
  /** How many taxes the backend rounds on it. */
  taxCount: number;
  /** False where the backend sets the unit price. */
  hasOwnPrice: boolean;
}

/** Charges that the account had already. They come first on the invoice. */
export interface EarlierCharges {
  count: number;
  net: Decimal;
  gross: Decimal;
}

/** For a backend that states a line's tax as amounts, so those are checked in place of its rate. */
export function expectCharges(
  lines: readonly ChargedLine[],
  digits: number,
  earlier: EarlierCharges = { count: 0, net: '0', gross: '0' },
): Expectation {
  const values: Record<string, Expected> = { lineCount: String(earlier.count + lines.length) };
  const [nets, grosses] = [[earlier.net], [earlier.gross]];
  let roundings = 0;
  for (const [index, line] of lines.entries()) {
    const name = `lines.new${earlier.count + index + 1}`;
    const { net, taxRate, taxCount } = line;
    // A description that ends like `(2 x 4)` reads back as a quantity.
    const shown = (compare(line.quantity, '1') === 0 && readQuantity(line.description, net, digits)) || line;
    values[`${name}.description`] = comparableText(shown.description);
    values[`${name}.quantity`] = toDecimal(shown.quantity);
    if (line.hasOwnPrice) values[`${name}.unitPrice`] = toDecimal(shown.unitPrice);
    values[`${name}.subtotal`] = net;
    nets.push(net);
    if (taxRate === undefined) continue;
    const tax = multiply(net, multiply(taxRate, '0.01'));
    values[`${name}.tax`] = { near: tax, roundings: taxCount };
    grosses.push(add(net, tax));
    roundings += taxCount;
  }
  values.subtotal = sum(nets);
  if (grosses.length === nets.length) values.total = { near: sum(grosses), roundings };
  return { values, mayChange: ['lines.*', 'total'] };
}
