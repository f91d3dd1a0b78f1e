import { instantAt, type Day } from '../../../domain/day.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import type { DollrInvoiceUpdateInput } from '../../../generated/schema.js';
import { comparableText, type Expected } from '../../expectation.js';
import { invalid } from '../../inputs.js';
import { effect, step } from '../../steps.js';
import type { InvoiceRequest, Step, Steps, UpdateRequest, Write } from '../../writes.js';
import type { Api, Fields } from '../api.js';
import type { Details } from '../mappers/details.js';
import type { Settings } from '../settings.js';
import { inputs } from '../state-table.js';
import type { WireInvoice } from '../wire.js';
import { confirmRestored, readHeld, saveDraft, toComparableInstant, type SavedDraft } from './drafts.js';

/** All that an update can change. Undefined where the invoice has no such value. */
export type Editable = Record<'note' | 'fee_bearer' | 'due_date' | 'reference_id', string | undefined>;

export const FIELDS: Fields = {
  counterparty_id: ['customer'],
  currency: ['currency'],
  note: ['note'],
  due_date: ['dueOn'],
  fee_bearer: ['dollr', 'feeBearer'],
  as_payment_link: ['dollr', 'asPaymentLink'],
  reference_id: ['dollr', 'referenceId'],
};

export function expectFields({
  note,
  fee_bearer,
  due_date,
  reference_id,
}: Editable): Record<string, Expected> {
  return {
    ...(note !== undefined && { note: comparableText(note) }),
    ...(fee_bearer !== undefined && { feeBearer: fee_bearer }),
    ...(due_date !== undefined && { dueAt: toComparableInstant(due_date) }),
    ...(reference_id !== undefined && { referenceId: comparableText(reference_id) }),
  };
}

export function invoiceUpdate(
  api: Api,
  { timeZone }: Settings,
): Write<UpdateRequest<DollrInvoiceUpdateInput>, { key: string; editable: Editable; before: SavedDraft }> {
  return {
    needs: ['details'],
    // Unchanged fields are sent too, so that nothing depends on what Dollr does with a missing one.
    async plan({ invoice, issuedOn, dueOn, note, options }, { calls }) {
      if (issuedOn !== undefined) keepIssueDay(issuedOn, invoice.issuedOn);
      const held = invoice.details as Details;
      return {
        key: invoice.key,
        editable: {
          note: changed(note, typeof invoice.note === 'string' ? invoice.note : null, ['note']),
          due_date: changed(dueOn && toEndOfDay(dueOn, timeZone), held.dueAt, ['dueOn']),
          fee_bearer: changed(options?.feeBearer, held.feeBearer, ['dollr', 'feeBearer']),
          reference_id: changed(options?.referenceId, held.referenceId, ['dollr', 'referenceId']),
        },
        before: await saveDraft(api, invoice.key, calls),
      };
    },
    async run({ key, editable }, steps) {
      await steps.once('update', update(api, steps, key, editable));
      return undefined;
    },
    expect: (_request, { editable }) => ({ values: expectFields(editable) }),
    // A field that was empty stays set, as Dollr cannot clear one.
    async undo({ key, before }, steps) {
      const editable = {
        note: before.note ?? undefined,
        fee_bearer: before.fee_bearer ?? undefined,
        due_date: before.due_date ?? undefined,
        reference_id: before.reference_id ?? undefined,
      };
      await steps.once('restore', update(api, steps, key, editable));
      return confirmRestored(api, key, before, steps);
    },
  };
}

/** The customer may have paid by the time that a lost reply is looked for. */
export function invoiceIssue(api: Api): Write<InvoiceRequest, string> {
  return transition(api, 'PUT', 'publish', ['ACTIVE', 'PROCESSING', 'PAID']);
}

export function invoiceVoid(api: Api): Write<InvoiceRequest, string> {
  return transition(api, 'DELETE', 'cancel', ['CANCELED']);
}

function transition(
  api: Api,
  method: 'PUT' | 'DELETE',
  verb: string,
  outcomes: string[],
): Write<InvoiceRequest, string> {
  return {
    plan: ({ invoice }) => invoice.key,
    async run(key, steps) {
      const send = (): Promise<void> =>
        api.change({ method, path: `/v1/invoices/${verb}/${key}` }, steps.calls);
      return step(steps, verb, send, () => isNow(api, steps, key, ({ status }) => outcomes.includes(status)));
    },
    expect: () => ({}),
  };
}

export function update(api: Api, steps: Steps, key: string, editable: Editable): Step<null> {
  const hasText = (invoice: WireInvoice, name: keyof Editable): boolean =>
    editable[name] === undefined || invoice[name]?.trim() === editable[name].trim();
  const hasDueDate = ({ due_date }: WireInvoice): boolean =>
    editable.due_date === undefined || Date.parse(due_date ?? '') === Date.parse(editable.due_date);
  const isUpdated = (invoice: WireInvoice): boolean =>
    hasText(invoice, 'note') &&
    hasText(invoice, 'fee_bearer') &&
    hasText(invoice, 'reference_id') &&
    hasDueDate(invoice);
  return effect(
    () =>
      api.change({ method: 'PUT', path: `/v1/invoices/update/${key}`, json: editable }, steps.calls, FIELDS),
    () => isNow(api, steps, key, isUpdated),
  );
}

async function isNow(
  api: Api,
  steps: Steps,
  key: string,
  test: (invoice: WireInvoice) => boolean,
): Promise<boolean> {
  return test(await readHeld(api, key, steps.calls));
}

/** Dollr does not say whether a null clears a field or is ignored, so none is sent. */
function changed(
  asked: string | null | undefined,
  held: string | null,
  field: FieldPath,
): string | undefined {
  const [next, now] = [unlessBlank(asked), unlessBlank(held)];
  if (asked !== undefined && next === undefined && now !== undefined) {
    throw new Refusal(
      'NOT_SUPPORTED',
      'Dollr has no documented way to clear this field. Give it another value.',
      field,
    );
  }
  return next ?? now;
}

export function keepIssueDay(asked: Day, day: Day | null): void {
  if (asked === day) return;
  throw new Refusal('NOT_SUPPORTED', inputs['InvoiceCreateInput.issuedOn'].refused, ['issuedOn']);
}

/** Dollr's due date is an instant. The whole of the day is time to pay. */
export function toEndOfDay(day: Day, timeZone: string): string {
  const instant = instantAt(`${day} 23:59:59`, timeZone)?.toISOString();
  if (!instant || !/^\d{4}-/.test(instant)) throw invalid(`${day} is out of range.`, ['dueOn']);
  return instant.replace('.000Z', 'Z');
}

export function unlessBlank(text: string | null | undefined): string | undefined {
  return text?.trim() ? text : undefined;
}
