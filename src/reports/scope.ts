import type { Backend } from '../connectors/backend.js';
import type { Day } from '../domain/day.js';
import { GatewayError } from '../domain/errors.js';
import { readBooks, selectBooks, type BookFilter, type BookTarget } from '../listing/books.js';
import { reportOf, type SourceReport } from '../listing/report.js';
import type { IndexReader } from '../store/index/types.js';
import { expandGroups, type GroupReader } from './groups.js';

export interface Period {
  from: Day;
  to: Day;
}

export function checkPeriod({ from, to }: Period): void {
  if (from > to) throw new GatewayError('BAD_USER_INPUT', `"from" (${from}) is after "to" (${to}).`);
}

/** The books that a filter names, as far as the viewer may see them. A group's id stands for its customers. */
export async function selectTargets(reader: GroupReader, filter: BookFilter): Promise<BookTarget[]> {
  return selectBooks(reader, { ...filter, customers: await expandGroups(reader, filter.customers) });
}

/** Reads each backend's books. One that fails gives nothing at all, and is named in `sources`. */
export async function readAll<T>(
  reader: GroupReader,
  targets: readonly BookTarget[],
  read: (index: IndexReader, target: BookTarget) => Promise<T>,
): Promise<{ shares: { backend: Backend; value: T }[]; sources: SourceReport[] }> {
  const answers = await Promise.all(
    targets.map(async (target) => ({
      backend: target.backend,
      ...(await readBooks(reader, target, (index) => read(index, target))),
    })),
  );
  return {
    shares: answers.flatMap(({ backend, value }) => (value === undefined ? [] : { backend, value })),
    sources: answers.map((answer) =>
      reportOf(reader.viewer, answer.backend, answer, { indexed: answer.indexed }),
    ),
  };
}

/** The map's value for a key, which is made where there is none yet. */
export function findOrAdd<K, V>(map: Map<K, V>, key: K, create: () => NoInfer<V>): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

/** How many of the entries up to a day have an inferred day. With no day, days do not matter. */
export async function countInferred(
  index: IndexReader,
  { filter }: Pick<BookTarget, 'filter'>,
  on: Day | undefined,
): Promise<number> {
  let count = 0;
  if (on === undefined) return count;
  for await (const sums of index.sums.movements(filter, { to: on }))
    for (const { inferred } of sums) count += inferred;
  return count;
}

export function addUp(counts: readonly number[]): number {
  return counts.reduce((total, count) => total + count, 0);
}

/** Reads more for a report whose sources are told already. So a failure here rejects. */
export async function lookUp<T>(
  reader: GroupReader,
  backend: Backend,
  read: (index: IndexReader) => Promise<T>,
): Promise<T> {
  const value = await reader.indexOf(backend)?.lookUp(reader.calls(backend), read);
  if (value !== undefined) return value;
  throw new GatewayError('INDEX_REQUIRED', `The index of "${backend.id}" was dropped while it was read.`);
}
