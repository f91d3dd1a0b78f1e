import { ENTRY_KINDS, type Entry, type EntryKind } from '../../../domain/entries.js';
import { money } from '../../../domain/money.js';
import { sortableKey } from '../../../domain/order.js';
import type { Row } from '../../tables.js';
import { decodeText, encodeText } from '../values.js';
import type { StoredEntry } from '../types.js';

export const invoiceOrigin = (key: string): string => `invoice ${key}`;
export const accountOrigin = (customerKey: string): string => `account ${customerKey}`;

export function toEntryRow(indexId: number, origin: string, entry: Entry): Row<'entries'> {
  const key = encodeText(entry.key);
  return {
    index_id: indexId,
    origin,
    key,
    // Within a day, an invoice comes before what settles it.
    sort_key: `${ENTRY_KINDS.indexOf(entry.kind)} ${sortableKey(`${origin} ${key}`)}`,
    kind: entry.kind,
    day: entry.day,
    day_inferred: Number(entry.dayInferred),
    amount: money(entry.amount, entry.currency).amount,
    currency: entry.currency,
    customer_key: entry.customerKey,
    invoice_key: entry.invoiceKey,
    payment_key: encodeText(entry.paymentKey),
    revenue: entry.revenue.length > 0 ? JSON.stringify(entry.revenue) : null,
  };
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
