import { DateTime } from 'luxon';
import { currentTime } from '../clock.js';
import type { Printout } from '../pdf.js';
import type { Installation } from './installation.js';
import type { Reply, Version } from './shapes.js';

// Amounts are floats here on purpose: Dolibarr computes in floats and rounds, and this imitates it.

export const COMPANY_CURRENCY = 'EUR';
export const RATES: Record<string, number> = { EUR: 1, USD: 1.25, JPY: 163.37 };

export const Type = { standard: 0, replacement: 1, creditNote: 2, deposit: 3, proforma: 4, situation: 5 };
export const Status = { draft: 0, open: 1, closed: 2, abandoned: 3 };

export interface Totals {
  net: number;
  tax: number;
  gross: number;
}

export interface Line {
  id: number;
  price: number;
  foreignPrice: number;
  quantity: number;
  taxRate: number;
  discountPercent: number;
  totals: Totals;
  foreignTotals: Totals;
  /** What is stored and sent back as it came, under Dolibarr's names. */
  columns: Reply;
}

export interface Invoice {
  id: number;
  ref: string;
  type: number;
  status: number;
  paid: boolean;
  customerId: number;
  day: string;
  dueDay: string | null;
  currency: string;
  rate: number;
  lines: Line[];
  /** Stored, not derived: a line changed through another invoice leaves them stale. */
  totals: Totals;
  foreignTotals: Totals;
  shares: { payment: Payment; amount: number; foreignAmount: number }[];
  /** Credits used against the remainder. */
  credits: Discount[];
  contacts: { id: number; role: string; source: string }[];
  orderId?: number;
  /** The situations of its cycle that came before it. */
  earlier: Invoice[];
  roundsTotal: boolean;
  createdAt: number;
  modifiedAt: number;
  columns: Reply;
}

export interface Payment {
  id: number;
  ref: string;
  at: number;
  mode: string;
  number: string;
  externalRef: string;
  bankAccountId?: string;
}

export interface Discount {
  id: number;
  source: Invoice;
  description: string;
  taxRate: number;
  totals: Totals;
  foreignTotals: Totals;
  createdAt: number;
  usedOnInvoice: number | null;
  usedOnLine: number | null;
}

export interface Customer {
  id: number;
  name: string;
  /** The user who is its sales representative. */
  sellerId?: number | undefined;
  columns: Reply;
}

/** An order or a recurring template. */
export interface Draft {
  customerId: number;
  title: string;
  lines: Reply[];
  columns?: Reply;
}

export class Books {
  readonly invoices = new Map<number, Invoice>();
  readonly customers = new Map<number, Customer>();
  readonly payments = new Map<number, Payment>();
  readonly discounts = new Map<number, Discount>();
  readonly contacts = new Map<number, Reply>();
  readonly products = new Map<number, Reply>();
  readonly orders = new Map<number, Draft>();
  readonly templates = new Map<number, Draft>();
  /** The text of each `REF/REF.pdf` that has been built. */
  readonly documents = new Map<string, Printout>();
  private readonly counters = new Map<string, number>();
  private readonly midnights = new Map<string, number>();

  constructor(
    readonly version: Version,
    readonly zone: string,
    readonly installation: Installation,
  ) {}

  next(counter: string): number {
    const value = this.last(counter) + 1;
    this.counters.set(counter, value);
    return value;
  }

  last(counter: string): number {
    return this.counters.get(counter) ?? 0;
  }

  /** Frees the last number of a series, as deleting its invoice does. */
  release(counter: string): void {
    this.counters.set(counter, this.last(counter) - 1);
  }

  /** Like `FA2609-0012`: the month is the record's, and the counter never starts again. */
  nextRef(prefix: string, day: string): string {
    return `${prefix}${day.slice(2, 4)}${day.slice(5, 7)}-${String(this.next(prefix)).padStart(4, '0')}`;
  }

  midnight(day: string): number {
    let seconds = this.midnights.get(day);
    if (seconds === undefined) {
      seconds = DateTime.fromISO(day, { zone: this.zone }).toSeconds();
      this.midnights.set(day, seconds);
    }
    return seconds;
  }

  localTime(seconds: number): string {
    return DateTime.fromSeconds(seconds, { zone: this.zone }).toFormat('yyyy-MM-dd HH:mm:ss');
  }

  dayOf(seconds: number): string {
    return this.localTime(seconds).slice(0, 10);
  }
}

export function now(): number {
  return Math.floor(currentTime() / 1000);
}

/** PHP's `round`: halves go away from zero, and 1.005 counts as a half. */
export function round(value: number, digits = 2): number {
  const scale = 10 ** digits;
  return (Math.sign(value) * Math.round(Number((Math.abs(value) * scale).toPrecision(15)))) / scale + 0;
}

export function sum<T>(items: readonly T[], amount: (item: T) => number): number {
  return round(items.reduce((total, item) => total + amount(item), 0));
}

export function sumTotals(parts: readonly Totals[]): Totals {
  return { net: sum(parts, (t) => t.net), tax: sum(parts, (t) => t.tax), gross: sum(parts, (t) => t.gross) };
}

export function mapTotals({ net, tax, gross }: Totals, change: (amount: number) => number): Totals {
  return { net: change(net), tax: change(tax), gross: change(gross) };
}

export function remainder(invoice: Invoice, foreign = false): number {
  const side = foreign ? 'foreignTotals' : 'totals';
  const paid = sum(invoice.shares, (share) => (foreign ? share.foreignAmount : share.amount));
  return round(invoice[side].gross - paid - sum(invoice.credits, (credit) => credit[side].gross));
}
