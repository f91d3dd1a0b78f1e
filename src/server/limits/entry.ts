import type { Limits } from '../../config/config.js';
import { hasScope, type Viewer } from '../../domain/viewer.js';
import { overloaded } from '../errors.js';
import type { Scheduler } from './scheduler.js';

/** How many of the largest bodies one caller may have waiting. */
const WAITING_BODIES = 16;

/** A longer document takes a while to validate, whatever it is. */
const MAX_WRITE_LENGTH = 10_000;

/** Resolves when a request that has just come may be parsed. Rejects with OVERLOADED. */
export type AwaitEntry = (viewer: Viewer, document: string | undefined, bodyBytes: number) => Promise<void>;

/** Parsing a request and refusing it are work too, so they happen in the caller's turn. Writes go straight in. */
export function createEntry(scheduler: Scheduler, limits: Limits): AwaitEntry {
  const waiting = new Map<string, { count: number; bytes: number }>();
  return async (viewer, document = '', bodyBytes) => {
    if (hasScope(viewer, 'write') && document.length <= MAX_WRITE_LENGTH && /\bmutation\b/.test(document))
      return;
    const own = waiting.get(viewer.name) ?? { count: 0, bytes: 0 };
    if (own.count >= limits.maxRequests || own.bytes >= WAITING_BODIES * limits.maxBodyBytes)
      throw overloaded(limits, 'maxQueuedRequests', 'This caller has too much work waiting');
    waiting.set(viewer.name, own);
    own.count += 1;
    own.bytes += bodyBytes;
    await scheduler.open(viewer.name).next();
    own.bytes -= bodyBytes;
    if (--own.count === 0) waiting.delete(viewer.name);
  };
}
