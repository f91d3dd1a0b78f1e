import { z } from 'zod';
import { isDay } from '../../domain/day.js';
import { toDecimal } from '../../domain/decimal.js';
import { BackendError } from '../../domain/errors.js';
import { idOf, isRow } from '../rows.js';

const id = z.preprocess(idOf, z.string());
/** In the currency's smallest unit. */
const amount = z.int();
const day = z.string().refine(isDay);
const instant = z.iso.datetime({ offset: true }).transform(Date.parse);
const text = z.string().nullable();
const rate = z.preprocess(toDecimal, z.string());

/** A nested list. One that has more records than came makes its parent unreadable. */
function all<T>(entity: z.ZodType<T>): z.ZodType<T[]> {
  return z
    .object({ entities: z.array(entity), page_info: z.object({ total_count: z.int() }) })
    .refine(({ entities, page_info }) => entities.length >= page_info.total_count)
    .transform(({ entities }) => entities);
}

const charge = {
  id,
  amount,
  quantity: z.int(),
  description: text,
  service_id: id,
  service_name: z.string(),
  reversed: z.boolean(),
  reversed_at: instant.nullable(),
  created_at: instant,
  tax_transactions: all(z.object({ amount, description: z.string() })),
};
const debit = z.object({ ...charge, invoice_id: id.nullable() });
/** The debit that a discount reverses. */
const origin = z
  .object({
    invoice_id: id.nullable(),
    invoice: z.object({ void: z.boolean(), voided_at: instant.nullable() }).nullable(),
  })
  .nullable();
const payment = {
  id,
  created_at: instant,
  payment_datetime: instant,
  payment_type: z.string(),
  reference: text,
  status: text,
  successful: z.boolean(),
};
const credit = z.object({
  id,
  amount,
  void: z.boolean(),
  voided_at: instant.nullable(),
  created_at: instant,
  creditable: z.discriminatedUnion('__typename', [
    z.object({ __typename: z.literal('Payment'), ...payment }),
    z.object({
      __typename: z.literal('Discount'),
      id,
      created_at: instant,
      description: text,
      service_id: id,
      service_name: z.string(),
      debit: origin,
    }),
  ]),
});
const takenBack = all(z.object({ id, amount, description: text, created_at: instant }));
const address = z.object({
  id,
  type: z.string(),
  line1: text,
  line2: text,
  city: text,
  subdivision: text,
  zip: text,
  country: text,
});
const phone = z.object({ id, number: z.string(), extension: text, country: z.string() });
const contact = z.object({ id, primary: z.boolean(), email_address: text, phone_numbers: all(phone) });

const schemas = {
  page: z.object({
    entities: z.array(z.record(z.string(), z.unknown())),
    page_info: z.object({ total_count: z.int() }),
  }),
  record: z.object({ id }),
  choice: z.object({ id, name: z.string() }),
  system: z.object({ currency: z.string(), timezone: z.string(), country: z.string() }),
  invoice: z.object({
    id,
    account_id: id,
    company_id: id,
    date: day,
    due_date: day,
    total_debits: amount,
    total_taxes: amount,
    remaining_due: amount,
    void: z.boolean(),
    voided_at: instant.nullable(),
    frozen: z.boolean(),
    message: text,
    updated_at: instant,
    status: z.string(),
    delinquent: z.boolean(),
    parent_invoice_id: id.nullable(),
    child_invoice_remaining_due: amount,
    number_of_months: z.int(),
    auto_pay_date: day.nullable(),
    account: z.object({ name: z.string() }).nullable(),
    credits: all(credit),
    debits: all(debit).optional(),
  }),
  debit,
  credit,
  discount: z.object({ ...charge, account_id: id, amount_remaining: amount, debit: origin }),
  payment: z.object({
    ...payment,
    account_id: id,
    amount,
    amount_remaining: amount,
    description: text,
    credits: all(z.object({ invoice_id: id, void: z.boolean() })),
    reversed_payments: takenBack,
    refunded_payments: takenBack,
    voided_payments: takenBack,
  }),
  address,
  phone,
  contact,
  account: z.object({ id, name: z.string(), contacts: all(contact), addresses: all(address) }),
  'account with notes': z.object({ id, notes: z.object({ entities: z.array(z.object({ message: text })) }) }),
  "account's taxes": z.object({
    account_billing_parameter: z.object({ tax_exempt: z.boolean() }).nullable(),
    tax_overrides: all(z.object({ tax_id: id, rate })),
  }),
  service: z.object({
    id,
    name: z.string(),
    enabled: z.boolean(),
    type: z.string(),
    application: z.string(),
    amount: amount.nullable(),
    service_taxes: all(
      z.object({
        exemption_amount: amount,
        tax: z.object({ id, application: z.string(), type: z.string(), rate }),
      }),
    ),
  }),
  company: z.object({
    id,
    name: z.string(),
    default: z.boolean(),
    tax_identification: text,
    phone_number: text,
    website_address: text,
    addresses: all(address),
  }),
  email: z.object({ id, email_address: z.string(), subject: z.string(), body: text }),
  subdivisions: z.object({ enumValues: z.array(z.object({ name: z.string(), description: text })) }),
  change: z.object({
    invoice_id: id.nullish(),
    account_id: id.optional(),
    owner_id: id.nullish(),
    owner_type: z.string().nullish(),
    payment: z.object({ account_id: id }).nullish(),
    credits: z.object({ entities: z.array(z.object({ invoice_id: id })) }).optional(),
  }),
};

export type Kind = keyof typeof schemas;
export type Wire<K extends Kind> = z.output<(typeof schemas)[K]>;
export type Charge = Wire<'debit' | 'discount'>;

export function badReply(message: string): BackendError {
  return new BackendError('BACKEND_BAD_REPLY', message);
}

export function parse<K extends Kind>(kind: K, row: unknown): Wire<K> {
  const result = schemas[kind].safeParse(row);
  if (result.success) return result.data as Wire<K>;
  const name = [kind, isRow(row) && idOf(row.id)].filter(Boolean).join(' ');
  const fields = result.error.issues.slice(0, 3).map(({ path }) => path.join('.') || 'the record');
  throw badReply(`Sonar's ${name} cannot be read: ${fields.join(', ')} is missing, malformed or cut short.`);
}

export function sumAmounts(records: readonly { amount: number }[]): number {
  return records.reduce((total, record) => total + record.amount, 0);
}

export function withTax(record: Charge): number {
  return record.amount + sumAmounts(record.tax_transactions);
}

export function byId(a: { id: string }, b: { id: string }): number {
  return Number(a.id) - Number(b.id);
}
