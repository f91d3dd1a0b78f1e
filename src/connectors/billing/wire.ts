import { z } from 'zod';
import { BackendError } from '../../domain/errors.js';
import { compiled } from '../compiled.js';
import { idOf, isRow } from '../rows.js';
import {
  amount,
  field,
  flag,
  freeForm,
  id,
  list,
  optionalNumber,
  parseText,
  parseTimestamp,
  text,
  timestamp,
  type FreeForm,
} from './mappers/php-values.js';
import { parseUser } from './mappers/user.js';

const itemSchema = z.object({
  id,
  rank: optionalNumber(0).transform((rank) => (rank === null ? null : Number(rank))),
  description: text,
  quantity: optionalNumber(),
  tax_exempt: flag,
  amount: optionalNumber(),
  total: optionalNumber(),
  order_id: text,
  due_date: timestamp,
  attributes: freeForm,
});

const items = list(itemSchema).transform((all) =>
  all.sort((a, b) => (a.rank ?? 0) - (b.rank ?? 0) || Number(a.id) - Number(b.id)),
);

const discountSchema = z.object({
  type: text,
  item_id: text,
  rate: optionalNumber(),
  description: text,
  amount,
  dkey: text,
});

/** The database's spellings, should the API let one through. */
const STATUS_ALIASES = new Map([
  ['waiting', 'pending'],
  ['refund', 'refunded'],
]);

// An invoice is read to one of three depths, each of which includes the one before.

export const headSchema = z.object({
  id,
  number: text,
  user: field(parseUser),
  status: z.string().transform((status) => STATUS_ALIASES.get(status) ?? status),
  currency: z.string().trim().min(1).toUpperCase(),
  notes: text,
  created_at: timestamp,
  due_date: timestamp,
  formalize: flag,
});

export const sumsSchema = headSchema.extend({
  taxation_type: text,
  subtotal: amount,
  tax: amount,
  total: amount,
  payment_date: timestamp,
  payment_method: text,
  payment_method_data: freeForm,
  payment_method_commission: optionalNumber(),
  send_bill_to_address: optionalNumber(),
  discounts: list(discountSchema),
  refund_date: timestamp,
  tax_rate: optionalNumber(),
  taxfree: flag,
  // For the tax breakdown alone, so a bad line leaves the totals standing.
  items: items.nullable().catch(null),
});

export const wholeSchema = sumsSchema.extend({
  local: flag,
  exchange_rate: optionalNumber(10),
  formalize_file: field((value) => parseText(value) ?? null),
  payment_method_commission_rate: optionalNumber(),
  share: freeForm.pipe(z.object({ token: text, link: text })),
  items,
});

export type WireItem = z.infer<typeof itemSchema>;
export type WireHead = z.infer<typeof headSchema>;
export type WireSums = z.infer<typeof sumsSchema>;
export type WireInvoice = z.infer<typeof wholeSchema> & { source: FreeForm };

/** A list row, read only as far as paging needs, so that one bad row cannot break a walk. */
export interface Row {
  id: string;
  created_at: string | null;
  due_date: string | null;
  source: FreeForm;
}

export function parseAs<T>(schema: z.ZodType<T>, data: unknown): T {
  const result = compiled(schema).safeParse(data);
  if (result.success) return result.data;
  const key = isRow(data) ? idOf(data.id) : undefined;
  throw new BackendError(
    'BACKEND_BAD_REPLY',
    key
      ? `Invoice ${key} has no usable "${result.error.issues[0]?.path.join('.')}".`
      : 'The reply holds no invoice.',
  );
}

export function parseInvoice(data: unknown): WireInvoice {
  return Object.assign(parseAs(wholeSchema, data), { source: data as FreeForm });
}

/** The vendor does not say whether list rows have these. One that has them all is taken for the whole invoice. */
const FIELDS_OF_WHOLE_INVOICE = ['items', 'discounts', 'notes', 'user'];

/** Whether the row can stand in for the invoice, as far as the schema reads. */
export function suffices({ source }: Row, schema: z.ZodObject): boolean {
  const isHeld = (name: string): boolean => name in source;
  return FIELDS_OF_WHOLE_INVOICE.every(isHeld) || Object.keys(schema.shape).every(isHeld);
}

/**
 * The vendor shows no list reply. This takes a bare list, or an object with exactly one list in it, and fails
 * on anything else: a shape that it does not know must never pass for "no invoices".
 */
export function parseRows(data: unknown): Row[] {
  const values = isRow(data) ? Object.values(data) : [];
  if (data === null || (isRow(data) && values.length === 0)) return [];
  const lists = Array.isArray(data) ? [data] : values.filter(Array.isArray);
  if (lists.length !== 1) throw notAList();
  return (lists[0] as unknown[]).map((source) => {
    const key = isRow(source) ? idOf(source.id) : undefined;
    if (!isRow(source) || key === undefined) throw notAList();
    const [created_at, due_date] = [parseTimestamp(source.created_at), parseTimestamp(source.due_date)];
    return { id: key, created_at, due_date, source };
  });
}

/** The vendor shows no count. Where a nested list has one, it can only raise a doubt. */
export function parseCount(data: unknown): number | undefined {
  const counts = Object.entries(isRow(data) ? data : {}).filter(([name]) =>
    /^(total|count|total_count)$/.test(name),
  );
  return counts.map(([, value]) => Number(value)).find(Number.isInteger);
}

function notAList(): BackendError {
  return new BackendError(
    'BACKEND_BAD_REPLY',
    'The reply to GetInvoices is not a list of invoices with ids.',
  );
}
