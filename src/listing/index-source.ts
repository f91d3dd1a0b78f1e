import { setImmediate as yieldTurn } from 'node:timers/promises';
import { BackendError } from '../domain/errors.js';
import type { SourceFilter } from '../domain/filter.js';
import type { Indexes, IndexProgress, IndexReader, IndexTarget, Tally } from '../store/index/types.js';
import type { CallContext } from '../upstream/call-context.js';
import { withFallback } from '../upstream/fallback.js';
import { asOf, describeMissingEntries, failureOf, gapsOf, overdueOf, type Schedule } from './index-health.js';
import type { Coverage, IndexSource } from './source.js';
import { countOf } from './tally.js';

/** Live reads go on while the store is down. */
const STORE_PATIENCE_MS = 1_000;

/** A backend's records, read from its index. */
export function createIndexSource(indexes: Indexes, target: IndexTarget, schedule: Schedule): IndexSource {
  async function read<T>(
    filter: SourceFilter,
    context: CallContext,
    use: (reader: IndexReader, progress: IndexProgress) => Promise<T>,
  ): Promise<Coverage & { value?: T }> {
    const index = await indexes.find(target);
    if (!index) return { asOf: null, problems: gapsOf({}, schedule, filter) };
    const { progress } = index;
    const reader = indexes.reader(index, () => pause(context));
    const value = await use(reader, progress);
    const problems = gapsOf(progress, schedule, filter);
    if (filter.search) {
      problems.push(...(progress.swept?.nameProblems ?? []));
      if (await reader.hasUnnamedCustomers()) problems.push("The index lacks some customers' names.");
    }
    if ((await indexes.find(target))?.id !== index.id)
      problems.push('The index was dropped while it was read.');
    return { value, problems, asOf: asOf(progress) };
  }

  async function tally(
    filter: SourceFilter,
    context: CallContext,
    withSums: boolean,
  ): Promise<Tally[] | null> {
    const { value = null, problems } = await read(filter, context, (reader) =>
      reader.tally(filter, withSums),
    );
    return problems.length === 0 ? value : null;
  }

  return {
    indexed: true,

    timeZone: async () =>
      (await withFallback(indexes.find(target), STORE_PATIENCE_MS, undefined))?.progress.timeZone,

    async page(query, context) {
      const { value = [], ...coverage } = await read(query.filter, context, (reader) => reader.page(query));
      return { invoices: value, ...coverage };
    },

    count: async (filter, context) => countOf(await tally(filter, context, false)),
    tally: (filter, context) => tally(filter, context, true),

    async readBooks({ customerKeys, search }, context, use) {
      let missing: string[] = [];
      const filter = { customerKeys, search: search === undefined ? undefined : { text: search } };
      const answer = await read(filter, context, async (reader, progress) => {
        const { swept } = progress;
        if (swept && (!swept.hasRecords || (await reader.lacksEntries(customerKeys))))
          missing = describeMissingEntries(progress);
        return use(reader);
      });
      return { ...answer, problems: [...answer.problems, ...missing] };
    },

    async readCandidates(context, use) {
      let doubts: string[] = [];
      const answer = await read({}, context, (reader, progress) => {
        const { swept } = progress;
        const failure = failureOf(progress);
        if (swept && !swept.hasRecords) doubts = describeMissingEntries(progress);
        else if (failure)
          doubts = ['The last sync failed, so new invoices and payments may be missing.', failure];
        return use(reader.candidates(target.backend));
      });
      return { ...answer, problems: [...answer.problems, ...doubts] };
    },

    async customerPage(query, context) {
      const index = await withFallback(indexes.find(target), STORE_PATIENCE_MS, undefined);
      const swept = index?.progress.swept;
      if (
        !swept?.hasRecords ||
        !index ||
        swept.nameProblems.length > 0 ||
        overdueOf(index.progress, schedule)
      )
        return undefined;
      const customers = await indexes.reader(index, () => pause(context)).customerPage(query);
      return { customers, asOf: new Date(swept.startedAt), problems: [] };
    },

    async lookUp(context, use) {
      const index = await indexes.find(target);
      return index && use(indexes.reader(index, () => pause(context)));
    },

    receivables: (filter, add, context) =>
      read(filter, context, async (reader) => {
        for await (const rows of reader.receivables(filter)) rows.forEach(add);
      }),
  };
}

/** Lets other requests run, and ends a long read that nobody waits for. */
async function pause({ deadline, signal }: CallContext): Promise<void> {
  await yieldTurn();
  if (signal?.aborted || Date.now() > deadline) {
    throw new BackendError('BACKEND_TIMEOUT', 'The request ended before the index had answered.');
  }
}
