import { Refusal } from '../../../domain/errors.js';
import type { SimproInvoiceCreateInput, SimproLineInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { unwrap } from '../../batch.js';
import { invalid, isGiven } from '../../inputs.js';
import { tidyUp } from '../../steps.js';
import type { CreateRequest, Write } from '../../writes.js';
import { idOfKey, type SimproApi } from '../api.js';
import { TYPES } from '../reads/invoices.js';
import { readJob } from '../reads/jobs.js';
import { markedNotes, splitNotes } from '../mappers/marker.js';
import { readByIds } from '../reads/search.js';
import { loadHomeCurrency } from '../reads/setup.js';
import * as wire from '../wire.js';
import {
  assertDistinct,
  claimsBody,
  headerBody,
  positiveAmount,
  retainageBody,
  termsBody,
} from './inputs.js';
import { assertBillsLines, buildLineJob, planLineJob, type LineJob } from './line-job.js';
import { createOnce, type Body } from './steps.js';

type Request = CreateRequest<SimproInvoiceCreateInput, SimproLineInput>;

interface Plan {
  path: string;
  customerId: number;
  note: string | undefined;
  body: Body;
  lineJob?: LineJob;
}

export function invoiceCreate(api: SimproApi): Write<Request, Plan> {
  return {
    async plan(request, context) {
      const { kind, lines, note } = request;
      const options = request.options ?? {};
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
      const DateIssued = request.issuedOn ?? (await context.today());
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
          lineJob: await planLineJob(api, { lines, placement: options, currency }, context.calls),
        };

      await assertCustomerJobs(api, customerId, jobs, context.calls);
      if (!isGiven(options.releaseRetainage))
        return { ...plan, body: { ...plan.body, ...jobsBody(request, jobs, currency) } };
      const field = ['simpro', 'releaseRetainage'];
      if (kind !== 'PROGRESS' || jobs.length > 1 || options.claims || options.retainage) {
        throw invalid(
          'A release of retainage has the kind PROGRESS, one job, and no claims or retainage.',
          field,
        );
      }
      const Total = { ExTax: positiveAmount(options.releaseRetainage, currency, field) };
      return { ...plan, path: '/invoices/retainages/', body: { ...header, Job: Number(jobs[0]), Total } };
    },

    async run({ path, customerId, note, body, lineJob }, steps) {
      const work = lineJob && (await buildLineJob(api, lineJob, customerId, steps));
      const id = await createOnce(api, steps, 'invoice', {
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
      const subtotal = await steps.remember('subtotal', () => Promise.resolve(made?.Total.ExTax ?? null));
      const Notes = splitNotes(made?.Notes ?? null).html;
      await tidyUp(steps, 'unmark', () => api.write('PATCH', path + id, { Notes }, steps.calls));
      steps.leftBehind(`Simpro invoice ${id} is made for that amount. Correct it in Simpro, or delete it.`);
      if (lineJob && subtotal !== null) assertBillsLines(lineJob, subtotal);
      steps.leftBehind(null);
      return { invoiceKey: api.keyOf(id) };
    },
  };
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

/** Simpro takes the customer from the jobs, so without this check another customer could be billed. */
async function assertCustomerJobs(
  api: SimproApi,
  customerId: number,
  jobs: string[],
  context: CallContext,
): Promise<void> {
  assertDistinct(jobs, ['simpro', 'jobs']);
  for (const [index, id] of jobs.entries()) {
    const job = await readJob(api, id, context);
    if (job?.Customer.ID !== customerId)
      throw new Refusal('NOT_FOUND', 'This customer has no such job.', ['simpro', 'jobs', index]);
  }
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
