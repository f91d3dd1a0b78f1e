import { z } from 'zod';
import { isDay } from '../../domain/day.js';
import { add, sum, toDecimal, type Decimal } from '../../domain/decimal.js';
import { BackendError } from '../../domain/errors.js';
import { compiled } from '../compiled.js';
import { isRow, NUMERIC_ID, type Row } from '../rows.js';

const id = z.union([z.number(), z.string()]).transform(String).pipe(z.string().regex(NUMERIC_ID, 'is no id'));
const amount = z.preprocess(toDecimal, z.string({ error: 'is no amount' }));
const truth = z.union([z.boolean(), z.literal([0, 1, '0', '1'])]).transform((value) => Number(value) === 1);

/** For what is only shown: a missing or odd value is null, and does not take the record with it. */
function optional<T>(schema: z.ZodType<T>): z.ZodType<T | null> {
  return schema.nullable().catch(null);
}

/** For what decides an amount or a status: it may be missing, but not odd. */
const flag = truth.nullish().transform((value) => value ?? false);
/** "None" is 0 in one record and null in the next. */
const reference = z.preprocess((value) => (value === '0' || !value ? null : value), id.nullable());
const text = optional(z.union([z.string().min(1), z.number().transform(String)]));
const day = optional(z.string().refine(isDay));
const time = optional(z.string().refine((value) => isDay(value.slice(0, 10))));
const whole = z.union([
  z.int32(),
  z
    .string()
    .regex(/^-?\d{1,9}$/)
    .transform(Number),
]);
const count = optional(whole);
const ids = z.array(id).catch([]);

const charge = {
  id,
  amount,
  taxes: z
    .array(z.object({ description: text, amount }))
    .nullish()
    .transform((taxes) => taxes ?? []),
  service_id: reference,
  date: time,
  reversed: flag,
  reversed_at: day,
  description: text,
  quantity: optional(amount),
  general_ledger_code: text,
  general_ledger_code_description: text,
};

const phone = z.object({ number: text });

const schemas = {
  invoice: z.object({
    id,
    date: day,
    due_date: day,
    remaining_due: amount,
    child_remaining_due: optional(amount),
    master_invoice_id: reference,
    number_of_months: count,
    delinquent: optional(truth),
    frozen: flag,
    auto_pay: day,
    auto_pay_attempted: optional(truth),
    void: flag,
  }),
  debit: z.object({ ...charge, invoice_id: reference, discount_id: reference, number_of_months: count }),
  discount: z.object({ ...charge, amount_remaining: amount }),
  deposit: z.object({ id, amount, amount_remaining: amount, payment_id: reference, void: flag, date: time }),
  credit: z.object({ id, amount, deposit_id: reference, discount_id: reference, void: flag, date: time }),
  payment: z.object({
    id,
    amount,
    type: text,
    response_message: text,
    transaction_id: text,
    success: optional(truth),
    reversed: flag,
    reversed_at: day,
    date: time,
  }),
  account: z.object({
    id,
    name: z.string(),
    account_status_id: optional(id),
    account_type_id: optional(id),
    account_groups: ids,
    sub_accounts: ids,
    next_bill_date: day,
    delinquent: optional(truth),
    balance_due: optional(amount),
    balance_total: optional(amount),
  }),
  contact: z.object({
    primary: flag,
    email_address: text,
    phone_numbers: optional(
      z.object({ work: optional(phone), mobile: optional(phone), home: optional(phone) }),
    ),
  }),
  address: z.object({
    address_type_id: optional(id),
    line1: text,
    line2: text,
    city: text,
    state: text,
    zip: text,
    country: text,
  }),
  place: z.object({ county: text, latitude: amount, longitude: amount }),
  'billing details': z.object({
    available_funds: optional(amount),
    next_recurring_charge_amount: optional(amount),
  }),
  'billing parameters': z.object({
    bill_day: count,
    due_days: count,
    grace_days: count,
    auto_pay_days: count,
    bill_mode: text,
    tax_exempt: optional(truth),
  }),
  service: z.object({
    id,
    name: text,
    type: text,
    application: text,
    active: optional(truth),
    amount: optional(amount),
    taxes: optional(z.array(z.unknown())),
    tax_exemption_amount: optional(amount),
    limit_adjustments: optional(truth),
    max_amount_per_period: optional(amount),
  }),
  tax: z.object({ id, application: text, type: text, rate: optional(amount) }),
  'tax override': z.object({ tax_id: id, rate: amount }),
  /** An address type, an account type or an account status. */
  choice: z.object({ id, name: text }),
  paginator: z.object({ total_pages: whole, total_count: count }),
};

export type Kind = keyof typeof schemas;
export type Wire<K extends Kind> = z.output<(typeof schemas)[K]>;

export function badReply(message: string): BackendError {
  return new BackendError('BACKEND_BAD_REPLY', message);
}

export function parse<K extends Kind>(kind: K, row: unknown): Wire<K> {
  const result = compiled(schemas[kind]).safeParse(row);
  if (result.success) return result.data as Wire<K>;
  const name = isRow(row) && NUMERIC_ID.test(String(row.id)) ? `${kind} ${String(row.id)}` : kind;
  const fields = result.error.issues.map(({ path }) => path.join('.') || 'the record').join(', ');
  throw badReply(`Sonar's ${name} cannot be read: ${fields} is missing or malformed.`);
}

/** A test for the rows whose `field` holds this id, as a number or as text. */
export function having(field: string, value: string | null): (row: Row) => boolean {
  return (row) => value !== null && String(row[field]) === value;
}

export function sumTax({ taxes }: Wire<'debit' | 'discount'>): Decimal {
  return sum(taxes.map((tax) => tax.amount));
}

export function withTax(record: Wire<'debit' | 'discount'>): Decimal {
  return add(record.amount, sumTax(record));
}
