import {
  abs,
  compare,
  divide,
  fractionDigits,
  multiply,
  sign,
  subtract,
  sum,
  type Decimal,
} from '../../domain/decimal.js';
import { money } from '../../domain/money.js';
import type { Party } from '../../domain/seller.js';
import type { DocumentProblem, InvoiceModel, Line } from '../model/model.js';
import { CURRENCIES, toVatId } from './codes.js';
import { isOutOfScope, toIdentifiers, TYPE_CODES } from './terms.js';
import { toXmlText } from './xml.js';

/** Where things are mended: the path of a backend's `documents` settings, and the name of its provider. */
export interface Places {
  settings: string;
  backend: string;
}

type Problems = Generator<DocumentProblem>;

const problem = (rule: string | null, message: string): DocumentProblem => ({ rule, message });
const isBlank = (text: string | null): boolean => toXmlText(text ?? '').trim() === '';

/** The rules of EN 16931 that this invoice cannot meet as it stands. The writers meet all others by construction. */
export function findProblems(model: InvoiceModel, places: Places): DocumentProblem[] {
  const { status, kind } = model;
  if (status === 'DRAFT') return [problem(null, 'A draft has no e-invoice. Issue it first.')];
  if (status === 'VOID') return [problem(null, 'A void invoice has no e-invoice.')];
  if (!TYPE_CODES[kind]) return [problem('BR-04', 'A pro forma or a request for claim has no e-invoice.')];
  return [
    ...checkSeller(model.seller, places, isOutOfScope(model)),
    ...checkHead(model, places),
    ...checkLines(model, places),
    ...checkCategories(model, places),
    ...checkSums(model, places),
  ];
}

export function* checkSeller(seller: Party, places: Places, outOfScope = false): Problems {
  const fix = (key: string): string => `Set ${places.settings}.seller.${key}.`;
  if (isBlank(seller.name)) yield problem('BR-06', `The seller has no name. ${fix('name')}`);
  if (!seller.address?.countryCode)
    yield problem('BR-09', `The seller has no country. ${fix('address.countryCode')}`);
  const { vatId, registrationId, otherTaxId } = toIdentifiers(seller, outOfScope);
  if (!vatId && !registrationId && !otherTaxId) {
    yield outOfScope
      ? problem(
          'BR-CO-26',
          `Outside the scope of VAT, a VAT number cannot name the seller. ${fix('registrationId')}`,
        )
      : problem('BR-CO-26', `The seller has no tax number. ${fix('taxId')}`);
  }
}

function* checkHead(
  { number, issuedOn, currency, buyer, taxInHomeCurrency }: InvoiceModel,
  { backend }: Places,
): Problems {
  if (isBlank(number)) yield problem('BR-02', `The invoice has no number. Give it one in ${backend}.`);
  if (!issuedOn) yield problem('BR-03', `The invoice has no date. Give it one in ${backend}.`);
  for (const code of [currency, taxInHomeCurrency?.currency ?? []].flat()) {
    if (!CURRENCIES.has(code)) yield problem('BR-CL-04', `${code} is not among the standard's currencies.`);
  }
  if (isBlank(buyer.name)) yield problem('BR-07', `The invoice has no customer with a name in ${backend}.`);
  else if (!buyer.address?.countryCode) {
    const fault = buyer.address?.country
      ? `"${buyer.address.country}" is no known country`
      : 'It has no country';
    yield problem('BR-11', `The customer's address is incomplete. ${fault}. Set the country in ${backend}.`);
  }
}

/** Such as "Lines 2, 5 and 3 more", or undefined where no line is at fault. */
function nameLines(lines: readonly Line[], isAtFault: (line: Line) => boolean): string | undefined {
  const numbers = lines.flatMap((line, index) => (isAtFault(line) ? index + 1 : []));
  if (numbers.length <= 1) return numbers[0] === undefined ? undefined : `line ${numbers[0]}`;
  return `lines ${numbers.slice(0, 5).join(', ')}${numbers.length > 5 ? ` and ${numbers.length - 5} more` : ''}`;
}

function* checkLines({ lines, adjustments }: InvoiceModel, { settings, backend }: Places): Problems {
  if (lines.length === 0) yield problem('BR-16', `The invoice has no lines in ${backend}.`);
  const nameless = nameLines(lines, ({ name }) => isBlank(name));
  if (nameless) yield problem('BR-25', `There is no description on ${nameless}. Add one in ${backend}.`);
  const unpriced = nameLines(lines, ({ net }) => net === null);
  if (unpriced) yield problem('BR-24', `${backend} gives no net amount for ${unpriced}.`);
  const unrated = nameLines(lines, ({ tax }) => tax.category === null && tax.rate !== '0');
  if (unrated) {
    const fix = `List the rates that you charge in ${settings}.taxRates: one of them must fit the line's amounts.`;
    yield problem('BR-CO-04', `${backend} gives no usable tax rate for ${unrated}. ${fix}`);
  }
  const unexplained = [
    nameLines(lines, ({ tax }) => tax.category === null && tax.rate === '0') ?? [],
    ...adjustments.filter(({ tax }) => tax?.category === null).map(({ description }) => `"${description}"`),
  ].flat();
  if (unexplained.length > 0) {
    const fix = `Add a rule to ${settings}.zeroRates.`;
    yield problem(
      'BR-CO-04',
      `No reason is known for the zero tax rate of ${unexplained.join(', ')}. ${fix}`,
    );
  }
}

function* checkCategories(model: InvoiceModel, { settings, backend }: Places): Problems {
  const { seller, buyer, taxGroups } = model;
  const sellerVatId = toVatId(seller.taxId, seller.address?.countryCode);
  const buyerVatId = toVatId(buyer.taxId, buyer.address?.countryCode);
  const categories = new Set(taxGroups.flatMap(({ category }) => category ?? []));
  const setTaxId = `Set ${settings}.seller.taxId.`;
  const askBuyer = `needs the customer's VAT number, with its country prefix. Add it in ${backend}.`;
  const [taxed] = [...categories].filter((category) => category !== 'O');

  if (taxed && !seller.taxId && seller.registrationId)
    yield problem(`BR-${taxed === 'K' ? 'IC' : taxed}-02`, `The seller has no tax number. ${setTaxId}`);
  else if (seller.taxId && !sellerVatId && (categories.has('K') || categories.has('G'))) {
    const message = `An export needs the seller's VAT number, and "${seller.taxId}" has no country prefix.`;
    yield problem(categories.has('K') ? 'BR-IC-02' : 'BR-G-02', message);
  }
  if (categories.has('AE') && !buyerVatId && !buyer.registrationId)
    yield problem('BR-AE-02', `A reverse charge ${askBuyer}`);
  if (categories.has('K') && !buyerVatId) yield problem('BR-IC-02', `An intra-Community supply ${askBuyer}`);
  if (taxGroups.some(({ category, deliveredOnIssue }) => category === 'K' && !deliveredOnIssue)) {
    const fix = `If goods go to the customer's country on the invoice's date, set deliveredOnIssue in the rule of ${settings}.zeroRates.`;
    yield problem('BR-IC-11', `An intra-Community supply needs a delivery date. ${fix}`);
  }
  if (categories.has('O') && taxed) {
    const fix = `Give the untaxed amounts another category in ${settings}.zeroRates.`;
    yield problem('BR-O-11', `Amounts outside the scope of VAT cannot share an invoice with others. ${fix}`);
  }
}

function* checkSums(model: InvoiceModel, { backend }: Places): Problems {
  const { lines, adjustments, taxGroups, subtotal, tax } = model;
  const show = (amount: Decimal): string => `${money(amount, model.currency).amount} ${model.currency}`;

  const tooFine = [
    ...[model.total, subtotal, tax, model.due, model.paid, model.credited, model.taxInHomeCurrency?.amount],
    ...lines.map(({ net }) => net),
    ...[...adjustments, ...taxGroups].map(({ amount }) => amount),
  ].find((amount) => amount && fractionDigits(amount) > 2);
  if (tooFine)
    yield problem(
      'BR-DEC',
      `The standard allows two decimals, and ${backend} gives ${show(tooFine)}. The gateway does not round.`,
    );

  const foreign = adjustments.filter((adjustment) => adjustment.tax === null);
  for (const { description, amount } of foreign) {
    const message = `The total holds "${description}" of ${show(amount)}, which is no discount, charge or VAT on net amounts.`;
    yield problem('BR-CO-15', `${message} The standard has no place for it.`);
  }
  if (sign(model.closed) !== 0) {
    const message = `${show(model.closed)} of the total is neither paid, credited nor due, as after a write-off.`;
    yield problem('BR-CO-16', `${message} The standard has no place for it.`);
  }
  const lineSum = sum(lines.map(({ net }) => net ?? '0'));
  if (compare(lineSum, subtotal) !== 0) {
    yield problem(
      'BR-CO-10',
      `The lines add up to ${show(lineSum)}, and ${backend} gives a subtotal of ${show(subtotal)}.`,
    );
    return;
  }
  if (foreign.length > 0 || [...lines, ...adjustments].some((item) => !item.tax?.category)) return;

  const taxSum = sum(taxGroups.map(({ amount }) => amount));
  if (taxGroups.some(({ category }) => category === null) || compare(taxSum, tax) !== 0) {
    yield problem(
      'BR-CO-14',
      `${backend} does not tell how its tax of ${show(tax)} is shared among the rates.`,
    );
    return;
  }
  for (const { rate, net, amount } of taxGroups) {
    const expected = divide(multiply(net, rate ?? '0'), '100', 2);
    // The standard's validator allows less than one unit for rounding, and takes a rate under 0.5 % for zero.
    const fits =
      compare(rate ?? '0', '0.5') < 0
        ? compare(amount, expected) === 0 && compare(abs(amount), '0.5') < 0
        : compare(abs(subtract(amount, expected)), '1') < 0;
    if (!fits)
      yield problem(
        'BR-CO-17',
        `${rate} % of ${show(net)} is ${show(expected)}, and ${backend} gives a tax of ${show(amount)}.`,
      );
  }
}
