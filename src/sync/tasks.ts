import type { Backend } from '../connectors/backend.js';
import { toError } from '../domain/errors.js';
import { describeProblem, type Problem } from '../domain/problems.js';
import type { Schedule } from '../listing/index-health.js';
import type { Findings, IndexProgress, IndexRecord, Indexes, Sweep } from '../store/index/types.js';
import type { CallContext } from '../upstream/call-context.js';
import { customersStep, readByKey, scanStep, WANTED, withIndexedParts, type Read } from './reading.js';

/** What a task has for one step. */
export interface Turn {
  backend: Backend;
  indexes: Indexes;
  schedule: Schedule;
  /** As it was before the step read anything. */
  index: IndexRecord;
  context: CallContext;
  /** True where the step has failed so often that it should go on without the records that fail. */
  makeDo: boolean;
}

/** Makes one step, or gives null where none is due. One that throws is made again later. */
export type Task = (turn: Turn) => Promise<Findings | null>;

const REREAD_CHUNK = 50;
const MAX_PROBLEMS = 20;
/** For the backend's clock, and for changes that were stamped before they were committed. */
const OVERLAP_MS = 120_000;

type AskForSweep = () => Promise<unknown>;

/** Their names are the keys of `IndexProgress.failures`. */
export function createTasks(askForSweep: AskForSweep): Record<string, Task> {
  return { reread: createReread(askForSweep), increment: createIncrement(askForSweep), sweep: createSweep() };
}

/** Reads the invoices that are known to have changed. One that it gives up is a problem until a later sweep ends. */
function createReread(askForSweep: AskForSweep): Task {
  return async (turn) => {
    const { backend, indexes, index, context } = turn;
    const keys = await indexes.toReread(index.id, REREAD_CHUNK);
    if (keys.length === 0) return null;
    const read = await readByKey(backend, keys, context).catch((error: unknown): Read => {
      return { invoices: [], gone: [], failed: keys.map((key) => ({ key, error: toError(error) })) };
    });
    const problems = problemsOf(turn, read);
    if (problems.length === 0) return findingsOf(read);

    await askForSweep();
    const { swept, sweep } = index.progress;
    const noted = <S extends Sweep>(each: S): S => ({ ...each, problems: joined(each.problems, problems) });
    return {
      ...findingsOf(read),
      abandoned: read.failed.map(({ key }) => key),
      progress: { ...index.progress, swept: swept && noted(swept), sweep: sweep && noted(sweep) },
    };
  };
}

function createIncrement(askForSweep: AskForSweep): Task {
  let lastAt = 0;
  return async (turn) => {
    const { backend, index, schedule, context } = turn;
    const { progress } = index;
    const startedAt = Date.now();
    if (!backend.connector.listChanged || progress.asOf === undefined) return null;
    if (startedAt < Math.max(lastAt, progress.asOf) + schedule.intervalMs) return null;

    const page = await backend.connector.listChanged(new Date(progress.asOf - OVERLAP_MS), WANTED, context);
    const read = await withIndexedParts(backend, page.invoices, context);
    const problems = joined(page.problems ?? [], problemsOf(turn, read));
    if (page.more && !progress.sweep) await askForSweep();
    lastAt = Date.now();
    const asOf = page.more || problems.length > 0 ? progress.asOf : startedAt;
    return { ...findingsOf(read), progress: { ...progress, asOf, problems } };
  };
}

/** Reads every customer and invoice, and then asks by key for each invoice that it did not meet. */
function createSweep(): Task {
  let steppedAt: number | undefined;
  return async (turn) => {
    const { progress } = turn.index;
    const since = steppedAt ?? Date.now();
    steppedAt = undefined;
    if (!progress.sweep) return isSweepDue(turn) ? { progress: startSweep(turn.index) } : null;
    const { next, ...findings } = await STAGES[progress.sweep.stage](turn, progress.sweep);
    steppedAt = Date.now();
    const sweep = { ...next, workedMs: next.workedMs + steppedAt - since };
    const ended = progress.sweep.stage === 'missing' && sweep.resume === null;
    return {
      ...findings,
      quiet: !progress.swept,
      progress: ended ? await endSweep(turn, sweep) : { ...progress, sweep },
    };
  };
}

function isSweepDue({ index: { progress, sweepAsked }, schedule }: Turn): boolean {
  const { swept } = progress;
  if (!swept) return true;
  // However often one is asked for, sweeps take half of the time at most.
  const asked = sweepAsked > swept.revision ? swept.workedMs : Infinity;
  return Date.now() >= swept.endedAt + Math.min(schedule.sweepMs, asked);
}

function startSweep({ progress, revision }: IndexRecord): IndexProgress {
  const startedAt = Date.now();
  return {
    ...progress,
    asOf: progress.asOf ?? startedAt,
    sweep: {
      number: (progress.swept?.number ?? 0) + 1,
      startedAt,
      workedMs: 0,
      revision,
      stage: 'customers',
      resume: null,
      invoicesRead: 0,
      share: null,
      problems: [],
      nameProblems: [],
    },
  };
}

async function endSweep(
  { backend, index: { progress }, context }: Turn,
  ended: Sweep,
): Promise<IndexProgress> {
  const timeZone = await backend.connector.timeZone(context).catch(() => progress.timeZone);
  const asOf = Math.max(progress.asOf ?? 0, ended.startedAt);
  return { ...progress, sweep: undefined, swept: { ...ended, endedAt: Date.now() }, asOf, timeZone };
}

const STAGES: Record<Sweep['stage'], (turn: Turn, sweep: Sweep) => Promise<Findings & { next: Sweep }>> = {
  async customers({ backend, context, makeDo }, sweep) {
    const { customers, resume, problems } = await customersStep(backend, sweep.resume, context).catch(
      (error: unknown) => {
        // Invoices are worth having even where the credentials may not list customers.
        if (!makeDo) throw error;
        return { customers: [], resume: null, problems: [backend.toGatewayError(error).message] };
      },
    );
    const stage = resume === null ? 'invoices' : 'customers';
    return {
      customers,
      next: { ...sweep, stage, resume, nameProblems: joined(sweep.nameProblems, problems) },
    };
  },

  async invoices(turn, sweep) {
    const step = await scanStep(turn.backend, sweep.resume, turn.context);
    const read = await withIndexedParts(turn.backend, step.invoices, turn.context);
    const next: Sweep = {
      ...sweep,
      stage: step.resume === null ? 'missing' : 'invoices',
      resume: step.resume,
      invoicesRead: sweep.invoicesRead + read.invoices.length,
      share: step.resume === null ? 1 : (step.progress ?? null),
      problems: joined(sweep.problems, step.problems ?? [], problemsOf(turn, read)),
    };
    return { ...findingsOf(read), next };
  },

  async missing(turn, sweep) {
    if (sweep.problems.length > 0) return { next: { ...sweep, resume: null } };
    const { backend, indexes, index, context } = turn;
    const unseen = await indexes.unseen(index.id, sweep.number, sweep.resume);
    const keys = unseen.keys.slice(0, REREAD_CHUNK);
    const read = await readByKey(backend, keys, context);
    const resume = unseen.keys.length > keys.length ? (keys.at(-1) ?? null) : unseen.next;
    return { ...findingsOf(read), next: { ...sweep, resume, problems: joined(problemsOf(turn, read)) } };
  },
};

function findingsOf({ invoices, gone }: Read): Findings {
  return { invoices, deleted: gone.map((key) => ({ key, customerKey: null })) };
}

/** Throws for a failure that another try may mend, so that the step is made again. */
function problemsOf({ backend, makeDo }: Turn, { failed }: Read): string[] {
  return failed.map(({ key, error }) => {
    const blamed = backend.toGatewayError(error);
    if (!makeDo && blamed.code !== 'BACKEND_BAD_REPLY') throw blamed;
    return `Invoice ${key} could not be read. ${blamed.message}`;
  });
}

function joined(...lists: readonly Problem[][]): string[] {
  return [...new Set(lists.flat().map(describeProblem))].slice(0, MAX_PROBLEMS);
}
