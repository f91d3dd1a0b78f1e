import type { Logger } from 'pino';
import type { Store } from './store/store.js';
import { PRESENCE } from './store/backup/presence.js';
import { sleep } from './sync/alarm.js';
import { summarizeUncertain } from './writes/uncertain-summary.js';
import type { Writer } from './writes/writer.js';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;

export interface UpkeepOptions {
  store: Store;
  writer: Writer;
  logger: Logger;
  retentionDays: number;
}

/** The gateway's own periodic work, until the signal aborts. */
export async function runUpkeep(options: UpkeepOptions, signal: AbortSignal): Promise<void> {
  const { store, writer, logger, retentionDays } = options;

  async function repeat(intervalMs: number, work: () => Promise<unknown>): Promise<void> {
    // Only the store fails here, and it logs its own failures.
    for (; !signal.aborted; await sleep(intervalMs, signal)) await work().catch(() => undefined);
  }

  let logged = { summary: '', at: 0 };
  async function logUncertain(): Promise<void> {
    const byBackend = [...(await summarizeUncertain(writer))];
    const backends = Object.fromEntries(byBackend.map(([id, { count }]) => [id, count]));
    const summary = JSON.stringify(backends);
    if (summary === logged.summary && Date.now() - logged.at < HOUR_MS) return;
    logged = { summary, at: Date.now() };
    if (byBackend.length === 0) return;
    const count = byBackend.reduce((total, [, each]) => total + each.count, 0);
    const oldestAt = new Date(Math.min(...byBackend.map(([, each]) => each.oldestAt))).toISOString();
    logger.warn({ count, backends, oldestAt }, 'uncertain writes are not settled');
  }

  await Promise.all([
    repeat(MINUTE_MS, logUncertain),
    repeat(HOUR_MS, () => store.memory.purge(Date.now() - retentionDays * 24 * HOUR_MS)),
    repeat(HOUR_MS, () => store.batches.purge(Date.now() - retentionDays * 24 * HOUR_MS)),
    store.replicated &&
      repeat(PRESENCE.renewMs, () => store.locks.acquire(PRESENCE.name, PRESENCE.owner, PRESENCE.ttlMs)),
  ]);
}
