import type { SourceFilter } from '../../domain/filter.js';
import type { InvoiceWith, Receivable } from '../../domain/invoice.js';
import type { InvoiceSort, Start } from '../../domain/order.js';
import type { UnreadableInvoice } from '../../domain/problems.js';

/** What the index holds of every invoice beside its head. It also keeps lines that it is given. The rest is read live. */
export const INDEXED_PARTS = [
  'status',
  'paymentStatus',
  'totals',
  'amountPaid',
  'amountCredited',
  'amountDue',
] as const;

export type IndexedInvoice = InvoiceWith<(typeof INDEXED_PARTS)[number]>;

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
  /** These spoil a search by name, and nothing else. */
  nameProblems: string[];
}

export interface IndexChanges {
  invoices?: readonly IndexedInvoice[];
  deleted?: readonly { key: string; customerKey: string | null }[];
  customers?: readonly { key: string; name: string }[];
  /** The webhook endpoints that hear of the events. */
  endpoints?: readonly string[];
  /** Whether a written invoice was a draft before the write, for where no index knows. */
  wasDraft?: boolean | undefined;
}

export interface Findings extends IndexChanges {
  /** True where an invoice that the index lacks is no news: during the first load. */
  quiet?: boolean;
  /** Hinted keys that could not be read, and are given up. They are announced all the same. */
  abandoned?: readonly string[];
  progress?: IndexProgress;
}

export interface IndexReader {
  /** The next matching invoices, with `customerName`: `limit` of them, unless there are no more. */
  page(query: {
    filter: SourceFilter;
    sort: InvoiceSort;
    start: Start | null;
    limit: number;
  }): Promise<IndexedInvoice[]>;
  /** Null where a filter on text or customers matches too many to count cheaply. */
  count(filter: SourceFilter): Promise<number | null>;
  /** Every matching receivable, a chunk at a time. */
  receivables(filter: SourceFilter): AsyncIterable<Receivable[]>;
  hasUnnamedCustomers(): Promise<boolean>;
}

/** Each backend's copy of its invoices. A change and its event are stored together or not at all. */
export interface Indexes {
  find(target: IndexTarget): Promise<IndexRecord | undefined>;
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

  toReread(indexId: number, limit: number): Promise<string[]>;
  /** Looks through one stretch of the index for invoices that a sweep has not met. `next` is null at the end. */
  unseen(
    indexId: number,
    sweep: number,
    after: string | null,
  ): Promise<{ keys: string[]; next: string | null }>;
  /** The index's copies of those of these invoices that it holds, by key. */
  stored(indexId: number, keys: readonly string[]): Promise<Map<string, IndexedInvoice>>;
  /** Those of these customers whose name the index lacks. */
  unnamed(indexId: number, customerKeys: readonly string[]): Promise<string[]>;
  /** `pause` is awaited between the chunks of a long read, and may throw to end it. */
  reader(indexId: number, pause?: () => Promise<void>): IndexReader;
}
