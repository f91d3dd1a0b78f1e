import { compare, fractionDigits, sign, type Decimal } from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import { minorDigits } from '../../../domain/money.js';
import { exactNumber } from '../../../upstream/upstream.js';
import { invalid } from '../../inputs.js';
import { step } from '../../steps.js';
import type {
  LineAddRequest,
  LineRemoveRequest,
  LineRequest,
  LineUpdateRequest,
  Step,
  Steps,
  Write,
} from '../../writes.js';
import type { Api, Fields } from '../api.js';
import { retrieve } from '../reads/invoices.js';
import type { WireItem } from '../wire.js';

export interface ItemPlan {
  name: string;
  qty: number;
  amount: Decimal;
}

interface NewItem {
  invoiceKey: string;
  currency: string;
  item: ItemPlan;
  /** The invoice's other items. An item has no field for a marker, so it is told from its twins by these. */
  knownIds: readonly string[];
  field: FieldPath;
}

/** Refuses what Dollr would reject, or might round. */
export function planItem(
  { description, quantity, unitPrice, taxRate }: Omit<LineRequest, 'options'>,
  currency: string,
  field: FieldPath,
): ItemPlan {
  const wrong = (name: string, message: string): Refusal => invalid(message, [...field, name]);
  const digits = minorDigits(currency);
  if (description.trim() === '') throw wrong('description', 'Dollr needs a description on every line.');
  if (fractionDigits(quantity) > 0)
    throw wrong('quantity', `Dollr has whole quantities only, and ${quantity} is not one.`);
  if (!Number.isSafeInteger(Number(quantity)))
    throw wrong('quantity', `The quantity ${quantity} is too large.`);
  if (sign(unitPrice) <= 0)
    throw wrong('unitPrice', 'Dollr needs a price above zero. It has no free or negative lines.');
  if (fractionDigits(unitPrice) > digits) {
    throw wrong(
      'unitPrice',
      `A price in ${currency} has ${digits === 0 ? 'no' : `at most ${digits}`} decimals, and ${unitPrice} has more.`,
    );
  }
  if (taxRate !== undefined && sign(taxRate) !== 0) {
    throw new Refusal('NOT_SUPPORTED', 'Dollr has no tax. Put it in the price, or on a line of its own.', [
      ...field,
      'taxRate',
    ]);
  }
  return { name: description, qty: Number(quantity), amount: unitPrice };
}

/** Gives the new item's id. */
export function addItem(
  api: Api,
  steps: Steps,
  { invoiceKey, currency, item, knownIds, field }: NewItem,
): Step<string> {
  return {
    send: () =>
      api.create(
        `/v1/invoices/${invoiceKey}/items/add`,
        { ...itemBody(item), currency },
        steps.calls,
        itemFields(field),
      ),
    find: async () =>
      (await readItems(api, invoiceKey, steps))?.find(
        (held) => !knownIds.includes(held.id) && isSame(held, item),
      )?.id,
  };
}

export function lineAdd(api: Api): Write<LineAddRequest, NewItem> {
  return {
    plan: ({ invoice: { key, currency, lines }, line }) => ({
      invoiceKey: key,
      currency,
      item: planItem(line, currency, ['line']),
      knownIds: lines.map((held) => held.key),
      field: ['line'],
    }),
    async run(plan, steps) {
      await steps.once('add item', addItem(api, steps, plan));
      return undefined;
    },
  };
}

export function lineUpdate(
  api: Api,
): Write<LineUpdateRequest, { invoiceKey: string; itemId: string; item: ItemPlan }> {
  return {
    // All three fields are sent, so that nothing hangs on what Dollr does with a missing one.
    plan: ({ invoice, line, description, quantity, unitPrice, taxRate }) => ({
      invoiceKey: invoice.key,
      itemId: line.key,
      item: planItem(
        {
          description: description ?? (typeof line.description === 'string' ? line.description : ''),
          quantity: quantity ?? line.quantity ?? '1',
          unitPrice: unitPrice ?? line.unitPrice?.amount ?? '0',
          taxRate,
        },
        line.unitPrice?.currency ?? invoice.currency,
        [],
      ),
    }),
    async run({ invoiceKey, itemId, item }, steps) {
      const path = `/v1/invoices/${invoiceKey}/items/${itemId}/update`;
      return step(
        steps,
        'update item',
        () => api.change({ method: 'PUT', path, json: itemBody(item) }, steps.calls, itemFields([])),
        async () =>
          (await readItems(api, invoiceKey, steps))?.some(
            (held) => held.id === itemId && isSame(held, item),
          ) === true,
      );
    },
  };
}

export function lineRemove(api: Api): Write<LineRemoveRequest, { invoiceKey: string; itemId: string }> {
  return {
    plan: ({ invoice, line }) => ({ invoiceKey: invoice.key, itemId: line.key }),
    async run({ invoiceKey, itemId }, steps) {
      const path = `/v1/invoices/${invoiceKey}/items/${itemId}/remove`;
      return step(
        steps,
        'remove item',
        () => api.change({ method: 'DELETE', path }, steps.calls),
        async () => (await readItems(api, invoiceKey, steps))?.every((held) => held.id !== itemId) === true,
      );
    },
  };
}

/** Undefined where the invoice is not there, which proves nothing about its items. */
async function readItems(api: Api, invoiceKey: string, steps: Steps): Promise<WireItem[] | undefined> {
  const detail = await retrieve(api, invoiceKey, steps.calls);
  return detail ? (detail.invoice_items ?? []) : undefined;
}

function isSame(held: WireItem, { name, qty, amount }: ItemPlan): boolean {
  return held.name?.trim() === name.trim() && Number(held.qty) === qty && compare(held.amount, amount) === 0;
}

function itemBody({ name, qty, amount }: ItemPlan): Record<string, unknown> {
  return { name, qty, amount: exactNumber(amount) };
}

function itemFields(line: FieldPath): Fields {
  return { name: [...line, 'description'], qty: [...line, 'quantity'], amount: [...line, 'unitPrice'] };
}
