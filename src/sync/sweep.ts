import type { IndexView, InvoiceFigures } from '../connectors/connector.js';
import { INDEXED_PARTS, type IndexProgress, type IndexRecord, type Sweep } from '../store/index/types.js';
import { createCallContext } from '../upstream/call-context.js';
import { listCustomersAfter, readAccounts, readCustomers, withDetails } from './customers.js';
import { checkMissing } from './deletions.js';
import {
  joinProblems,
  retryDelayMs,
  toFindings,
  type Step,
  type Task,
  type TaskContext,
} from './findings.js';
import { PAGE, scanStep, WANTED, withIndexedParts } from './reading.js';
import { isDueForCheck } from './records.js';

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
  if (!swept?.hasRecords) return true;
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
      hasRecords: true,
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

const STAGES: Record<Sweep['stage'], (task: TaskContext, sweep: Sweep) => Promise<Step & { next: Sweep }>> = {
  async customers({ backend, indexes, index, context, skipFailures }, sweep) {
    const listed = await listCustomersAfter(backend, sweep.resume, context).catch((error: unknown) => {
      // Invoices are worth having even where the credentials may not list customers.
      if (!skipFailures) throw error;
      return { customers: [], resume: null, problems: [backend.toGatewayError(error).message] };
    });
    const reads = indexes.sweepReads(index.id);
    const lacking = new Set(
      await reads.lacking(
        'details',
        listed.customers.map(({ key }) => key),
      ),
    );
    const due = listed.customers.filter(({ key }) => lacking.has(key) || isDueForCheck(key, sweep.number));
    const customers = [...listed.customers, ...(await withDetails(backend, due, context))];
    // A connector's own walk gives the accounts that it reads.
    const owners = backend.connector.scan ? [] : due.map(({ key }) => key);
    const { accounts, staleCustomers } = await readAccounts(backend, owners, context);
    const { resume } = listed;
    const nameProblems = joinProblems(sweep.nameProblems, listed.problems);
    return {
      customers: [...new Map(customers.map((customer) => [customer.key, customer])).values()],
      accounts,
      staleCustomers,
      next: { ...sweep, stage: resume === null ? 'invoices' : 'customers', resume, nameProblems },
    };
  },

  async invoices(task, sweep) {
    const { backend, index, context } = task;
    // Where increments bring the lines of what has changed, a sweep need only compare the figures.
    const withoutLines =
      index.progress.swept?.hasRecords === true && backend.connector.listChanged !== undefined;
    const scan = {
      resume: sweep.resume,
      want: withoutLines ? new Set(INDEXED_PARTS) : WANTED,
      index: viewIndex(task, sweep),
    };
    let step = await scanStep(backend, scan, context);
    if (step.problems?.some((problem) => typeof problem === 'string')) {
      // One stray reply, such as a proxy's web page, is not worth another sweep. A new context holds no copy of it.
      step = await scanStep(
        backend,
        scan,
        createCallContext({ priority: 'background', signal: context.signal }),
      );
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
    const recheck = (key: string): boolean => isDueForCheck(key, sweep.number);
    return {
      ...findings,
      accounts: step.accounts ?? [],
      staleCustomers: step.unreadAccounts ?? [],
      recheck,
      withoutLines,
      next,
    };
  },

  async missing(task, sweep) {
    const { backend, indexes, index, context } = task;
    const findings = await checkMissing(task, sweep);
    if (findings.next.resume !== null || sweep.nameProblems.length > 0) return findings;
    const unseen = await indexes.sweepReads(index.id).unseenCustomers(sweep.number, PAGE);
    const { customers, deletedCustomers } = await readCustomers(backend, unseen, context);
    const { accounts } = await readAccounts(backend, deletedCustomers, context);
    return { ...findings, customers, deletedCustomers, accounts };
  },
};

function viewIndex({ indexes, index }: TaskContext, sweep: Sweep): IndexView {
  return {
    async invoices(keys) {
      const copies = await indexes.reader(index).invoices(keys, new Set(['lines', 'payments']));
      return new Map(copies.flatMap((copy) => (copy.payments ? [[copy.key, copy as InvoiceFigures]] : [])));
    },
    invoiceKeys: (customerKeys) => indexes.sweepReads(index.id).invoiceKeys(customerKeys),
    // The first sweep after an upgrade has to read everything.
    sweep: index.progress.swept?.hasRecords ? sweep.number : 1,
  };
}
