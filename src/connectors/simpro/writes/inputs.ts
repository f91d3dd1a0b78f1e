import { daysBetween, type Day } from '../../../domain/day.js';
import { compare, fractionDigits, sign, type Decimal } from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import type { InvoiceKind } from '../../../domain/invoice.js';
import { minorDigits } from '../../../domain/money.js';
import { toHtml } from '../../../domain/text.js';
import type {
  SimproClaimInput,
  SimproClaimItemInput,
  SimproInvoiceCreateInput,
  SimproInvoiceUpdateInput,
  SimproRetainageInput,
} from '../../../generated/schema.js';
import { checkDates, ifGiven, invalid, isGiven, numericId } from '../../inputs.js';
import { claimedItems } from '../mappers/lines.js';
import type { WireCostCenter } from '../wire.js';
import type { Body } from './steps.js';

/** What the blocks of `invoiceCreate` and `invoiceUpdate` share. */
export type InvoiceOptions = SimproInvoiceCreateInput | SimproInvoiceUpdateInput;

export interface ClaimBody {
  ID: number;
  Claim?: { ExTax?: Decimal | undefined; IncTax?: Decimal | undefined; Percent?: Decimal | undefined };
  Items?: { ID: number; Quantity: Decimal }[];
}

export function exactAmount(amount: Decimal, currency: string, field: FieldPath): Decimal {
  const digits = minorDigits(currency);
  if (fractionDigits(amount) <= digits) return amount;
  throw invalid(`${currency} has ${digits} decimal places, and Simpro would round this amount.`, field);
}

export function positiveAmount(amount: Decimal, currency: string, field: FieldPath): Decimal {
  if (sign(amount) > 0) return exactAmount(amount, currency, field);
  throw invalid('The amount must be above zero.', field);
}

export function assertDistinct(ids: readonly (string | number)[], field: FieldPath): void {
  const repeat = ids.findIndex((id, index) => ids.indexOf(id) !== index);
  if (repeat >= 0) throw invalid('This id is already in the list.', [...field, repeat]);
}

/** A retainage claim has only dates, terms, texts, an order number and a workflow status. */
export function assertFitsRetainageClaim(options: SimproInvoiceUpdateInput): void {
  const lacking = [
    'latePaymentFee',
    'cisDeductionRate',
    'progressClaimNumber',
    'accountingCategoryId',
    'claims',
    'retainage',
  ] as const;
  const name = lacking.find((candidate) => isGiven(options[candidate]));
  if (name)
    throw new Refusal('NOT_SUPPORTED', `A retainage claim in Simpro has no ${name}.`, ['simpro', name]);
}

/** The plain fields. Null clears a text or the CIS rate; for the rest it is the same as leaving the field out. */
export function headerBody(options: InvoiceOptions): Body {
  const { orderNo, description, cisDeductionRate: rate } = options;
  if (isGiven(rate) && (sign(rate) < 0 || compare(rate, '100') > 0))
    throw invalid('A rate is from 0 to 100.', ['simpro', 'cisDeductionRate']);
  const Status = ifGiven(options.workflowStatusId, numericId, ['simpro', 'workflowStatusId']);
  return {
    OrderNo: orderNo === null ? '' : orderNo,
    Description: description === undefined ? undefined : toHtml(description ?? ''),
    LatePaymentFee: options.latePaymentFee ?? undefined,
    CISDeductionRate: rate,
    ProgressClaimNumber: options.progressClaimNumber ?? undefined,
    AccountingCategory: ifGiven(options.accountingCategoryId, numericId, ['simpro', 'accountingCategoryId']),
    // Simpro moves the label on its own unless told not to.
    ...(Status !== undefined && { Status, AutoAdjustStatus: false }),
  };
}

/** Days and due date are sent together and agree, as it is not known which of them Simpro goes by. */
export function termsBody(issuedOn: Day, dueOn: Day | undefined, { paymentTermId }: InvoiceOptions): Body {
  const PaymentTermID = ifGiven(paymentTermId, numericId, ['simpro', 'paymentTermId']);
  if (dueOn === undefined) return { PaymentTermID };
  if (PaymentTermID !== undefined) throw invalid('Give a due date or a payment term, not both.', ['dueOn']);
  // The core compares the two only where the caller gives both.
  checkDates(issuedOn, dueOn, ['dueOn']);
  return { PaymentTerms: { Days: daysBetween(issuedOn, dueOn), Type: 'Invoice', DueDate: dueOn } };
}

/** A cost centre's claim as it stands, in the form that a write takes. */
export function toCurrentClaim(center: WireCostCenter, perItem: boolean): ClaimBody {
  if (!perItem) return { ID: center.ID, Claim: { ExTax: center.Claim?.ExTax ?? '0' } };
  return { ID: center.ID, Items: claimedItems(center).map(({ ID, claimed }) => ({ ID, Quantity: claimed })) };
}

export function claimsBody(
  claims: readonly SimproClaimInput[],
  kind: InvoiceKind,
  currency: string,
): ClaimBody[] {
  assertDistinct(
    claims.map((claim) => claim.costCenterId),
    ['simpro', 'claims'],
  );
  return claims.map(({ costCenterId, exTax, incTax, percent, items }, index) => {
    const at = (...path: FieldPath): FieldPath => ['simpro', 'claims', index, ...path];
    const ID = numericId(costCenterId, at('costCenterId'));
    if ([exTax, incTax, percent, items].filter(isGiven).length !== 1)
      throw invalid('Give exactly one of exTax, incTax, percent and items.', at());
    if (Boolean(items) !== Boolean(claims[0]?.items))
      throw invalid('An invoice claims by item in all its cost centres, or in none.', at());
    if (items) return { ID, Items: itemsBody(items, at('items')) };
    if (kind === 'STANDARD') {
      throw invalid(
        'Simpro ignores an amount or a percentage on a standard invoice, and bills all that is left. Claim by item, or use the kind DEPOSIT or PROGRESS.',
        at(),
      );
    }
    if (isGiven(exTax)) return { ID, Claim: { ExTax: positiveAmount(exTax, currency, at('exTax')) } };
    if (isGiven(incTax)) return { ID, Claim: { IncTax: positiveAmount(incTax, currency, at('incTax')) } };
    if (!isGiven(percent) || sign(percent) <= 0 || compare(percent, '100') > 0)
      throw invalid('A percentage is above 0 and at most 100.', at('percent'));
    return { ID, Claim: { Percent: percent } };
  });
}

function itemsBody(
  items: readonly SimproClaimItemInput[],
  field: FieldPath,
): NonNullable<ClaimBody['Items']> {
  if (items.length === 0) throw invalid('Name at least one item.', field);
  assertDistinct(
    items.map(({ id }) => id),
    field,
  );
  return items.map(({ id, quantity }, index) => {
    if (sign(quantity) <= 0) throw invalid('The quantity must be above zero.', [...field, index, 'quantity']);
    return { ID: numericId(id, [...field, index, 'id']), Quantity: quantity };
  });
}

export function retainageBody(
  held: readonly SimproRetainageInput[],
  { jobIds, perItem, currency }: { jobIds: readonly string[]; perItem: boolean; currency: string },
): { JobID: number; ExTax: Decimal }[] {
  const field = ['simpro', 'retainage'];
  if (perItem && held.length > 0)
    throw invalid('Simpro cannot hold retainage on an invoice that bills by item.', field);
  assertDistinct(
    held.map(({ jobId }) => jobId),
    field,
  );
  return held.map(({ jobId, exTax }, index) => {
    if (!jobIds.includes(jobId))
      throw invalid('The invoice does not bill this job.', [...field, index, 'jobId']);
    if (sign(exTax) < 0) throw invalid('The amount cannot be negative.', [...field, index, 'exTax']);
    return { JobID: Number(jobId), ExTax: exactAmount(exTax, currency, [...field, index, 'exTax']) };
  });
}
