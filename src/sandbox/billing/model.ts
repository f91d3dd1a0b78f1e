import { Decimal } from 'decimal.js';
import { currentTime } from '../clock.js';

export const STATUSES = ['unpaid', 'pending', 'paid', 'refunded', 'cancelled'] as const;
export const DISCOUNT_TYPES = ['promotion', 'coupon', 'dealership'] as const;
export const UNSET_DATE = '0000-00-00 00:00:00';

export interface User {
  id: number;
  lang: string;
  type: string;
  identity: string | null;
  company_name: string;
  company_tax_number: string;
  company_tax_office: string;
  name: string;
  surname: string;
  full_name: string;
  email: string;
  phone: string;
  address: Record<'country_code' | 'country_name' | 'city' | 'state' | 'detail' | 'zipcode', string>;
  custom_fields?: unknown[];
}

/** A client of the installation. Its tax comes from the installation's rules: no input sets it. */
export interface Client {
  user: User;
  currency: string;
  taxRate: number;
  taxationType: 'exclusive' | 'inclusive';
  taxfree: boolean;
}

export interface Item {
  id: number;
  rank: number;
  owner_id: number;
  description: string;
  quantity: number;
  tax_exempt: boolean;
  amount: number;
  total: number;
  order_id: number;
  due_date: string;
  attributes: Record<string, unknown> | [];
}

export interface Discount {
  type: (typeof DISCOUNT_TYPES)[number];
  item_id: number;
  rate: number;
  description: string;
  amount: number;
  dkey?: string;
}

/** Held as it is sent, but for `share`, whose link depends on the request. Amounts are doubles, as in PHP. */
export interface Invoice {
  id: number;
  number: string | null;
  user: User;
  taxation_type: Client['taxationType'];
  notes: string;
  created_at: string;
  due_date: string;
  payment_date: string;
  refund_date: string;
  status: (typeof STATUSES)[number];
  formalize: boolean;
  formalize_file: string;
  local: boolean;
  taxfree: boolean;
  exchange_rate: number;
  currency: string;
  tax_rate: number;
  subtotal: number;
  tax: number;
  total: number;
  payment_method: string;
  payment_method_data: Record<string, unknown> | [];
  payment_method_commission: number;
  payment_method_commission_rate: number;
  send_bill_to_address: number;
  discounts: Discount[];
  items: Item[];
}

export interface Books {
  /** The installation's own. */
  home: { currency: string; countryCode: string };
  clients: Map<number, Client>;
  invoices: Map<number, Invoice>;
  lastInvoiceId: number;
  lastItemId: number;
  /** How often an invoice became paid. Billing keeps no payment records, so a second time shows only here. */
  payments: number;
  notifications: number;
}

export function emptyBooks(clients: Client[]): Books {
  return {
    home: { currency: 'USD', countryCode: 'US' },
    clients: new Map(clients.map((client) => [client.user.id, client])),
    invoices: new Map(),
    lastInvoiceId: 0,
    lastItemId: 0,
    payments: 0,
    notifications: 0,
  };
}

export function now(): string {
  return new Date(currentTime()).toISOString().slice(0, 19).replace('T', ' ');
}

/** Dollars for one unit. */
export const EXCHANGE_RATES = new Map([
  ['USD', 1],
  ['EUR', 1.0842],
  ['GBP', 1.2731],
  ['JPY', 0.0067],
]);

/** The database holds four decimals. */
export function stored(value: Decimal.Value): number {
  return new Decimal(value).toDecimalPlaces(4).toNumber();
}

/** An invoice that takes the next id but is not yet in the books. */
export function blankInvoice(books: Books, client: Client, createdAt: string): Invoice {
  const id = ++books.lastInvoiceId;
  return {
    id,
    number: `#${id}`,
    user: client.user,
    taxation_type: client.taxationType,
    notes: '',
    created_at: createdAt,
    due_date: UNSET_DATE,
    payment_date: UNSET_DATE,
    refund_date: UNSET_DATE,
    status: 'unpaid',
    formalize: false,
    formalize_file: '',
    local: client.user.address.country_code === books.home.countryCode,
    taxfree: client.taxfree,
    // Guess: the rate is units of the installation's own currency for one of the invoice's.
    exchange_rate: stored(
      (EXCHANGE_RATES.get(client.currency) ?? 1) / (EXCHANGE_RATES.get(books.home.currency) ?? 1),
    ),
    currency: client.currency,
    tax_rate: client.taxRate,
    subtotal: 0,
    tax: 0,
    total: 0,
    payment_method: 'none',
    payment_method_data: [],
    payment_method_commission: 0,
    payment_method_commission_rate: 0,
    send_bill_to_address: 0,
    discounts: [],
    items: [],
  };
}

export function blankItem(books: Books, invoice: Invoice): Item {
  return {
    id: ++books.lastItemId,
    rank: Math.max(0, ...invoice.items.map((item) => item.rank)) + 1,
    owner_id: invoice.id,
    description: '',
    quantity: 1,
    tax_exempt: false,
    amount: 0,
    total: 0,
    order_id: 0,
    // What the database holds for a line with no date.
    due_date: '1971-01-01 00:00:00',
    attributes: [],
  };
}

/**
 * The subtotal is before discounts, and tax is taken after them.
 * Guesses: postage and commission are added last and untaxed; tax is rounded to four decimals.
 */
export function recompute(invoice: Invoice): void {
  const sum = (values: number[]): Decimal => Decimal.sum(0, ...values);
  const net = (items: Item[]): Decimal => {
    const discounts = invoice.discounts.filter(({ item_id }) => items.some(({ id }) => id === item_id));
    return sum(items.map(({ total }) => total)).minus(sum(discounts.map(({ amount }) => amount)));
  };
  const inclusive = invoice.taxation_type === 'inclusive';
  const taxable = net(invoice.taxfree ? [] : invoice.items.filter((item) => !item.tax_exempt));
  invoice.subtotal = stored(sum(invoice.items.map(({ total }) => total)));
  invoice.tax = stored(taxable.times(invoice.tax_rate).div(inclusive ? 100 + invoice.tax_rate : 100));
  const added = [
    inclusive ? 0 : invoice.tax,
    invoice.payment_method_commission,
    invoice.send_bill_to_address,
  ];
  invoice.total = stored(net(invoice.items).plus(sum(added)));
}
