import type { Day } from '../../../domain/day.js';
import type { Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import type { SimproInvoiceCreateInput, SimproLineInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { unwrap } from '../../batch.js';
import { comparableText } from '../../expectation.js';
import { invalid, isGiven } from '../../inputs.js';
import { tidyUp } from '../../steps.js';
import type { CreateRequest, Steps, Write } from '../../writes.js';
import { idOfKey, type SimproApi } from '../api.js';
import { TYPES } from '../mappers/invoice.js';
import { markedNotes, splitNotes } from '../mappers/marker.js';
import { readJobValues } from '../reads/jobs.js';
import { readByIds } from '../reads/search.js';
import { loadHomeCurrency } from '../reads/setup.js';
import * as wire from '../wire.js';
import { expectCreate } from './expectations.js';
import {
  assertDistinct,
  assertFitsRetainageClaim,
  claimsBody,
  headerBody,
  positiveAmount,
  retainageBody,
  termsBody,
  type ClaimBody,
} from './inputs.js';
import { buildLineJob, deleteLineJob, describeWrongSubtotal } from './line-job.js';
import { planLineJob, type LineJob } from './line-plan.js';
import { createOnce, deleteOnce, readInvoiceRow, type Body } from './steps.js';

type Request = CreateRequest<SimproInvoiceCreateInput, SimproLineInput>;

interface Plan {
  path: string;
  customerId: number;
  note: string | undefined;
  body: Body;
  lineJob?: LineJob;
  jobDueOn?: Day;
  /** With jobs: each cost centre's whole value before tax, by id. */
  centerValues?: Record<string, Decimal>;
}

/** Past this age, someone may have worked on the draft that a resumed create made. */
const UNTOUCHED_MS = 60_000;

export function invoiceCreate(api: SimproApi): Write<Request, Plan> {
  return {
    async plan(request, context) {
      const { kind, lines, note } = request;
      const options = withPurchaseOrder(request);
      const jobs = options.jobs ?? [];
      if ((lines.length === 0) === (jobs.length === 0))
        throw invalid('A Simpro invoice needs either lines or simpro.jobs, and not both.', ['lines']);
      const misplaced = (
        lines.length > 0
          ? (['claims', 'retainage', 'releaseRetainage'] as const)
          : (['siteId', 'costCenterId'] as const)
      ).find((name) => isGiven(options[name]));
      if (misplaced)
        throw invalid(`This goes with ${lines.length > 0 ? 'simpro.jobs' : 'lines'} only.`, [
          'simpro',
          misplaced,
        ]);

      const customerId = idOfKey(request.customer.key);
      const today = await context.today();
      const DateIssued = request.issuedOn ?? today;
      const header = {
        ...headerBody(options),
        ...termsBody(DateIssued, request.dueOn, options),
        DateIssued,
        Stage: 'Pending',
      };
      const currency = await loadCustomerCurrency(api, customerId, context.calls);
      if ((request.currency ?? currency) !== currency)
        throw invalid(`Simpro bills this customer in ${currency}, and an invoice cannot differ.`, [
          'currency',
        ]);
      const plan = { path: '/invoices/', customerId, note, body: { ...header, Type: TYPES[kind] } };
      if (lines.length > 0)
        return {
          ...plan,
          jobDueOn: DateIssued > today ? DateIssued : today,
          lineJob: await planLineJob(api, { lines, placement: options, currency }, context),
        };

      const centerValues = await readCustomerJobs(api, customerId, jobs, context.calls);
      if (!isGiven(options.releaseRetainage))
        return { ...plan, centerValues, body: { ...plan.body, ...jobsBody(request, jobs, currency) } };
      const field = ['simpro', 'releaseRetainage'];
      if (kind !== 'PROGRESS' || jobs.length > 1 || options.claims || options.retainage) {
        throw invalid(
          'A release of retainage has the kind PROGRESS, one job, and no claims or retainage.',
          field,
        );
      }
      assertFitsRetainageClaim(options);
      const Total = { ExTax: positiveAmount(options.releaseRetainage, currency, field) };
      return {
        ...plan,
        path: '/invoices/retainages/',
        body: { ...header, CISDeductionRate: undefined, Job: Number(jobs[0]), Total },
      };
    },

    async run(plan, steps) {
      const { path, customerId, note, body, lineJob, jobDueOn: dueOn = String(body.DateIssued) } = plan;
      const work = lineJob && (await buildLineJob(api, lineJob, { customerId, dueOn }, steps));
      let isFresh = false;
      const id = await createOnce(api, steps, 'invoice', {
        onSend: () => (isFresh = true),
        path,
        body: { ...body, ...work, Notes: markedNotes(note, steps.marker) },
        search: { filters: { 'Customer.ID': String(customerId) } },
      });
      steps.leftBehind(
        `Simpro invoice ${id} is made. Its footnote may still end in the gateway's reference.`,
      );
      // The footnote prints on the invoice. It is read first, as someone may have changed it while a reply was lost.
      const row = await api.get(path + id, steps.calls, { columns: 'ID,Notes,Total' });
      const made = row === null ? null : wire.parse(wire.newInvoice, row, 'invoice');
      const Notes = splitNotes(made?.Notes ?? null).html;
      const fault = await steps.remember('fault', () => {
        const wrongSubtotal = made && lineJob && describeWrongSubtotal(lineJob, made.Total.ExTax);
        return Promise.resolve(wrongSubtotal ?? (made && isFresh ? describeLostNote(note, Notes) : null));
      });
      await tidyUp(steps, 'unmark', () => api.write('PATCH', path + id, { Notes }, steps.calls));
      if (fault) {
        const isDeleted = await deleteDraft(api, plan, id, steps).catch((error: unknown) => {
          if (error instanceof Refusal) return false;
          throw error;
        });
        throw new Refusal(
          'REJECTED_BY_BACKEND',
          isDeleted ? `${fault} The draft invoice ${id} was deleted.` : fault,
        );
      }
      steps.leftBehind(null);
      return { invoiceKey: api.keyOf(id) };
    },

    expect: (request, { lineJob, body, centerValues = {} }) =>
      expectCreate(request, { lineJob, claims: (body.CostCenters ?? []) as ClaimBody[], centerValues }),

    undo: async (plan, steps, { invoiceKey }) => deleteDraft(api, plan, idOfKey(unwrap(invoiceKey)), steps),
  };
}

function withPurchaseOrder({ purchaseOrder, options = {} }: Request): SimproInvoiceCreateInput {
  if (purchaseOrder === undefined) return options;
  if ((options.orderNo ?? purchaseOrder) === purchaseOrder) return { ...options, orderNo: purchaseOrder };
  throw invalid('This differs from purchaseOrder. Give one of the two.', ['simpro', 'orderNo']);
}

/** A build may add its own text to the footnote, such as its bank details. */
function describeLostNote(note: string | undefined, html: string): string | null {
  const isKept = (comparableText({ html }) ?? '').includes(comparableText(note ?? null) ?? '');
  return isKept ? null : 'Simpro did not keep the whole note.';
}

/** Deletes a new invoice, and the job that was made for it. False where it is approved, or may have been worked on. */
async function deleteDraft(
  api: SimproApi,
  { path, customerId, lineJob }: Plan,
  id: number,
  steps: Steps,
): Promise<boolean> {
  steps.leftBehind(`Simpro invoice ${id} is made. Correct it in Simpro, or delete it.`);
  const isSafe = await steps.remember('is a new draft', async () => {
    if (Date.now() - steps.startedAt.getTime() > UNTOUCHED_MS) return false;
    return (await readInvoiceRow(api, path + id, steps.calls)).Stage === 'Pending';
  });
  if (!isSafe) return false;
  await deleteOnce(api, steps, 'delete invoice', path + id);
  steps.leftBehind(null);
  if (lineJob) await deleteLineJob(api, customerId, steps);
  steps.leftBehind(null);
  return true;
}

async function loadCustomerCurrency(
  api: SimproApi,
  customerId: number,
  context: CallContext,
): Promise<string> {
  const [row] = await readByIds(
    api,
    { path: '/customers/', columns: ['ID', 'Profile'] },
    [customerId],
    context,
  );
  return (
    wire.parse(wire.customerProfile, unwrap(row), 'customer').Profile?.Currency ??
    loadHomeCurrency(api, context)
  );
}

/** Gives the values of the jobs' cost centres. Simpro takes the customer from the jobs, so another's is refused. */
async function readCustomerJobs(
  api: SimproApi,
  customerId: number,
  jobs: string[],
  context: CallContext,
): Promise<Record<string, Decimal>> {
  assertDistinct(jobs, ['simpro', 'jobs']);
  const values: Record<string, Decimal> = {};
  for (const [index, id] of jobs.entries()) {
    const job = await readJobValues(api, id, context);
    if (job?.customerId !== customerId)
      throw new Refusal('NOT_FOUND', 'This customer has no such job.', ['simpro', 'jobs', index]);
    for (const { ID, Total } of job.centers) if (Total) values[ID] = Total.ExTax;
  }
  return values;
}

function jobsBody({ kind, options }: Request, jobIds: string[], currency: string): Body {
  const claims = claimsBody(options?.claims ?? [], kind, currency);
  if (claims.length === 0 && kind !== 'STANDARD')
    throw invalid('Say what part of the jobs this invoice claims.', ['simpro', 'claims']);
  const perItem = claims.some((claim) => claim.Items);
  return {
    Jobs: jobIds.map(Number),
    PerItem: perItem,
    CostCenters: claims.length > 0 ? claims : undefined,
    Retainage: options?.retainage
      ? retainageBody(options.retainage, { jobIds, perItem, currency })
      : undefined,
  };
}
