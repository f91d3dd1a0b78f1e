import { sum } from '../../../domain/decimal.js';
import { BackendError } from '../../../domain/errors.js';
import type { DollrInvoiceCreateInput } from '../../../generated/schema.js';
import { unwrap } from '../../batch.js';
import { invalid } from '../../inputs.js';
import { idOf } from '../../rows.js';
import type { CreateRequest, Steps, Write } from '../../writes.js';
import type { Api } from '../api.js';
import { readList } from '../reads/rows.js';
import type { Settings } from '../settings.js';
import { readHeld } from './drafts.js';
import {
  expectFields,
  FIELDS,
  invoiceVoid,
  keepIssueDay,
  toEndOfDay,
  unlessBlank,
  update,
  type Editable,
} from './invoice.js';
import { addItem, expectTotal, planItem, priceItem, type ItemPlan } from './lines.js';

interface CreatePlan {
  counterpartyId: number;
  currency: string;
  asPaymentLink: boolean;
  editable: Editable;
  items: ItemPlan[];
}

export function invoiceCreate(
  api: Api,
  settings: Settings,
): Write<CreateRequest<DollrInvoiceCreateInput>, CreatePlan> {
  return {
    async plan({ customer, currency: named, issuedOn, dueOn, note, lines, options }, context) {
      const currency = requireCurrency(named ?? settings.currency);
      if (issuedOn !== undefined) keepIssueDay(issuedOn, await context.today());
      return {
        counterpartyId: Number(customer.key),
        currency,
        asPaymentLink: options?.asPaymentLink ?? settings.asPaymentLink,
        editable: {
          note: unlessBlank(note) ?? settings.defaultNote,
          fee_bearer: options?.feeBearer ?? settings.feeBearer,
          due_date: dueOn && toEndOfDay(dueOn, settings.timeZone),
          reference_id: unlessBlank(options?.referenceId),
        },
        items: lines.map((line, index) => planItem(line, currency, ['lines', index])),
      };
    },

    async run({ counterpartyId, currency, asPaymentLink, editable, items }, steps) {
      const head = { ...editable, counterparty_id: counterpartyId, currency, as_payment_link: asPaymentLink };
      const invoiceKey = await steps.once('create', {
        send: () =>
          api.create('/v1/invoices/create', { ...head, reference_id: steps.marker }, steps.calls, FIELDS),
        find: () => findMarked(api, steps),
      });
      const itemIds: string[] = [];
      const report = (): void => {
        steps.leftBehind(
          `Dollr holds draft invoice ${invoiceKey} with ${itemIds.length} of its ${items.length} lines. Finish it or void it.`,
        );
      };
      report();
      for (const [index, item] of items.entries()) {
        const step = addItem(api, steps, {
          invoiceKey,
          currency,
          item,
          knownIds: itemIds,
          field: ['lines', index],
        });
        itemIds.push(await steps.once(`add item ${index}`, step));
        report();
      }
      // The marker holds `reference_id` until the invoice's id is known, because a caller's own need not be unique.
      if (editable.reference_id !== undefined)
        await steps.once('set reference', update(api, steps, invoiceKey, editable));
      steps.leftBehind(null);
      return { invoiceKey };
    },

    expect(_request, { currency, asPaymentLink, editable, items }) {
      const { values, mayChange } = expectTotal(sum(items.map(priceItem)));
      const own = {
        status: 'DRAFT',
        currency,
        asPaymentLink: String(asPaymentLink),
        lineCount: String(items.length),
      };
      return { values: { ...values, ...own, ...expectFields(editable) }, mayChange };
    },

    async undo(_plan, steps, { invoiceKey }) {
      const key = unwrap(invoiceKey);
      const readStatus = async (): Promise<string> => (await readHeld(api, key, steps.calls)).status;
      steps.leftBehind(`Dollr holds it as invoice ${key}.`);
      if ((await steps.remember('status', readStatus)) !== 'IDLE') return false;
      await invoiceVoid(api).run(key, steps);
      if ((await steps.remember('status after cancelling', readStatus)) !== 'CANCELED') return false;
      steps.leftBehind(`Dollr deletes no invoice, so draft ${key} is cancelled.`);
      return true;
    },
  };
}

export function requireCurrency(currency: string | undefined): string {
  if (currency !== undefined) return currency;
  throw invalid('Name a currency: this backend has no `currency` setting.', ['currency']);
}

/** Looks in every status and currency: the draft may have been cancelled since. */
async function findMarked(api: Api, steps: Steps): Promise<string | undefined> {
  const { rows, gap } = await readList(api, {}, steps.calls);
  const key = idOf(rows.find((row) => row.reference_id === steps.marker)?.id);
  if (key !== undefined) return key;
  if (gap) throw new BackendError('BACKEND_BAD_REPLY', gap);
  if (rows.length === 0)
    throw new BackendError(
      'BACKEND_BAD_REPLY',
      "Dollr's invoice list is empty, and has no count that would confirm it.",
    );
  if (rows.some(({ id }) => idOf(id) === undefined) || !rows.some((row) => 'reference_id' in row))
    throw new BackendError(
      'BACKEND_BAD_REPLY',
      "Dollr's invoice list has rows with no id or no reference_id.",
    );
  return undefined;
}
