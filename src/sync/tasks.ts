import { toError } from '../domain/errors.js';
import type { Sweep } from '../store/index/types.js';
import { readWithAccounts } from './customers.js';
import {
  joinProblems,
  REREAD_CHUNK,
  retryDelayMs,
  toFindings,
  type Step,
  type Task,
  type TaskContext,
} from './findings.js';
import { readByKey, WANTED, withIndexedParts, type Read } from './reading.js';
import { createSweep } from './sweep.js';

/** For the backend's clock, and for changes that were stamped before they were committed. */
const OVERLAP_MS = 120_000;

type AskForSweep = () => Promise<unknown>;

/** Their names are the keys of `IndexProgress.failures`. */
export function createTasks(askForSweep: AskForSweep): Record<string, Task> {
  return {
    reread,
    increment: createIncrement(askForSweep),
    sweep: createSweep(),
    retry: retryUnreadable,
    book: createBooking(),
  };
}

/** Reads the invoices that are known to have changed. */
async function reread(task: TaskContext): Promise<Step | null> {
  return readAgain(task, await task.indexes.toReread(task.index.id, REREAD_CHUNK));
}

async function retryUnreadable(task: TaskContext): Promise<Step | null> {
  const due = (task.index.progress.unreadable ?? []).filter(
    ({ triedAt, retries }) => Date.now() >= triedAt + retryDelayMs(retries, task.schedule),
  );
  return readAgain(
    task,
    due.slice(0, REREAD_CHUNK).map(({ key }) => key),
  );
}

async function readAgain(task: TaskContext, keys: readonly string[]): Promise<Step | null> {
  if (keys.length === 0) return null;
  const read = await readByKey(task.backend, keys, task.context).catch((error: unknown): Read => {
    return { invoices: [], gone: [], failed: keys.map((key) => ({ known: { key }, error: toError(error) })) };
  });
  const { findings, problems } = await toFindings(task, read);
  const { swept, sweep } = findings.progress;
  const noted = <S extends Sweep>(each: S): S => ({
    ...each,
    problems: joinProblems(each.problems, problems),
  });
  return {
    ...findings,
    recheck: () => true,
    abandoned: read.failed.map(({ known }) => known.key),
    progress: { ...findings.progress, swept: swept && noted(swept), sweep: sweep && noted(sweep) },
  };
}

/** Goes round the invoices and accounts whose entries are missing or out of date, more slowly while that fails. */
function createBooking(): Task {
  let after = '';
  let rounds = 0;
  let notBefore = 0;
  return async (task) => {
    const { backend, indexes, index, schedule, context } = task;
    const { progress } = index;
    if (!progress.swept?.hasRecords || Date.now() < notBefore) return null;
    const keys = await indexes.sweepReads(index.id).unbooked(after, REREAD_CHUNK);
    const isIdle = after === '' && keys.length === 0;
    after = keys.at(-1) ?? '';
    if (keys.length > 0) return readAgain(task, keys);

    const customerKeys = await indexes.toReread(index.id, REREAD_CHUNK, 'customers');
    if (isIdle && customerKeys.length === 0) {
      rounds = 0;
      return progress.bookProblem ? { progress: { ...progress, bookProblem: undefined } } : null;
    }
    const { failure, staleCustomers, ...read } = await readWithAccounts(backend, customerKeys, context);
    if (!isIdle || failure) notBefore = Date.now() + retryDelayMs(rounds++, schedule);
    return {
      ...read,
      staleCustomers,
      refreshedCustomers: customerKeys.filter((key) => !staleCustomers.includes(key)),
      ...(failure && { progress: { ...progress, bookProblem: backend.toGatewayError(failure).message } }),
    };
  };
}

function createIncrement(askForSweep: AskForSweep): Task {
  let lastAt = 0;
  return async (task) => {
    const { backend, index, schedule, context } = task;
    const { progress } = index;
    const startedAt = Date.now();
    if (!backend.connector.listChanged || progress.asOf === undefined) return null;
    if (startedAt < Math.max(lastAt, progress.asOf) + schedule.intervalMs) return null;

    const page = await backend.connector.listChanged(new Date(progress.asOf - OVERLAP_MS), WANTED, context);
    const read = await withIndexedParts(backend, page.invoices, context);
    const { findings, problems } = await toFindings(task, read, page.problems);
    const { failure: _, ...customers } = await readWithAccounts(backend, page.customerKeys ?? [], context);
    // A sweep would confirm the deletions that are held back.
    if (page.more && !progress.sweep && !progress.swept?.held) await askForSweep();
    lastAt = Date.now();
    const asOf = page.more || problems.length > 0 ? progress.asOf : startedAt;
    return {
      ...findings,
      ...customers,
      progress: { ...findings.progress, asOf, problems: joinProblems(problems) },
    };
  };
}
