import type { Customer } from '../../domain/customer.js';
import type { Decimal } from '../../domain/decimal.js';
import type { Entry, EntryFilter, Movement } from '../../domain/entries.js';
import type { SourceFilter } from '../../domain/filter.js';
import type { InvoiceWith, Receivable, Want } from '../../domain/invoice.js';
import type { ListSort, Start } from '../../domain/order.js';
import type { Account, CustomerPayment, PaymentFilter } from '../../domain/payments.js';
import type { CandidateReader } from '../bank/candidates.js';
import type { SumReader } from './sums/types.js';
import type { Endpoint } from '../events.js';
import type { UnreadableInvoice } from '../../domain/problems.js';

/** What the index holds of every invoice beside its head. It also keeps the lines and payments that it is given. */
export const INDEXED_PARTS = [
  'status',
  'paymentStatus',
  'totals',
  'amountPaid',
  'amountCredited',
  'amountDue',
] as const;

/** With `payments` and `movements`, its entries are derived as it is stored. */
export type IndexedInvoice = InvoiceWith<(typeof INDEXED_PARTS)[number]> & { movements?: Movement[] };

/** One with no `externalId` is no more than a name for the search. */
export type IndexedCustomer = Pick<Customer, 'key'> & {
  [Field in keyof Customer]?: Customer[Field] | undefined;
};

export interface StoredEntry extends Entry {
  /** Names the invoice or account that it is derived from. */
  origin: string;
  sortKey: string;
}

export interface IndexTarget {
  backend: string;
  /** Stands for the system behind the backend's id, and how it is read. An index of another identity counts as none. */
  identity: string;
}

export interface IndexRecord {
  id: number;
  backend: string;
  /** Rises with each claim, which shuts out the replica that synced before. */
  epoch: number;
  /** Rises with each write through the gateway and each hint. It orders those against the syncer's reads. */
  revision: number;
  /** The revision at which a sweep was last asked for. */
  sweepAsked: number;
  /** True until the rows of format 3 have moved. */
  hasOldRows: boolean;
  /** No invoice has fewer or more days from its date to its due date. */
  shortestTerm: number;
  longestTerm: number;
  progress: IndexProgress;
}

/** The syncer's notes. Instants are epoch milliseconds. */
export interface IndexProgress {
  /** The last sweep that ended. The first load is the first sweep. */
  swept?: Sweep & { endedAt: number };
  sweep?: Sweep | undefined;
  /** The start of the last increment or sweep that ended. */
  asOf?: number;
  /** The backend's, so that the index can tell what is overdue while the backend is down. */
  timeZone?: string | undefined;
  /** The last error of each task that is failing. */
  failures?: Record<string, string | undefined>;
  /** What increments could not read. The next sweep reads it again. */
  problems?: string[];
  /** Invoices whose last read failed. Each stays until it is read, or is gone. */
  unreadable?: UnreadableNote[];
  /** Why some payments, entries or accounts could not be read at the last try. */
  bookProblem?: string | undefined;
}

export type UnreadableNote = UnreadableInvoice & { retries: number; triedAt: number };

export interface Sweep {
  number: number;
  startedAt: number;
  /** How long it has run, less the time in which it failed or had no gateway. */
  workedMs: number;
  /** The index's revision when it started. */
  revision: number;
  stage: 'customers' | 'invoices' | 'missing';
  /** Where the stage goes on. */
  resume: string | null;
  invoicesRead: number;
  /** From 0 to 1, where that is known. */
  share: number | null;
  /** Stretches that could not be read. */
  problems: string[];
  /** Invoices that the backend says are gone. They are deleted at the sweep's end, unless they are too many. */
  gone?: string[];
  /** How many deletions wait for a later sweep. */
  held?: number;
  /** How many invoices the list left out, although the backend has them. */
  omitted?: number;
  /** How many sweeps in a row before this one were not whole. */
  retries?: number;
  /** These spoil a search by name and the list of customers, and nothing else. */
  nameProblems: string[];
  /** Absent from a sweep of format 3, which read no whole customers and no accounts. */
  hasRecords?: boolean;
}

export interface IndexChanges {
  invoices?: readonly IndexedInvoice[];
  deleted?: readonly { key: string; customerKey: string | null }[];
  customers?: readonly IndexedCustomer[];
  deletedCustomers?: readonly string[];
  accounts?: readonly Account[];
  /** Customers who, or whose accounts, have changed and could not be read. */
  staleCustomers?: readonly string[];
  /** The backend's, for the days that are inferred. */
  timeZone?: string | undefined;
  /** The webhook endpoints that hear of the events. */
  endpoints?: readonly Endpoint[];
  /** Whether a written invoice was a draft before the write, for where no index knows. */
  wasDraft?: boolean | undefined;
}

export interface Findings extends IndexChanges {
  /** True where an invoice that the index lacks is no news: during the first load. */
  quiet?: boolean;
  /** Hinted keys that could not be read, and are given up. They are announced all the same. */
  abandoned?: readonly string[];
  /** Stale customers that have been read again, with their accounts. */
  refreshedCustomers?: readonly string[];
  progress?: IndexProgress;
}

export interface RecordQuery<Filter> {
  filter: Filter;
  descending: boolean;
  /** For payments of one currency. Otherwise records go by day. */
  byAmount?: boolean;
  start: Start | null;
  limit: number;
}

export interface IndexQuery {
  filter: SourceFilter;
  sort: ListSort;
  start: Start | null;
  limit: number;
  /** Lines and payments come only where they are wanted, and stored. */
  want?: Want;
}

export interface CustomerIndexQuery {
  keys?: readonly string[] | undefined;
  nameContains?: string | undefined;
  afterKey: string | null;
  limit: number;
}

/** Some of a list's rows, counted. The rest is set where sums were asked for. */
export interface Tally {
  count: number;
  currency?: string;
  total?: Decimal;
  /** What is due on the invoices, or unapplied of the payments. */
  open?: Decimal;
}

export interface IndexReader {
  /** The next matching invoices, with `customerName`: `limit` of them, unless there are no more. */
  page(query: IndexQuery): Promise<IndexedInvoice[]>;
  invoices(keys: readonly string[], want?: Want): Promise<IndexedInvoice[]>;
  /** Null where a filter on text or customers matches too many to count cheaply. */
  tally(filter: SourceFilter, withSums?: boolean): Promise<Tally[] | null>;
  /** Every matching receivable, a chunk at a time. */
  receivables(filter: SourceFilter): AsyncIterable<Receivable[]>;
  paymentPage(query: RecordQuery<PaymentFilter>): Promise<CustomerPayment[]>;
  payments(keys: readonly string[]): Promise<CustomerPayment[]>;
  tallyPayments(filter: PaymentFilter, withSums?: boolean): Promise<Tally[] | null>;
  entryPage(query: RecordQuery<EntryFilter>): Promise<StoredEntry[]>;
  sums: SumReader;
  /** Whether some payments and entries of these customers, or of any, are missing or out of date. */
  lacksEntries(customerKeys: readonly string[] | undefined): Promise<boolean>;
  customerPage(query: CustomerIndexQuery): Promise<Customer[]>;
  customers(keys: readonly string[]): Promise<Customer[]>;
  hasUnnamedCustomers(): Promise<boolean>;
  /** For matching bank lines. What it finds is labelled with `backend`. */
  candidates(backend: string): CandidateReader;
}

export interface SweepReads {
  /** Looks through one stretch of the index for invoices that a sweep has not met. `next` is null at the end. */
  unseen(sweep: number, after: string | null): Promise<{ keys: string[]; next: string | null }>;
  /** Customers whom a sweep has not met, and whom no invoice names. */
  unseenCustomers(sweep: number, limit: number): Promise<string[]>;
  /** For each invoice, what the index would be without if it were stored as it is. */
  compare(invoices: readonly IndexedInvoice[]): Promise<{ lacksEntries: boolean; lostLines: boolean }[]>;
  /** The next invoices whose payments and entries are missing or out of date. */
  unbooked(after: string, limit: number): Promise<string[]>;
  invoiceKeys(customerKeys: readonly string[]): Promise<Map<string, string[]>>;
  /** Those of these customers whose name, or whose contact and address, the index lacks. */
  lacking(what: 'name' | 'details', customerKeys: readonly string[]): Promise<string[]>;
}

/** Each backend's copy of its records. A change and its event are stored together or not at all. */
export interface Indexes {
  find(target: IndexTarget): Promise<IndexRecord | undefined>;
  /** A text that is another after any change to any index. */
  versions(): Promise<string>;
  /** Makes the caller the index's one syncer. Where there is no index of this identity, it starts an empty one. */
  claim(target: IndexTarget): Promise<IndexRecord>;
  /** Drops a backend's index at once. Its rows go later, through `clearRetired`. */
  retire(backend: string): Promise<void>;
  /** Removes some rows of dropped indexes. False where none are left. */
  clearRetired(): Promise<boolean>;

  /**
   * Stores what the syncer found, a few hundred invoices at most, with an event for each difference. `record`
   * must be from before the read: an invoice that was written or hinted at since is left as it is, and joins
   * `toReread`. False, with nothing stored, where the caller is no longer the syncer.
   */
  save(record: IndexRecord, findings: Findings): Promise<boolean>;
  /** Stores a write through the gateway, with an event for each invoice, whether or not there is an index. */
  write(target: IndexTarget, changes: IndexChanges): Promise<void>;
  /** Asks the syncer to read invoices again, or to sweep. False where there is no index. */
  hint(target: IndexTarget, keys: readonly string[], sweep: boolean): Promise<boolean>;

  /** Moves a chunk of the rows of format 3. */
  upgrade(record: IndexRecord): Promise<void>;

  toReread(indexId: number, limit: number, type?: 'invoices' | 'customers'): Promise<string[]>;
  /** For an index with no old rows. */
  sweepReads(indexId: number): SweepReads;
  /** `pause` is awaited between the chunks of a long read, and may throw to end it. */
  reader(index: IndexRecord, pause?: () => Promise<void>): IndexReader;
}
