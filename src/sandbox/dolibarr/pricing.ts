import { round, type Books, type Totals } from './books.js';
import { toNumber, toText } from './php.js';
import type { Reply } from './shapes.js';

export interface LocalTax {
  /** The percentage that is charged. */
  rate: number;
  /** What the line stores. */
  storedRate: number;
  type: number;
}

const NONE: LocalTax = { rate: 0, storedRate: 0, type: 0 };
const RECARGO: Record<number, number> = { 21: 5.2, 10: 1.4, 4: 0.5, 0: 0 };

export function readVatRate(input: Reply): number {
  return parseFloat(toText(input.tva_tx)) || 0;
}

/**
 * A rate that is sent only switches the tax on, and the VAT dictionary gives its size. Spain's depend on the customer,
 * which the API never loads: version 22 charges none, and version 16 the dictionary's first.
 */
export function findLocalTaxes({ installation, version }: Books, input: Reply): [LocalTax, LocalTax] {
  const [first, second] = [toNumber(input.localtax1_tx), toNumber(input.localtax2_tx)];
  const vatRate = readVatRate(input);
  const recargo = RECARGO[vatRate];
  if (installation.country === 'CA' && vatRate === 5) {
    const rate = first ? 9.975 : 0;
    return [{ rate, storedRate: rate, type: 1 }, NONE];
  }
  if (installation.country !== 'ES' || recargo === undefined) return [NONE, NONE];
  if (version === 22)
    return [
      { ...NONE, type: 3 },
      { ...NONE, type: 5 },
    ];
  const isService = toNumber(input.product_type) === 1;
  return [
    { ...NONE, rate: first && !isService ? recargo : 0 },
    { ...NONE, rate: second && isService ? -19 : 0 },
  ];
}

/** `price` is with VAT where the input's `price_base_type` is `TTC`. The net price is stored rounded. */
export function priceLine(
  input: Reply,
  price: number,
  localTaxes: readonly LocalTax[] = [],
): { netPrice: number; totals: Totals; localAmounts: number[] } {
  const factor = toNumber(input.info_bits) & 1 ? 1 : 1 + readVatRate(input) / 100;
  const share = ((1 - toNumber(input.remise_percent) / 100) * toNumber(input.situation_percent ?? 100)) / 100;
  const charged = price * toNumber(input.qty) * share;
  const includesVat = input.price_base_type === 'TTC';
  const [net, withVat] = includesVat ? [charged / factor, charged] : [charged, charged * factor];
  const localAmounts = localTaxes.map(({ rate }) => round((net * rate) / 100));
  return {
    netPrice: round(includesVat ? price / factor : price, 5),
    totals: {
      net: round(net),
      // VAT that is not collected is stated all the same.
      tax: round(round(includesVat ? withVat : net * (1 + readVatRate(input) / 100)) - round(net)),
      gross: round(localAmounts.reduce((total, amount) => total + amount, round(withVat))),
    },
    localAmounts,
  };
}
