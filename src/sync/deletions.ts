import { countOf } from '../listing/tally.js';
import type { Findings, Sweep } from '../store/index/types.js';
import { joinProblems, readStored, REREAD_CHUNK, toFindings, type TaskContext } from './findings.js';
import { readByKey, type Read } from './reading.js';

/** So many deletions in one sweep are held back, whatever the size of the index. */
const MASS = 100;
/** Fewer are held back where they are this share of the index and at least `FEW`, or all of it. */
const MASS_SHARE = 0.2;
const FEW = 5;

/**
 * One step of a sweep's last stage, which asks by key for each invoice that the list did not give. Those that are
 * gone are deleted at the end, when it is known how many they are. A mass deletion takes two sweeps.
 */
export async function checkMissing(task: TaskContext, sweep: Sweep): Promise<Findings & { next: Sweep }> {
  const { backend, indexes, index, context } = task;
  const unseen = await indexes.sweepReads(index.id).unseen(sweep.number, sweep.resume);
  const keys = unseen.keys.slice(0, REREAD_CHUNK);
  const resume = unseen.keys.length > keys.length ? (keys.at(-1) ?? null) : unseen.next;
  const read = await readByKey(backend, keys, context);

  const confirmed = await goneBefore(task, sweep, read.gone);
  const gone = [...(sweep.gone ?? []), ...read.gone.filter((key) => !confirmed.includes(key))];
  const hold = Boolean(sweep.held) || gone.length >= MASS || (resume === null && (await isMass(task, gone)));
  const deleted = resume === null && !hold ? await stillGone(task, gone, read.gone) : [];
  const { findings, problems } = await toFindings(task, { ...read, gone: [...confirmed, ...deleted] });
  return {
    ...findings,
    next: {
      ...sweep,
      resume,
      gone: hold || resume === null ? [] : gone,
      held: (sweep.held ?? 0) + (hold ? gone.length : 0),
      omitted: (sweep.omitted ?? 0) + (await countOmitted(task, sweep, read)),
      problems: joinProblems(sweep.problems, problems),
    },
  };
}

/** Those of the keys that the sweep before this one held back: it did not meet them either. */
async function goneBefore(
  { indexes, index }: TaskContext,
  sweep: Sweep,
  keys: readonly string[],
): Promise<string[]> {
  const { swept } = index.progress;
  if (!swept?.held || keys.length === 0) return [];
  const earlier = new Set((await indexes.sweepReads(index.id).unseen(swept.number, sweep.resume)).keys);
  return keys.filter((key) => earlier.has(key));
}

async function isMass({ indexes, index }: TaskContext, { length }: readonly string[]): Promise<boolean> {
  if (length < 2) return false;
  const size = countOf(await indexes.reader(index).tally({})) ?? 0;
  return length >= size || length >= Math.max(FEW, size * MASS_SHARE);
}

/** Asks again for those that earlier steps found gone, since the backend may have recovered meanwhile. */
async function stillGone(
  { backend, context }: TaskContext,
  keys: readonly string[],
  justRead: readonly string[],
): Promise<string[]> {
  const earlier = keys.filter((key) => !justRead.includes(key));
  return [
    ...(await readByKey(backend, earlier, context)).gone,
    ...keys.filter((key) => justRead.includes(key)),
  ];
}

/** Counts the invoices that exist and that the list left out for no known reason. */
async function countOmitted(
  { indexes, index }: TaskContext,
  sweep: Sweep,
  { invoices }: Read,
): Promise<number> {
  // The sweep has already said which stretches it lacks.
  if (sweep.problems.length > 0) return 0;
  const unreadable = new Set(index.progress.unreadable?.map(({ key }) => key));
  const stored = await readStored({ indexes, index }, invoices);
  // One that got a new date during the sweep may have moved behind it.
  return invoices.filter(
    ({ key, issuedOn }) => !unreadable.has(key) && stored.get(key)?.issuedOn === issuedOn,
  ).length;
}
