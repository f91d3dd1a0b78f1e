import { setImmediate as yieldTurn } from 'node:timers/promises';
import { BackendError } from '../domain/errors.js';
import type { SourceFilter } from '../domain/filter.js';
import type { Indexes, IndexReader, IndexTarget } from '../store/index/types.js';
import type { CallContext } from '../upstream/call-context.js';
import { withFallback } from '../upstream/fallback.js';
import { asOf, gapsOf, type Schedule } from './index-health.js';
import type { Coverage, Source } from './source.js';

/** Live reads go on while the store is down. */
const STORE_PATIENCE_MS = 1_000;

/** A backend's invoices, read from its index. */
export function createIndexSource(indexes: Indexes, target: IndexTarget, schedule: Schedule): Source {
  async function read<T>(
    filter: SourceFilter,
    context: CallContext,
    use: (reader: IndexReader) => Promise<T>,
  ): Promise<Coverage & { value?: T }> {
    const index = await indexes.find(target);
    if (!index) return { asOf: null, problems: gapsOf({}, schedule, filter) };
    const { progress } = index;
    const reader = indexes.reader(index.id, () => pause(context));
    const value = await use(reader);
    const problems = gapsOf(progress, schedule, filter);
    if (filter.search) {
      problems.push(...(progress.swept?.nameProblems ?? []));
      if (await reader.hasUnnamedCustomers()) problems.push("The index lacks some customers' names.");
    }
    if ((await indexes.find(target))?.id !== index.id)
      problems.push('The index was dropped while it was read.');
    return { value, problems, asOf: asOf(progress) };
  }

  return {
    indexed: true,

    timeZone: async () =>
      (await withFallback(indexes.find(target), STORE_PATIENCE_MS, undefined))?.progress.timeZone,

    async page(query, context) {
      const { value = [], ...coverage } = await read(query.filter, context, (reader) => reader.page(query));
      return { invoices: value, ...coverage };
    },

    async count(filter, context): Promise<number | null> {
      const { value = null, problems } = await read(filter, context, (reader) => reader.count(filter));
      return problems.length === 0 ? value : null;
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
