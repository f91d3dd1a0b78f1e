import { add, multiply, subtract, sum, toDecimal, type Decimal } from '../../../domain/decimal.js';
import type { Money } from '../../../domain/money.js';
import type {
  SimproInvoiceCreateInput,
  SimproInvoiceDetails,
  SimproInvoiceUpdateInput,
} from '../../../generated/schema.js';
import {
  comparableText,
  type Expectation,
  type Expected,
  type OwnSnapshot,
  type Snapshot,
} from '../../expectation.js';
import { isGiven } from '../../inputs.js';
import type { CreateRequest, UpdateRequest } from '../../writes.js';
import { RETAINAGE_LINE } from '../mappers/lines.js';
import type { ClaimBody, InvoiceOptions } from './inputs.js';
import type { LineJob } from './line-plan.js';

type Values = Record<string, Expected>;

const TOTALS = ['subtotal', 'tax', 'total', 'amountDue'];

const toAmount = (value: Pick<Money, 'amount'> | null | undefined): Decimal | null =>
  toDecimal(value?.amount);
const toText = (value: string | number | boolean | null | undefined): string | null =>
  isGiven(value) ? String(value) : null;
const applyPercent = (amount: Decimal, percent: Decimal): Decimal =>
  multiply(multiply(amount, percent), '0.01');
const listItems = (items: [id: string | number, quantity: Decimal][]): string | null =>
  items
    .map(([id, quantity]) => `${quantity} of item ${id}`)
    .sort()
    .join(', ') || null;

/** All that a Simpro invoice holds beside the neutral values. `claimed` is the subtotal before retainage. */
export const snapshot: OwnSnapshot<'details' | 'totals' | 'lines'> = {
  needs: ['details'],
  invoice({ details: given, totals, lines }) {
    const details = given as unknown as SimproInvoiceDetails;
    const retained = lines.filter(({ key }) => key.startsWith(RETAINAGE_LINE));
    const values: Snapshot = {
      jobs: details.jobs
        .map(({ id }) => id)
        .sort()
        .join(', '),
      claimed: subtract(totals.subtotal.amount, sum(retained.map((line) => line.subtotal?.amount ?? '0'))),
      perItem: String(details.perItem),
      orderNo: comparableText(details.orderNo ?? null),
      description: comparableText(details.description ?? null),
      descriptionHtml: comparableText(details.descriptionHtml ?? null),
      latePaymentFee: String(details.latePaymentFee),
      cisDeductionRate: toText(details.cisDeductionRate),
      progressClaimNumber: toText(details.progressClaimNumber),
      accountingCategoryId: toText(details.accountingCategory?.id),
      paymentTermId: toText(details.paymentTerms.id),
      // Simpro moves an automatic label whenever it likes.
      workflowStatusId: details.autoAdjustStatus ? null : toText(details.workflowStatus?.id),
    };
    for (const { jobId, exTax } of details.retainage) {
      if (toAmount(exTax) !== '0') values[`retainage.${jobId ?? ''}`] = toAmount(exTax);
    }
    for (const { id, value } of details.customFields ?? [])
      values[`customFields.${id}`] = comparableText(value ?? null);
    for (const { id, claim, items } of details.costCenters) {
      values[`claims.${id}.exTax`] = toAmount(claim.subtotal);
      values[`claims.${id}.incTax`] = toAmount(claim.total);
      if (!details.perItem) continue;
      const claimed = items.filter(({ quantityClaimed }) => (quantityClaimed ?? '0') !== '0');
      values[`claims.${id}.items`] = listItems(claimed.map((item) => [item.id, item.quantityClaimed ?? '0']));
    }
    return values;
  },
};

export interface CreateTerms {
  lineJob?: LineJob | undefined;
  claims: readonly ClaimBody[];
  /** Each cost centre's whole value before tax, by id. */
  centerValues: Record<string, Decimal>;
}

/** The note is compared as the create runs, since Simpro may add to it. */
export function expectCreate(
  { options = {} }: CreateRequest<SimproInvoiceCreateInput>,
  terms: CreateTerms,
): Expectation {
  const values = { ...expectHeader(options), ...expectRetainage(options) };
  if (terms.lineJob) {
    const taxes = expectTaxes(terms.lineJob, isGiven(options.cisDeductionRate));
    // Simpro tells a line's tax, and never its rate.
    const mayChange = ['note', 'lines.*.taxRate', 'lines.*.discountPercent', 'total'];
    return { values: { ...values, ...expectLines(terms.lineJob), ...taxes }, mayChange };
  }
  values.jobs = [...(options.jobs ?? [])].sort().join(', ');
  if (isGiven(options.releaseRetainage)) values.subtotal = options.releaseRetainage;
  return { values: { ...values, ...expectClaims(terms) }, mayChange: ['note'] };
}

/** The values that a PATCH was sent are compared as it runs. This adds what follows from them. */
export function expectUpdate({
  issuedOn,
  dueOn,
  options = {},
}: UpdateRequest<SimproInvoiceUpdateInput>): Expectation {
  const { claims, retainage, convertTo, customFields } = options;
  const values = { ...expectHeader(options), ...expectRetainage(options) };
  const mayChange: string[] = [];
  if (convertTo) values.kind = convertTo;
  for (const { id, value } of customFields ?? []) {
    if (value !== undefined) values[`customFields.${id}`] = comparableText(value);
  }
  if (convertTo) mayChange.push('progressClaimNumber');
  if (options.description !== undefined) mayChange.push('descriptionHtml');
  // A named term sets the due date, and a due date takes the place of a named term.
  if (isGiven(options.paymentTermId)) mayChange.push('dueOn');
  else if ((issuedOn ?? dueOn) !== undefined) mayChange.push('paymentTermId');
  if (options.cisDeductionRate !== undefined) mayChange.push('total', 'amountDue');
  if (claims?.length || retainage?.length) mayChange.push(...TOTALS, 'lineCount');
  for (const { costCenterId: id } of claims ?? [])
    mayChange.push('claimed', `claims.${id}.*`, `lines.${id}.*`, `lines.${id}-*`);
  for (const { jobId } of retainage ?? []) mayChange.push(`lines.${RETAINAGE_LINE}${jobId}.*`);
  return { values, mayChange };
}

function expectHeader(options: InvoiceOptions): Values {
  const values: Values = {};
  for (const name of ['orderNo', 'description'] as const) {
    if (options[name] !== undefined) values[name] = comparableText(options[name]);
  }
  for (const name of [
    'latePaymentFee',
    'accountingCategoryId',
    'workflowStatusId',
    'paymentTermId',
  ] as const) {
    if (isGiven(options[name])) values[name] = String(options[name]);
  }
  if (options.cisDeductionRate !== undefined) values.cisDeductionRate = options.cisDeductionRate;
  // Simpro's zero is no number.
  if (isGiven(options.progressClaimNumber))
    values.progressClaimNumber = toText(options.progressClaimNumber || null);
  return values;
}

function expectRetainage({ retainage }: InvoiceOptions): Values {
  return Object.fromEntries(
    (retainage ?? []).map(({ jobId, exTax }) => [`retainage.${jobId}`, exTax === '0' ? null : exTax]),
  );
}

/** The invoice's own subtotal is the better proof, so a cost centre's amount counts only where that is not known. */
function expectClaims({ claims, centerValues }: CreateTerms): Values {
  const values: Values = {};
  const amounts: Decimal[] = [];
  for (const { ID, Claim, Items } of claims) {
    const whole = centerValues[ID];
    if (Items) values[`claims.${ID}.items`] = listItems(Items.map((item) => [item.ID, item.Quantity]));
    else if (Claim?.IncTax) values[`claims.${ID}.incTax`] = Claim.IncTax;
    else if (Claim?.ExTax) {
      values[`claims.${ID}.exTax`] = Claim.ExTax;
      amounts.push(Claim.ExTax);
    } else if (Claim?.Percent && whole !== undefined) {
      const near = applyPercent(whole, Claim.Percent);
      values[`claims.${ID}.exTax`] = { near, roundings: 1 };
      amounts.push(near);
    }
  }
  if (claims.length === 0 || amounts.length < claims.length) return values;
  return { claimed: { near: sum(amounts), roundings: claims.filter(({ Claim }) => Claim?.Percent).length } };
}

/** An invoice shows a line's price after its discount. */
function expectLines({ runs }: LineJob): Values {
  const lines = runs.flatMap((run) => run.lines);
  return Object.fromEntries(
    lines.flatMap(({ description, quantity, unitPrice, discount }, index): [string, Expected][] => [
      [`lines.new${index + 1}.description`, comparableText(description)],
      [`lines.new${index + 1}.quantity`, quantity],
      [`lines.new${index + 1}.unitPrice`, discount ? { near: unitPrice, roundings: 1 } : unitPrice],
    ]),
  );
}

/** Simpro's own rounding of a line's tax may be one minor unit off, and so may that of its amount. */
function expectTaxes({ runs }: LineJob, hasDeduction: boolean): Values {
  const values: Values = {};
  const lines = runs.flatMap(({ taxRate, lines: run }) =>
    run.map(({ quantity, unitPrice }) => {
      const net = multiply(quantity, unitPrice);
      return { net, tax: taxRate === undefined ? undefined : applyPercent(net, taxRate) };
    }),
  );
  const near = (tax: Decimal, roundings: number): Expected => (tax === '0' ? tax : { near: tax, roundings });
  for (const [index, { tax }] of lines.entries()) {
    if (tax !== undefined) values[`lines.new${index + 1}.tax`] = near(tax, 1);
  }
  const taxes = lines.flatMap(({ tax }) => tax ?? []);
  if (taxes.length < lines.length) return values;
  values.tax = { near: sum(taxes), roundings: taxes.filter((tax) => tax !== '0').length };
  // What a CIS deduction does to the total is not documented.
  if (!hasDeduction)
    values.total = { near: add(sum(lines.map(({ net }) => net)), sum(taxes)), roundings: 2 * lines.length };
  return values;
}
