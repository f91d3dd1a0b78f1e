import {
  add,
  compare,
  fractionDigits,
  multiply,
  sign,
  subtract,
  type Decimal,
} from '../../../domain/decimal.js';
import type { FieldPath, Refusal } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import { minorDigits } from '../../../domain/money.js';
import { exactNumber } from '../../../upstream/upstream.js';
import type { Expectation } from '../../expectation.js';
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
import type { WireItem } from '../wire.js';
import { confirmRestored, readHeld, saveDraft, type SavedDraft } from './drafts.js';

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
  { description, quantity, unitPrice }: Pick<LineRequest, 'description' | 'quantity' | 'unitPrice'>,
  currency: string,
  field: FieldPath,
): ItemPlan {
  const wrong = (name: string, message: string): Refusal => invalid(message, [...field, name]);
  const digits = minorDigits(currency);
  if (description.trim() === '') throw wrong('description', 'Dollr needs a description on every line.');
  if (fractionDigits(quantity) > 0)
    throw wrong(
      'quantity',
      `Dollr has whole quantities only, and ${quantity} is not one. Give 1, and the line's amount as its price.`,
    );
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
      (await readHeld(api, invoiceKey, steps.calls)).items.find(
        (held) => !knownIds.includes(held.id) && isSame(held, item),
      )?.id,
  };
}

export function priceItem({ qty, amount }: ItemPlan): Decimal {
  return multiply(String(qty), amount);
}

/** Dollr has no tax and rounds nothing, so the totals are exact. */
export function expectTotal(total: Decimal): Required<Expectation> {
  return { values: { subtotal: total, tax: '0', total, amountDue: total }, mayChange: ['lines.*.taxRate'] };
}

function expectChange({ totals }: Invoice, added: Decimal, removed: Decimal = '0'): Expectation {
  return expectTotal(subtract(add(totals?.total.amount ?? '0', added), removed));
}

interface ItemChange {
  invoiceKey: string;
  itemId: string;
}

export function lineAdd(api: Api): Write<LineAddRequest, NewItem & { before: SavedDraft }> {
  return {
    plan: async ({ invoice: { key, currency, lines }, line }, { calls }) => ({
      invoiceKey: key,
      currency,
      item: planItem(line, currency, ['line']),
      knownIds: lines.map((held) => held.key),
      field: ['line'],
      before: await saveDraft(api, key, calls),
    }),
    async run(plan, steps) {
      await steps.once('add item', addItem(api, steps, plan));
      return undefined;
    },
    expect: ({ invoice }, { item }) => expectChange(invoice, priceItem(item)),
    async undo(plan, steps) {
      const { invoiceKey, knownIds, before } = plan;
      // The step is done, so this gives its stored result.
      const itemId = await steps.once('add item', addItem(api, steps, plan));
      const isThere = await steps.remember('is added', async () =>
        (await readHeld(api, invoiceKey, steps.calls)).items.some(
          ({ id }) => id === itemId && !knownIds.includes(id),
        ),
      );
      if (isThere) await removeItem(api, steps, { invoiceKey, itemId });
      return confirmRestored(api, invoiceKey, before, steps);
    },
  };
}

export function lineUpdate(
  api: Api,
): Write<LineUpdateRequest, ItemChange & { item: ItemPlan; previous: ItemPlan; before: SavedDraft }> {
  return {
    // All three fields are sent, so that nothing depends on what Dollr does with a missing one.
    async plan({ invoice, line, description, quantity, unitPrice }, { calls }) {
      const name = typeof line.description === 'string' ? line.description : '';
      const [qty, amount] = [line.quantity ?? '1', line.unitPrice?.amount ?? '0'];
      const changed = {
        description: description ?? name,
        quantity: quantity ?? qty,
        unitPrice: unitPrice ?? amount,
      };
      return {
        invoiceKey: invoice.key,
        itemId: line.key,
        item: planItem(changed, line.unitPrice?.currency ?? invoice.currency, []),
        previous: { name, qty: Number(qty), amount },
        before: await saveDraft(api, invoice.key, calls),
      };
    },
    run: (plan, steps) => updateItem(api, steps, 'update item', plan),
    expect: ({ invoice, line }, { item }) => expectChange(invoice, priceItem(item), line.total?.amount),
    async undo(plan, steps) {
      await updateItem(api, steps, 'restore item', { ...plan, item: plan.previous });
      return confirmRestored(api, plan.invoiceKey, plan.before, steps);
    },
  };
}

/** It has no undo: an item that is added again gets another id. */
export function lineRemove(api: Api): Write<LineRemoveRequest, ItemChange> {
  return {
    plan: ({ invoice, line }) => ({ invoiceKey: invoice.key, itemId: line.key }),
    run: (plan, steps) => removeItem(api, steps, plan),
    expect: ({ invoice, line }) => expectChange(invoice, '0', line.total?.amount),
  };
}

function updateItem(
  api: Api,
  steps: Steps,
  name: string,
  { invoiceKey, itemId, item }: ItemChange & { item: ItemPlan },
): Promise<undefined> {
  const path = `/v1/invoices/${invoiceKey}/items/${itemId}/update`;
  return step(
    steps,
    name,
    () => api.change({ method: 'PUT', path, json: itemBody(item) }, steps.calls, itemFields([])),
    async () =>
      (await readHeld(api, invoiceKey, steps.calls)).items.some(
        (held) => held.id === itemId && isSame(held, item),
      ),
  );
}

function removeItem(api: Api, steps: Steps, { invoiceKey, itemId }: ItemChange): Promise<undefined> {
  const path = `/v1/invoices/${invoiceKey}/items/${itemId}/remove`;
  return step(
    steps,
    'remove item',
    () => api.change({ method: 'DELETE', path }, steps.calls),
    async () => (await readHeld(api, invoiceKey, steps.calls)).items.every(({ id }) => id !== itemId),
  );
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
