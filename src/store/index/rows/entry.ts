import { CLOSED, type DueAmount } from '../../../domain/ageing.js';
import type { Entry, EntryKind } from '../../../domain/entries.js';
import { money } from '../../../domain/money.js';
import { sortableKey } from '../../../domain/order.js';
import type { Row } from '../../tables.js';
import { decodeText, encodeText } from '../values.js';
import type { StoredEntry } from '../types.js';

type Packed = [dueOn: string, restDueOn: string, amount: string, count: number];

/** Backends tell no time of day. A debt arises, is settled, may be given back, and what remains is closed last. */
const PLACE_IN_DAY: Record<EntryKind, number> = {
  INVOICE: 0,
  CREDIT_NOTE: 1,
  PAYMENT: 2,
  APPLICATION: 3,
  REFUND: 4,
  REVERSAL: 5,
  ADJUSTMENT: 6,
  WRITE_OFF: 7,
  VOID: 8,
};

export const invoiceOrigin = (key: string): string => `invoice ${key}`;
export const accountOrigin = (customerKey: string): string => `account ${customerKey}`;

export function toEntryRow(
  indexId: number,
  origin: string,
  entry: Entry,
  due: readonly DueAmount[] = [],
): Row<'entries'> {
  const packed = due.map(({ dueOn, restDueOn, amount, count }): Packed => [dueOn, restDueOn, amount, count]);
  const key = encodeText(entry.key);
  return {
    index_id: indexId,
    origin,
    key,
    sort_key: `${PLACE_IN_DAY[entry.kind]} ${sortableKey(`${origin} ${key}`)}`,
    kind: entry.kind,
    day: entry.day,
    day_inferred: Number(entry.dayInferred),
    amount: money(entry.amount, entry.currency).amount,
    currency: entry.currency,
    customer_key: entry.customerKey,
    invoice_key: entry.invoiceKey,
    payment_key: encodeText(entry.paymentKey),
    revenue: entry.revenue.length > 0 ? JSON.stringify(entry.revenue) : null,
    due_changes: packed.length > 0 ? JSON.stringify(packed) : null,
    open_items: due.reduce((total, { restDueOn, count }) => total + (restDueOn === CLOSED ? 0 : count), 0),
  };
}

export function toDueChanges(row: Row<'entries'>): DueAmount[] {
  const packed = JSON.parse(row.due_changes ?? '[]') as Packed[];
  return packed.map(([dueOn, restDueOn, amount, count]) => ({ dueOn, restDueOn, amount, count }));
}

export function toEntry(row: Row<'entries'>): StoredEntry {
  return {
    origin: row.origin,
    key: decodeText(row.key),
    sortKey: row.sort_key,
    kind: row.kind as EntryKind,
    day: row.day,
    dayInferred: row.day_inferred === 1,
    amount: row.amount,
    currency: row.currency,
    customerKey: row.customer_key,
    invoiceKey: row.invoice_key,
    paymentKey: decodeText(row.payment_key),
    revenue: row.revenue === null ? [] : (JSON.parse(row.revenue) as Entry['revenue']),
  };
}
