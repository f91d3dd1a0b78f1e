import { createHash } from 'node:crypto';
import { payableBy, type InvoiceHead, type InvoiceLine, type Totals } from '../../../domain/invoice.js';
import { toNumberKey } from '../../../domain/match-keys.js';
import { sortableAmount, sortableKey } from '../../../domain/order.js';
import { searchableNumbers } from '../../../domain/search.js';
import type { Money } from '../../../domain/money.js';
import { TABLES, type Row } from '../../tables.js';
import { decodeRichText, decodeText, encodeText, lowerCase } from '../values.js';
import type { IndexedInvoice, INDEXED_PARTS } from '../types.js';

type InvoiceRow = Row<'invoices'>;
type StoredField =
  Exclude<keyof InvoiceHead, 'embeddedCustomer' | 'customerName'> | (typeof INDEXED_PARTS)[number];
/** Every member must be named, though an optional one may be undefined. */
type Complete<T> = { [Name in keyof Required<T>]: T[Name] | (undefined extends T[Name] ? undefined : never) };

/** These serve searching, sorting and syncing, and a read passes over them. */
const UNSHOWN = [
  'index_id',
  'sort_key',
  'overdue_after',
  'total_order',
  'amount_due_order',
  'number_lower',
  'search_text',
  'lines_hash',
  'entry_state',
  'sweep',
] as const;
export type ShownColumn = Exclude<keyof InvoiceRow, (typeof UNSHOWN)[number]>;
export const SHOWN_COLUMNS = Object.keys(TABLES.invoices).filter(
  (name) => !UNSHOWN.some((each) => each === name),
) as ShownColumn[];

/** A field that is added to the head or to the indexed parts does not compile until it is read here. */
export function toInvoice(row: Pick<InvoiceRow, ShownColumn>): IndexedInvoice {
  const { currency } = row;
  const money = (amount: string): Money => ({ amount, currency });
  return {
    key: row.key,
    externalId: decodeText(row.external_id),
    number: decodeText(row.number),
    kind: row.kind as IndexedInvoice['kind'],
    status: row.status as IndexedInvoice['status'],
    paymentStatus: row.payment_status as IndexedInvoice['paymentStatus'],
    customerKey: row.customer_key,
    currency,
    issuedOn: row.issued_on,
    dueOn: row.due_on,
    closedOn: row.closed_on ?? undefined,
    updatedAt: row.updated_at ?? undefined,
    purchaseOrder: decodeText(row.purchase_order) ?? undefined,
    creditedInvoiceKey: row.credited_invoice_key ?? undefined,
    note: decodeRichText(row.note),
    noteIsInternal: row.note_is_internal === 1 || undefined,
    neverIssued: row.never_issued === 1 || undefined,
    totals: {
      subtotal: money(row.subtotal),
      tax: money(row.tax),
      total: money(row.total),
      ...(row.total_details && (JSON.parse(row.total_details) as Partial<Totals>)),
    },
    amountPaid: money(row.amount_paid),
    amountCredited: money(row.amount_credited),
    amountDue: money(row.amount_due),
    writtenOff: row.written_off === null ? undefined : money(row.written_off),
    turnedIntoCredit: row.turned_into_credit === null ? undefined : money(row.turned_into_credit),
    retention: row.retained === null ? undefined : { amount: money(row.retained), dueOn: row.retained_until },
    facts: row.facts === null ? undefined : (JSON.parse(row.facts) as InvoiceHead['facts']),
  } satisfies Complete<Pick<IndexedInvoice, StoredField>>;
}

export function toInvoiceRow(indexId: number, invoice: IndexedInvoice, sweep: number): InvoiceRow {
  const { subtotal, tax, total, ...details } = invoice.totals;
  return {
    index_id: indexId,
    key: invoice.key,
    sort_key: sortableKey(invoice.key),
    external_id: encodeText(invoice.externalId),
    number: encodeText(invoice.number),
    kind: invoice.kind,
    status: invoice.status,
    payment_status: invoice.paymentStatus,
    customer_key: invoice.customerKey,
    currency: invoice.currency,
    issued_on: invoice.issuedOn,
    due_on: invoice.dueOn,
    closed_on: invoice.closedOn ?? null,
    overdue_after: payableBy(invoice),
    updated_at: invoice.updatedAt ?? null,
    purchase_order: encodeText(invoice.purchaseOrder),
    credited_invoice_key: invoice.creditedInvoiceKey ?? null,
    note: encodeText(invoice.note),
    note_is_internal: Number(invoice.noteIsInternal ?? false),
    never_issued: Number(invoice.neverIssued ?? false),
    subtotal: subtotal.amount,
    tax: tax.amount,
    total: total.amount,
    amount_paid: invoice.amountPaid.amount,
    amount_credited: invoice.amountCredited.amount,
    amount_due: invoice.amountDue.amount,
    written_off: invoice.writtenOff?.amount ?? null,
    turned_into_credit: invoice.turnedIntoCredit?.amount ?? null,
    retained: invoice.retention?.amount.amount ?? null,
    retained_until: invoice.retention?.dueOn ?? null,
    total_details: toJson(details),
    facts: toJson(invoice.facts),
    total_order: sortableAmount(total.amount),
    amount_due_order: sortableAmount(invoice.amountDue.amount),
    number_lower: lowerCase(invoice.number),
    number_key: toNumberKey(invoice.number),
    order_key: toNumberKey(invoice.purchaseOrder),
    search_text: searchableNumbers(invoice),
    lines_hash: invoice.lines ? hashLines(toLineRows(indexId, invoice)) : null,
    entry_state: invoice.payments && invoice.movements ? 'current' : 'missing',
    sweep,
  };
}

export function toLine(row: Row<'invoice_lines'>, currency: string): InvoiceLine {
  const money = (amount: string | null): Money | null => (amount === null ? null : { amount, currency });
  return {
    key: decodeText(row.key),
    description: decodeRichText(row.description),
    quantity: row.quantity,
    unitPrice: money(row.unit_price),
    taxRate: row.tax_rate,
    discountPercent: row.discount_percent,
    taxCode: decodeText(row.tax_code) ?? undefined,
    creditKey: decodeText(row.credit_key) ?? undefined,
    costCenter: decodeText(row.cost_center) ?? undefined,
    subtotal: money(row.subtotal),
    tax: money(row.tax),
    total: money(row.total),
  } satisfies Complete<InvoiceLine>;
}

export function toLineRows(indexId: number, { key, lines = [] }: IndexedInvoice): Row<'invoice_lines'>[] {
  return lines.map((line, position) => ({
    index_id: indexId,
    invoice_key: key,
    position,
    key: encodeText(line.key),
    description: encodeText(line.description),
    quantity: line.quantity ?? null,
    unit_price: line.unitPrice?.amount ?? null,
    tax_rate: line.taxRate ?? null,
    discount_percent: line.discountPercent ?? null,
    tax_code: encodeText(line.taxCode),
    credit_key: encodeText(line.creditKey),
    cost_center: encodeText(line.costCenter),
    subtotal: line.subtotal?.amount ?? null,
    tax: line.tax?.amount ?? null,
    total: line.total?.amount ?? null,
  }));
}

function hashLines(rows: readonly Row<'invoice_lines'>[]): string {
  return createHash('sha256').update(JSON.stringify(rows)).digest('base64url').slice(0, 16);
}

function toJson(value: object | undefined): string | null {
  const text = JSON.stringify(value ?? {});
  return text === '{}' ? null : text;
}

type Columns = readonly (keyof InvoiceRow)[];

const BOOKKEEPING: Columns = ['lines_hash', 'entry_state', 'sweep'];
/** No entry is derived from these. */
const WORDING: Columns = [
  'external_id',
  'number',
  'number_lower',
  'number_key',
  'order_key',
  'search_text',
  'purchase_order',
  'note',
  'updated_at',
];
/** No caller sees these. */
const HIDDEN: Columns = ['facts', 'closed_on', 'never_issued'];
/** A row from format 3 lacks these, so their arrival is no change. */
const SINCE_FORMAT_4: Columns = [
  'updated_at',
  'purchase_order',
  'credited_invoice_key',
  'written_off',
  'turned_into_credit',
  'total_details',
  'order_key',
  'search_text',
  'retained',
  'retained_until',
  'overdue_after',
];

export function differs(row: InvoiceRow, stored: InvoiceRow, ...ignored: Columns[]): boolean {
  const linesDiffer =
    row.lines_hash !== null && stored.lines_hash !== null && row.lines_hash !== stored.lines_hash;
  const skipped = [BOOKKEEPING, ...ignored];
  return (
    linesDiffer ||
    (Object.keys(row) as Columns).some(
      (name) => row[name] !== stored[name] && !skipped.some((names) => names.includes(name)),
    )
  );
}

/** The row to store: what came without its lines or payments keeps the stored ones, while they still hold. */
export function mergeRows(row: InvoiceRow, stored: InvoiceRow | undefined): InvoiceRow {
  if (!stored) return row;
  const merged = { ...row };
  // A draft that was cancelled never was a debt. Some backends tell that only by its having been a draft.
  const wasDraft = stored.status === 'DRAFT' || stored.never_issued === 1;
  if (wasDraft && row.status === 'VOID' && row.number === stored.number) merged.never_issued = 1;
  if (!differs(merged, stored)) merged.lines_hash ??= stored.lines_hash;
  if (row.entry_state === 'missing' && stored.entry_state !== 'missing')
    merged.entry_state = differs(merged, stored, WORDING) ? 'stale' : stored.entry_state;
  return merged;
}

/** Whether a caller could tell the two apart. */
export function looksDifferent(row: InvoiceRow, stored: InvoiceRow): boolean {
  return differs(row, stored, HIDDEN, stored.entry_state === 'missing' ? SINCE_FORMAT_4 : []);
}
