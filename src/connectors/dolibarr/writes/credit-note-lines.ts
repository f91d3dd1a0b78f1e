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
} from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import { minorDigits, money } from '../../../domain/money.js';
import type { CreditNoteRequest } from '../../corrections.js';
import { spread } from '../../credit-amounts.js';
import { CREDITED_LINE } from '../reads/credit-notes.js';
import { idOf, isVatUncollected, type Row } from '../wire.js';
import { checkedNumber } from './checks.js';
import { joinVatCode } from './line-members.js';
import {
  computeTotals,
  READ_DIGITS,
  readTotals,
  recoverPrice,
  toNetPrice,
  type PricingRules,
} from './pricing.js';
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
/** In hundredths of a cent. */
const NUDGES = 100;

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
    return toSumLine(invoice, model, gross, rules);
  });
  return requireTotal(addUp(lines, rules), total);
}

/** True where net and VAT do not make an invoice's total, so that the shares by rate do not tell what to credit. */
export function hasOtherTaxes(rows: readonly Row[], { invoice }: CreditNoteRequest): boolean {
  return rows.some(isVatUncollected) || (invoice.totals.adjustments ?? []).length > 0;
}

/** One line for each set of taxes, in proportion to what `creditedRows`, the earlier credit notes' lines, left of it. */
export function spreadOverTaxes(
  { invoice, total }: CreditNoteRequest,
  rows: readonly Row[],
  creditedRows: readonly Row[],
  rules: PricingRules,
): CreditLines {
  const { currency } = invoice;
  const groups = new Map<string, { model: Row; left: Decimal }>();
  for (const row of [...rows, ...creditedRows]) {
    const name = nameTaxes(row);
    const { model = row, left = '0' } = groups.get(name) ?? {};
    groups.set(name, { model, left: add(left, readTotals(row, rules).gross) });
  }
  const open = [...groups.values()].filter(({ left }) => sign(left) !== 0);
  const weights = open.map(({ left }) => left);
  if (weights.some((left) => sign(left) < 0)) throw cannotSpread();
  if (compare(total, sum(weights)) > 0) {
    const message = `Dolibarr's API cannot credit a revenue stamp. Without it, ${money(sum(weights), currency).amount} ${currency} is left to credit.`;
    throw new Refusal('NOT_SUPPORTED', message, ['invoice']);
  }
  const digits = Math.max(minorDigits(currency), ...[total, ...weights].map(fractionDigits));
  const parts = spread(total, weights, digits);
  const lines = open.flatMap(({ model }, n): Body[] => {
    const gross = parts[n] ?? '0';
    return sign(gross) === 0 ? [] : [toSumLine(invoice, model, gross, rules)];
  });
  return requireTotal(addUp(lines, rules), total);
}

function nameTaxes(row: Row): string {
  const rates = [row.localtax1_tx, row.localtax2_tx].map((rate) => toDecimal(rate) ?? '0');
  // Some local taxes are on goods alone, or on services.
  const productType = rates.some((rate) => rate !== '0') && Number(row.product_type);
  return JSON.stringify([joinVatCode(row), isVatUncollected(row), rates, productType]);
}

/** A line of one unit with the taxes of `model`, that comes to `gross`. */
function toSumLine(
  invoice: CreditNoteRequest['invoice'],
  model: Row,
  gross: Decimal,
  rules: PricingRules,
): Body {
  const line = {
    ...toTaxMembers(model),
    desc: `Credit on invoice ${invoice.number ?? invoice.key}`,
    product_type: model.product_type,
    info_bits: Number(isVatUncollected(model)),
    qty: '1',
    remise_percent: '0',
  };
  const grossAt = (price: Decimal, totalDigits = rules.totalDigits): Decimal =>
    computeTotals(line, price, 'HT', { ...rules, totalDigits }).gross;
  const estimate = divide(gross, grossAt('1', READ_DIGITS), READ_DIGITS);
  // Each tax is rounded on its own, so the price that fits can be a little to either side.
  const nudges = Array.from({ length: 2 * NUDGES + 1 }, (_, n) => (n % 2 ? (n + 1) / 2 : -n / 2));
  const price = nudges
    .map((nudge) => add(estimate, multiply(String(nudge), `1e-${rules.totalDigits + 2}`)))
    .find((candidate) => compare(grossAt(candidate), gross) === 0);
  return { ...line, multicurrency_subprice: negate(price ?? estimate) };
}

function requireTotal(credited: CreditLines, total: Decimal): CreditLines {
  if (compare(credited.total, total) !== 0) throw cannotSpread();
  return credited;
}

function cannotSpread(): Refusal {
  const message =
    "Dolibarr's API cannot spread this sum over the invoice's taxes, as where the amount at one rate is negative. Credit its lines, or make the credit note in Dolibarr.";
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
  const withVatAlone = total({ localtax1_tx: 0, localtax2_tx: 0, info_bits: 0 });
  return { lines, total: total({}).gross, tax: subtract(withVatAlone.gross, withVatAlone.net) };
}
