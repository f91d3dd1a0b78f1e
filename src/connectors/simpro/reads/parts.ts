import DataLoader from 'dataloader';
import { multiply, round, sign, subtract } from '../../../domain/decimal.js';
import type { Movement } from '../../../domain/entries.js';
import { toError } from '../../../domain/errors.js';
import type { Credit, Invoice, Payment } from '../../../domain/invoice.js';
import { minorDigits, money } from '../../../domain/money.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach, loadInChunks, unwrap } from '../../batch.js';
import type { Batch, Connector, InvoiceFigures } from '../../connector.js';
import { idOfKey, type SimproApi } from '../api.js';
import { toMovements } from '../mappers/movements.js';
import { isReceived, toPayment } from '../mappers/payment.js';
import { factsOf, isDraft, jobIdsOf, mayHaveCredit, toStanding, type Standing } from '../mappers/standing.js';
import * as wire from '../wire.js';
import { columnsFor, HEAD_ONLY, toInvoices } from './invoices.js';
import { nameOfItem } from './jobs.js';
import { IDS_PER_CALL, oneOf, readAll, wellBefore } from './search.js';

/** Records that name their invoice, and have no list of their own below it that serves many invoices at once. */
interface Linked {
  path: string;
  columns: string[];
  filter: string;
  invoiceIds(row: unknown): (number | null)[];
}

const CREDIT_NOTES: Linked = {
  path: '/creditNotes/',
  columns: [...Object.keys(wire.creditNote.shape), 'InvoiceNo'],
  filter: 'InvoiceNo',
  invoiceIds: (row) => [wire.parse(wire.creditNoteTarget, row, 'credit note').InvoiceNo],
};

export const PAYMENTS: Linked = {
  path: '/customerPayments/',
  columns: Object.keys(wire.payment.shape),
  filter: 'Invoices.Invoice.ID',
  invoiceIds: (row) =>
    wire.parse(wire.paymentTargets, row, 'payment').Invoices.map(({ Invoice }) => Invoice.ID),
};

export function partLoaders(api: SimproApi): Connector['parts'] {
  const standing =
    <P extends keyof Standing>(part: P) =>
    (invoices: readonly Invoice[], context: CallContext): Batch<Standing[P]> =>
      each(invoices, async (invoice) => (await loadStanding(api, invoice, context))[part]);
  return {
    status: standing('status'),
    paymentStatus: standing('paymentStatus'),
    amountPaid: standing('amountPaid'),
    amountDue: standing('amountDue'),
    amountCredited: standing('amountCredited'),
    payments: (invoices, context) => each(invoices, (invoice) => loadPayments(api, invoice, context)),
    discounts: (invoices, context) => loadEach(invoices, (invoice) => loadDiscounts(api, invoice, context)),
    deposits: (invoices, context) =>
      loadInChunks(invoices, IDS_PER_CALL, (chunk) => loadDeposits(api, chunk, context)),
  };
}

export function loadMovements(
  api: SimproApi,
  invoices: readonly InvoiceFigures[],
  context: CallContext,
): Batch<Movement[]> {
  return each(invoices, async (invoice) => {
    const hasNotes = invoice.status === 'VOID' || sign(invoice.amountCredited.amount) !== 0;
    return hasNotes ? toMovements(invoice, await loadCreditNotes(api, invoice, context)) : [];
  });
}

async function loadStanding(api: SimproApi, invoice: Invoice, context: CallContext): Promise<Standing> {
  const [notes, payments] = await Promise.all([
    mayHaveCredit(invoice) ? loadCreditNotes(api, invoice, context) : [],
    factsOf(invoice).mayHavePending ? readPayments(api, invoice, context) : [],
  ]);
  return toStanding(invoice, notes, payments);
}

/** All at once, so that {@link loadLinkedRows} can make one call of them. */
function each<I extends Invoice, T>(invoices: readonly I[], load: (invoice: I) => Promise<T>): Batch<T> {
  return Promise.all(invoices.map((invoice) => load(invoice).catch(toError)));
}

/**
 * The invoices asked for in one tick share a call. Where Simpro does not apply the filter, this becomes a scan of
 * all that changed since the oldest of them was made.
 */
function loadLinkedRows(
  api: SimproApi,
  linked: Linked,
  invoice: Invoice,
  context: CallContext,
): Promise<unknown[]> {
  const { path, columns, filter } = linked;
  const load = async (invoices: Invoice[]): Promise<unknown[][]> => {
    const ids = invoices.map(({ key }) => idOfKey(key));
    const oldest = Math.min(...invoices.map((one) => Date.parse(factsOf(one).createdAt ?? '')));
    const modifiedSince = Number.isNaN(oldest) ? undefined : wellBefore(oldest);
    const rows = await readAll(
      api,
      { path, columns, filters: { [filter]: oneOf(ids) }, modifiedSince },
      context,
    );
    const targets = rows.map((row) => linked.invoiceIds(row));
    return ids.map((id) => rows.filter((_, index) => targets[index]?.includes(id)));
  };
  const createLoader = (): Promise<DataLoader<Invoice, unknown[]>> =>
    Promise.resolve(
      new DataLoader((invoices) => loadInChunks(invoices, IDS_PER_CALL, load), { cache: false }),
    );
  return context.once(`${path}${invoice.key}`, async () =>
    (await context.once(path, createLoader)).load(invoice),
  );
}

export async function loadCreditNotes(
  api: SimproApi,
  invoice: Invoice,
  context: CallContext,
): Promise<wire.WireCreditNote[]> {
  if (isDraft(invoice)) return [];
  return (await loadLinkedRows(api, CREDIT_NOTES, invoice, context)).map((row) =>
    wire.parse(wire.creditNote, row, 'credit note'),
  );
}

async function loadPayments(api: SimproApi, invoice: Invoice, context: CallContext): Promise<Payment[]> {
  if (sign(factsOf(invoice).applied) === 0) return [];
  const payments = await readPayments(api, invoice, context);
  return payments.filter(isReceived).map((payment) => toPayment(invoice, payment));
}

async function readPayments(
  api: SimproApi,
  invoice: Invoice,
  context: CallContext,
): Promise<wire.WirePayment[]> {
  const rows = await loadLinkedRows(api, PAYMENTS, invoice, context);
  return rows.map((row) => wire.parse(wire.payment, row, 'payment'));
}

/** Only a job's own view of an invoice shows prices before discount. They are already out of the invoice's totals. */
async function loadDiscounts(api: SimproApi, invoice: Invoice, context: CallContext): Promise<Credit[]> {
  const discounts = new Map<string, Credit>();
  for (const jobId of factsOf(invoice).isRetainage ? [] : jobIdsOf(invoice)) {
    const row = await api.get(`/jobs/${jobId}/invoices/${invoice.externalId}`, context, { display: 'all' });
    const groups = wire
      .parse(wire.jobInvoice, row, "job's view of invoice")
      .CostCenters.flatMap((center) => Object.entries(center.Items ?? {}));
    for (const [group, items] of groups) {
      for (const item of items) {
        const { ID, SellPrice, Claimed } = item;
        if (!SellPrice || !Claimed) continue;
        const saved = multiply(subtract(SellPrice.ExDiscountExTax, SellPrice.ExTax), Claimed.Current.Qty);
        const amount = money(round(saved, minorDigits(invoice.currency)), invoice.currency);
        const key = `${invoice.externalId}-${group}-${ID}`;
        if (sign(amount.amount) > 0)
          discounts.set(key, { key, description: nameOfItem(item), amount, remaining: null });
      }
    }
  }
  return [...discounts.values()];
}

/** What was paid on earlier deposit invoices of the same jobs. A later invoice claims only the rest, so nothing is subtracted. */
async function loadDeposits(api: SimproApi, invoices: Invoice[], context: CallContext): Batch<Credit[]> {
  const followsDeposits = (invoice: Invoice): boolean =>
    invoice.kind !== 'DEPOSIT' && !factsOf(invoice).isRetainage && jobIdsOf(invoice).length > 0;
  const customers = new Set(invoices.filter(followsDeposits).flatMap(({ customerKey }) => customerKey ?? []));
  if (customers.size === 0) return invoices.map(() => []);
  const filters = { 'Customer.ID': oneOf([...customers].map(idOfKey)), Type: 'Deposit' };
  const rows = await readAll(api, { path: '/invoices/', columns: columnsFor(HEAD_ONLY), filters }, context);
  const typed = wire.invoiceHead.pick({ Type: true });
  const candidates = await toInvoices(
    api,
    rows.filter((row) => typed.safeParse(row).data?.Type === 'Deposit'),
    HEAD_ONLY,
    context,
  );
  const paid = candidates
    .flatMap((deposit) => unwrap(deposit) ?? [])
    .filter((deposit) => sign(factsOf(deposit).applied) > 0);

  return each(invoices, async (invoice) => {
    const jobs = followsDeposits(invoice) ? jobIdsOf(invoice) : [];
    const earlier = paid.filter(
      (deposit) =>
        deposit.customerKey === invoice.customerKey &&
        idOfKey(deposit.key) < idOfKey(invoice.key) &&
        jobIdsOf(deposit).some((id) => jobs.includes(id)),
    );
    const standings = await Promise.all(earlier.map((deposit) => loadStanding(api, deposit, context)));
    return earlier.flatMap(({ externalId }, index) => {
      const { status, amountPaid: amount } = unwrap(standings[index]);
      if (status === 'VOID' || sign(amount.amount) <= 0) return [];
      return { key: externalId, description: `Deposit invoice ${externalId}`, amount, remaining: null };
    });
  });
}
