import { z } from 'zod';

// Acme counts money in cents, and has one currency.
export const CURRENCY = 'EUR';
const cents = z.int();
export const id = z.int().transform(String);

export const customer = z.object({ id, name: z.string(), email: z.string().nullable() });

export const invoice = z.object({
  id,
  number: z.string(),
  customer_id: id,
  date: z.iso.date(),
  due_date: z.iso.date().nullable(),
  memo: z.string().nullable(),
  voided: z.boolean(),
  reminders: z.int(),
  total: cents,
  paid: cents,
  items: z.array(z.object({ text: z.string(), count: z.int(), price: cents, total: cents })),
  payments: z.array(
    z.object({
      id,
      amount: cents,
      date: z.iso.date(),
      memo: z.string().nullable(),
      tag: z.string().nullable(),
    }),
  ),
});

export type AcmeCustomer = z.infer<typeof customer>;
export type AcmeInvoice = z.infer<typeof invoice>;
