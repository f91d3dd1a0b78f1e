import { compare, multiply, round, sign, sum, type Decimal } from '../domain/decimal.js';
import { GatewayError } from '../domain/errors.js';
import { minorDigits } from '../domain/money.js';
import { parseCurrencies } from '../listing/targets.js';

/** One unit of `currency` in the report's currency. */
export interface Rate {
  currency: string;
  rate: Decimal;
}

export interface Converter {
  /** Adds amounts by currency. Where any needs a rate, the exact sum is rounded once, half away from zero. */
  convert(amounts: ReadonlyMap<string, Decimal>): Decimal;
  /** The rates of these currencies. It throws where any is missing, and names them all. */
  require(currencies: Iterable<string>): Rate[];
}

export function createConverter(target: string, given: readonly Rate[]): Converter {
  const rates = new Map<string, Decimal>();
  for (const { currency: code, rate } of given) {
    const [currency = code] = parseCurrencies([code]) ?? [];
    const fault = rates.has(currency)
      ? 'is given twice'
      : sign(rate) <= 0
        ? 'must be above zero'
        : currency === target && compare(rate, '1') !== 0 && "must be 1, as it is the report's currency";
    if (fault) throw new GatewayError('BAD_USER_INPUT', `The rate of ${currency} ${fault}.`);
    rates.set(currency, rate);
  }

  function require(currencies: Iterable<string>): Rate[] {
    const foreign = [...new Set(currencies)].filter((currency) => currency !== target).sort();
    const missing = foreign.filter((currency) => !rates.has(currency));
    if (missing.length > 0) {
      const message = `"rates" lacks ${missing.join(', ')}. Give the value of one unit in ${target}, or leave the currency out with "filter.currencies".`;
      throw new GatewayError('BAD_USER_INPUT', message, { currencies: missing });
    }
    return foreign.map((currency) => ({ currency, rate: rates.get(currency) ?? '' }));
  }

  return {
    require,
    convert(amounts) {
      const used = require(
        [...amounts].flatMap(([currency, amount]) => (sign(amount) === 0 ? [] : currency)),
      );
      const own = amounts.get(target) ?? '0';
      if (used.length === 0) return own;
      const foreign = used.map(({ currency, rate }) => multiply(amounts.get(currency) ?? '0', rate));
      return round(sum([own, ...foreign]), minorDigits(target));
    },
  };
}
