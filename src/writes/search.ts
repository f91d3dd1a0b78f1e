import { randomUUID } from 'node:crypto';
import { AbsenceInDoubt } from '../connectors/steps.js';
import type { Step, Steps, Write, WriteResult } from '../connectors/writes.js';
import type { Attempt } from '../store/store.js';
import type { CallContext } from '../upstream/call-context.js';
import { callsForWrite } from './engine.js';
import { READ, SENT } from './operation.js';

// Searches a backend for an attempt by running its write with steps that send and store nothing.

export type Search =
  | {
      result: 'FOUND';
      step: string;
      /** False where the step has no marker, so that what was found may be an equal write of someone else's. */
      byMarker: boolean;
    }
  | { result: 'ABSENT'; usesMarker: boolean }
  | { result: 'COULD_NOT_LOOK'; error: unknown };

class SearchEnded extends Error {}

/** Looks for the attempt's first unconfirmed step. */
export async function searchForAttempt(write: Write<unknown>, attempt: Attempt): Promise<Search> {
  const search = await searchFirstStep(write, attempt);
  if (search.result !== 'FOUND') return search;
  // A step that is found under a marker that was never sent does not go by the marker.
  const control = await searchFirstStep(write, { ...attempt, marker: randomUUID() });
  // What casts doubt on its absence is the write that was just found.
  if (control.result === 'COULD_NOT_LOOK' && !(control.error instanceof AbsenceInDoubt)) return control;
  return { ...search, byMarker: control.result !== 'FOUND' };
}

/** The write's result, if every one of its steps is confirmed or can be found. */
export function searchForResult(write: Write<unknown>, attempt: Attempt): Promise<WriteResult | undefined> {
  const steps = createSearchSteps(attempt, async (_, step) => {
    const found = await step.find();
    if (found === undefined) throw new SearchEnded();
    return found;
  });
  return write.run(attempt.plan, steps).catch(() => undefined);
}

async function searchFirstStep(write: Write<unknown>, attempt: Attempt): Promise<Search> {
  let search: Search | undefined;
  let usesMarker = false;
  const steps = createSearchSteps(attempt, async (name, step) => {
    search ??= await step.find().then(
      (found): Search =>
        found === undefined
          ? { result: 'ABSENT', usesMarker }
          : { result: 'FOUND', step: name, byMarker: false },
      (error: unknown): Search => ({ result: 'COULD_NOT_LOOK', error }),
    );
    throw new SearchEnded();
  });
  Object.defineProperty(steps, 'marker', {
    get(): string {
      usesMarker = true;
      return attempt.marker;
    },
  });
  try {
    await write.run(attempt.plan, steps);
  } catch (error) {
    search ??= { result: 'COULD_NOT_LOOK', error };
  }
  return search ?? { result: 'ABSENT', usesMarker };
}

function createSearchSteps(
  { marker, done, startedAt }: Attempt,
  onUnconfirmed: <T>(name: string, step: Step<T>) => Promise<T>,
): Steps {
  return {
    marker,
    startedAt: new Date(startedAt),
    get calls(): CallContext {
      return callsForWrite();
    },
    async once<T>(name: string, step: Step<T>): Promise<T> {
      const sent = done[SENT + name];
      return sent ? (sent.value as T) : onUnconfirmed(name, step);
    },
    async remember<T>(name: string, read: () => Promise<T>): Promise<T> {
      const known = done[READ + name];
      return known ? (known.value as T) : read();
    },
    leftBehind: () => undefined,
  };
}
