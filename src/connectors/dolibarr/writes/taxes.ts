import { sign, toDecimal } from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { invalid } from '../../inputs.js';
import type { Api } from '../api.js';
import { flagOf, textOf, type Row } from '../wire.js';
import { loadCompanyRow } from './installation.js';
import type { Body } from './tools.js';

/*
 * A local tax rate that is sent only switches the tax on: Dolibarr looks the rate up by the VAT rate. For a Spanish
 * company it looks at the customer, which the API never loads. Version 22 then drops the tax, and 16 takes 19% for IRPF.
 */

const SPAIN = 'ES';
const LOCAL_TAXES = [
  { number: 1, spanishName: 'recargo de equivalencia', spanishType: '3', productType: 0 },
  { number: 2, spanishName: 'IRPF', spanishType: '5', productType: 1 },
] as const;

const isSet = (value: unknown): boolean => sign(toDecimal(value) ?? '0') !== 0;

/** Refuses to have Dolibarr price a line, stored or new, whose local tax it would get wrong. */
export async function requireLocalTaxesKept(
  api: Api,
  line: Row,
  field: (number: 1 | 2) => FieldPath,
  calls: CallContext,
): Promise<void> {
  for (const { number, spanishName, spanishType } of LOCAL_TAXES) {
    if (!isSet(line[`localtax${number}_tx`]) && !isSet(line[`total_localtax${number}`])) continue;
    const company = await loadCompanyRow(api, calls);
    // Where the key may not read the company, the type that Spain's VAT rates give the tax has to do.
    if (company ? company.country_code === SPAIN : textOf(line[`localtax${number}_type`]) === spanishType) {
      const message = `Dolibarr's API loses or changes a line's ${spanishName}, and with it the total. Enter or change this line in Dolibarr.`;
      throw new Refusal('NOT_SUPPORTED', message, field(number));
    }
    if (company && !flagOf(company[`localtax${number}_assuj`])) {
      const message = `The company does not use local tax ${number} in Dolibarr, which would drop it from this line.`;
      throw new Refusal('NOT_SUPPORTED', message, field(number));
    }
  }
}

/** Refuses a new line that lacks a Spanish tax to which its customer is subject, unless the caller gave that as 0. */
export async function requireNoLocalTaxOwed(
  api: Api,
  customer: Row,
  line: Body,
  field: (number: 1 | 2) => FieldPath,
  calls: CallContext,
): Promise<void> {
  for (const { number, spanishName, productType } of LOCAL_TAXES) {
    const subject = `localtax${number}_assuj`;
    if (!flagOf(customer[subject]) || line.product_type !== productType) continue;
    if (line[`localtax${number}_tx`] !== undefined || (number === 1 && !isSet(line.tva_tx))) continue;
    const company = await loadCompanyRow(api, calls);
    if (
      company ? company.country_code === SPAIN && flagOf(company[subject]) : customer.country_code === SPAIN
    ) {
      const message = `This customer is subject to ${spanishName}, which Dolibarr's API cannot put on a line. Enter the line in Dolibarr, or give this rate as 0 to bill without it.`;
      throw new Refusal('NOT_SUPPORTED', message, field(number));
    }
  }
}

const NO_VAT = 'the company charges no VAT';
const ABROAD = 'the customer is in another country';

/** Why Dolibarr's own pages might not charge this customer a product's VAT. */
export async function whyNotProductRate(
  api: Api,
  customer: Row,
  calls: CallContext,
): Promise<string | undefined> {
  const company = await loadCompanyRow(api, calls);
  if (company && ['0', 'franchise'].includes(textOf(company.tva_assuj) ?? '')) return NO_VAT;
  const [from, to] = [company, customer].map((party) => textOf(party?.country_code)?.replace('MC', 'FR'));
  return from && to && from !== to ? ABROAD : undefined;
}

/** The taxes that Dolibarr's own pages give a product's line. The API gives it none. */
export async function chooseProductTaxes(
  api: Api,
  product: Row,
  customer: Row,
  field: FieldPath,
  calls: CallContext,
): Promise<Body> {
  const exception = await whyNotProductRate(api, customer, calls);
  if (exception === undefined) return copyProductTaxes(api, product, calls);
  if (exception === NO_VAT || customer.typent_code !== 'TE_PRIVATE' || textOf(customer.tva_intra)) return {};
  throw invalid("The VAT for a private customer abroad need not be the product's, so give the rate.", field);
}

export async function copyProductTaxes(api: Api, product: Row, calls: CallContext): Promise<Body> {
  const company = await loadCompanyRow(api, calls);
  const taxes: Body = { tva_tx: toDecimal(product.tva_tx) ?? '0' };
  if (textOf(product.default_vat_code)) taxes.vat_src_code = product.default_vat_code;
  if (flagOf(product.tva_npr)) taxes.info_bits = 1;
  for (const { number } of LOCAL_TAXES) {
    const rate = product[`localtax${number}_tx`];
    if (
      company &&
      company.country_code !== SPAIN &&
      flagOf(company[`localtax${number}_assuj`]) &&
      isSet(rate)
    )
      taxes[`localtax${number}_tx`] = toDecimal(rate);
  }
  return taxes;
}
