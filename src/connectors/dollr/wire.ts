import { z } from 'zod';
import { isDay } from '../../domain/day.js';
import { toDecimal } from '../../domain/decimal.js';
import { idOf } from '../rows.js';

/** Null for an absent value too. A value of the wrong kind is still an error. */
function optional<T>(schema: z.ZodType<T>): z.ZodType<T | null> {
  return schema.nullable().default(null);
}

const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(Z|[+-]\d\d:\d\d)?$/;

/** The time with its zone. Null for none, and undefined for what is no time. */
export function toInstant(value: unknown): string | null | undefined {
  if (value === null || value === undefined) return null;
  const match = typeof value === 'string' && ISO_TIME.exec(value);
  if (!match || !isDay(value.slice(0, 10))) return undefined;
  // Every example ends in Z. Without a zone, Date would read the time in the process's.
  const time = match[1] ? value : `${value}Z`;
  return Number.isNaN(Date.parse(time)) ? undefined : time;
}

const id = z.unknown().transform(idOf).pipe(z.string('is no id'));
const text = optional(z.string());
const currency = z.string().min(1).toUpperCase();
const instant = optional(z.unknown().transform(toInstant).pipe(z.string('is no time')));

// The vendor shows amounts as numbers in some places and as strings in others.
const decimal = z.unknown().transform(toDecimal).pipe(z.string('is no number'));

const ownerId = optional(z.union([z.number(), z.string()]).transform(String));
const stamps = { created_at: instant, updated_at: instant };

export const token = z.object({
  access_token: z.string().regex(/^[!-~]+$/),
  expires_in: z.coerce.number().positive(),
});

export const failure = z.object({
  detail: z.union([
    z.string(),
    z.array(z.object({ loc: z.array(z.union([z.string(), z.number()])).default([]), msg: z.string() })),
  ]),
});

export const merchant = z.object({ name: text, email: text, phone: text });
export const created = z.object({ id });
export const link = z.object({ url: z.url({ protocol: /^https?$/ }) });

export const party = z.object({
  id,
  fullname: text,
  email: text,
  phone: text,
  country_code: text,
  ...stamps,
});

/** A retrieve has `party`, and a create has `party_id`. Which of them a list row has is not documented. */
export const counterparty = z.object({
  id,
  relationship_type: text,
  owner_party_id: ownerId,
  owner_party_type: text,
  party: party.nullish(),
  party_id: id.nullish(),
  ...stamps,
});

export const item = z.object({
  id,
  name: text,
  currency: optional(currency),
  qty: decimal,
  amount: decimal,
  ...stamps,
});

const invoiceFields = {
  invoice_number: text,
  counterparty_id: optional(id),
  currency,
  status: z.string(),
  note: text,
  fee_bearer: text,
  due_date: instant,
  as_payment_link: optional(z.boolean()),
  owner_id: ownerId,
  owner_type: text,
  reference_id: text,
  paid_at: instant,
  created_at: instant,
};

/** The total of an empty draft is not documented. An invoice that was published must have one. */
export const invoice = z
  .object({ id, ...invoiceFields, total_amount: optional(decimal), updated_at: instant })
  .refine(({ status, total_amount }) => total_amount !== null || status === 'IDLE' || status === 'CANCELED', {
    path: ['total_amount'],
    error: 'is missing',
  });

export const detail = invoice.safeExtend({
  invoice_items: optional(z.array(item)),
  counterparty: optional(counterparty),
});

/** A receipt's `fx_rate` is text, so a figure that does not apply may come as an empty one. */
function blankable<T>(schema: z.ZodType<T>): z.ZodType<T | null> {
  return optional(z.preprocess((value) => (value === '' ? null : value), schema.nullable()));
}

export const receipt = z.object({
  invoice_id: id,
  ...invoiceFields,
  total_amount: decimal,
  relationship_type: text,
  counterparty_name: text,
  counterparty_phone: text,
  counterparty_email: text,
  payer_amount: blankable(decimal),
  payer_currency: blankable(currency),
  payee_amount: blankable(decimal),
  payee_currency: blankable(currency),
  platform_fee: blankable(decimal),
  platform_currency: blankable(currency),
  gateway_fee: blankable(decimal),
  gateway_currency: blankable(currency),
  fx_fee: blankable(decimal),
  fx_rate: blankable(decimal),
  fx_currency_from: text,
  fx_currency_to: text,
  payment_provider: text,
  payment_method: text,
  account_name: text,
  gateway_confirmed_at: instant,
  provider_transaction_id: text,
  items: optional(z.array(item)),
});

export type WireParty = z.infer<typeof party>;
export type WireCounterparty = z.infer<typeof counterparty>;
export type WireItem = z.infer<typeof item>;
export type WireInvoice = z.infer<typeof invoice>;
export type WireDetail = z.infer<typeof detail>;
export type WireReceipt = z.infer<typeof receipt>;
