import { compare, fractionDigits, multiply, sign, sum, type Decimal } from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import { decodeId } from '../../../domain/ids.js';
import type { InvoiceWith } from '../../../domain/invoice.js';
import { whyNotNow } from '../../../domain/state-table.js';
import type { BillingLineInput, BillingLineMoveInput } from '../../../generated/schema.js';
import type { Expectation } from '../../expectation.js';
import { ifGiven, invalid } from '../../inputs.js';
import { effect } from '../../steps.js';
import type {
  LineAddRequest,
  LineRequest,
  LineUpdateRequest,
  OwnRequest,
  Step,
  Steps,
  Write,
} from '../../writes.js';
import type { BillingApi } from '../api.js';
import { invoiceTaxRate } from '../mappers/line.js';
import { areAttributesMarked, markAttributes } from '../mappers/marker.js';
import { withoutNoise, type FreeForm } from '../mappers/php-values.js';
import type { Settings } from '../settings.js';
import { stateTable } from '../state-table.js';
import type { WireInvoice, WireItem } from '../wire.js';
import { combine, expectItem, expectTotals, toPricing, type PricedItem } from './expectations.js';
import { confirmRestored, digestInvoice, undoSteps } from './undo.js';
import { expectPlanned, readForSearch, readForWrite } from './update.js';
import { endOfDay, freeForm, notBlank, storable, toBody } from './values.js';

const MAX_QUANTITY = '2147483647';

export interface ItemFields extends FreeForm {
  sequence: number | undefined;
  total: Decimal;
  attributes: FreeForm;
}

/** One item call. `invoiceId` is where the item is afterwards. */
interface ItemPlan {
  invoiceId: string;
  itemId?: string;
  fields: ItemFields;
  expected?: Expectation;
  /** The item's fields before an update, and the invoice's digest. */
  restore?: { fields: ItemFields; before: string | null };
}

/**
 * A line under Billing's names. `total` always goes with the price and the quantity: without it, Billing bills
 * one unit. `invoiceRate` is the tax that the installation applies, or null where that is not known.
 */
export function itemFields(
  line: LineRequest<BillingLineInput>,
  invoiceRate: Decimal | null,
  path: FieldPath,
): ItemFields {
  const { quantity, unitPrice, taxRate, options = {} } = line;
  if (fractionDigits(quantity) > 0 || compare(quantity, MAX_QUANTITY) > 0) {
    throw invalid(`Billing takes whole quantities up to ${MAX_QUANTITY}, not ${quantity}.`, [
      ...path,
      'quantity',
    ]);
  }
  if (taxRate !== undefined && sign(taxRate) !== 0 && compare(taxRate, invoiceRate ?? '0') !== 0) {
    const known = invoiceRate === null ? '' : `, which here is ${invoiceRate} %`;
    const message = `Billing sets the tax rate by its own rules${known}. Leave it out, or give 0 for an exempt line.`;
    throw new Refusal('NOT_SUPPORTED', message, [...path, 'taxRate']);
  }
  const at = (name: string): FieldPath => [...path, 'billing', name];
  if ((options.rank ?? 1) < 1) throw invalid('Ranks start at 1.', at('rank'));
  if ((options.orderId ?? 0) < 0) throw invalid("Expected a service's id, or 0 for none.", at('orderId'));
  return {
    description: notBlank(line.description, [...path, 'description']),
    quantity,
    amount: storable(unitPrice, [...path, 'unitPrice']),
    total: storable(multiply(quantity, unitPrice), [...path, 'quantity']),
    tax_exempt: taxRate === undefined ? undefined : sign(taxRate) === 0,
    sequence: options.rank ?? undefined,
    order_id: options.orderId ?? undefined,
    due_date: ifGiven(options.dueOn, endOfDay, at('dueOn')),
    attributes: ifGiven(options.attributes, freeForm, at('attributes')) ?? {},
  };
}

/** Creates the item, or updates it where the plan names one. */
export function itemStep(api: BillingApi, { invoiceId, itemId, fields }: ItemPlan, steps: Steps): Step<null> {
  const body = toBody({ ...fields, attributes: markAttributes(fields.attributes, steps.marker) });
  return effect(
    () =>
      itemId === undefined
        ? api.write('POST', `CreateInvoiceItem/${invoiceId}`, body, steps.calls)
        : api.write('PUT', `UpdateInvoiceItem/${itemId}`, body, steps.calls),
    async () => {
      const items = (await readForSearch(api, invoiceId, 'items', steps.calls))?.items ?? [];
      return items.some(({ attributes }) => areAttributesMarked(attributes, steps.marker));
    },
  );
}

function itemWrite<Request>(
  api: BillingApi,
  plan: Write<Request, ItemPlan>['plan'],
): Write<Request, ItemPlan> {
  return {
    // A payment is the invoice's total, so a line that changes late would change the payment.
    movesMoney: true,
    plan,
    expect: expectPlanned,
    run: (planned, steps) => steps.once('item', itemStep(api, planned, steps)).then(() => undefined),
    async undo({ invoiceId, itemId, restore }, steps) {
      // No call removes a line, so only an update can be taken back.
      if (!restore || itemId === undefined) return false;
      const undoing = undoSteps(steps);
      await undoing.once('item', itemStep(api, { invoiceId, itemId, fields: restore.fields }, undoing));
      return confirmRestored(api, invoiceId, restore.before, undoing);
    },
  };
}

export function invoiceLineAdd(
  api: BillingApi,
  { timeZone }: Settings,
): Write<LineAddRequest<BillingLineInput>, ItemPlan> {
  return itemWrite(api, async ({ invoice, line }, context) => {
    const wire = await readForWrite(api, invoice, context);
    const given = itemFields(line, invoiceTaxRate(wire), ['line']);
    const fields = { ...given, sequence: given.sequence ?? nextRank(wire) };
    const totals = expectTotals(wire, toPricing(wire, [...wire.items, toPricedItem('new', fields)]));
    const expected = combine(totals, { values: expectItem('new1', fields, timeZone) });
    return { invoiceId: wire.id, fields, expected };
  });
}

export function invoiceLineUpdate(
  api: BillingApi,
  { timeZone }: Settings,
): Write<LineUpdateRequest<BillingLineInput>, ItemPlan> {
  return itemWrite(
    api,
    async ({ invoice, line, description, quantity, unitPrice, taxRate, options }, context) => {
      const wire = await readForWrite(api, invoice, context);
      const item = findItem(wire, line.key, ['id']);
      const held = currentFields(item);
      const merged = {
        description: description ?? item.description ?? '',
        quantity: quantity ?? item.quantity ?? '1',
        unitPrice: unitPrice ?? item.amount ?? '0',
      };
      const changes = itemFields({ ...merged, taxRate, options }, invoiceTaxRate(wire), []);
      // A total that is not quantity times price stays, unless one of those changes.
      const repriced = quantity !== undefined || unitPrice !== undefined;
      const discounts = discountsOn(wire, item);
      if (repriced && discounts.length > 0 && compare(sum(discounts), changes.total) > 0) {
        const message = `The line would come to ${changes.total}, less than its discounts of ${sum(discounts)}.`;
        throw invalid(message, [unitPrice === undefined ? 'quantity' : 'unitPrice']);
      }
      const given = Object.entries(changes).filter(([, value]) => value !== undefined);
      const fields = {
        ...held,
        ...Object.fromEntries(given),
        total: repriced ? changes.total : held.total,
        attributes: { ...held.attributes, ...changes.attributes },
      };
      const items = wire.items.map((each) => (each === item ? toPricedItem(item.id, fields) : each));
      const expected = combine(
        repriced || taxRate !== undefined ? expectTotals(wire, toPricing(wire, items)) : {},
        { values: expectItem(item.id, fields, timeZone) },
        { mayChange: fields.sequence === held.sequence ? [] : ['discountedRanks.*'] },
      );
      return {
        invoiceId: wire.id,
        itemId: item.id,
        fields,
        expected,
        restore: { fields: held, before: digestInvoice(wire) },
      };
    },
  );
}

export function invoiceLineMove(api: BillingApi): Write<OwnRequest<BillingLineMoveInput>, ItemPlan> {
  return itemWrite(api, async ({ invoice, input }, context) => {
    const to: InvoiceWith<'status'> = await context.invoice(input.to, ['to'], ['status', 'amountDue']);
    if (
      to.key === invoice.key ||
      to.customerKey !== invoice.customerKey ||
      to.currency !== invoice.currency
    ) {
      throw invalid('Expected another invoice of the same customer, in the same currency.', ['to']);
    }
    const reason = whyNotNow(stateTable, 'EDIT_LINES', to);
    if (reason !== undefined) throw new Refusal('INVALID_STATE', reason, ['to']);
    const [source, target] = await Promise.all([
      readForWrite(api, invoice, context),
      readForWrite(api, to, context),
    ]);
    const line = decodeId(input.line);
    const isOwn =
      line?.type === 'InvoiceLine' &&
      line.key === invoice.key &&
      line.backend === decodeId(input.id)?.backend;
    const item = findItem(source, isOwn ? line.part : undefined, ['line']);
    if (discountsOn(source, item).length > 0) {
      throw new Refusal('INVALID_STATE', 'The line has a discount, which would stay behind.', ['line']);
    }
    const fields = { ...currentFields(item), owner_id: Number(target.id), sequence: nextRank(target) };
    const left = source.items.filter((each) => each !== item);
    const expected = combine(expectTotals(source, toPricing(source, left)), {
      values: { lineCount: String(left.length), [`lines.${item.id}.rank`]: null },
      mayChange: [`lines.${item.id}.*`],
    });
    return { invoiceId: target.id, itemId: item.id, fields, expected };
  });
}

/** Sent again with every update, since the vendor gives defaults for fields that are left out. */
function currentFields(item: WireItem): ItemFields {
  return {
    description: item.description ?? undefined,
    quantity: item.quantity ?? undefined,
    amount: item.amount ?? undefined,
    total: item.total ?? multiply(item.quantity ?? '1', item.amount ?? '0'),
    tax_exempt: item.tax_exempt,
    sequence: item.rank ?? undefined,
    order_id: Number(item.order_id ?? 0),
    due_date: item.due_date ?? undefined,
    attributes: withoutNoise(item.attributes) as FreeForm,
  };
}

function findItem(wire: WireInvoice, id: string | undefined, field: FieldPath): WireItem {
  const item = wire.items.find((candidate) => candidate.id === id);
  if (!item) throw new Refusal('NOT_FOUND', 'The invoice has no such line.', field);
  return item;
}

function discountsOn(wire: WireInvoice, item: WireItem): Decimal[] {
  return wire.discounts.filter(({ item_id }) => item_id === item.id).map(({ amount }) => amount);
}

function nextRank(wire: WireInvoice): number {
  return Math.max(0, ...wire.items.map(({ rank }) => rank ?? 0)) + 1;
}

function toPricedItem(id: string, { sequence, total, tax_exempt }: ItemFields): PricedItem {
  return { id, rank: sequence ?? null, total, tax_exempt: tax_exempt === true };
}
