import { addDays, AWKWARD_NAME, companyName, createDice, emailFor, issueDay, type Dice } from '../invent.js';
import {
  blankInvoice,
  blankItem,
  DISCOUNT_TYPES,
  emptyBooks,
  recompute,
  stored,
  type Books,
  type Client,
  type Invoice,
} from './model.js';

const REGIONS = [
  { code: 'US', country: 'United States', city: 'Portland', state: 'Oregon', currency: 'USD', taxRate: 0 },
  { code: 'GB', country: 'United Kingdom', city: 'Leeds', state: 'Yorkshire', currency: 'GBP', taxRate: 20 },
  { code: 'DE', country: 'Germany', city: 'Bremen', state: 'Bremen', currency: 'EUR', taxRate: 19 },
  { code: 'JP', country: 'Japan', city: 'Sapporo', state: 'Hokkaido', currency: 'JPY', taxRate: 10 },
] as const;
const FIRST_NAMES = ['Ada', 'Bruno', 'Chiyo', 'Deniz', 'Elif', 'Farid', 'Greta'];
const SURNAMES = ['Aksoy', 'Brandt', 'Castell', 'Doyle', 'Endo'];
const PRODUCTS = [
  ['Shared hosting, one year', 143.23],
  ['Domain renewal', 12.99],
  ['Virtual server, 4 GB', 24.9],
  ['Wildcard TLS certificate', 89],
  ['Off-site backup, 500 GB', 7.35],
  ['Managed migration', 250],
] as const;
const STATUS_CYCLE = [
  'unpaid',
  'paid',
  'unpaid',
  'pending',
  'paid',
  'cancelled',
  'unpaid',
  'refunded',
] as const;

export function seedBooks(count: number): Books {
  const dice = createDice(468);
  const clients = Array.from({ length: Math.max(6, Math.ceil(count / 10)) }, (_, index) =>
    inventClient(index),
  );
  const books = emptyBooks(clients);
  for (let index = 0; index < count; index++) {
    // A client shows only on its invoices, so each gets one before any gets a second.
    const invoice = inventInvoice(books, clients[index] ?? dice.pick(clients), dice);
    books.invoices.set(invoice.id, invoice);
  }
  return books;
}

function inventClient(index: number): Client {
  const region = REGIONS[index % REGIONS.length] ?? REGIONS[0];
  const name = FIRST_NAMES[index % FIRST_NAMES.length] ?? '';
  const surname = SURNAMES[index % SURNAMES.length] ?? '';
  const corporate = index % 5 !== 3;
  const company = index === 1 ? AWKWARD_NAME : companyName(index + 30);
  return {
    currency: region.currency,
    taxRate: region.taxRate,
    taxationType: region.code === 'JP' ? 'inclusive' : 'exclusive',
    taxfree: index % 12 === 5,
    user: {
      id: index + 1,
      lang: region.code === 'DE' ? 'de' : 'en',
      type: corporate ? 'corporate' : 'individual',
      identity: corporate ? null : String(10_000_000_000 + index),
      company_name: corporate ? company : '',
      company_tax_number: corporate ? `${region.code}${400_100 + index}` : '',
      company_tax_office: corporate ? region.city : '',
      name,
      surname,
      full_name: `${name} ${surname}`,
      email: emailFor(corporate ? company : `${name}${surname}${index}`),
      phone: String(12_025_550_100 + (index % 100)),
      address: {
        country_code: region.code,
        country_name: region.country,
        city: region.city,
        state: region.state,
        detail: `${index + 1} Mill Lane`,
        zipcode: String(10_100 + index),
      },
    },
  };
}

function inventInvoice(books: Books, client: Client, dice: Dice): Invoice {
  const day = issueDay(dice);
  const time = [dice.int(0, 23), dice.int(0, 59), 0].map((part) => String(part).padStart(2, '0')).join(':');
  const invoice = blankInvoice(books, client, `${day} ${time}`);
  const yen = client.currency === 'JPY';
  invoice.due_date = `${addDays(day, dice.pick([7, 14, 30]))} 23:59:59`;
  if (invoice.id % 29 === 0) invoice.number = null;
  if (dice.chance(0.2)) invoice.notes = 'Renewal agreed by phone.';
  if (!yen && invoice.id % 9 === 0) invoice.send_bill_to_address = 2.5;

  for (let left = dice.int(1, 3); left > 0; left--) {
    const [description, price] = dice.pick(PRODUCTS);
    const amount = yen ? Math.round(price * 15) * 10 : price;
    const quantity = dice.pick([1, 1, 1, 2, 3]);
    const renewal = dice.chance(0.5) && {
      order_id: dice.int(100, 999),
      due_date: invoice.due_date,
      attributes: { event: 'ExtendOrderPeriod', amount_including_discount: amount },
    };
    const total = stored(amount * quantity);
    const tax_exempt = description === 'Domain renewal';
    invoice.items.push({
      ...blankItem(books, invoice),
      description,
      quantity,
      amount,
      total,
      tax_exempt,
      ...renewal,
    });
  }
  if (invoice.id % 5 === 1) {
    const { id, total } = dice.pick(invoice.items);
    const type = dice.pick(DISCOUNT_TYPES);
    const description = { promotion: 'Autumn promotion', coupon: 'WELCOME20', dealership: 'Reseller terms' }[
      type
    ];
    invoice.discounts.push({ type, item_id: id, rate: 20, description, amount: stored(total * 0.2) });
  }
  settle(books, invoice, dice);
  recompute(invoice);
  return invoice;
}

function settle(books: Books, invoice: Invoice, dice: Dice): void {
  invoice.status = STATUS_CYCLE[(invoice.id - 1) % STATUS_CYCLE.length] ?? 'unpaid';
  if (invoice.status === 'unpaid' || invoice.status === 'cancelled') return;
  const paidOn = addDays(invoice.created_at.slice(0, 10), dice.int(1, 4));
  invoice.payment_date = `${paidOn} 10:16:10`;
  if (invoice.status === 'pending' || dice.chance(0.5)) {
    invoice.payment_method = 'Banka Transfer';
    invoice.payment_method_data = {
      bank_name: 'Example Savings Bank',
      sender_name: invoice.user.full_name,
      rce: `REF${7000 + invoice.id}`,
    };
  } else {
    invoice.payment_method = dice.pick(['PayPal', 'Stripe', 'Balance']);
  }
  if (invoice.payment_method === 'PayPal') {
    invoice.payment_method_commission_rate = 3;
    invoice.payment_method_commission = stored(
      invoice.items.reduce((sum, { total }) => sum + total, 0) * 0.03,
    );
  }
  if (invoice.status === 'pending') return;
  books.payments++;
  invoice.formalize = dice.chance(0.4);
  if (invoice.formalize) invoice.formalize_file = `/resources/uploads/invoices/${invoice.id}.pdf`;
  if (invoice.status === 'refunded') invoice.refund_date = `${addDays(paidOn, 2)} 09:00:00`;
}
