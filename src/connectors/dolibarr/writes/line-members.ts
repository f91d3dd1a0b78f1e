import { abs, multiply, negate, round, sign, type Decimal } from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import type { InvoiceKind } from '../../../domain/invoice.js';
import type { DolibarrLineInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { comparableText } from '../../expectation.js';
import { invalid, merge } from '../../inputs.js';
import type { LineRequest, PlanContext } from '../../writes.js';
import type { Api } from '../api.js';
import { loadProductRow } from '../reads/catalog.js';
import { idOf, textOf, type Row } from '../wire.js';
import { checkedNumber, checkedPercent, checkedRichText, checkedText } from './checks.js';
import { checkedExtraFields, expectExtraFields, requireDefined } from './extra-fields.js';
import { toTimestamp } from './lookups.js';
import { chooseProductPrice } from './product-price.js';
import { comparable, type Values } from './snapshot.js';
import {
  chooseProductTaxes,
  copyProductTaxes,
  requireLocalTaxesKept,
  requireNoLocalTaxOwed,
  whyNotProductRate,
} from './taxes.js';
import type { Body } from './tools.js';

export type LineChanges = { [Name in keyof LineRequest]: LineRequest<DolibarrLineInput>[Name] | undefined };

export interface LineMembers {
  /** Under Dolibarr's names. The price is in the invoice's currency, as `multicurrency_subprice`. */
  body: Body;
  /** What the line must read as afterwards. */
  values: Values;
}

/** Members that read back as they are sent, with their names in the snapshot. */
const SNAPSHOT_NAMES = {
  qty: 'quantity',
  multicurrency_subprice: 'unitPrice',
  tva_tx: 'taxRate',
  vat_src_code: 'vatCode',
  remise_percent: 'discountPercent',
  localtax1_tx: 'localTax1Rate',
  localtax2_tx: 'localTax2Rate',
  situation_percent: 'progressPercent',
  product_type: 'productType',
  label: 'label',
};
const PERCENT_OPTIONS = [
  ['discountPercent', 'remise_percent', '0'],
  ['progressPercent', 'situation_percent', '0'],
  // A tax that is withheld has a negative rate.
  ['localTax1Rate', 'localtax1_tx', '-100'],
  ['localTax2Rate', 'localtax2_tx', '-100'],
] as const;
const DAY_OPTIONS = [
  ['startsOn', 'date_start'],
  ['endsOn', 'date_end'],
] as const;

function expectMembers(body: Body): Values {
  const sent = Object.entries(SNAPSHOT_NAMES).filter(([member]) => member in body);
  return Object.fromEntries(sent.map(([member, name]) => [name, comparable(body[member])]));
}

/** The given values alone. */
export async function toLineMembers(
  api: Api,
  line: LineChanges,
  kind: InvoiceKind,
  at: FieldPath,
  calls: CallContext,
): Promise<LineMembers> {
  const { description, quantity, unitPrice, taxRate, options = {} } = line;
  const option = (name: string): FieldPath => [...at, 'dolibarr', name];
  const body: Body = {};
  const values: Values = {};
  if (description !== undefined) {
    body.desc = checkedRichText(description, [...at, 'description']);
    // A line with no description reads as its label.
    if (comparableText(description)) values.description = comparableText(description);
  }
  if (quantity !== undefined) body.qty = checkedNumber(quantity, 5, [...at, 'quantity']);
  if (unitPrice !== undefined) {
    const price = checkedNumber(unitPrice, api.settings.unitPriceDigits, [...at, 'unitPrice']);
    body.multicurrency_subprice = kind === 'CREDIT_NOTE' ? negate(abs(price)) : price;
    checkedNumber(multiply(price, quantity ?? '1'), Infinity, [...at, 'quantity']);
  }
  if (taxRate !== undefined) body.tva_tx = checkedPercent(taxRate, [...at, 'taxRate']);
  if (line.discountPercent !== undefined) {
    merge(line.discountPercent, options.discountPercent, option('discountPercent'));
    body.remise_percent = checkedPercent(line.discountPercent, [...at, 'discountPercent']);
  }
  if (options.progressPercent != null && kind !== 'PROGRESS')
    throw invalid('Only a progress invoice takes this.', option('progressPercent'));
  for (const [name, member, lowest] of PERCENT_OPTIONS) {
    if (options[name] != null) body[member] = checkedPercent(options[name], option(name), lowest);
  }
  for (const [name, member] of DAY_OPTIONS) {
    const day = options[name];
    if (day === undefined) continue;
    body[member] = day === null ? '' : await toTimestamp(api, day, option(name), calls);
    values[name] = day;
  }
  if (options.startsOn && options.endsOn && options.startsOn > options.endsOn)
    throw invalid('The service ends before it starts.', option('endsOn'));
  if (options.label !== undefined) body.label = checkedText(options.label ?? '', 255, option('label'));
  if (options.productType) body.product_type = options.productType === 'GOODS' ? 0 : 1;
  if (options.unitId !== undefined) {
    body.fk_unit = options.unitId;
    values.unitId = idOf(options.unitId);
  }
  if (options.position != null) {
    if (options.position < 1) throw invalid('Places count from 1.', option('position'));
    body.rang = options.position;
  }
  if (options.extraFields != null) {
    const fields = checkedExtraFields(options.extraFields, option('extraFields'));
    await requireDefined(api, 'facturedet', fields, option('extraFields'), calls);
    body.array_options = fields;
    Object.assign(values, expectExtraFields(fields));
  }
  return { body, values: { ...values, ...expectMembers(body) } };
}

/** The given values, with what the product and Dolibarr's defaults add. */
export async function toNewLine(
  api: Api,
  line: LineRequest,
  { kind, customer }: { kind: InvoiceKind; customer: Row },
  at: FieldPath,
  { calls, warn }: PlanContext,
): Promise<LineMembers> {
  const option = (name: string): FieldPath => [...at, 'dolibarr', name];
  const options = (line.options ?? {}) as DolibarrLineInput;
  const productId = merge(line.product && Number(line.product.key), options.productId, option('productId'));
  const product = productId === undefined ? null : await loadProductRow(api, String(productId), calls);
  if (productId !== undefined && !product)
    throw new Refusal('NOT_FOUND', `Dolibarr has no product ${productId}.`, option('productId'));
  const given = await toLineMembers(api, line as LineChanges, kind, at, calls);
  const members: Body = {
    product_type: Number(product?.type ?? 1),
    ...(product &&
      line.taxRate === undefined &&
      (await chooseProductTaxes(api, product, customer, [...at, 'taxRate'], calls))),
    ...(product && line.hasProductRate && (await copyProductTaxes(api, product, calls))),
    ...given.body,
  };
  const own = product && line.hasProductPrice ? chooseProductPrice(product, customer) : undefined;
  if (own) {
    const price = kind === 'CREDIT_NOTE' ? negate(abs(own.price)) : own.price;
    members.multicurrency_subprice = price;
    given.values.unitPrice = comparable(round(price, api.settings.unitPriceDigits));
    if (own.level !== null && own.level !== '1') {
      const message = `The line has the product's price for this customer's level, ${own.level}.`;
      warn('WRITTEN_DIFFERENTLY', message, [...at, 'unitPrice']);
    }
  }
  if (product && members.product_type !== Number(product.type))
    throw invalid("Dolibarr gives a product's line the type of that product.", option('productType'));
  if (product && line.hasProductRate && sign(line.taxRate ?? '0') > 0) {
    const doubt = await whyNotProductRate(api, customer, calls);
    const message = `The line has its product's ${line.taxRate} % VAT, but ${doubt}. Give the rate to be sure.`;
    if (doubt) warn('PRODUCT_TAX_MAY_NOT_APPLY', message, [...at, 'taxRate']);
  }
  const localTax = (number: number): FieldPath => option(`localTax${number}Rate`);
  await requireLocalTaxesKept(api, members, localTax, calls);
  await requireNoLocalTaxOwed(api, customer, members, localTax, calls);
  const body: Body = {
    // Version 16 crashes on a number that is left out.
    subprice: 0,
    tva_tx: 0,
    localtax1_tx: 0,
    localtax2_tx: 0,
    remise_percent: 0,
    situation_percent: 100,
    fk_product: productId ?? 0,
    ...members,
  };
  const values = { ...expectMembers(body), ...given.values, productId: idOf(productId) };
  return { body: { ...body, tva_tx: joinVatCode(body) }, values };
}

/** A line's VAT rate as the API takes it, with its code behind it. */
export function joinVatCode({ tva_tx, vat_src_code }: Row): Decimal {
  const [rate, code] = [comparable(tva_tx) ?? '0', textOf(vat_src_code)];
  return code ? `${rate} (${code})` : rate;
}

/** In the company's currency Dolibarr reads `subprice` alone. */
export function priced(body: Body, foreign: boolean): Body {
  return foreign
    ? { ...body, subprice: 0 }
    : { ...body, subprice: body.multicurrency_subprice, multicurrency_subprice: 0 };
}
