import {
  abs,
  add,
  compare,
  divide,
  fractionDigits,
  multiply,
  negate,
  round,
  sign,
  subtract,
  sum,
  toDecimal,
  type Decimal,
} from '../../../domain/decimal.js';
import type { Settings } from '../settings.js';
import { isVatUncollected, textOf, type Row } from '../wire.js';
import type { Values } from './snapshot.js';

// Dolibarr works a line's totals out again on each update. This is its arithmetic, to know beforehand what will come.

/** Whether a price is before VAT or with it, in Dolibarr's words. */
export type PriceBase = 'HT' | 'TTC';

/** A line's price as an update takes it: in the company's currency, and in the invoice's. */
export interface Price extends Row {
  price_base_type: PriceBase;
  subprice: Decimal;
  multicurrency_subprice: Decimal;
}

export interface LineTotals {
  net: Decimal;
  gross: Decimal;
}

export interface PricingRules extends Pick<Settings, 'totalDigits' | 'unitPriceDigits'> {
  isCreditNote: boolean;
  /** Units of the invoice's currency for one of the company's. Null where they are the same. */
  rate: Decimal | null;
}

/** Dolibarr reads a price to this many decimals. */
export const READ_DIGITS = 10;
/** An installation can round each amount to a step, such as 0.05, or round the VAT of the whole invoice. */
const LARGEST_ROUNDING = '0.1';

const amount = (value: unknown): Decimal => toDecimal(value) ?? '0';
const fraction = (percent: unknown): Decimal => multiply(amount(percent), '0.01');

/** The number of units that are charged, after the discount and the progress. */
function chargedUnits(line: Row): Decimal {
  const share = multiply(
    subtract('1', fraction(line.remise_percent)),
    fraction(line.situation_percent ?? 100),
  );
  return multiply(amount(line.qty), share);
}

export function vatFactor(line: Row): Decimal {
  // A rate that is sent can have its code behind it: `8.5 (85NPR)`.
  const rate = textOf(line.tva_tx)?.split(' ')[0];
  return isVatUncollected(line) ? '1' : add('1', fraction(rate));
}

/** Types 1 and 2 apply to all, 3 and 4 to goods, 5 and 6 to services. The even ones are charged on the VAT too. */
function localTax(line: Row, number: 1 | 2, net: Decimal, gross: Decimal): Decimal {
  const type = Number(line[`localtax${number}_type`] ?? 1);
  if (type === 0 || (type > 2 && Number(line.product_type) !== (type > 4 ? 1 : 0))) return '0';
  return multiply(type % 2 === 0 ? gross : net, fraction(line[`localtax${number}_tx`]));
}

/** `line` has Dolibarr's members. */
export function computeTotals(line: Row, price: Decimal, base: PriceBase, rules: PricingRules): LineTotals {
  const { totalDigits, isCreditNote } = rules;
  const charged = multiply(price, chargedUnits(line));
  const net = base === 'HT' ? charged : divide(charged, vatFactor(line), 2 * READ_DIGITS);
  const withVat = base === 'HT' ? multiply(charged, vatFactor(line)) : charged;
  const parts = [withVat, localTax(line, 1, net, withVat), localTax(line, 2, net, withVat)];
  const signed = (total: Decimal): Decimal =>
    isCreditNote || sign(amount(line.qty)) < 0 ? negate(abs(total)) : total;
  return {
    net: signed(round(net, totalDigits)),
    gross: signed(sum(parts.map((part) => round(part, totalDigits)))),
  };
}

/** In the invoice's currency. */
export function readTotals(row: Row, { rate }: PricingRules): LineTotals {
  const prefix = rate === null ? '' : 'multicurrency_';
  return { net: amount(row[`${prefix}total_ht`]), gross: amount(row[`${prefix}total_ttc`]) };
}

/**
 * The price from which Dolibarr gets a stored line's totals again. It stores only the net price, rounded: sent back,
 * that makes 525.01 of 1500 at 0.35 with VAT. Undefined where the totals are far from those of any price.
 */
export function recoverPrice(row: Row, rules: PricingRules): Price | undefined {
  const { rate, totalDigits, unitPriceDigits } = rules;
  const units = chargedUnits(row);
  const stored = amount(row.subprice);
  const storedForeign = rate === null ? stored : amount(row.multicurrency_subprice);

  function findPrice(prefix: string, base: PriceBase, converted?: Decimal): Decimal | undefined {
    const netPrice = prefix ? storedForeign : stored;
    const [net, gross] = [amount(row[`${prefix}total_ht`]), amount(row[`${prefix}total_ttc`])];
    const factor = base === 'HT' ? '1' : vatFactor(row);
    const plain = multiply(netPrice, factor);
    const candidates = [
      round(plain, base === 'HT' ? unitPriceDigits : totalDigits),
      converted,
      round(plain, unitPriceDigits),
      sign(units) === 0 ? undefined : divide(base === 'HT' ? net : gross, units, READ_DIGITS),
    ];
    return candidates.find((price) => {
      if (price === undefined || divide(price, factor, unitPriceDigits) !== netPrice) return false;
      const totals = computeTotals(row, price, base, rules);
      return totals.net === net && totals.gross === gross;
    });
  }

  function findPrices(base: PriceBase): Price | undefined {
    const first = findPrice('', base);
    const foreign =
      rate && findPrice('multicurrency_', base, first && round(multiply(first, rate), READ_DIGITS));
    const own =
      first ?? (rate && foreign ? findPrice('', base, divide(foreign, rate, READ_DIGITS)) : undefined);
    if (own === undefined || foreign === undefined) return undefined;
    return { price_base_type: base, subprice: own, multicurrency_subprice: foreign ?? own };
  }

  const [net, gross] = [findPrices('HT'), findPrices('TTC')];
  // Both can fit at this quantity. The one in whole cents is the one that was entered.
  const isWhole = (price: Price | undefined): boolean =>
    price !== undefined && fractionDigits(price.multicurrency_subprice) <= totalDigits;
  const found = isWhole(gross) && fractionDigits(storedForeign) > totalDigits ? gross : (net ?? gross);
  if (found) return found;
  const gap = subtract(computeTotals(row, storedForeign, 'HT', rules).gross, readTotals(row, rules).gross);
  return compare(abs(gap), LARGEST_ROUNDING) <= 0
    ? { price_base_type: 'HT', subprice: stored, multicurrency_subprice: storedForeign }
    : undefined;
}

/** The same price before VAT, unrounded. */
export function toNetPrice(price: Price, row: Row): Price {
  if (price.price_base_type === 'HT') return price;
  return {
    price_base_type: 'HT',
    subprice: divide(price.subprice, vatFactor(row), READ_DIGITS),
    multicurrency_subprice: divide(price.multicurrency_subprice, vatFactor(row), READ_DIGITS),
  };
}

/** How many cents pricing `lineCount` lines can be off. Swiss companies round each amount to 0.05. */
export function countRoundings(lineCount: number, companyCurrency: string): number {
  return lineCount * (companyCurrency === 'CHF' ? 5 : 1);
}

/** The invoice's totals after `lineCount` lines were priced. */
export function expectTotals({ net, gross }: LineTotals, lineCount: number, companyCurrency: string): Values {
  const roundings = countRoundings(lineCount, companyCurrency);
  return { subtotal: { near: net, roundings }, total: { near: gross, roundings } };
}
