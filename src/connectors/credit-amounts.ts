import {
  add,
  compare,
  divide,
  multiply,
  round,
  sign,
  subtract,
  sum,
  type Decimal,
} from '../domain/decimal.js';

// For a backend that takes a credit before tax, and adds each tax rounded on its own.

export function addTaxes(net: Decimal, rates: readonly Decimal[], digits = 2): Decimal {
  return add(net, sum(rates.map((rate) => round(multiply(net, multiply(rate, '0.01')), digits))));
}

/** The largest amount that comes to no more than `gross` with these taxes. */
export function fitNet(gross: Decimal, rates: readonly Decimal[], digits: number, taxDigits = 2): Decimal {
  const unit = `1e-${digits}`;
  const estimate = divide(multiply(gross, '100'), add('100', sum(rates)), digits);
  let net = add(estimate, multiply(unit, String(rates.length)));
  while (sign(net) > 0 && compare(addTaxes(net, rates, taxDigits), gross) > 0) net = subtract(net, unit);
  return net;
}

/** The highest rate that could have given this rounded tax, so that a credit worked out from it is never too large. */
export function highestRate(net: Decimal, tax: Decimal): Decimal {
  return divide(multiply(add(tax, '0.005'), '100'), net, 8);
}

/** Splits an amount in proportion to the weights, so that the parts add up. */
export function spread(amount: Decimal, weights: readonly Decimal[], digits: number): Decimal[] {
  let [amountLeft, weightLeft] = [amount, sum(weights)];
  return weights.map((weight) => {
    const part = sign(weight) === 0 ? '0' : divide(multiply(amountLeft, weight), weightLeft, digits);
    [amountLeft, weightLeft] = [subtract(amountLeft, part), subtract(weightLeft, weight)];
    return part;
  });
}
