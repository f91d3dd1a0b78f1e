import type { Day } from '../../../domain/day.js';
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
} from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import { minorDigits, money } from '../../../domain/money.js';
import type { SimproInvoiceCreateInput, SimproLineInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { ifGiven, invalid, numericId } from '../../inputs.js';
import type { LineRequest, Steps } from '../../writes.js';
import type { SimproApi } from '../api.js';
import { markedNotes } from '../mappers/marker.js';
import { loadHomeCurrency, readTaxCodes, type TaxCode } from '../reads/setup.js';
import * as wire from '../wire.js';
import { exactAmount, type ClaimBody } from './inputs.js';
import { createOnce, deleteOnce, findCreated, type Body } from './steps.js';

/** The job that carries an invoice's plain lines, since a Simpro invoice can only bill work on a job. */
export interface LineJob {
  currency: string;
  siteId: number;
  costCenterId: number;
  /** Each run of lines with one tax code gets a cost centre of its own, which keeps their order. */
  runs: {
    taxCode: number | undefined;
    /** Undefined where the tax cannot be foreseen: by Simpro's default, or under a reverse charge. */
    taxRate?: Decimal | undefined;
    lines: Omit<LineRequest, 'taxRate' | 'options'>[];
  }[];
}

export async function planLineJob(
  api: SimproApi,
  {
    lines,
    placement,
    currency,
  }: { lines: LineRequest<SimproLineInput>[]; placement: SimproInvoiceCreateInput; currency: string },
  context: CallContext,
): Promise<LineJob> {
  const home = await loadHomeCurrency(api, context);
  if (currency !== home) {
    const message = `Simpro prices a job in ${home} and converts it for this customer, so it cannot take prices in ${currency}. Price a job in Simpro, and bill it through simpro.jobs.`;
    throw new Refusal('NOT_SUPPORTED', message, ['lines']);
  }
  const siteId = ifGiven(placement.siteId, numericId, ['simpro', 'siteId']) ?? api.settings.siteId;
  const costCenterId =
    ifGiven(placement.costCenterId, numericId, ['simpro', 'costCenterId']) ?? api.settings.costCenterId;
  if (siteId === undefined || costCenterId === undefined) {
    const message =
      'A Simpro invoice bills a job. To have one made for these lines, give siteId and costCenterId in the simpro block or in the configuration.';
    throw new Refusal('NOT_SUPPORTED', message, ['lines']);
  }
  if (sign(sum(lines.map((line) => multiply(line.quantity, line.unitPrice)))) < 0) {
    throw invalid('The lines add up to less than zero, which Simpro would make a credit note.', ['lines']);
  }
  const runs: LineJob['runs'] = [];
  for (const [index, line] of lines.entries()) {
    const unitPrice = exactAmount(line.unitPrice, currency, ['lines', index, 'unitPrice']);
    const code = await chooseTaxCode(api, line, index, context);
    if (runs.length === 0 || runs.at(-1)?.taxCode !== code?.ID)
      runs.push({ taxCode: code?.ID, taxRate: code?.ReverseTaxEnabled ? undefined : code?.Rate, lines: [] });
    runs.at(-1)?.lines.push({ description: line.description, quantity: line.quantity, unitPrice });
  }
  return { currency, siteId, costCenterId, runs };
}

/** Undefined leaves the tax to Simpro's defaults. */
async function chooseTaxCode(
  api: SimproApi,
  { taxRate, options }: LineRequest<SimproLineInput>,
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

/** Makes the job piece by piece, and gives the fields of an invoice that claims all of it. */
export async function buildLineJob(
  api: SimproApi,
  plan: LineJob,
  { customerId, dueOn }: { customerId: number; dueOn: Day },
  steps: Steps,
): Promise<Body> {
  const jobId = await createOnce(api, steps, 'job', {
    path: '/jobs/',
    body: {
      Type: 'Service',
      Customer: customerId,
      Site: plan.siteId,
      Name: 'Invoice lines',
      // A build can demand one.
      DueDate: dueOn,
      Notes: markedNotes('', steps.marker),
    },
    search: { filters: { 'Customer.ID': String(customerId) } },
  });
  steps.leftBehind(`Simpro job ${jobId} was made for the lines, and is not invoiced.`);

  // Nothing else writes to this new job, so a part of it that no earlier step made is the one being looked for.
  const addPart = (
    name: string,
    path: string,
    body: Body,
    earlier: readonly { ID: number }[],
  ): Promise<number> =>
    createOnce(api, steps, name, {
      path,
      body,
      search: { columns: ['ID'], modifiedSince: undefined },
      isIt: (row) => !earlier.some(({ ID }) => ID === wire.idOf(row)),
    });
  const sections = `/jobs/${jobId}/sections/`;
  const centers = `${sections}${await addPart('section', sections, {}, [])}/costCenters/`;
  const claims: ClaimBody[] = [];
  for (const [run, { taxCode, lines }] of plan.runs.entries()) {
    const tax = taxCode === undefined ? {} : { Total: { TaxCode: taxCode } };
    const ID = await addPart(
      `cost centre ${run + 1}`,
      centers,
      { CostCenter: plan.costCenterId, ...tax },
      claims,
    );
    const Items: ClaimBody['Items'] = [];
    for (const [index, { description, quantity, unitPrice }] of lines.entries()) {
      // The discount is stated, so that a customer's standing one cannot change the price that was asked for.
      const item = {
        Type: 'Material',
        BillableStatus: 'Billable',
        Description: description,
        SellPriceExDiscount: unitPrice,
        Discount: 0,
        // The cost centre and the customer have tax codes too, and Simpro does not say which one wins.
        SalesTaxCode: taxCode,
        Total: { Qty: quantity },
      };
      Items.push({
        ID: await addPart(`item ${run + 1}.${index + 1}`, `${centers}${ID}/oneOffs/`, item, Items),
        Quantity: quantity,
      });
    }
    claims.push({ ID, Items });
  }
  return { Jobs: [jobId], PerItem: true, CostCenters: claims };
}

/** Deletes the job that {@link buildLineJob} made. Its invoice must be gone. */
export async function deleteLineJob(api: SimproApi, customerId: number, steps: Steps): Promise<void> {
  const search = { filters: { 'Customer.ID': String(customerId) } };
  const id = await steps.remember(
    'own job',
    async () => (await findCreated(api, steps, 'job', { path: '/jobs/', search })) ?? null,
  );
  if (id === null) return;
  steps.leftBehind(`The invoice is deleted. Simpro job ${id} was made for its lines, and is not invoiced.`);
  await deleteOnce(api, steps, 'delete job', `/jobs/${id}`);
}

/** Simpro may accept an item or a claim and ignore a part of it, so its subtotal is the proof. */
export function describeWrongSubtotal({ runs, currency }: LineJob, subtotal: Decimal): string | undefined {
  const amounts = runs.flatMap(({ lines }) => lines.map((line) => multiply(line.quantity, line.unitPrice)));
  const digits = minorDigits(currency);
  // A line with a fraction of a minor unit may be rounded either way.
  const rounded = amounts.filter((amount) => fractionDigits(amount) > digits).length;
  const leeway = divide(String(rounded), String(10 ** digits), digits);
  if (compare(abs(subtract(subtotal, sum(amounts))), leeway) <= 0) return undefined;
  const [billed, asked] = [subtotal, sum(amounts)].map((amount) => money(amount, currency).amount);
  return `Simpro billed ${billed} ${currency} before tax for lines that add up to ${asked}.`;
}
