import { toError } from '../domain/errors.js';
import type { Batch } from './connector.js';

export const USUAL_WIDTH = 8;

/** Loads each item, a few at a time, so that a large batch cannot fill the backend's queue. One fails alone. */
export function loadEach<Item, T>(
  items: readonly Item[],
  load: (item: Item) => T | Promise<T>,
  width = USUAL_WIDTH,
): Batch<T> {
  const results = new Array<T | Error>(items.length);
  let next = 0;
  async function work(): Batch<T> {
    while (next < items.length) {
      const index = next++;
      try {
        // An item that needs no call costs no promise.
        const result = load(items[index] as Item);
        results[index] = result instanceof Promise ? await result : result;
      } catch (error) {
        results[index] = toError(error);
      }
    }
    return results;
  }
  const first = work();
  if (next === items.length) return first;
  const workers = [first];
  while (next < items.length && workers.length < width) workers.push(work());
  return Promise.all(workers).then(() => results);
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, n) =>
    items.slice(n * size, (n + 1) * size),
  );
}

/** Loads `size` items a call. A call that fails, fails its own items alone. */
export async function loadInChunks<Item, T>(
  items: readonly Item[],
  size: number,
  load: (chunk: Item[]) => Batch<T>,
): Batch<T> {
  const groups = chunks(items, size);
  const results = await loadEach(groups, load);
  return results.flatMap((result, n) =>
    result instanceof Error ? (groups[n] ?? []).map(() => result) : result,
  );
}

/** The value, or throws the error that stands in its place. */
export function unwrap<T>(result: T | Error | undefined): T {
  if (result instanceof Error) throw result;
  if (result === undefined) throw new Error('A batch gave fewer results than it had inputs.');
  return result;
}
