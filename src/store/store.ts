import type { UserErrorCode } from '../domain/errors.js';
import type { Warning } from '../domain/warnings.js';
import type { Batches } from './batches.js';
import type { KeptDocuments } from './documents.js';
import type { BankStore } from './bank/types.js';
import type { CustomerGroups } from './customer-groups.js';
import type { Deliveries, Events } from './events.js';
import type { Indexes } from './index/types.js';
import type { Memory } from './memory.js';

/**
 * All of the gateway's state, in SQLite or PostgreSQL. It connects and migrates on first use and again after
 * a failure, so a gateway starts and reads while it is down. A method then rejects with STORE_UNAVAILABLE.
 */
export interface Store {
  /** True where other processes may use the same store. */
  shared: boolean;
  /** True where those may be other gateways, that serve the same callers. */
  replicated: boolean;
  operations: Operations;
  batches: Batches;
  locks: Locks;
  values: Values;
  memory: Memory;
  rates: Rates;
  indexes: Indexes;
  customerGroups: CustomerGroups;
  bank: BankStore;
  events: Events;
  deliveries: Deliveries;
  documents: KeptDocuments;
  /** Where a newer release wrote the store, the error's `cause` is a `NewerStoreError`. */
  ping(): Promise<void>;
  /** Rejects where the store can be read but not written, as on a full disk. */
  checkWritable(): Promise<void>;
  close(): Promise<void>;
}

export type OperationState = 'IN_PROGRESS' | 'SUCCEEDED' | 'FAILED' | 'UNCERTAIN';

export interface Operation {
  caller: string;
  key: string;
  /** Rises with each update. */
  version: number;
  state: OperationState;
  mutation: string;
  backend: string;
  inputHash: string;
  /** The names of the locks that it runs under: its invoices, mostly. */
  subjects: string[];
  /** Epoch milliseconds. */
  createdAt: number;
  updatedAt: number;
  /** Stored as JSON, and never queried. */
  progress: Progress;
}

export interface Progress {
  marker: string;
  plan: unknown;
  /** What must hold once the plan has run. */
  checks?: unknown;
  verified?: boolean;
  warnings?: Warning[];
  movesMoney: boolean;
  customerKey: string | null;
  /** For a write to one invoice: whether that was a draft before. */
  wasDraft?: boolean | undefined;
  invoiceKeys: string[];
  /** The results of finished steps, by name. */
  done: Record<string, { value: unknown }>;
  /** The step that is about to be sent, or was sent and is not confirmed. */
  pending: string | null;
  leftBehind: string | null;
  result: { invoiceKey?: string; customerKey?: string; paymentKey?: string } | null;
  error: { code: UserErrorCode; message: string; field?: readonly (string | number)[] | undefined } | null;
  /** Counts the markers that this key has used up. Absent for 0. */
  attempt?: number;
  /** Names the secret that the marker was derived from. */
  secretId?: string;
  lastLookup?: LookupResult | undefined;
  /** Since when every search for the pending step has shown it absent. */
  absentSince?: number | undefined;
  /** Why the pending step's reply was lost. */
  lostReply?: string | undefined;
  /** Attempts that were marked FAILED with a step unconfirmed, and so may still land. */
  earlier?: EarlierAttempt[];
  landedAfterFailure?: boolean;
  /** True where a restore lost how far the write got: its steps are looked for, and never sent. */
  lookOnly?: boolean;
  /** Where the write may be older than `createdAt`, the earliest that it can have begun. */
  searchFrom?: number | undefined;
}

export type LookupResult = 'FOUND' | 'ABSENT' | 'COULD_NOT_LOOK';

/** What it takes to search the backend for one try at a write. */
export interface Attempt extends Pick<Progress, 'marker' | 'plan' | 'checks' | 'done'> {
  startedAt: number;
}

export interface EarlierAttempt extends Attempt {
  /** When the gateway began to watch for it. Absent once it has stopped. */
  watchedSince?: number | undefined;
}

/** A write to the store is durable when it resolves. */
/** With `flush: false` a power cut may undo a change, until any later one has been flushed. */
export interface Durability {
  flush: boolean;
}

export interface Operations {
  get(caller: string, key: string): Promise<Operation | undefined>;
  /** False where the caller already has that key. It is on disk once its first update is. */
  insert(operation: Operation): Promise<boolean>;
  /** Stores the operation only if the stored version is the one before its own. */
  update(operation: Operation, durability?: Durability): Promise<boolean>;
  /** Those IN_PROGRESS or UNCERTAIN, oldest first. */
  unsettled(where: {
    backends?: readonly string[];
    state?: OperationState;
    /** Any of these. */
    subjects?: readonly string[];
    limit: number;
  }): Promise<Operation[]>;
  /** Settled operations that the index and the events may not know of, oldest first. */
  unannounced(backend: string, limit: number): Promise<Operation[]>;
  isUnannounced(operation: Operation): Promise<boolean>;
  /** Holds until the operation's next update. A power cut may undo it. */
  markAnnounced(operation: Operation): Promise<void>;
  /** Whether `purge(before)` would remove an operation whose marker came from this secret. */
  wouldPurge(before: number, secretId: string): Promise<boolean>;
  /** Removes settled operations last updated before an instant, and says how many. */
  purge(before: number): Promise<number>;
}

/** Leases, timed by the store's clock, so that a holder that dies blocks nobody for long. */
export interface Locks {
  /** Takes a lease that is free or has run out, or extends one's own. */
  acquire(name: string, owner: string, ttlMs: number): Promise<boolean>;
  release(name: string, owner: string): Promise<void>;
}

export interface Values {
  get(key: string): Promise<string | undefined>;
  set(key: string, value: string): Promise<void>;
}

export interface Rates {
  /**
   * Books the next free slot in a schedule of one slot each `intervalMs`, and says how many milliseconds away
   * it is. Null, with nothing booked, where that is more than `maxWaitMs`.
   */
  reserve(name: string, intervalMs: number, maxWaitMs: number): Promise<number | null>;
}
