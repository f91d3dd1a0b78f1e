import { describeProblem } from '../domain/problems.js';
import { asOf, describeDoubts, failureOf, overdueOf, type Schedule } from '../listing/index-health.js';
import { countOf } from '../listing/tally.js';
import type { Indexes, IndexTarget } from '../store/index/types.js';

export interface IndexStatus {
  state: 'LOADING' | 'READY' | 'FAILING';
  invoices: number;
  asOf: Date | null;
  /** When the last sweep that ended had begun. */
  sweptAt: Date | null;
  /** The first load or the sweep that is under way. */
  sweep: { startedAt: Date; invoicesRead: number; progress: number | null } | null;
  problems: string[];
}

export async function readStatus(
  indexes: Indexes,
  target: IndexTarget,
  schedule: Schedule,
): Promise<IndexStatus> {
  const index = await indexes.find(target);
  const progress = index?.progress ?? {};
  const { swept, sweep, problems = [], unreadable = [] } = progress;
  const faults = [overdueOf(progress, schedule), failureOf(progress), describeDoubts(progress)].flatMap(
    (fault) => fault ?? [],
  );
  const last = swept ?? sweep;
  return {
    state: faults.length > 0 ? 'FAILING' : swept ? 'READY' : 'LOADING',
    invoices: (index && countOf(await indexes.reader(index).tally({}))) ?? 0,
    asOf: asOf(progress),
    sweptAt: swept ? new Date(swept.startedAt) : null,
    sweep: sweep
      ? { startedAt: new Date(sweep.startedAt), invoicesRead: sweep.invoicesRead, progress: sweep.share }
      : null,
    problems: [
      ...new Set([
        ...faults,
        ...(last?.problems ?? []),
        ...problems,
        ...unreadable.map(describeProblem),
        ...(last?.nameProblems ?? []),
        ...(progress.bookProblem ? [`Some payments could not be read. ${progress.bookProblem}`] : []),
      ]),
    ],
  };
}
