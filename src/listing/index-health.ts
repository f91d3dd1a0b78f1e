import type { SourceFilter } from '../domain/filter.js';
import { problemsWithin } from '../domain/problems.js';
import type { IndexProgress } from '../store/index/types.js';

/** How often an index is meant to be synced. */
export interface Schedule {
  intervalMs: number;
  /** From the end of one sweep to the start of the next. */
  sweepMs: number;
  hasIncrements: boolean;
}

const GRACE_MS = 900_000;

/** Null until the first load ends. */
export function asOf(progress: IndexProgress): Date | null {
  return progress.swept && progress.asOf !== undefined ? new Date(progress.asOf) : null;
}

export function failureOf(progress: IndexProgress): string | undefined {
  return Object.values(progress.failures ?? {}).find(Boolean);
}

/** Says so where syncing is long overdue, whether it fails, was switched off, or has no gateway to do it. */
export function overdueOf(progress: IndexProgress, schedule: Schedule): string | undefined {
  const { swept, asOf: lookedAt = 0 } = progress;
  if (!swept) return undefined;
  // What a sweep read first is replaced for certain only when the next one ends.
  const earliest = Date.now() - Math.max(GRACE_MS, 3 * schedule.intervalMs) - 2 * swept.workedMs;
  const since = (what: string, instant: number): string =>
    `The index is out of date: it was last ${what} at ${new Date(instant).toISOString()}.`;
  if (schedule.hasIncrements && lookedAt < earliest) return since('synced', lookedAt);
  return swept.startedAt + schedule.sweepMs < earliest ? since('swept', swept.startedAt) : undefined;
}

/** Says where the backend's answers cannot be trusted: its list leaves invoices out, or too many seem gone. */
export function describeDoubts({ swept, sweep }: IndexProgress): string[] {
  const held = Math.max(swept?.held ?? 0, sweep?.held ?? 0);
  const omitted = Math.max(swept?.omitted ?? 0, sweep?.omitted ?? 0);
  const doubts: string[] = [];
  if (held > 0) {
    doubts.push(
      `The backend says that ${held} invoices are gone. They stay in the index until the next sweep confirms it; "invoice-gateway sync sweep" starts one now.`,
    );
  }
  if (omitted > 0) {
    doubts.push(
      `The backend's list leaves out ${omitted === 1 ? 'an invoice that it' : `${omitted} invoices that it`} still has, so new invoices may be missing too.`,
    );
  }
  return doubts;
}

/** One sentence for each reason why a list from the index with this filter may be short or wrong. */
export function gapsOf(progress: IndexProgress, schedule: Schedule, filter: SourceFilter): string[] {
  const { swept, sweep, problems = [], unreadable = [], failures } = progress;
  const failure = failureOf(progress);
  const why = failure ? [failure] : [];
  if (!swept) return [`The index is still loading (${sweep?.invoicesRead ?? 0} invoices so far).`, ...why];
  const overdue = overdueOf(progress, schedule);
  return [
    ...(overdue ? [overdue, ...why] : []),
    ...(failures?.reread ? ['An invoice has changed, and is not read yet.', failures.reread] : []),
    ...describeDoubts(progress),
    ...problemsWithin([...swept.problems, ...problems, ...unreadable], filter),
  ];
}

export function describeMissingEntries({ swept, bookProblem }: IndexProgress): string[] {
  if (!swept?.hasRecords) return ['The index is still loading its payments and entries.'];
  return [
    'Some payments and entries have changed, and are not read yet.',
    ...(bookProblem ? [bookProblem] : []),
  ];
}
