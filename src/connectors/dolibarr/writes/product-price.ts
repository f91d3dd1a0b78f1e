import { divide, toDecimal, type Decimal } from '../../../domain/decimal.js';
import { isRow } from '../../rows.js';
import { idOf, type Row } from '../wire.js';
import { READ_DIGITS, vatFactor } from './pricing.js';

export interface ProductPrice {
  /** Before VAT. Unrounded where the product is priced with VAT, so that 1500 at 0.35 come to 525.00. */
  price: Decimal;
  /** The customer's price level, where the price is that level's. */
  level: string | null;
}

/** What Dolibarr's own pages charge this customer for a product. The API charges what it is sent. */
export function chooseProductPrice(product: Row, customer: Row): ProductPrice | undefined {
  const level = idOf(customer.price_level);
  const atLevel = (member: string): unknown => {
    const levels: unknown = product[member];
    return level !== null && isRow(levels) ? levels[level] : undefined;
  };
  const hasLevel = toDecimal(atLevel('multiprices')) !== null;
  const read = (member: string, ofLevels: string): unknown =>
    hasLevel ? atLevel(ofLevels) : product[member];
  const gross = toDecimal(read('price_ttc', 'multiprices_ttc'));
  const factor = vatFactor({ tva_tx: product.tva_tx, info_bits: product.tva_npr });
  const price =
    gross !== null && read('price_base_type', 'multiprices_base_type') === 'TTC'
      ? divide(gross, factor, READ_DIGITS)
      : toDecimal(read('price', 'multiprices'));
  return price === null ? undefined : { price, level: hasLevel ? level : null };
}
