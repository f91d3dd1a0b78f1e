import type { Day } from '../../../domain/day.js';
import {
  abs,
  compare,
  divide,
  fractionDigits,
  multiply,
  subtract,
  sum,
  type Decimal,
} from '../../../domain/decimal.js';
import { minorDigits, money } from '../../../domain/money.js';
import type { Steps } from '../../writes.js';
import type { SimproApi } from '../api.js';
import { markedNotes } from '../mappers/marker.js';
import * as wire from '../wire.js';
import type { ClaimBody } from './inputs.js';
import type { LineJob } from './line-plan.js';
import { createOnce, deleteOnce, findCreated, type Body } from './steps.js';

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
  for (const [run, { taxCode, costCenterId = plan.costCenterId, lines }] of plan.runs.entries()) {
    const tax = taxCode === undefined ? {} : { Total: { TaxCode: taxCode } };
    const ID = await addPart(`cost centre ${run + 1}`, centers, { CostCenter: costCenterId, ...tax }, claims);
    const Items: ClaimBody['Items'] = [];
    for (const [index, { description, quantity, unitPrice, discount, catalogId }] of lines.entries()) {
      // The discount is stated, so that a customer's standing one cannot change the price that was asked for.
      const item = {
        ...(catalogId ? { Catalog: catalogId } : { Type: 'Material', Description: description }),
        BillableStatus: 'Billable',
        SellPriceExDiscount: discount?.listPrice ?? unitPrice,
        Discount: discount?.percent ?? 0,
        // The cost centre and the customer have tax codes too, and Simpro does not say which one wins.
        SalesTaxCode: taxCode,
        Total: { Qty: quantity },
      };
      const path = `${centers}${ID}/${catalogId ? 'catalogs' : 'oneOffs'}/`;
      Items.push({
        ID: await addPart(`item ${run + 1}.${index + 1}`, path, item, Items),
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
