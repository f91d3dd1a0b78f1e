/** The merchant's records, in Dollr's own names. Amounts are held in minor units, so that sums are exact. */

import { currentTime } from '../clock.js';

export const RELATIONSHIPS = [
  'CUSTOMER',
  'SUPPLIER',
  'EMPLOYEE',
  'BENEFICIARY',
  'FRIEND',
  'FAMILY',
  'DONOR',
  'DONEE',
  'CONTACT',
  'SERVICE_PROVIDER',
  'PARTNER',
  'SELF',
] as const;
export const STATUSES = ['IDLE', 'ACTIVE', 'PROCESSING', 'PAID', 'CANCELED'] as const;
export const FEE_BEARERS = ['PAYER', 'PAYEE'] as const;
// Guess: only the four currencies that the vendor names are accepted.
export const CURRENCIES = ['USD', 'LRD', 'RWF', 'NGN'] as const;

export type Status = (typeof STATUSES)[number];
export type Currency = (typeof CURRENCIES)[number];

interface Stamped {
  id: number;
  created_at: string;
  updated_at: string;
}

export interface Party extends Stamped {
  fullname: string;
  phone: string;
  email: string | null;
  country_code: string | null;
}

export interface Counterparty extends Stamped {
  relationship_type: string;
  party: Party | null;
}

export interface Item extends Stamped {
  name: string;
  qty: number;
  minorAmount: number;
}

export interface Invoice extends Stamped {
  invoice_number: string;
  counterparty: Counterparty;
  currency: Currency;
  status: Status;
  note: string;
  fee_bearer: (typeof FEE_BEARERS)[number];
  due_date: string | null;
  as_payment_link: boolean;
  reference_id: string | null;
  paid_at: string | null;
  items: Item[];
}

type Fields<T> = Omit<T, keyof Stamped>;

export function now(): string {
  return new Date(currentTime()).toISOString();
}

export function minorPerUnit(currency: Currency): number {
  return currency === 'RWF' ? 1 : 100;
}

export function minorTotal({ items }: Invoice): number {
  return items.reduce((sum, item) => sum + item.qty * item.minorAmount, 0);
}

export class Books {
  readonly parties = new Map<number, Party>();
  readonly counterparties = new Map<number, Counterparty>();
  readonly invoices = new Map<number, Invoice>();
  readonly invoicesByNumber = new Map<string, Invoice>();
  #lastItemId = 0;

  addParty(fields: Fields<Party>, at = now()): Party {
    // Parties are numbered apart from counterparties, so that taking one id for the other shows.
    const party = { ...stamp(this.parties.size + 4001, at), ...fields };
    this.parties.set(party.id, party);
    return party;
  }

  addCounterparty(fields: Fields<Counterparty>, at = now()): Counterparty {
    const counterparty = { ...stamp(this.counterparties.size + 1, at), ...fields };
    this.counterparties.set(counterparty.id, counterparty);
    return counterparty;
  }

  addInvoice(
    fields: Omit<Fields<Invoice>, 'invoice_number' | 'status' | 'paid_at' | 'items'>,
    at = now(),
  ): Invoice {
    const id = this.invoices.size + 1;
    const invoice: Invoice = {
      ...stamp(id, at),
      ...fields,
      invoice_number: `INV-${at.slice(0, 4)}-${String(id).padStart(5, '0')}`,
      status: 'IDLE',
      paid_at: null,
      items: [],
    };
    this.invoices.set(id, invoice);
    this.invoicesByNumber.set(invoice.invoice_number, invoice);
    return invoice;
  }

  addItem(invoice: Invoice, fields: Fields<Item>, at = now()): Item {
    const item = { ...stamp(++this.#lastItemId, at), ...fields };
    invoice.items.push(item);
    return item;
  }

  counts(): Record<string, number> {
    const invoices = [...this.invoices.values()];
    return {
      invoices: invoices.length,
      lines: invoices.reduce((sum, { items }) => sum + items.length, 0),
      payments: invoices.filter(({ status }) => status === 'PAID').length,
      customers: this.counterparties.size,
      parties: this.parties.size,
    };
  }
}

function stamp(id: number, at: string): Stamped {
  return { id, created_at: at, updated_at: at };
}
