import { runAt } from '../clock.js';
import { addDays, createDice, type Dice } from '../invent.js';
import type { Company } from './business.js';

export interface Sale {
  /** The customer's place in `Bookkeeper.customers`. */
  customer: number;
  company: Company;
  day: string;
  dueOn: string;
  purchaseOrder: string | undefined;
  /** A sale that is to be billed larger than most. */
  isLarge: boolean;
}

export interface Receipt {
  day: string;
  reference: string;
  /** `part` is about half of what is due, and `excess` is what is due, rounded up. */
  size: 'full' | 'part' | 'excess';
}

/** How one provider books what happens. What it leaves out does not happen there. */
export interface Bookkeeper<Invoice> {
  customers: Company[];
  termDays: number;
  /** Moves its unusual invoices along, so that the backends do not all have them on the same days. */
  shift?: number;
  /** Bills its customers in turn, as for subscriptions. Otherwise the first customers buy the most. */
  isRecurring?: boolean;
  /** Whether a credit note is a row of its invoices. */
  listsCreditNotes?: boolean;
  /** Whether it takes part, shared and excess payments. */
  takesAnyAmount?: boolean;
  addCustomer(company: Company): void;
  issue(sale: Sale, deposit?: Invoice): Invoice;
  pay(invoices: Invoice[], receipt: Receipt): void;
  cancel(invoice: Invoice): void;
  draft?(sale: Sale): void;
  /** Invoices an advance. The sale's last invoice comes through `issue`. */
  askDeposit?(sale: Sale): Invoice;
  credit?(invoice: Invoice): void;
  writeOff?(invoice: Invoice): void;
}

const YEAR_DAYS = 365;

/** Every event is at this time of its day: past midnight in Madison, and before noon in Lyon. */
const TIME = 'T06:30:00Z';

/** The last day whose events are all in the past at that moment. */
export function lastDayAt(epochMs: number): string {
  return new Date(epochMs - 7 * 3_600_000).toISOString().slice(0, 10);
}

function toWorkday(day: string): string {
  const weekday = new Date(day).getUTCDay();
  return addDays(day, weekday === 0 ? -2 : weekday === 6 ? -1 : 0);
}

/**
 * Books the twelve months that end on `lastDay`, with exactly `count` invoices. Time is counted in days before the
 * last, so ids and amounts are the same on whatever day the year ends.
 */
export function playYear<Invoice>(keeper: Bookkeeper<Invoice>, count: number, lastDay: string): void {
  const year = new Year(keeper, count, lastDay);
  runAt(year.dayAt(-YEAR_DAYS - 14) + TIME, () => keeper.customers.forEach((it) => keeper.addCustomer(it)));
  year.play();
}

class Year<Invoice> {
  readonly #dice: Dice;
  /** What is to happen, by its offset from the last day. */
  readonly #agenda = new Map<number, (() => void)[]>();
  /** Places in the run of invoices that an earlier sale has taken for its next document. */
  readonly #reserved = new Map<number, (offset: number) => void>();

  constructor(
    private readonly keeper: Bookkeeper<Invoice>,
    private readonly count: number,
    private readonly lastDay: string,
  ) {
    this.#dice = createDice(keeper.termDays * 7919 + keeper.customers.length);
  }

  dayAt(offset: number): string {
    return toWorkday(addDays(this.lastDay, offset));
  }

  play(): void {
    for (let place = 0; place < this.count; place++) {
      const offset = Math.ceil(((place + 1) * YEAR_DAYS) / this.count) - YEAR_DAYS;
      this.#schedule(offset, () => (this.#reserved.get(place) ?? this.#sell.bind(this, place))(offset));
    }
    for (let offset = -YEAR_DAYS; offset <= 0; offset++) {
      runAt(this.dayAt(offset) + TIME, () => {
        for (const event of this.#agenda.get(offset) ?? []) event();
      });
    }
  }

  #schedule(offset: number, event: () => void): void {
    const events = this.#agenda.get(offset) ?? [];
    events.push(event);
    this.#agenda.set(offset, events);
  }

  /** Takes the first free place from `place` on. False where the year ends before it. */
  #reserve(place: number, event: (offset: number) => void): boolean {
    while (this.#reserved.has(place)) place++;
    if (place >= this.count - 5) return false;
    this.#reserved.set(place, event);
    return true;
  }

  #describe(customer: number, offset: number, isLarge = false): Sale {
    const day = this.dayAt(offset);
    const hasOrder = !this.keeper.isRecurring && customer % 3 !== 2;
    return {
      customer,
      company: this.keeper.customers[customer] as Company,
      day,
      dueOn: addDays(day, this.keeper.termDays),
      purchaseOrder: hasOrder ? `PO-${this.#dice.int(10_000, 99_999)}` : undefined,
      isLarge,
    };
  }

  #pay(offset: number, invoices: Invoice[], size: Receipt['size'] = 'full'): void {
    const reference = `TRF-${this.#dice.int(100_000, 999_999)}`;
    this.#schedule(offset, () => this.keeper.pay(invoices, { day: this.dayAt(offset), reference, size }));
  }

  /** When the customer would pay an invoice of that day. */
  #payday({ company }: Sale, offset: number): number {
    return offset + Math.max(4, this.keeper.termDays + company.daysLate + this.#dice.int(-3, 4));
  }

  #sell(place: number, offset: number): void {
    const { keeper } = this;
    const { length } = keeper.customers;
    const fromEnd = this.count - place;
    const usual = keeper.isRecurring
      ? place % length
      : this.#dice.int(0, this.#dice.int(length >> 1, length - 1));
    // The year ends with two open invoices of the first customer and two drafts, for a new user to work on.
    if (this.count >= 20 && fromEnd <= 2 && keeper.draft) return keeper.draft(this.#describe(usual, offset));
    if (!keeper.isRecurring && (fromEnd === 4 || fromEnd === 5)) {
      const sale = this.#describe(0, offset, true);
      return this.#pay(this.#payday(sale, offset), [keeper.issue(sale)]);
    }
    if (place % 19 === 12 && keeper.askDeposit) return this.#sellWithDeposit(place, offset, usual);
    // Each customer is billed once before any is billed again.
    const sale = this.#describe(place < length ? place : usual, offset);
    this.#settle(place, offset, sale, keeper.issue(sale));
  }

  #sellWithDeposit(place: number, offset: number, customer: number): void {
    const hasEnded = this.#reserve(place + Math.ceil(this.count / 8), (later) => {
      const last = { ...this.#describe(customer, later, true), purchaseOrder: sale.purchaseOrder };
      this.#pay(this.#payday(last, later), [this.keeper.issue(last, deposit)]);
    });
    const sale = this.#describe(hasEnded ? customer : 0, offset, true);
    const deposit = this.keeper.askDeposit?.(sale) as Invoice;
    this.#pay(offset + 7, [deposit]);
  }

  /** Most invoices are paid whole on the customer's usual day. The others come round at prime intervals. */
  #settle(place: number, offset: number, sale: Sale, invoice: Invoice): void {
    const { keeper } = this;
    const payday = this.#payday(sale, offset);
    const isEvery = (interval: number, first: number): boolean =>
      (place + (keeper.shift ?? 0)) % interval === first;
    if (isEvery(59, 14)) {
      const giveUp = (): void => (keeper.writeOff ? keeper.writeOff(invoice) : keeper.cancel(invoice));
      return this.#schedule(offset + keeper.termDays + 150, giveUp);
    }
    if (isEvery(97, 33)) return this.#schedule(offset + 3, () => keeper.cancel(invoice));
    if (isEvery(47, 43)) return this.#pay(payday + 85, [invoice]);
    if (isEvery(17, 6) && keeper.credit) {
      const credit = (on: number): void => {
        keeper.credit?.(invoice);
        this.#pay(Math.max(payday, on + 1), [invoice]);
      };
      if (!keeper.listsCreditNotes) return this.#schedule(offset + 3, () => credit(offset + 3));
      if (this.#reserve(place + 1, credit)) return;
    }
    if (!keeper.takesAnyAmount) return this.#pay(payday, [invoice]);
    if (isEvery(41, 20)) return this.#pay(payday, [invoice], 'excess');
    if (isEvery(13, 0)) {
      this.#pay(payday, [invoice], 'part');
      return this.#pay(payday + 30, [invoice]);
    }
    const payBoth = (later: number): void => {
      const second = this.#describe(sale.customer, later);
      this.#pay(this.#payday(second, later), [invoice, keeper.issue(second)]);
    };
    if (isEvery(23, 15) && this.#reserve(place + 1, payBoth)) return;
    this.#pay(payday, [invoice]);
  }
}

/** What a receipt brings for an invoice, in cents. */
export function centsPaid(centsDue: number, { size }: Receipt): number {
  if (size === 'part') return Math.ceil(centsDue / 2000) * 1000;
  return size === 'excess' ? (Math.floor(centsDue / 5000) + 1) * 5000 : centsDue;
}

/** From one to `most` different rows of a price list. */
export function pickSome<T>(dice: Dice, rows: readonly T[], most: number): T[] {
  return [...new Set(Array.from({ length: dice.int(1, most) }, () => dice.pick(rows)))];
}
