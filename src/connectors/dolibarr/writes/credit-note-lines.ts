import {
  abs,
  add,
  compare,
  divide,
  multiply,
  negate,
  sign,
  sum,
  toDecimal,
  type Decimal,
} from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import type { CreditNoteRequest } from '../../corrections.js';
import { CREDITED_LINE } from '../reads/credit-notes.js';
import { idOf, type Row } from '../wire.js';
import { checkedNumber } from './checks.js';
import { joinVatCode } from './line-members.js';
import { computeTotals, recoverPrice, toNetPrice, type PricingRules } from './pricing.js';
import type { Body } from './tools.js';

/** A credit note's lines, priced in the invoice's currency as `multicurrency_subprice`. */
export interface CreditLines {
  lines: Body[];
  /** What Dolibarr will make of them. Positive. */
  total: Decimal;
  tax: Decimal;
}

const COPIED = [
  'desc',
  'label',
  'product_type',
  'fk_product',
  'fk_unit',
  'date_start',
  'date_end',
  'info_bits',
];
/** Dolibarr reads a price to this many decimals. */
const PRICE_DIGITS = 10;

/** The invoice's own lines. Undefined where a credit note, all of whose lines are negative, cannot hold them. */
export function copyLines(
  { invoice, scope, lines }: CreditNoteRequest,
  rows: readonly Row[],
  rules: PricingRules,
): CreditLines | undefined {
  // The lines of a progress invoice hold what is billed so far, in all its cycle.
  if (scope === 'AMOUNT' || invoice.kind === 'PROGRESS') return undefined;
  const asked = new Map(
    lines.map(({ line, quantity }, n) => [line.key, checkedNumber(quantity, 5, ['lines', n, 'quantity'])]),
  );
  const copies: Body[] = [];
  for (const row of rows) {
    const key = idOf(row.id) ?? '';
    const qty = scope === 'WHOLE' ? toDecimal(row.qty) : asked.get(key);
    if (!qty) continue;
    const price = recoverPrice(row, rules);
    if (!price || sign(toDecimal(row.total_ttc) ?? '0') < 0 || sign(qty) < 0) return undefined;
    copies.push({
      ...Object.fromEntries(COPIED.map((member) => [member, row[member]])),
      ...toTaxMembers(row),
      qty,
      remise_percent: toDecimal(row.remise_percent) ?? '0',
      multicurrency_subprice: negate(abs(toNetPrice(price, row).multicurrency_subprice)),
      ref_ext: CREDITED_LINE + key,
    });
  }
  return addUp(copies, rules);
}

/** One line for each tax rate. Its price is left unrounded, so that it comes to its share with VAT exactly. */
export function spreadOverRates(
  { invoice, shares, total }: CreditNoteRequest,
  rows: readonly Row[],
  rules: PricingRules,
): CreditLines {
  const lines = shares.map(({ rate, net, tax }): Body => {
    const model = rows.find((row) => toDecimal(row.tva_tx) === rate && idOf(row.fk_remise_except) === null);
    const gross = add(net, tax);
    if (!model || sign(gross) < 0) throw cannotSpread();
    const charged = sign(tax) === 0 && Number(model.info_bits) & 1 ? '0' : (rate ?? '0');
    return {
      ...toTaxMembers({ tva_tx: model.tva_tx, vat_src_code: model.vat_src_code }),
      desc: `Credit on invoice ${invoice.number ?? invoice.key}`,
      product_type: model.product_type,
      info_bits: model.info_bits,
      qty: '1',
      remise_percent: '0',
      multicurrency_subprice: negate(divide(multiply(gross, '100'), add('100', charged), PRICE_DIGITS)),
    };
  });
  const spread = addUp(lines, rules);
  if (compare(spread.total, total) !== 0) throw cannotSpread();
  return spread;
}

function cannotSpread(): Refusal {
  const message =
    "The invoice has a local tax, a stamp or a negative amount at one VAT rate, which Dolibarr's API cannot credit as a sum. Credit its lines, or make the credit note in Dolibarr.";
  return new Refusal('NOT_SUPPORTED', message, ['invoice']);
}

/** Version 16 crashes on a number that is left out. */
function toTaxMembers(row: Row): Body {
  return {
    tva_tx: joinVatCode(row),
    localtax1_tx: toDecimal(row.localtax1_tx) ?? '0',
    localtax2_tx: toDecimal(row.localtax2_tx) ?? '0',
    localtax1_type: row.localtax1_type,
    localtax2_type: row.localtax2_type,
    situation_percent: 100,
  };
}

function addUp(lines: Body[], rules: PricingRules): CreditLines {
  const total = (changes: Body): { net: Decimal; gross: Decimal } => {
    const all = lines.map((line) =>
      computeTotals({ ...line, ...changes }, abs(line.multicurrency_subprice as Decimal), 'HT', rules),
    );
    return { net: sum(all.map(({ net }) => net)), gross: sum(all.map(({ gross }) => gross)) };
  };
  const withVatAlone = total({ localtax1_tx: 0, localtax2_tx: 0 });
  return { lines, total: total({}).gross, tax: add(withVatAlone.gross, negate(withVatAlone.net)) };
}
