import { setImmediate as yieldTurn } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Backend } from '../connectors/backend.js';
import { chunks } from '../connectors/batch.js';
import { describeProblem } from '../domain/problems.js';
import { describeDoubts, type Schedule } from '../listing/index-health.js';
import type { Endpoint } from '../store/events.js';
import type { Findings, Indexes, IndexProgress, IndexRecord } from '../store/index/types.js';
import { createCallContext } from '../upstream/call-context.js';
import { sleep, type Alarm } from './alarm.js';
import { readMissingCustomers } from './customers.js';
import { joinProblems, type Task, type TaskContext } from './findings.js';
import { addRecords } from './records.js';
import { targetOf } from './target.js';
import { createTasks } from './tasks.js';

export interface SyncerOptions {
  backend: Backend;
  schedule: Schedule;
  indexes: Indexes;
  logger: Logger;
  pollMs: number;
  /** Rings when this process has left the syncer something to do. */
  alarm: Alarm;
  endpoints: readonly Endpoint[];
  /** Told when events may have been stored. */
  onSaved: () => void;
}

/** Small enough that one transaction holds up no request for long. */
const SAVE_CHUNK = 50;
const TRIES = 3;
const FIRST_RETRY_MS = 500;
const LAST_RETRY_MS = 60_000;

interface Job {
  name: string;
  task: Task;
  failures: number;
  notBefore: number;
}

/**
 * Keeps one backend's index fresh until the signal aborts or another replica claims it. The tasks take turns, a
 * step each, so that a long sweep delays no webhook, and one that fails stops no other.
 */
export async function runSyncer(options: SyncerOptions, signal: AbortSignal): Promise<void> {
  const { backend, schedule, indexes, logger, pollMs, alarm, endpoints } = options;
  const target = targetOf(backend);
  const tasks = createTasks(() => indexes.hint(target, [], true));
  const jobs: Job[] = Object.entries(tasks).map(([name, task]) => {
    return { name, task, failures: 0, notBefore: 0 };
  });

  async function save(
    { index, context }: TaskContext,
    { invoices = [], customers = [], accounts = [], ...rest }: Findings,
  ): Promise<void> {
    const hasEntries = invoices.length + accounts.length > 0;
    const timeZone =
      index.progress.timeZone ??
      (hasEntries ? await backend.connector.timeZone(context).catch(() => undefined) : undefined);
    const store = async (findings: Findings): Promise<void> => {
      signal.throwIfAborted();
      await indexes.save(index, { ...findings, quiet: rest.quiet ?? false, endpoints, timeZone });
      options.onSaved();
      await yieldTurn();
    };
    for (const chunk of chunks(customers, SAVE_CHUNK)) await store({ customers: chunk });
    const names = await readMissingCustomers(backend, indexes.sweepReads(index.id), invoices, context);
    for (const chunk of chunks(names, SAVE_CHUNK)) await store({ customers: chunk });
    // An invoice that is stored ahead of its account would look unchanged after a crash, and the account never be read.
    for (const chunk of chunks(accounts, SAVE_CHUNK)) await store({ accounts: chunk });
    if (rest.staleCustomers?.length) await store({ staleCustomers: rest.staleCustomers });
    // Progress goes with the last chunk, so that a crash repeats a step and never skips one.
    const batches = chunks(invoices, SAVE_CHUNK);
    for (const chunk of batches.slice(0, -1)) await store({ invoices: chunk });
    await store({ ...rest, invoices: batches.at(-1) ?? [] });
  }

  /** Says whether the job did anything. */
  async function step(job: Job, index: IndexRecord): Promise<boolean> {
    if (Date.now() < job.notBefore) return false;
    const context = createCallContext({ priority: 'background', signal });
    const taskContext = { backend, indexes, schedule, index, context, skipFailures: job.failures >= TRIES };
    const noting = (failure: string | undefined, progress = index.progress): IndexProgress => ({
      ...progress,
      failures: { ...progress.failures, [job.name]: failure },
    });
    try {
      // No record is given up in an outage of the whole backend.
      if (taskContext.skipFailures) await backend.connector.check(context);
      const found = await job.task(taskContext);
      const findings = found && (await addRecords(taskContext, found));
      if (!findings && !index.progress.failures?.[job.name]) return false;
      await save(taskContext, { ...findings, progress: noting(undefined, findings?.progress) });
      job.failures = 0;
      if (findings?.progress) logProgress(logger, backend, index.progress, findings.progress);
    } catch (error) {
      if (signal.aborted) return false;
      const { message } = backend.toGatewayError(error);
      const waitMs = Math.min(FIRST_RETRY_MS * 2 ** job.failures++, LAST_RETRY_MS, schedule.intervalMs);
      job.notBefore = Date.now() + waitMs;
      logger.warn({ backend: backend.id, task: job.name, error: message, waitMs }, 'sync step failed');
      await indexes.save(index, { progress: noting(message) });
    }
    return true;
  }

  let claimed: IndexRecord | undefined;
  let clearing = false;
  while (!signal.aborted) {
    try {
      let index = claimed && (await indexes.find(target));
      // There is none at the start, and none after `sync rebuild`.
      if (!claimed || index?.id !== claimed.id) {
        index = claimed = await indexes.claim(target);
        clearing = true;
      }
      if (index.epoch !== claimed.epoch) return;
      if (index.hasOldRows) {
        await indexes.upgrade(index);
        await yieldTurn();
        continue;
      }
      let busy = (clearing &&= await indexes.clearRetired());
      for (const job of jobs) {
        if (index?.id !== claimed.id || index.epoch !== claimed.epoch || !(await step(job, index))) continue;
        busy = true;
        index = await indexes.find(target);
      }
      await (busy
        ? yieldTurn()
        : alarm.rest(Math.min(pollMs, schedule.intervalMs, schedule.sweepMs), signal));
    } catch {
      // Only the store throws here, and it logs its own failures.
      await sleep(pollMs, signal);
    }
  }
}

function logProgress(logger: Logger, { id }: Backend, before: IndexProgress, after: IndexProgress): void {
  const { swept } = after;
  if (after.sweep?.number === 1 && !before.sweep) logger.info({ backend: id }, 'index load started');
  if (!swept || swept.number === before.swept?.number) return;
  const { invoicesRead, startedAt, endedAt, held } = swept;
  if (held) logger.error({ backend: id, invoices: held }, 'mass deletion held back');
  const problems = [
    ...describeDoubts(after),
    ...joinProblems(swept.problems, after.unreadable?.map(describeProblem) ?? []),
  ];
  const facts = { backend: id, invoicesRead, problems, seconds: (endedAt - startedAt) / 1_000 };
  const level = problems.length > 0 ? 'warn' : before.swept ? 'debug' : 'info';
  logger[level](facts, before.swept ? 'sweep ended' : 'index loaded');
}
