import { createHash } from 'node:crypto';
import { z } from 'zod';
import {
  blankInvoice,
  blankItem,
  DISCOUNT_TYPES,
  EXCHANGE_RATES,
  now,
  recompute,
  STATUSES,
  stored,
  type Books,
  type Client,
  type Discount,
  type Invoice,
  type Item,
  type User,
} from './model.js';
import type { Quirks } from './quirks.js';
import { parseInput, refuse } from './reply.js';

export const timestamp = z.string().regex(/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/);
const amount = z.number().transform(stored);
const freeForm = z.union([z.record(z.string(), z.unknown()), z.tuple([])]);
const texts = <K extends string>(...names: K[]): Record<K, z.ZodString> =>
  Object.fromEntries(names.map((name) => [name, z.string()])) as Record<K, z.ZodString>;

const itemFields = z
  .object({
    description: z.string().min(1),
    amount,
    quantity: z.number().int().min(1),
    total: amount,
    sequence: z.number().int(),
    order_id: z.number().int(),
    due_date: timestamp,
    attributes: freeForm,
    tax_exempt: z.boolean(),
  })
  .partial();
const newItem = itemFields.required({ description: true, amount: true });

const discountFields = z.object({
  type: z.enum(DISCOUNT_TYPES),
  sequence: z.number().int(),
  amount,
  description: z.string().min(1),
  rate: z.number().default(0),
  dkey: z.string().optional(),
});

// Guess: the street address is taken under `address`, where replies have it.
const userFields = z
  .object({
    id: z.number().int(),
    type: z.enum(['individual', 'corporate']),
    ...texts('lang', 'name', 'surname', 'full_name', 'email'),
    // It is typed as an integer. Guess: anything else is refused.
    phone: z.union([z.int().transform(String), z.string().regex(/^\d*$/)]),
    ...texts('company_name', 'company_tax_number', 'company_tax_office'),
    custom_fields: z.array(z.object({ field_id: z.number().int(), ...texts('name', 'value') })),
    address: z.object(texts('country_code', 'country_name', 'city', 'state', 'detail', 'zipcode')).partial(),
  })
  .partial();

const invoiceFields = z
  .object({
    due_date: timestamp,
    currency: z.enum([...EXCHANGE_RATES.keys()]),
    status: z.enum(STATUSES),
    notification: z.boolean(),
    notes: z.string(),
    created_at: timestamp,
    payment_date: timestamp,
    refund_date: timestamp,
    payment_method: z.string(),
    payment_method_data: freeForm,
    payment_method_commission: amount,
    payment_method_commission_rate: amount,
    send_bill_to_address: amount,
    exchange: amount,
    formalize: z.boolean(),
    formalize_file: z.url(),
    discounts: z.array(discountFields),
  })
  .partial();
const createBody = invoiceFields
  .required({ due_date: true, currency: true })
  .extend({ user_id: z.number().int(), items: z.array(newItem).default([]) });
const updateBody = invoiceFields.extend({ user: userFields.optional() });
const updateItemBody = itemFields.extend({ owner_id: z.number().int().optional() });

export function findInvoice(books: Books, id: string | number | undefined): Invoice {
  return books.invoices.get(Number(id)) ?? refuse('Invoice not found.');
}

export function createInvoice(books: Books, quirks: Quirks, body: unknown): Invoice {
  const { user_id, items, ...fields } = parseInput(createBody, body);
  const client = findClient(books, user_id);
  const invoice = blankInvoice(books, { ...client, currency: fields.currency }, now());
  for (const item of quirks.createIgnoresItems ? [] : items)
    invoice.items.push(withFields(blankItem(books, invoice), item));
  return save(books, quirks, invoice, { ...fields, ...(quirks.createIgnoresItems && { discounts: [] }) });
}

/** Guesses: no transition is forbidden, a paid invoice can be edited, and a new currency converts nothing. */
export function updateInvoice(books: Books, quirks: Quirks, invoice: Invoice, body: unknown): Invoice {
  const { user, ...fields } = parseInput(updateBody, body);
  return save(books, quirks, { ...invoice, user: mergeUser(books, invoice.user, user ?? {}) }, fields);
}

export function createItem(books: Books, quirks: Quirks, invoice: Invoice, body: unknown): Item {
  const fields = parseInput(newItem, body);
  const item = withFields(blankItem(books, invoice), fields);
  invoice.items.push(item);
  if (!quirks.staleTotals) recompute(invoice);
  return item;
}

/** Guess: `id` is the item's own id, and a moved item leaves its discounts behind, void. */
export function updateItem(books: Books, quirks: Quirks, id: number, body: unknown): Item {
  const { owner_id, ...fields } = parseInput(updateItemBody, body);
  for (const from of books.invoices.values()) {
    const item = from.items.find((candidate) => candidate.id === id);
    if (!item) continue;
    const to = findInvoice(books, owner_id ?? from.id);
    Object.assign(item, withFields(item, fields), { owner_id: to.id });
    if (to !== from) {
      from.items = from.items.filter((other) => other !== item);
      from.discounts = from.discounts.filter(({ item_id }) => item_id !== id);
      to.items.push(item);
    }
    if (!quirks.staleTotals) [from, to].forEach(recompute);
    return item;
  }
  return refuse('Invoice item not found.');
}

/** `total` defaults to the unit price, whatever the quantity. Guess: on an update too. */
function withFields(item: Item, { sequence, ...fields }: z.infer<typeof itemFields>): Item {
  return {
    ...item,
    ...fields,
    rank: sequence ?? item.rank,
    total: fields.total ?? fields.amount ?? item.total,
  };
}

/** Nothing reaches the books until every field has passed. */
function save(books: Books, quirks: Quirks, before: Invoice, input: z.infer<typeof invoiceFields>): Invoice {
  // Guesses, the less kind of each: a status left out falls back to its documented default, and a
  // notification is sent unless it is refused.
  const { status = 'unpaid', notification = true, exchange, discounts, formalize_file, ...plain } = input;
  if ((status === 'paid' || status === 'pending') && !plain.payment_date) {
    refuse('The payment_date field is required for this status.');
  }
  if (status === 'refunded' && !plain.refund_date)
    refuse('The refund_date field is required for this status.');

  const invoice: Invoice = { ...before, ...plain, status, exchange_rate: exchange ?? before.exchange_rate };
  // The method's code is read back as its name in the installation's language.
  if (invoice.payment_method === 'BankTransfer') invoice.payment_method = 'Banka Transfer';
  // The real server downloads the file. The sandbox never does: it only makes up the stored copy's name.
  if (formalize_file) {
    const name = createHash('md5').update(formalize_file).digest('hex');
    invoice.formalize_file = `/resources/uploads/invoices/${name}.pdf`;
  }
  if (discounts) {
    const kept = quirks.appendDiscounts ? before.discounts : [];
    invoice.discounts = [...kept, ...discounts.map((discount) => toDiscount(invoice, discount))];
  }
  recompute(invoice);

  const paidAgain = before.status !== 'paid' || before.payment_date !== invoice.payment_date;
  if (status === 'paid' && paidAgain) books.payments++;
  if (notification) books.notifications++;
  books.invoices.set(invoice.id, invoice);
  return invoice;
}

/** Guess: a discount's `sequence` is its line's `rank`. */
function toDiscount(invoice: Invoice, { sequence, ...fields }: z.infer<typeof discountFields>): Discount {
  const item = invoice.items.find(({ rank }) => rank === sequence) ?? refuse('No item has that sequence.');
  return { ...fields, item_id: item.id };
}

/** Changes the copy on one invoice, never the client. Guess: a new `id` starts from that client's details. */
function mergeUser(books: Books, current: User, change: z.infer<typeof userFields>): User {
  const base =
    change.id === undefined || change.id === current.id ? current : findClient(books, change.id).user;
  return { ...base, ...change, address: { ...base.address, ...change.address } };
}

function findClient(books: Books, id: number): Client {
  return books.clients.get(id) ?? refuse('Client not found.');
}
