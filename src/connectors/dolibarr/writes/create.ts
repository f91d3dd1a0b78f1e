import { abs, sign, sum, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import type { InvoiceWith } from '../../../domain/invoice.js';
import { isCurrencyCode } from '../../../domain/money.js';
import type { DolibarrCreateInput } from '../../../generated/schema.js';
import type { Expectation } from '../../expectation.js';
import { invalid } from '../../inputs.js';
import type { CreateRequest, PlanContext, Steps, Write } from '../../writes.js';
import type { Api } from '../api.js';
import { factsOf } from '../mappers/facts.js';
import { KINDS } from '../mappers/invoice.js';
import { loadCompany } from '../reads/setup.js';
import { resembles } from '../mappers/sql-filters.js';
import { idOf, rowsOf, textOf, type Row } from '../wire.js';
import { checkedNumber } from './checks.js';
import { warnOfLargeCredit } from './credit-limit.js';
import { readExtraFields, requireStorable } from './extra-fields.js';
import { createFromOrder, planFromOrder, type OrderPlan } from './from-order.js';
import { toHeadMembers } from './head.js';
import { loadCustomerRow } from './installation.js';
import { priced, toNewLine, type LineMembers } from './line-members.js';
import { toTimestamp } from './lookups.js';
import { computeTotals, expectTotals } from './pricing.js';
import { claimCycle, findFreeCycle } from './progress.js';
import { rankedForCreate } from './ranks.js';
import { inconclusive, loadRow, requireRows } from './records.js';
import { underLine } from './snapshot.js';
import { loadStatusCode } from './status.js';
import { SERIES, type Body, type Tools } from './tools.js';
import { deleteInvoice } from './transitions.js';

interface CreatePlan {
  head: Body;
  lines: Body[];
  expected: Expectation;
}

const SOURCE_FIELD = ['dolibarr', 'sourceInvoice'];

/** What Dolibarr's own pages copy from the customer to a new invoice, with the names in the snapshot. */
const CUSTOMER_DEFAULTS = {
  cond_reglement_id: 'paymentTermsId',
  mode_reglement_id: 'paymentModeId',
  fk_account: 'bankAccountId',
};

export function invoiceCreate(tools: Tools): Write<CreateRequest, CreatePlan | OrderPlan> {
  const { api } = tools;
  return {
    plan(request, context) {
      const options = (request.options ?? {}) as DolibarrCreateInput;
      return options.orderId == null
        ? planInvoice(tools, request, options, context)
        : planFromOrder(api, request, options.orderId, context);
    },
    run: async (plan, steps) => ({
      invoiceKey: await ('orderId' in plan
        ? createFromOrder(api, plan, steps)
        : createDraft(tools, plan, steps)),
    }),
    expect: (_request, { expected }) => expected,
    async undo(_plan, steps, { invoiceKey }) {
      if (invoiceKey === undefined) return false;
      if ((await steps.remember('status', () => loadStatusCode(tools, invoiceKey, steps.calls))) !== '0')
        return false;
      await deleteInvoice(tools, invoiceKey, steps);
      return true;
    },
  };
}

async function planInvoice(
  tools: Tools,
  request: CreateRequest,
  options: DolibarrCreateInput,
  context: PlanContext,
): Promise<CreatePlan> {
  const { api } = tools;
  const { calls } = context;
  const company = await loadCompany(api, calls);
  const { customer, kind, currency = company.currency } = request;
  const foreign = currency !== company.currency;
  const { body: given, values } = await toHeadMembers(api, request, calls);
  const source = await findSource(request, options, context);
  const head: Body = {
    socid: customer.key,
    type: KINDS.indexOf(kind),
    date: await toTimestamp(api, await context.today(), ['issuedOn'], calls),
    ...given,
    ...(source && { fk_facture_source: source.key }),
  };
  values.currency = currency;
  // The marker stands in for an empty reference.
  if (values.externalReference === null) delete values.externalReference;
  if (head.fk_facture_source) values.sourceInvoice = idOf(head.fk_facture_source);
  const customerRow = await loadCustomerRow(api, customer.key, calls);
  for (const [member, name] of kind === 'CREDIT_NOTE' ? [] : Object.entries(CUSTOMER_DEFAULTS)) {
    const id = idOf(customerRow[member]);
    if (id !== null && !(member in head)) head[member] = values[name] = id;
  }
  if (kind === 'PROGRESS') {
    Object.assign(head, { situation_cycle_ref: await findFreeCycle(api, calls), situation_counter: 1 });
    Object.assign(values, { situationCycle: { not: null }, situationCounter: '1' });
  }
  if (foreign) {
    // Version 16 has no such list, so `run` checks as well.
    if (
      !isCurrencyCode(currency) ||
      (await api.getIfOffered(`/multicurrencies/bycode/${currency}`, calls)) === undefined
    ) {
      throw unknownCurrency(currency);
    }
    head.multicurrency_code = currency;
  }
  if (options.exchangeRate != null) {
    const field = ['dolibarr', 'exchangeRate'];
    if (!foreign || sign(options.exchangeRate) <= 0)
      throw invalid('A rate is above zero, and goes with a foreign currency.', field);
    head.multicurrency_tx = values.exchangeRate = checkedNumber(options.exchangeRate, 8, field);
  }
  const signs = request.lines.map(({ unitPrice }) => sign(unitPrice));
  if (kind === 'CREDIT_NOTE' && signs.includes(1) && signs.includes(-1)) {
    throw invalid('Dolibarr makes every line of a credit note negative, so give all prices one sign.', [
      'lines',
      signs.indexOf(1),
      'unitPrice',
    ]);
  }
  const made: LineMembers[] = [];
  for (const [index, line] of request.lines.entries()) {
    const at = ['lines', index];
    const members = await toNewLine(api, line, { kind, customer: customerRow }, at, context);
    await requireStorable(api, readExtraFields(members.body), [...at, 'dolibarr', 'extraFields'], calls);
    made.push(members);
  }
  const lines = rankedForCreate(made);
  const rules = { ...api.settings, isCreditNote: kind === 'CREDIT_NOTE', rate: null };
  const totals = lines.map(({ body }) =>
    computeTotals(body, body.multicurrency_subprice as Decimal, 'HT', rules),
  );
  const [net, gross] = [sum(totals.map((line) => line.net)), sum(totals.map((line) => line.gross))];
  Object.assign(values, expectTotals({ net, gross }, lines.length, company.currency));
  if (kind === 'CREDIT_NOTE' && source?.currency === currency)
    await warnOfLargeCredit(tools, source, abs(gross), SOURCE_FIELD, context);
  for (const [index, line] of lines.entries())
    Object.assign(values, underLine(`new${index + 1}`, line.values));
  return {
    head,
    lines: lines.map(({ body }) => priced(body, foreign)),
    // The core takes the lines in the order given, and `position` can change that.
    expected: { values, mayChange: ['lines.*'] },
  };
}

async function findSource(
  { customer, kind }: CreateRequest,
  { sourceInvoice }: DolibarrCreateInput,
  context: PlanContext,
): Promise<InvoiceWith<'totals'> | undefined> {
  const field = SOURCE_FIELD;
  if (sourceInvoice == null) {
    if (kind === 'REPLACEMENT') throw invalid('A replacement needs the invoice that it replaces.', field);
    return undefined;
  }
  if (kind !== 'REPLACEMENT' && kind !== 'CREDIT_NOTE')
    throw invalid('Only a credit note or a replacement has a source invoice.', field);
  const source = await context.invoice(sourceInvoice, field, ['status', 'totals']);
  if (source.customerKey !== customer.key) throw invalid("The source invoice is another customer's.", field);
  const { hasPayments, hasCredits } = factsOf(source);
  if (
    source.status === 'DRAFT' ||
    (kind === 'REPLACEMENT' && (source.status !== 'OPEN' || hasPayments || hasCredits))
  ) {
    throw new Refusal(
      'INVALID_STATE',
      'The source invoice must be issued, and for a replacement also open and wholly unpaid.',
      field,
    );
  }
  return source;
}

function unknownCurrency(currency: string): Refusal {
  return invalid(`The currency ${currency} is not set up in Dolibarr's multi-currency module.`, ['currency']);
}

/** The customer's invoices with this reference. */
async function loadNamesakes(
  api: Api,
  customerKey: string,
  reference: string,
  { calls }: Steps,
): Promise<Row[]> {
  const listed = await api.get('/invoices', calls, {
    // On version 16, a key that sees only its own customers gets no rows without this.
    thirdparty_ids: customerKey,
    sqlfilters: resembles('t.ref_ext', reference),
    properties: 'id,ref_ext,lines',
    limit: 0,
  });
  const rows = requireRows(listed ?? [], 'list').filter((row) => row.ref_ext === reference);
  // An empty list is checked against the reference's own route, which takes only plain text.
  if (rows.length > 0 || !/^[\w-]+$/.test(reference)) return rows;
  const row = await api.row(`/invoices/ref_ext/${reference}`, calls, { contact_list: -1 });
  return requireRows(row ? [row] : [], 'id').filter(
    ({ socid, ref_ext }) => idOf(socid) === customerKey && ref_ext === reference,
  );
}

export async function createDraft(
  tools: Tools,
  { head, lines }: Omit<CreatePlan, 'expected'>,
  steps: Steps,
): Promise<string> {
  const { api } = tools;
  const { marker } = steps;
  const reference = textOf(head.ref_ext) ?? marker;
  const namesakes = (): Promise<Row[]> => loadNamesakes(api, String(head.socid), reference, steps);
  // A caller's own reference need not be unique. The marker is in the lines too; with none, only a new id tells.
  const earlier =
    reference === marker || lines.length > 0
      ? []
      : await steps.remember('namesakes', async () => (await namesakes()).map((row) => idOf(row.id)));
  const key = await steps.once('create', {
    series: SERIES.draft,
    send: () =>
      api.create('/invoices', steps.calls, {
        ...head,
        ref_ext: reference,
        lines: lines.map((line) => ({ ref_ext: marker, ...line })),
      }),
    async find() {
      const ours = (await namesakes()).filter((row) => {
        if (reference === marker) return true;
        if (lines.length > 0) return rowsOf(row.lines).some((line) => line.ref_ext === marker);
        return !earlier.includes(idOf(row.id));
      });
      if (ours.length > 1) inconclusive('Several new invoices have this reference.');
      return idOf(ours[0]?.id) ?? undefined;
    },
  });
  if (typeof head.situation_cycle_ref === 'number') {
    steps.leftBehind(`Draft invoice ${key} was made, and may share its progress cycle with another.`);
    await claimCycle(api, key, head.situation_cycle_ref, steps);
    steps.leftBehind(null);
  }
  const currency = textOf(head.multicurrency_code);
  if (currency === null) return key;
  // A currency that is not set up silently becomes the company's.
  const stored = await steps.remember('currency', async () =>
    textOf((await loadRow(api, key, steps.calls))?.multicurrency_code),
  );
  if (stored === currency) return key;
  steps.leftBehind(`Draft invoice ${key} was made in the company's currency.`);
  await deleteInvoice(tools, key, steps);
  steps.leftBehind(null);
  throw unknownCurrency(currency);
}
