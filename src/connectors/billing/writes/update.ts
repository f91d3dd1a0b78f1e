import { add, toDecimal } from '../../../domain/decimal.js';
import { BackendError, Refusal } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import { isCurrencyCode } from '../../../domain/money.js';
import type { BillingUpdateInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { comparableText, type Expectation } from '../../expectation.js';
import { ifGiven, invalid, isGiven } from '../../inputs.js';
import { isRow } from '../../rows.js';
import { step } from '../../steps.js';
import type { PlanContext, Steps, UpdateRequest, Write } from '../../writes.js';
import type { BillingApi } from '../api.js';
import { isNoteMarked, markNote, plainNote } from '../mappers/marker.js';
import { REFERENCE_FIELD } from '../mappers/payment.js';
import { withoutNoise, type FreeForm } from '../mappers/php-values.js';
import type { Settings } from '../settings.js';
import type { WireInvoice } from '../wire.js';
import {
  combine,
  expectFields,
  expectTotals,
  leavesFeeToBilling,
  toPricing,
  withDiscounts,
} from './expectations.js';
import { sharedFields, userFields } from './invoice-fields.js';
import { confirmRestored, digestInvoice, undoSteps } from './undo.js';
import { endOfDay, toBody, withCurrentTime } from './values.js';

/** One UpdateInvoice call. */
export interface UpdatePlan {
  id: string;
  fields: FreeForm;
  note: string;
  previousNotes: string | null;
  /** Adds `payment_method_data` to what the invoice holds, which may be bank details and so is in no plan. */
  mergesPaymentData?: boolean;
  expected?: Expectation;
  /** The update that takes this one back, and the invoice's digest before both. */
  restore?: { plan: UpdatePlan; before: string | null };
}

/** For a write whose plan has worked out what to expect. */
export function expectPlanned(_request: unknown, plan: { expected?: Expectation }): Expectation {
  return plan.expected ?? {};
}

/** The invoice for a search. Null where it is gone; a reply that lacks the searched field settles nothing. */
export async function readForSearch(
  api: BillingApi,
  id: string,
  field: 'notes' | 'items',
  context: CallContext,
): Promise<WireInvoice | null> {
  const wire = await api.get(id, context);
  if (wire && !(field in wire.source))
    throw new BackendError('BACKEND_BAD_REPLY', `Invoice ${id} came without its "${field}".`);
  return wire;
}

/** The invoice in Billing's own terms, provided that it is still as the core checked it. */
export async function readForWrite(
  api: BillingApi,
  invoice: Invoice,
  { calls }: PlanContext,
): Promise<WireInvoice> {
  const wire = await api.get(invoice.key, calls);
  if (!wire) throw new Refusal('NOT_FOUND', 'The invoice has just been deleted in Billing.');
  if (wire.status !== invoice.facts?.status) {
    throw new Refusal('INVALID_STATE', `The invoice has just become ${wire.status} in Billing.`);
  }
  return wire;
}

/** The vendor gives defaults for the status and the invoice date, so every update sends them again. */
export function planUpdate(wire: WireInvoice, changes: FreeForm): UpdatePlan {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  const status = changes.status ?? wire.status;
  const fields = {
    status,
    notification: false,
    created_at: wire.created_at ?? undefined,
    payment_date:
      status === 'unpaid' || status === 'cancelled' ? undefined : (wire.payment_date ?? undefined),
    refund_date: status === 'refunded' ? (wire.refund_date ?? undefined) : undefined,
    ...Object.fromEntries(given),
  };
  return {
    id: wire.id,
    fields,
    note: plainNote(wire.notes),
    previousNotes: wire.notes,
    expected: combine(expectFields(fields, wire), expectRepricing(wire, fields)),
  };
}

function expectRepricing(wire: WireInvoice, fields: FreeForm): Expectation {
  const { discounts, payment_method_commission: commission, send_bill_to_address: postage, user } = fields;
  const changesClient = isRow(user) && String(user.id) !== wire.user?.id;
  if ((discounts ?? commission ?? postage) === undefined || changesClient || leavesFeeToBilling(fields))
    return {};
  const before = toPricing(wire);
  const fees = add(
    toDecimal(commission) ?? wire.payment_method_commission ?? '0',
    toDecimal(postage) ?? wire.send_bill_to_address ?? '0',
  );
  return expectTotals(wire, { ...before, lines: withDiscounts(before.lines, discounts), fees });
}

/** Undefined where the update does what cannot be taken back, or names what does not read back as it was written. */
function planRestore(wire: WireInvoice, { fields }: UpdatePlan): UpdatePlan['restore'] {
  const { notification, ...named } = fields;
  const held: FreeForm = {
    ...wire,
    exchange: wire.exchange_rate,
    user: wire.user && userFields({}, wire.user),
    discounts: undefined,
    formalize_file: undefined,
    payment_method: undefined,
    payment_method_data: undefined,
  };
  const names = Object.keys(named).filter((name) => named[name] !== undefined);
  if (notification || !names.every((name) => isGiven(held[name]))) return undefined;
  const { expected: _, ...plan } = planUpdate(
    wire,
    Object.fromEntries(names.map((name) => [name, held[name]])),
  );
  return { plan, before: digestInvoice(wire) };
}

/** `hasLanded` is for a write whose earlier step has left the same tag. */
export async function sendUpdate(
  api: BillingApi,
  plan: UpdatePlan,
  steps: Steps,
  hasLanded = (wire: WireInvoice): boolean => isNoteMarked(wire.notes, steps.marker),
): Promise<undefined> {
  const body: FreeForm = {
    ...toBody(plan.fields),
    notes: markNote(plan.note, plan.previousNotes, steps.marker),
  };
  if (plan.mergesPaymentData) {
    const held = withoutNoise((await api.get(plan.id, steps.calls))?.payment_method_data ?? {}) as FreeForm;
    body.payment_method_data = { ...held, ...(body.payment_method_data as FreeForm) };
  }
  return step(
    steps,
    'update',
    () => api.write('PUT', `UpdateInvoice/${plan.id}`, body, steps.calls),
    async () => {
      const wire = await readForSearch(api, plan.id, 'notes', steps.calls);
      return wire !== null && hasLanded(wire);
    },
  );
}

export function invoiceUpdate(
  api: BillingApi,
  settings: Settings,
): Write<UpdateRequest<BillingUpdateInput>, UpdatePlan> {
  return {
    // It sends the status too, so one that lands late would undo a payment.
    movesMoney: true,
    async plan({ invoice, issuedOn, dueOn, note, options = {} }, context) {
      if (dueOn === null) throw new Refusal('NOT_SUPPORTED', 'Billing cannot clear a due date.', ['dueOn']);
      const currency = options.currency?.trim().toUpperCase();
      if (currency !== undefined && !isCurrencyCode(currency)) {
        throw invalid('Expected an ISO 4217 code, such as EUR.', ['billing', 'currency']);
      }
      const wire = await readForWrite(api, invoice, context);
      refuseLockedFields(wire, options, settings);
      const day = (value: string | null | undefined, ...field: string[]): string | undefined =>
        value ? withCurrentTime(value, settings.timeZone, field) : undefined;
      const shared = sharedFields(options, wire.items, settings);
      const plan = planUpdate(wire, {
        ...shared,
        payment_method_data: withReference(shared.payment_method_data, wire),
        currency,
        created_at: issuedOn === invoice.issuedOn ? undefined : day(issuedOn, 'issuedOn'),
        due_date: ifGiven(dueOn, endOfDay, ['dueOn']),
        payment_date: day(options.paidOn, 'billing', 'paidOn'),
        refund_date: day(options.refundedOn, 'billing', 'refundedOn'),
        user: options.billedTo ? userFields(options.billedTo, wire.user) : undefined,
      });
      const restore = planRestore(wire, plan);
      return { ...plan, ...(note !== undefined && { note: plainNote(note) }), ...(restore && { restore }) };
    },
    expect: ({ note }, plan) =>
      combine(plan.expected ?? {}, note ? { values: { note: comparableText(plan.note) } } : {}),
    run: (plan, steps) => sendUpdate(api, plan, steps),
    async undo({ id, fields, restore }, steps) {
      if (!restore) return false;
      const undoing = undoSteps(steps);
      // An update sends the status, so it must not follow a payment that someone has just made.
      const status = await undoing.remember('status', async () => (await api.get(id, steps.calls))?.status);
      if (status !== fields.status) return false;
      await sendUpdate(api, restore.plan, undoing);
      return confirmRestored(api, id, restore.before, undoing);
    },
  };
}

/** The payment's reference lives in the method's data, and is not the caller's to lose by giving other data. */
function withReference(data: unknown, wire: WireInvoice): unknown {
  const reference = wire.payment_method_data[REFERENCE_FIELD];
  return isRow(data) && reference !== undefined ? { [REFERENCE_FIELD]: reference, ...data } : data;
}

/** A payment is nothing but the status and the total, so a new total on a paid invoice would rewrite it. */
function refuseLockedFields(wire: WireInvoice, options: BillingUpdateInput, settings: Settings): void {
  const refuse = (message: string, ...field: string[]): never => {
    throw new Refusal('INVALID_STATE', message, ['billing', ...field]);
  };
  const { currency, discounts, commission, commissionRate, postage, billedTo } = options;
  const owed = {
    currency,
    discounts,
    commission,
    commissionRate,
    postage,
    'billedTo.clientId': billedTo?.clientId,
  };
  const [changed] = Object.entries(owed).find(([, value]) => value !== undefined && value !== null) ?? [];
  if (changed && wire.status !== 'unpaid') {
    refuse(
      `The invoice is ${wire.status}, and this can change only while it is unpaid.`,
      ...changed.split('.'),
    );
  }
  if (changed && wire.formalize && options.formalize !== false) {
    refuse('An official tax document has been issued for the invoice.', ...changed.split('.'));
  }
  if (options.paidOn && (wire.status === 'unpaid' || wire.status === 'cancelled')) {
    refuse('The invoice has no payment. Record one with paymentRecord.', 'paidOn');
  }
  if (options.refundedOn && wire.status !== 'refunded')
    refuse('The invoice has not been refunded.', 'refundedOn');
  if (discounts && wire.discounts.length > 0 && !settings.updateReplacesDiscounts) {
    throw new Refusal(
      'NOT_SUPPORTED',
      'The invoice has discounts, and Billing may add the new ones to them. Where your installation replaces them, set updateReplacesDiscounts.',
      ['billing', 'discounts'],
    );
  }
}
