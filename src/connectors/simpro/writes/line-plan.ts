import {
  compare,
  fractionDigits,
  multiply,
  round,
  sign,
  subtract,
  sum,
  type Decimal,
} from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import { minorDigits, money } from '../../../domain/money.js';
import type { SimproInvoiceCreateInput, SimproLineInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { ifGiven, invalid, numericId } from '../../inputs.js';
import type { LineRequest, PlanContext } from '../../writes.js';
import type { SimproApi } from '../api.js';
import { readCatalogItem } from '../reads/catalog.js';
import { loadHomeCurrency, readTaxCodes, type TaxCode } from '../reads/setup.js';
import { exactAmount } from './inputs.js';

export interface JobLine {
  description: string;
  quantity: Decimal;
  /** After the discount, and not rounded. */
  unitPrice: Decimal;
  discount?: { listPrice: Decimal; percent: Decimal };
  /** Set for an item from the catalogue. Any other is a one-off. */
  catalogId?: number;
}

/** The job that carries an invoice's plain lines, since a Simpro invoice can only bill work on a job. */
export interface LineJob {
  currency: string;
  siteId: number;
  /** For a run that names none. */
  costCenterId: number | undefined;
  /** Each run of lines with one tax code, account and kind of item gets a cost centre, which keeps their order. */
  runs: {
    costCenterId?: number | undefined;
    taxCode: number | undefined;
    /** Undefined where the tax cannot be foreseen: by Simpro's default, or under a reverse charge. */
    taxRate?: Decimal | undefined;
    lines: JobLine[];
  }[];
}

export async function planLineJob(
  api: SimproApi,
  {
    lines,
    placement,
    currency,
  }: { lines: LineRequest<SimproLineInput>[]; placement: SimproInvoiceCreateInput; currency: string },
  context: PlanContext,
): Promise<LineJob> {
  const home = await loadHomeCurrency(api, context.calls);
  if (currency !== home) {
    const message = `Simpro prices a job in ${home} and converts it for this customer, so it cannot take prices in ${currency}. Price a job in Simpro, and bill it through simpro.jobs.`;
    throw new Refusal('NOT_SUPPORTED', message, ['lines']);
  }
  const siteId = ifGiven(placement.siteId, numericId, ['simpro', 'siteId']) ?? api.settings.siteId;
  const costCenterId =
    ifGiven(placement.costCenterId, numericId, ['simpro', 'costCenterId']) ?? api.settings.costCenterId;
  if (siteId === undefined || (costCenterId === undefined && lines.some((line) => !line.costCenter))) {
    const message =
      'A Simpro invoice bills a job. To have one made for these lines, give siteId and costCenterId in the simpro block or in the configuration.';
    throw new Refusal('NOT_SUPPORTED', message, ['lines']);
  }
  const runs: LineJob['runs'] = [];
  for (const [index, line] of lines.entries()) {
    const item = toJobLine(line, index, currency, context);
    const code = await chooseTaxCode(api, line, index, context.calls);
    const account = line.costCenter ? Number(line.costCenter.key) : costCenterId;
    const last = runs.at(-1);
    const isAlike =
      last?.taxCode === code?.ID &&
      last?.costCenterId === account &&
      !last?.lines[0]?.catalogId === !item.catalogId;
    if (last && isAlike) last.lines.push(item);
    else {
      const taxRate = code?.ReverseTaxEnabled ? undefined : code?.Rate;
      runs.push({ taxCode: code?.ID, taxRate, costCenterId: account, lines: [item] });
    }
  }
  const amounts = runs.flatMap((run) => run.lines.map((line) => multiply(line.quantity, line.unitPrice)));
  if (sign(sum(amounts)) < 0)
    throw invalid('The lines add up to less than zero, which Simpro would make a credit note.', ['lines']);
  return { currency, siteId, costCenterId, runs };
}

function toJobLine(
  { description, quantity, unitPrice: given, discountPercent: percent, product }: LineRequest,
  index: number,
  currency: string,
  { warn }: PlanContext,
): JobLine {
  const digits = minorDigits(currency);
  const isTooFine = fractionDigits(given) > digits && fractionDigits(multiply(quantity, given)) <= digits;
  const listPrice = isTooFine ? given : exactAmount(given, currency, ['lines', index, 'unitPrice']);
  let line: JobLine = { description, quantity, unitPrice: listPrice };
  const unitPrice = multiply(listPrice, multiply(subtract('100', percent ?? '0'), '0.01'));
  const amount = round(multiply(quantity, unitPrice), digits);
  if (percent !== undefined) line = { ...line, unitPrice, discount: { listPrice, percent } };
  // Simpro discounts the price of one unit, and may round that before it multiplies.
  if (isTooFine || compare(round(multiply(quantity, round(unitPrice, digits)), digits), amount) !== 0) {
    const less = percent === undefined ? '' : `, less ${percent} %`;
    const asked = `${quantity} × ${money(listPrice, currency).amount}${less}`;
    const written = `1 × ${money(amount, currency).amount} ${currency}`;
    const message = `Simpro could round the price of one unit, so ${asked} is written as ${written}.`;
    warn('WRITTEN_DIFFERENTLY', message, ['lines', index, isTooFine ? 'unitPrice' : 'discountPercent']);
    line = { description: `${description} (${asked})`, quantity: '1', unitPrice: amount };
  }
  if (!product) return line;
  if (line.description === product.name) return { ...line, catalogId: Number(product.key) };
  const message =
    "An item from Simpro's catalogue cannot have another description, so this line is a one-off item.";
  warn('WRITTEN_DIFFERENTLY', message, ['lines', index, 'product']);
  return line;
}

/** Undefined leaves the tax to Simpro's defaults. */
async function chooseTaxCode(
  api: SimproApi,
  { taxRate, product, options }: LineRequest<SimproLineInput>,
  index: number,
  context: CallContext,
): Promise<TaxCode | undefined> {
  const idField = ['lines', index, 'simpro', 'taxCodeId'];
  const id = ifGiven(options?.taxCodeId, numericId, idField);
  if (id === undefined && taxRate === undefined) return undefined;
  const listed = await readTaxCodes(api, context);
  const codes = listed.filter(({ Archived }) => !Archived);
  const fitting = codes.filter(
    (code) => code.ID === (id ?? code.ID) && compare(code.Rate, taxRate ?? code.Rate) === 0,
  );
  const item = product && (await readCatalogItem(api, product.key, context));
  const own = fitting.find(({ ID }) => ID === item?.SalesTaxCode?.ID);
  if (own) return own;
  // A reverse charge leaves the tax to the customer, so a rate alone never asks for one.
  const [chosen, ...others] = fitting.filter((code) => id !== undefined || !code.ReverseTaxEnabled);
  if (chosen && others.length === 0) return chosen;
  const describe = (some: typeof codes): string =>
    some.map(({ ID, Code, Rate }) => `${Code ?? ''} ${Rate} % (id ${ID})`).join(', ');
  if (fitting.length > 0)
    throw invalid(
      `The rate alone does not tell which of Simpro's tax codes is meant. Name one: ${describe(fitting)}.`,
      idField,
    );
  if (listed.some(({ ID, Archived }) => ID === id && Archived))
    throw invalid(`Tax code ${id} is archived. Simpro has in use: ${describe(codes)}.`, idField);
  throw invalid(
    `None of Simpro's tax codes fits. It has in use: ${describe(codes)}.`,
    id === undefined ? ['lines', index, 'taxRate'] : idField,
  );
}
