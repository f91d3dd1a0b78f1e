import { createHash } from 'node:crypto';
import { instantAt } from '../../../domain/day.js';
import { add, multiply, subtract, sum, toDecimal, type Decimal } from '../../../domain/decimal.js';
import {
  comparableText,
  type Expectation,
  type Expected,
  type OwnSnapshot,
  type Snapshot,
} from '../../expectation.js';
import { isRow } from '../../rows.js';
import { STATES } from '../mappers/invoice.js';
import { invoiceTaxRate } from '../mappers/line.js';
import { plainAttributes } from '../mappers/marker.js';
import { toMethod } from '../mappers/payment.js';
import { parseText, toDay, withoutNoise, type FreeForm } from '../mappers/php-values.js';
import { parseInvoice, type WireInvoice, type WireItem } from '../wire.js';

/** What decides an invoice's totals. */
export interface Pricing {
  taxRate: Decimal | null;
  isInclusive: boolean;
  lines: { rank: number | null; total: Decimal; isExempt: boolean; discount: Decimal }[];
  fees: Decimal;
}

const TOTALS = ['subtotal', 'tax', 'total', 'amountDue'];

/** From the names of UpdateInvoice's fields to those of the snapshot. */
const NUMBERS = {
  payment_method_commission: 'commission',
  payment_method_commission_rate: 'commissionRate',
  send_bill_to_address: 'postage',
  exchange: 'exchangeRate',
};
const USER_TEXTS = [
  ...['lang', 'type', 'name', 'surname', 'full_name', 'email', 'phone'],
  ...['company_name', 'company_tax_number', 'company_tax_office'],
];

/** Billing's own values that no write may change unasked. */
export const snapshot: OwnSnapshot<'raw' | 'details'> = {
  needs: ['raw', 'details'],
  invoice({ raw, details }) {
    const wire = parseInvoice(raw);
    const ranks = new Map(wire.items.map(({ id, rank }) => [id, rank]));
    return {
      billingStatus: wire.status,
      paidOn: toDay(wire.payment_date),
      refundedOn: toDay(wire.refund_date),
      taxationType: wire.taxation_type,
      taxRate: invoiceTaxRate(wire),
      formalized: String(wire.formalize),
      formalizeFile: digest(wire.formalize_file),
      paymentMethod: toMethod(wire),
      paymentMethodData: digest(details.paymentMethodData),
      commission: wire.payment_method_commission ?? '0',
      commissionRate: wire.payment_method_commission_rate ?? '0',
      postage: wire.send_bill_to_address ?? '0',
      exchangeRate: wire.exchange_rate,
      discounts: describeDiscounts(wire.discounts),
      ...Object.fromEntries(
        wire.discounts.map(({ item_id }) => [`discountedRanks.${ranks.get(item_id ?? '')}`, 'yes']),
      ),
      ...snapshotUser({ ...wire.user }),
    };
  },
  line({ key }, { details }) {
    const item = (details.items as FreeForm[]).find(({ externalId }) => externalId === key) ?? {};
    return {
      rank: toDecimal(item.rank),
      orderId: toDecimal(item.orderId) ?? '0',
      dueAt: parseText(item.dueAt) ?? null,
      attributes: digest(item.attributes),
    };
  },
};

function snapshotUser(user: FreeForm): Snapshot {
  const address = Object.entries(isRow(user.address) ? user.address : {});
  const texts = [...USER_TEXTS.map((name) => [name, user[name]] as const), ...address];
  return {
    ...Object.fromEntries(
      texts.flatMap(([name, value]) =>
        value === undefined ? [] : [[`billedTo.${name}`, comparableText(parseText(value) ?? null)]],
      ),
    ),
    ...(user.custom_fields !== undefined && { 'billedTo.custom_fields': digest(user.custom_fields) }),
  };
}

function describeDiscounts(discounts: readonly FreeForm[]): string | null {
  const texts = discounts.map(({ type, amount, description }) =>
    [type, toDecimal(amount), description].join(' '),
  );
  return comparableText(texts.sort().join(', '));
}

/**
 * Stands for a value that may be secret, since a snapshot is stored and quoted. PHP may give a number back as text,
 * and an empty object as a list.
 */
export function digest(value: unknown): string | null {
  const flatten = (inner: unknown, path: string): string[] => {
    if (inner === null || inner === undefined || inner === '') return [];
    if (typeof inner !== 'object') return [`${path}=${toDecimal(inner) ?? JSON.stringify(inner)}`];
    return Object.entries(inner).flatMap(([name, entry]) => flatten(entry, `${path}/${name}`));
  };
  const leaves = flatten(withoutNoise(value), '').sort();
  return leaves.length === 0
    ? null
    : `digest-${createHash('sha256').update(leaves.join('\n')).digest('hex').slice(0, 8)}`;
}

/** What must hold once CreateInvoice or UpdateInvoice has taken these fields. */
export function expectFields(fields: FreeForm, before?: WireInvoice): Required<Expectation> {
  const status = String(fields.status);
  const values: Record<string, Expected> = {
    billingStatus: status,
    status: STATES.get(status)?.[0] ?? 'DRAFT',
  };
  const mayChange: string[] = [];
  if (before && status !== before.status) {
    // An installation may number or formalize an invoice when it is paid, and forget a payment that is undone.
    mayChange.push('amountDue', 'number', 'formalize*', 'paidOn', 'refundedOn', 'paymentMethod*');
  }
  for (const [field, name] of Object.entries(NUMBERS))
    if (fields[field] !== undefined) values[name] = toDecimal(fields[field]);
  if (typeof fields.payment_date === 'string') values.paidOn = toDay(fields.payment_date);
  if (typeof fields.refund_date === 'string') values.refundedOn = toDay(fields.refund_date);
  if (typeof fields.due_date === 'string') values.dueOn = toDay(fields.due_date);
  if (typeof fields.created_at === 'string') values.issuedOn = toDay(fields.created_at);
  if (typeof fields.formalize === 'boolean') values.formalized = String(fields.formalize);
  if (fields.formalize === false) mayChange.push('formalizeFile');
  if (fields.formalize_file !== undefined) values.formalizeFile = { not: null };
  // A method's code reads back as its display name.
  if (fields.payment_method !== undefined) mayChange.push('paymentMethod');
  if (fields.payment_method_data !== undefined) values.paymentMethodData = digest(fields.payment_method_data);
  if (typeof fields.currency === 'string') values.currency = fields.currency;
  if (fields.currency !== undefined) mayChange.push('exchangeRate');
  if (Array.isArray(fields.discounts)) {
    const discounts = fields.discounts as FreeForm[];
    values.discounts = describeDiscounts(discounts);
    for (const { sequence } of discounts) values[`discountedRanks.${String(sequence)}`] = 'yes';
    mayChange.push('discountedRanks.*');
  }
  if (isRow(fields.user)) {
    Object.assign(values, snapshotUser(fields.user), { customer: String(fields.user.id) });
    // Another client brings other details, and perhaps another tax.
    if (values.customer !== before?.user?.id)
      mayChange.push('billedTo.*', 'taxationType', 'taxRate', 'lines.*.taxRate', 'lines.*.total', ...TOTALS);
  }
  if (leavesFeeToBilling(fields)) mayChange.push('commission', ...TOTALS);
  return { values, mayChange };
}

/** Billing may work the commission out from its rate. */
export function leavesFeeToBilling(fields: FreeForm): boolean {
  return (
    fields.payment_method_commission_rate !== undefined && fields.payment_method_commission === undefined
  );
}

/** What must hold of a line once an item call has taken these fields. */
export function expectItem(key: string, fields: FreeForm, timeZone: string): Record<string, Expected> {
  const dueAt = typeof fields.due_date === 'string' ? instantAt(fields.due_date, timeZone) : null;
  const values = {
    description: comparableText(parseText(fields.description) ?? null),
    quantity: toDecimal(fields.quantity),
    unitPrice: toDecimal(fields.amount),
    subtotal: toDecimal(fields.total),
    rank: toDecimal(fields.sequence),
    orderId: toDecimal(fields.order_id) ?? '0',
    attributes: digest(plainAttributes(fields.attributes as FreeForm)),
    ...(dueAt && { dueAt: dueAt.toISOString() }),
  };
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [`lines.${key}.${name}`, value]));
}

export function toPricing(wire: WireInvoice, items: readonly PricedItem[] = wire.items): Pricing {
  return {
    taxRate: invoiceTaxRate(wire),
    isInclusive: wire.taxation_type === 'inclusive',
    lines: items.map(({ id, rank, total, tax_exempt }) => ({
      rank,
      total: total ?? '0',
      isExempt: tax_exempt,
      discount: sum(wire.discounts.filter(({ item_id }) => item_id === id).map(({ amount }) => amount)),
    })),
    fees: add(wire.payment_method_commission ?? '0', wire.send_bill_to_address ?? '0'),
  };
}

export type PricedItem = Pick<WireItem, 'id' | 'rank' | 'total' | 'tax_exempt'>;

/** The lines with the discounts that a request gives them. */
export function withDiscounts(lines: Pricing['lines'], discounts: unknown): Pricing['lines'] {
  if (!Array.isArray(discounts)) return lines;
  return lines.map((line) => {
    const own = (discounts as FreeForm[]).filter(({ sequence }) => sequence === line.rank);
    return { ...line, discount: sum(own.map(({ amount }) => String(amount))) };
  });
}

/** Tax is taken after discounts, and fees are added untaxed. */
export function computeTotal({ taxRate, isInclusive, lines, fees }: Pricing): Decimal {
  const net = (some: Pricing['lines']): Decimal =>
    sum(some.map(({ total, discount }) => subtract(total, discount)));
  const taxable = net(isInclusive ? [] : lines.filter(({ isExempt }) => !isExempt));
  return sum([net(lines), multiply(taxable, multiply(taxRate ?? '0', '0.01')), fees]);
}

/** The totals move by what the change is worth, whatever else Billing has in them. Its rounding is unknown. */
export function expectTotals(wire: WireInvoice, after: Pricing): Required<Expectation> {
  const before = toPricing(wire);
  const lineSum = ({ lines }: Pricing): Decimal => sum(lines.map(({ total }) => total));
  const subtotal = add(wire.subtotal, subtract(lineSum(after), lineSum(before)));
  const total = add(wire.total, subtract(computeTotal(after), computeTotal(before)));
  const withFees = add(subtotal, subtract(after.fees, before.fees));
  return {
    values: { subtotal: { oneOf: [...new Set([subtotal, withFees])] }, total: { near: total, roundings: 1 } },
    mayChange: TOTALS,
  };
}

export function combine(...parts: Expectation[]): Required<Expectation> {
  return {
    values: Object.fromEntries(parts.flatMap(({ values = {} }) => Object.entries(values))),
    mayChange: parts.flatMap(({ mayChange = [] }) => mayChange),
  };
}
