import { toDecimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import type { DolibarrCreateInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Expectation } from '../../expectation.js';
import { invalid } from '../../inputs.js';
import type { CreateRequest, PlanContext, Steps } from '../../writes.js';
import type { Api } from '../api.js';
import { linksOf } from '../reads/extras.js';
import { loadCompany } from '../reads/setup.js';
import { idOf, rowsOf, textOf, type Row } from '../wire.js';
import { mergeExtraFields, readExtraFields } from './extra-fields.js';
import { toHeadMembers, putHead } from './head.js';
import { loadCustomerRow } from './installation.js';
import { putLine, toUnchangedLine } from './line-update.js';
import { computeDueDay, toTimestamp } from './lookups.js';
import { computeTotals, readTotals, recoverPrice, type Price } from './pricing.js';
import { inconclusive, loadLineRows, loadRow } from './records.js';
import { requireLocalTaxesKept } from './taxes.js';
import { SERIES, type Body } from './tools.js';

export interface OrderPlan {
  orderId: number;
  head: Body;
  /** The lines that Dolibarr copies at another total, as their rounded net price gives that. */
  repriced?: { index: number; price: Price; total: string }[];
  expected: Expectation;
}

const FIELD = ['dolibarr', 'orderId'];

export async function planFromOrder(
  api: Api,
  request: CreateRequest,
  orderId: number,
  context: PlanContext,
): Promise<OrderPlan> {
  const { calls } = context;
  const { sourceInvoice, exchangeRate } = request.options as DolibarrCreateInput;
  if (
    request.lines.length > 0 ||
    request.kind !== 'STANDARD' ||
    sourceInvoice != null ||
    exchangeRate != null
  )
    throw invalid(
      'An order makes a standard invoice with its own lines and rate, so leave those out.',
      FIELD,
    );
  const order = orderId > 0 ? await api.row(`/orders/${orderId}`, calls) : undefined;
  if (!order || idOf(order.socid) !== request.customer.key)
    throw new Refusal('NOT_FOUND', `This customer has no order ${orderId}.`, FIELD);
  const company = await loadCompany(api, calls);
  const currency = textOf(order.multicurrency_code) ?? company.currency;
  if ((request.currency ?? currency) !== currency)
    throw invalid(`The order is in ${currency}.`, ['currency']);
  if (currency !== company.currency) {
    const message = `The order is in ${currency}, and Dolibarr's API would bill it in ${company.currency}. Give the lines instead.`;
    throw new Refusal('NOT_SUPPORTED', message, FIELD);
  }
  const lines = rowsOf(order.lines);
  for (const line of lines) await requireLocalTaxesKept(api, line, () => FIELD, calls);

  const { body: head, values } = await toHeadMembers(api, request, calls);
  const customer = await loadCustomerRow(api, request.customer.key, calls);
  const termsId = [head, order, customer].map((row) => idOf(row.cond_reglement_id)).find(Boolean);
  // Dolibarr dates the invoice today, and does not move the due date with a new date or new terms.
  const issuedOn = request.issuedOn ?? (await context.today());
  const dueOn = request.dueOn ?? (termsId ? await computeDueDay(api, termsId, issuedOn, calls) : issuedOn);
  if (termsId) head.cond_reglement_id = termsId;
  if (dueOn) {
    // It must come after the terms.
    delete head.date_lim_reglement;
    head.date_lim_reglement = await toTimestamp(api, dueOn, ['dueOn'], calls);
  }

  const rules = { ...api.settings, isCreditNote: false, rate: null };
  const repriced = lines.flatMap((line, index) => {
    const total = readTotals(line, rules).gross;
    if (computeTotals(line, toDecimal(line.subprice) ?? '0', 'HT', rules).gross === total) return [];
    const price = recoverPrice(line, rules);
    return price?.price_base_type === 'TTC' ? { index, price, total } : [];
  });
  const total = toDecimal(order.total_ttc);
  return {
    orderId,
    head,
    repriced,
    expected: { values: { ...values, currency, ...(dueOn && { dueOn }), ...(total && { total }) } },
  };
}

/** The route takes no marker, so the new invoice is known only as a new link of the order. */
export async function createFromOrder(api: Api, plan: OrderPlan, steps: Steps): Promise<string> {
  const { orderId, head, repriced = [] } = plan;
  async function loadLinks(calls: CallContext): Promise<string[]> {
    const order = await api.row(`/orders/${orderId}`, calls);
    if (idOf(order?.id) === null) inconclusive(`Order ${orderId} could not be read.`);
    return linksOf(order).facture ?? [];
  }
  const earlier = await steps.remember('links', () => loadLinks(steps.calls));
  const key = await steps.once('create', {
    series: SERIES.draft,
    send: () => api.create(`/invoices/createfromorder/${orderId}`, steps.calls),
    async find() {
      const added = (await loadLinks(steps.calls)).filter((id) => !earlier.includes(id));
      const rows = await Promise.all(added.map((id) => loadRow(api, id, steps.calls)));
      const unclaimed = rows.filter((row) => row && textOf(row.ref_ext) === null);
      if (unclaimed.length > 1) inconclusive(`Order ${orderId} has several new invoices.`);
      return idOf(unclaimed[0]?.id) ?? undefined;
    },
  });
  steps.leftBehind(
    `Draft invoice ${key} was made from the order, without the dates, notes and references given.`,
  );
  const body: Body = { ...head, ref_ext: textOf(head.ref_ext) ?? steps.marker };
  if (head.array_options) {
    // The invoice has the order's extra fields.
    body.array_options = await steps.remember('extra fields', async () =>
      mergeExtraFields(
        api,
        readExtraFields(await loadRow(api, key, steps.calls)),
        readExtraFields(head),
        steps.calls,
      ),
    );
  }
  await putHead(api, 'update', key, body, steps);
  steps.leftBehind(`Draft invoice ${key} was made from the order.`);
  const rows: Row[] =
    repriced.length > 0 ? await steps.remember('lines', () => loadLineRows(api, key, steps.calls)) : [];
  for (const { index, price, total } of repriced) {
    const row = rows[index];
    if (!row) continue;
    const update = {
      key,
      lineKey: idOf(row.id) ?? '',
      body: toUnchangedLine(row, price),
      held: { total_ttc: total },
    };
    await putLine(api, `reprice ${index}`, update, steps);
  }
  return key;
}
