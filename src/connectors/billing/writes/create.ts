import { addDays, dayAt } from '../../../domain/day.js';
import { add, sign, sum, toDecimal } from '../../../domain/decimal.js';
import { BackendError } from '../../../domain/errors.js';
import type { BillingCreateInput, BillingLineInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { comparableText, type Expectation, type Expected } from '../../expectation.js';
import { invalid } from '../../inputs.js';
import { idOf, isRow } from '../../rows.js';
import type { CreateRequest, Steps, Write } from '../../writes.js';
import type { BillingApi } from '../api.js';
import { invoiceTaxRate } from '../mappers/line.js';
import { isNoteMarked, markNote, plainNote } from '../mappers/marker.js';
import type { FreeForm } from '../mappers/php-values.js';
import { parseUser } from '../mappers/user.js';
import { findNewestInvoice } from '../reads/customers.js';
import { bounds } from '../reads/walk-by-day.js';
import { walkById } from '../reads/walk-by-id.js';
import type { Settings } from '../settings.js';
import type { WireInvoice } from '../wire.js';
import { invoiceDelete } from './delete.js';
import {
  combine,
  computeTotal,
  expectFields,
  expectItem,
  leavesFeeToBilling,
  withDiscounts,
} from './expectations.js';
import { sharedFields } from './invoice-fields.js';
import { itemFields, itemStep, type ItemFields } from './lines.js';
import { undoSteps } from './undo.js';
import { expectPlanned, planUpdate, readForSearch, sendUpdate } from './update.js';
import { endOfDay, storable, toBody, withCurrentTime } from './values.js';

interface CreatePlan {
  customerKey: string;
  issuedOn: string;
  /** True where the caller gave no date. */
  datedToday?: boolean;
  note: string;
  fields: FreeForm;
  items: ItemFields[];
  expected?: Expectation;
}

export function requireCurrency({ currency }: Settings): string {
  if (currency !== undefined) return currency;
  throw invalid("Billing needs a currency. Give one, or set this backend's `currency`.", ['currency']);
}

export function invoiceCreate(
  api: BillingApi,
  settings: Settings,
): Write<CreateRequest<BillingCreateInput, BillingLineInput>, CreatePlan> {
  return {
    async plan({ customer, lines, note = '', options = {}, ...request }, context) {
      const currency = request.currency ?? requireCurrency(settings);
      const issuedOn = request.issuedOn ?? (await context.today());
      const namesRate = lines.some(({ taxRate }) => sign(taxRate ?? '0') !== 0);
      const newest = namesRate ? await loadNewestInvoice(api, customer.key, context.calls) : null;
      const rate = newest && invoiceTaxRate(newest);
      const items = lines.map((line, index) => {
        const fields = itemFields(line, rate, ['lines', index]);
        return { ...fields, sequence: fields.sequence ?? index + 1 };
      });
      storable(sum(items.map(({ total }) => total)), ['lines']);
      const ranked = items.map(({ sequence, total }) => ({ rank: sequence, total }));
      const fields = {
        user_id: Number(customer.key),
        status: 'unpaid',
        currency,
        created_at: withCurrentTime(issuedOn, settings.timeZone, ['issuedOn']),
        due_date: endOfDay(request.dueOn ?? addDays(issuedOn, settings.dueDays), ['dueOn']),
        ...sharedFields(options, ranked, settings),
      };
      const plan = { customerKey: customer.key, issuedOn, note, fields, items };
      return {
        ...plan,
        datedToday: !request.issuedOn,
        expected: expectInvoice(plan, newest, settings.timeZone),
      };
    },

    expect: expectPlanned,

    async undo({ fields }, steps, { invoiceKey: id }) {
      // The customer has heard of it, or a tax document has been issued.
      if (id === undefined || fields.notification || fields.formalize) return false;
      const undoing = undoSteps(steps);
      const status = await undoing.remember('status', async () => (await api.get(id, steps.calls))?.status);
      if (status !== 'unpaid') return false;
      await invoiceDelete(api).run(id, undoing);
      return true;
    },

    async run(plan, steps) {
      const body = toBody({
        ...plan.fields,
        items: plan.items,
        notes: markNote(plan.note, null, steps.marker),
      });
      const { id, hasLines } = await steps.once<Created>('create', {
        send: async () => readCreated(await api.write('POST', 'CreateInvoice', body, steps.calls)),
        find: () => findCreated(api, plan, steps, settings.timeZone),
      });
      if (plan.items.length > 0 && !hasLines) {
        steps.leftBehind(`Invoice ${id} was created, and may lack some of its lines and discounts.`);
        await addMissingLines(api, id, plan.items, steps);
        await addMissingDiscounts(api, id, plan.fields.discounts, steps);
        steps.leftBehind(null);
      }
      return { invoiceKey: id };
    },
  };
}

/** `newest` is the customer's last invoice, read where a line names a tax rate. Without it the tax is Billing's to say. */
function expectInvoice(
  { fields, items, note }: CreatePlan,
  newest: WireInvoice | null,
  timeZone: string,
): Expectation {
  const ordered = items.toSorted((a, b) => (a.sequence ?? 0) - (b.sequence ?? 0));
  const taxRate = newest && invoiceTaxRate(newest);
  const lines = ordered.map(({ sequence, total, tax_exempt }) => ({
    rank: sequence ?? null,
    total,
    isExempt: tax_exempt === true,
    discount: '0',
  }));
  const fees = add(
    toDecimal(fields.payment_method_commission) ?? '0',
    toDecimal(fields.send_bill_to_address) ?? '0',
  );
  const subtotal = sum(items.map(({ total }) => total));
  const values: Record<string, Expected> = {
    note: comparableText(plainNote(note)),
    subtotal: { oneOf: [...new Set([subtotal, add(subtotal, fees)])] },
  };
  for (const [index, item] of ordered.entries()) {
    Object.assign(values, expectItem(`new${index + 1}`, item, timeZone));
    if (item.tax_exempt !== undefined)
      values[`lines.new${index + 1}.taxRate`] = item.tax_exempt ? '0' : taxRate;
  }
  if ((newest || lines.every(({ isExempt }) => isExempt)) && !leavesFeeToBilling(fields)) {
    const isInclusive = newest?.taxation_type === 'inclusive';
    const pricing = { taxRate, isInclusive, lines: withDiscounts(lines, fields.discounts), fees };
    values.total = { near: computeTotal(pricing), roundings: 1 };
  }
  return combine(expectFields(fields), { values, mayChange: ['lines.*', 'total'] });
}

interface Created {
  id: string;
  /** False also where the reply does not tell. */
  hasLines: boolean;
}

/** The vendor shows no reply to CreateInvoice. This takes the invoice, or its id alone. */
function readCreated(data: unknown): Created {
  const id = idOf(isRow(data) ? data.id : data);
  if (id === undefined)
    throw new BackendError('BACKEND_BAD_REPLY', 'The reply to CreateInvoice names no invoice.');
  return { id, hasLines: isRow(data) && Array.isArray(data.items) && data.items.length > 0 };
}

async function findCreated(
  api: BillingApi,
  plan: CreatePlan,
  steps: Steps,
  timeZone: string,
): Promise<Created | undefined> {
  const { calls, marker } = steps;
  // After a restore the plan is made anew, on a later day than the invoice that it looks for.
  const startedOn = dayAt(steps.startedAt.getTime(), timeZone);
  const from = plan.datedToday && startedOn < plan.issuedOn ? startedOn : plan.issuedOn;
  const filters = bounds('created_at', { from, to: plan.issuedOn });
  for await (const { rows } of walkById(api, { filters, descending: true }, calls)) {
    for (const row of rows) {
      if ((parseUser(row.source.user)?.id ?? plan.customerKey) !== plan.customerKey) continue;
      const wire =
        'notes' in row.source
          ? await api.expand(row, calls)
          : await readForSearch(api, row.id, 'notes', calls);
      if (wire && isNoteMarked(wire.notes, marker)) return { id: wire.id, hasLines: wire.items.length > 0 };
    }
  }
  return undefined;
}

/** Only a third party's client shows `items` in CreateInvoice. Where Billing ignored them, they follow one by one. */
async function addMissingLines(
  api: BillingApi,
  invoiceId: string,
  items: ItemFields[],
  steps: Steps,
): Promise<void> {
  const count = await steps.remember(
    'lines',
    async () => (await readForSearch(api, invoiceId, 'items', steps.calls))?.items.length ?? 0,
  );
  for (const [index, fields] of count === 0 ? items.entries() : []) {
    const step = itemStep(api, { invoiceId, fields }, steps);
    await steps.once(`line ${index}`, {
      send: () => step.send(),
      // All these lines bear one marker, so it is their number that tells.
      find: async () =>
        ((await readForSearch(api, invoiceId, 'items', steps.calls))?.items.length ?? 0) > index
          ? null
          : undefined,
    });
  }
}

/** A discount names its line, so one that came before its line may have been dropped. */
async function addMissingDiscounts(
  api: BillingApi,
  invoiceId: string,
  discounts: unknown,
  steps: Steps,
): Promise<void> {
  if (!Array.isArray(discounts) || discounts.length === 0) return;
  const update = await steps.remember('discounts', async () => {
    const wire = await api.get(invoiceId, steps.calls);
    return wire?.discounts.length === 0 ? planUpdate(wire, { discounts }) : null;
  });
  if (update) await sendUpdate(api, update, steps, (wire) => wire.discounts.length > 0);
}

/** No call tells a customer's tax rate. The newest invoice is the best evidence. */
async function loadNewestInvoice(
  api: BillingApi,
  customerKey: string,
  calls: CallContext,
): Promise<WireInvoice | null> {
  const row = await findNewestInvoice(api, customerKey, calls);
  return row ? api.expand(row, calls) : null;
}
