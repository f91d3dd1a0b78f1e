import type { Findings, IndexProgress, IndexRecord, Sweep } from '../store/index/types.js';
import { createCallContext } from '../upstream/call-context.js';
import { checkMissing } from './deletions.js';
import { joinProblems, retryDelayMs, toFindings, type Task, type TaskContext } from './findings.js';
import { customersStep, scanStep, withIndexedParts } from './reading.js';

/** Reads every customer and invoice, and then asks by key for each invoice that it did not meet. */
export function createSweep(): Task {
  let steppedAt: number | undefined;
  return async (task) => {
    const { sweep: before, swept } = task.index.progress;
    const since = steppedAt ?? Date.now();
    steppedAt = undefined;
    if (!before) return isSweepDue(task) ? { progress: startSweep(task.index) } : null;
    const { next, progress = task.index.progress, ...findings } = await STAGES[before.stage](task, before);
    steppedAt = Date.now();
    const sweep = { ...next, workedMs: next.workedMs + steppedAt - since };
    const ended = before.stage === 'missing' && sweep.resume === null;
    return {
      ...findings,
      quiet: !swept,
      progress: ended ? await endSweep(task, progress, sweep) : { ...progress, sweep },
    };
  };
}

function isWhole({ problems, omitted }: Sweep): boolean {
  return problems.length === 0 && !omitted;
}

function isSweepDue({ index: { progress, sweepAsked }, schedule }: TaskContext): boolean {
  const { swept } = progress;
  if (!swept) return true;
  // However often one is asked for or repeated, sweeps take half of the time at most.
  const asked = sweepAsked > swept.revision ? swept.workedMs : Infinity;
  const repeated =
    isWhole(swept) || swept.held
      ? Infinity
      : Math.max(swept.workedMs, retryDelayMs(swept.retries ?? 0, schedule));
  return Date.now() >= swept.endedAt + Math.min(schedule.sweepMs, asked, repeated);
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
      retries: progress.swept && !isWhole(progress.swept) ? (progress.swept.retries ?? 0) + 1 : 0,
    },
  };
}

async function endSweep(
  { backend, context }: TaskContext,
  progress: IndexProgress,
  ended: Sweep,
): Promise<IndexProgress> {
  const timeZone = await backend.connector.timeZone(context).catch(() => progress.timeZone);
  const asOf = Math.max(progress.asOf ?? 0, ended.startedAt);
  return { ...progress, sweep: undefined, swept: { ...ended, endedAt: Date.now() }, asOf, timeZone };
}

const STAGES: Record<
  Sweep['stage'],
  (task: TaskContext, sweep: Sweep) => Promise<Findings & { next: Sweep }>
> = {
  async customers({ backend, context, skipFailures }, sweep) {
    const { customers, resume, problems } = await customersStep(backend, sweep.resume, context).catch(
      (error: unknown) => {
        // Invoices are worth having even where the credentials may not list customers.
        if (!skipFailures) throw error;
        return { customers: [], resume: null, problems: [backend.toGatewayError(error).message] };
      },
    );
    const stage = resume === null ? 'invoices' : 'customers';
    return {
      customers,
      next: { ...sweep, stage, resume, nameProblems: joinProblems(sweep.nameProblems, problems) },
    };
  },

  async invoices(task, sweep) {
    const { backend, context } = task;
    let step = await scanStep(backend, sweep.resume, context);
    if (step.problems?.some((problem) => typeof problem === 'string')) {
      // One stray reply, such as a proxy's web page, is not worth another sweep. A new context holds no copy of it.
      const again = createCallContext({ priority: 'background', signal: context.signal });
      step = await scanStep(backend, sweep.resume, again);
    }
    const read = await withIndexedParts(backend, step.invoices, context);
    const { findings, problems } = await toFindings(task, read, step.problems);
    const next: Sweep = {
      ...sweep,
      stage: step.resume === null ? 'missing' : 'invoices',
      resume: step.resume,
      invoicesRead: sweep.invoicesRead + read.invoices.length,
      share: step.resume === null ? 1 : (step.progress ?? null),
      problems: joinProblems(sweep.problems, problems),
    };
    return { ...findings, next };
  },

  missing: checkMissing,
};
