import type { Backend } from '../connectors/backend.js';
import type { KnownHead } from '../domain/invoice.js';
import { knownHead, type Problem, type UnreadableInvoice } from '../domain/problems.js';
import type { Schedule } from '../listing/index-health.js';
import type {
  Findings,
  IndexedInvoice,
  Indexes,
  IndexProgress,
  IndexRecord,
  UnreadableNote,
} from '../store/index/types.js';
import type { CallContext } from '../upstream/call-context.js';
import type { Read } from './reading.js';

/** What a task has for one step. */
export interface TaskContext {
  backend: Backend;
  indexes: Indexes;
  schedule: Schedule;
  /** As it was before the step read anything. */
  index: IndexRecord;
  context: CallContext;
  /** True where the step has failed so often that it should go on without the records that fail. */
  skipFailures: boolean;
}

export interface Step extends Findings {
  /** Says which invoices to read whole, although they seem unchanged. */
  recheck?: (key: string) => boolean;
  /** True where the invoices were read without asking for their lines. */
  withoutLines?: boolean;
}

/** Makes one step, or gives null where none is due. One that throws is made again later. */
export type Task = (task: TaskContext) => Promise<Step | null>;

/** How many invoices one step reads by key. */
export const REREAD_CHUNK = 50;

const MAX_PROBLEMS = 20;
/** Every list from the index reads these notes. */
const MAX_UNREADABLE = 100;
const FIRST_RETRY_MS = 1_000;

/**
 * What a read means for the index: the rows to store, the progress with its unreadable invoices brought up to
 * date, and the problems that are tied to no invoice. Throws for a failure that another try may mend.
 */
export async function toFindings(
  { backend, indexes, index, skipFailures }: TaskContext,
  { invoices, gone, failed }: Read,
  reported: readonly Problem[] = [],
): Promise<{ findings: Findings & { progress: IndexProgress }; problems: string[] }> {
  const unreadable: UnreadableInvoice[] = [
    ...reported.filter((problem) => typeof problem !== 'string'),
    ...failed.map(({ known, error }) => {
      const failure = backend.toGatewayError(error);
      if (!skipFailures && failure.code !== 'BACKEND_BAD_REPLY') throw failure;
      return { ...known, reason: failure.message };
    }),
  ];
  const problems = reported.filter((problem) => typeof problem === 'string');
  const notes = new Map(index.progress.unreadable?.map((note) => [note.key, note]));
  for (const key of [...invoices.map((invoice) => invoice.key), ...gone]) notes.delete(key);
  const stored = await readStored({ indexes, index }, unreadable);
  for (const invoice of unreadable) {
    const { key, reason } = invoice;
    const earlier = notes.get(key);
    if (!earlier && notes.size >= MAX_UNREADABLE) {
      problems.push(`More than ${MAX_UNREADABLE} invoices could not be read.`);
      continue;
    }
    const known = combine(invoice, earlier, stored.get(key));
    const retries = earlier ? earlier.retries + 1 : 0;
    notes.set(key, { ...known, reason: backend.redact(reason), retries, triedAt: Date.now() });
  }
  return {
    findings: {
      invoices,
      deleted: gone.map((key) => ({ key, customerKey: null })),
      progress: { ...index.progress, unreadable: [...notes.values()] },
    },
    problems,
  };
}

/** The index's copies of those of these invoices that it holds, by key. */
export async function readStored(
  { indexes, index }: Pick<TaskContext, 'indexes' | 'index'>,
  invoices: readonly { key: string }[],
): Promise<Map<string, IndexedInvoice>> {
  const copies = await indexes.reader(index).invoices(invoices.map(({ key }) => key));
  return new Map(copies.map((copy) => [copy.key, copy]));
}

/** A note must spoil both the lists that the invoice belongs in now, and those that show its old copy. */
function combine(
  latest: KnownHead,
  earlier: UnreadableNote | undefined,
  copy: IndexedInvoice | undefined,
): KnownHead {
  const old = copy && knownHead(copy);
  const pick = <F extends keyof KnownHead>(field: F, fallback?: KnownHead[F]): KnownHead[F] | undefined => {
    const known = [latest, earlier].find((head) => head?.[field] !== undefined);
    if (!known) return fallback;
    return !old || old[field] === known[field] ? known[field] : undefined;
  };
  return {
    key: latest.key,
    // These two name the invoice and its owner, and next to never change.
    number: pick('number', old?.number),
    customerKey: pick('customerKey', old?.customerKey),
    issuedOn: pick('issuedOn'),
    dueOn: pick('dueOn'),
    kind: pick('kind'),
    currency: pick('currency'),
    status: pick('status'),
  };
}

/** The wait before reading again what could not be read. It doubles each time, up to the wait between sweeps. */
export function retryDelayMs(retries: number, { sweepMs }: Schedule): number {
  return Math.min(FIRST_RETRY_MS * 2 ** retries, Math.max(sweepMs, FIRST_RETRY_MS));
}

export function joinProblems(...lists: readonly string[][]): string[] {
  return [...new Set(lists.flat())].slice(0, MAX_PROBLEMS);
}
