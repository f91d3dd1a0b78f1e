import type { DueAmount } from '../../../domain/ageing.js';
import type { Day } from '../../../domain/day.js';
import type { Decimal } from '../../../domain/decimal.js';
import type { EntryKind } from '../../../domain/entries.js';
import type { DayRange, SourceFilter } from '../../../domain/filter.js';

/** An empty customer key stands for the entries that have no customer. */
export interface SumScope {
  customerKeys?: readonly string[] | undefined;
  currencies?: readonly string[] | undefined;
  /** Sets `customerKey` in the sums. They are then made from the entries, which takes longer. */
  byCustomer?: boolean;
}

export interface OneCurrency {
  customerKeys: readonly string[] | undefined;
  currency: string;
}

export interface MovementSum {
  currency: string;
  /** Empty where the range has no first day. */
  month: string;
  kind: EntryKind;
  amount: Decimal;
  entries: number;
  /** How many of the entries have an inferred day. */
  inferred: number;
}

export interface DueSum extends DueAmount {
  currency: string;
}

/** How one entry changed what is due. A chunk holds all the entries of its invoices, up to the day asked for. */
export interface EntryDue {
  invoiceKey: string;
  customerKey: string | null;
  dayInferred: boolean;
  due: DueSum[];
}

export interface RevenueSum {
  currency: string;
  month: string;
  customerKey: string | null;
  taxRate: Decimal | null;
  costCenter: string | null;
  net: Decimal;
  tax: Decimal;
  inferred: number;
}

export interface CustomerBalance {
  customerKey: string;
  currency: string;
  balance: Decimal;
  /** Above zero where the customer has an open invoice. */
  openItems: number;
}

export interface LargestBalancesQuery {
  currency: string;
  exceptKeys: readonly string[];
  /** Gives what is below this balance, and of the equal ones those below the key: all where that is null. */
  below: { balance: Decimal; key: string | null } | null;
  limit: number;
}

/** Sums of entries. They come a chunk at a time, and the caller adds up those that belong together. */
export interface SumReader {
  movements(scope: SumScope, days: DayRange): AsyncIterable<MovementSum[]>;
  /** What was due at the end of a day, or with no day, after all that is booked. */
  due(scope: SumScope, on: Day | undefined): AsyncIterable<(DueSum & { customerKey: string | null })[]>;
  /** The same from each entry of the matching invoices. */
  dueOnInvoices(filter: SourceFilter, on: Day): AsyncIterable<EntryDue[]>;
  /**
   * The same for the invoices that have an amount due now, largest first. No later chunk has more due than `floor`.
   * Those with more due than `atMost` are left out, unless a part is retained.
   */
  dueOnLargest(
    scope: OneCurrency,
    on: Day | undefined,
    atMost: Decimal | undefined,
  ): AsyncIterable<{ entries: EntryDue[]; floor: Decimal }>;
  /** The same for the invoices that were issued by that day and have a later entry. One may come twice. */
  dueOnChangedSince(scope: OneCurrency, on: Day): AsyncIterable<EntryDue[]>;
  revenue(scope: SumScope, days: DayRange): AsyncIterable<RevenueSum[]>;
  /** One for each customer and currency that has entries. */
  balances(scope: SumScope, on: Day | undefined): AsyncIterable<CustomerBalance[]>;
  /** After all that is booked, largest first and then by falling key. None is zero. */
  largestBalances(query: LargestBalancesQuery): Promise<CustomerBalance[]>;
}
