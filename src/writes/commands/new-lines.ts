import type { Backend } from '../../connectors/backend.js';
import { loadEach, unwrap } from '../../connectors/batch.js';
import { invalid } from '../../connectors/inputs.js';
import type { LineRequest } from '../../connectors/writes.js';
import { decodeCatalogId, type CostCenterOption, type Product } from '../../domain/catalog.js';
import { compare, fractionDigits, multiply, round, sign, subtract } from '../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../domain/errors.js';
import { decodeId } from '../../domain/ids.js';
import { minorDigits, money } from '../../domain/money.js';
import type { Warn } from '../../domain/warnings.js';
import type { InvoiceLineInput } from '../../generated/schema.js';
import type { CallContext } from '../../upstream/call-context.js';
import {
  loadInvoice,
  notFound,
  readOptions,
  requireStaff,
  resolveIdOn,
  type WriteContext,
} from '../command.js';
import { checkLine, warnOfTaxRate } from './lines.js';

/** A price with no more decimals is taken without asking for the invoice's currency. */
const USUAL_DIGITS = 2;

/** A new line that is valid as far as can be told without the backend. */
export interface NewLine {
  input: InvoiceLineInput;
  path: FieldPath;
  options: unknown;
}

export interface LineContext {
  context: WriteContext;
  backend: Backend;
  calls: CallContext;
  warn: Warn;
  /** The invoice's. Undefined where only the backend knows it. */
  currency: () => Promise<string | undefined>;
}

export function readNewLine(
  context: WriteContext,
  backend: Backend,
  input: InvoiceLineInput,
  path: FieldPath,
): NewLine {
  checkLine(input, path);
  const { discountPercent, product, costCenter } = input;
  if (discountPercent && (sign(discountPercent) < 0 || compare(discountPercent, '100') > 0)) {
    const message = `The discount must be a percentage from 0 to 100, and is ${discountPercent}.`;
    throw invalid(message, [...path, 'discountPercent']);
  }
  if (product || costCenter) requireStaff(context, 'name products or cost centres');
  for (const name of product ? [] : (['description', 'unitPrice'] as const)) {
    if (typeof input[name] !== 'string')
      throw invalid(`A line with no product needs "${name}".`, [...path, name]);
  }
  return { input, path, options: readOptions(context, backend, input, path) };
}

/** Looks up what the lines name, and rewrites those for which the provider lacks a field. */
export async function toLineRequests(lines: readonly NewLine[], scope: LineContext): Promise<LineRequest[]> {
  const products = await loadEach(lines, (line) => findProduct(line, scope));
  const requests: LineRequest[] = [];
  for (const [index, line] of lines.entries()) {
    const { input, path, options } = line;
    const product = unwrap(products[index]) ?? undefined;
    warnOfTaxRate(input.taxRate, path, scope.warn);
    const request: LineRequest = {
      description: input.description ?? product?.name ?? '',
      quantity: input.quantity ?? '1',
      unitPrice: input.unitPrice ?? (await priceFromProduct(product, path, scope)),
      taxRate: input.taxRate ?? product?.taxRate ?? undefined,
      discountPercent:
        input.discountPercent && sign(input.discountPercent) ? input.discountPercent : undefined,
      product,
      hasProductRate: product !== undefined && !input.taxRate,
      hasProductPrice: product !== undefined && !input.unitPrice,
      costCenter: await findCostCenter(line, scope),
      options,
    };
    requests.push(await fitToProvider(request, path, scope));
  }
  return requests;
}

async function findProduct(
  { input, path }: NewLine,
  { backend, calls }: LineContext,
): Promise<Product | null> {
  if (!input.product) return null;
  const { products } = backend.connector.catalog ?? {};
  const key = decodeCatalogId('Product', backend.id, input.product);
  const product = key && products && (await calls.once(`product ${key}`, () => products.get(key, calls)));
  if (product) return product;
  throw new Refusal('NOT_FOUND', `Backend "${backend.id}" has no such product.`, [...path, 'product']);
}

async function priceFromProduct(
  product: Product | undefined,
  path: FieldPath,
  scope: LineContext,
): Promise<string> {
  const price = product?.unitPrice;
  if (!price) throw invalid('The product has no price, so the line needs one.', [...path, 'unitPrice']);
  const currency = (await scope.currency()) ?? price.currency;
  if (currency === price.currency) return subtract(price.amount, '0');
  const message = `The product's price is in ${price.currency}, so the line needs one in ${currency}.`;
  throw invalid(message, [...path, 'unitPrice']);
}

/** Takes one of the backend's list, or one that an invoice bills, which stands for the listed one of its name. */
async function findCostCenter(
  { input: { costCenter: id }, path }: NewLine,
  { context, backend, calls }: LineContext,
): Promise<CostCenterOption | undefined> {
  if (!id) return undefined;
  const field = [...path, 'costCenter'];
  const listed = await calls.once('cost centres', async () =>
    backend.connector.catalog?.costCenters?.(calls),
  );
  const key = decodeCatalogId('CostCenterOption', backend.id, id);
  let found = listed?.filter((option) => option.key === key);
  if (decodeId(id)) {
    const target = resolveIdOn(context, backend, id, 'CostCenter', field);
    const { costCenters } = await loadInvoice(context, target, ['costCenters'], calls);
    const name = costCenters.find((billed) => billed.key === target.part)?.name;
    found = listed?.filter((option) => option.name === name);
  }
  if (found?.length !== 1) throw notFound({ type: 'CostCenter', field });
  return found[0];
}

/** True where the provider cannot hold the price of one unit, but can hold the line's amount. */
async function isFinerThanProvider(
  { quantity, unitPrice }: LineRequest,
  scope: LineContext,
): Promise<boolean> {
  const amountDigits = fractionDigits(multiply(quantity, unitPrice));
  const folds = scope.backend.connector.inputs?.['InvoiceLineInput.unitPrice'] === 'asOneLine';
  if (!folds || fractionDigits(unitPrice) <= Math.max(amountDigits, USUAL_DIGITS)) return false;
  const currency = await scope.currency();
  if (currency === undefined) return false;
  return fractionDigits(unitPrice) > minorDigits(currency) && amountDigits <= minorDigits(currency);
}

/** Puts a discount into the price, or the whole amount into one unit. The description keeps what was asked. */
async function fitToProvider(line: LineRequest, path: FieldPath, scope: LineContext): Promise<LineRequest> {
  const { connector, provider } = scope.backend;
  const { quantity, unitPrice, discountPercent } = line;
  const foldsQuantity =
    connector.inputs?.['InvoiceLineInput.quantity'] === 'asOneLine' && fractionDigits(quantity) > 0;
  const foldsPrice = await isFinerThanProvider(line, scope);
  const foldsDiscount =
    discountPercent !== undefined &&
    (foldsQuantity || connector.inputs?.['InvoiceLineInput.discountPercent'] === 'inPrice');
  if (!foldsQuantity && !foldsPrice && !foldsDiscount) return line;

  const currency = await scope.currency();
  if (currency === undefined)
    throw invalid(`Give the currency, so that the line's amount can be worked out.`, ['currency']);
  const digits = minorDigits(currency);
  const price = multiply(unitPrice, multiply(subtract('100', discountPercent ?? '0'), '0.01'));
  const show = (amount: string): string => money(amount, currency).amount;
  const asked = `${quantity} × ${show(unitPrice)}${discountPercent ? `, less ${discountPercent} %` : ''}`;
  const keepsQuantity = !foldsQuantity && !foldsPrice && fractionDigits(price) <= digits;
  const written = keepsQuantity
    ? { quantity, unitPrice: price }
    : { quantity: '1', unitPrice: round(multiply(quantity, price), digits) };
  const [field, lack] = foldsQuantity
    ? ['quantity', 'has whole quantities only']
    : foldsPrice
      ? ['unitPrice', `has prices of ${digits} decimals`]
      : ['discountPercent', 'has no discount on a line'];
  scope.warn(
    'WRITTEN_DIFFERENTLY',
    `${provider.title} ${lack}, so ${asked} is written as ${written.quantity} × ${show(written.unitPrice)} ${currency}.`,
    [...path, field],
  );
  return { ...line, ...written, discountPercent: undefined, description: `${line.description} (${asked})` };
}
