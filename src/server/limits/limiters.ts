import type { ServerDependencies } from '../context.js';
import { createBudgets, type Budgets } from './budgets.js';
import { createEntry, type AwaitEntry } from './entry.js';
import { RequestQueue } from './request-queue.js';
import { Scheduler } from './scheduler.js';
import { UnsentBytes } from './unsent-bytes.js';

/** The limits that isolate callers, in the order in which they apply to a request. */
export interface Limiters {
  awaitEntry: AwaitEntry;
  budgets: Budgets;
  reads: RequestQueue;
  /** Apart from `reads`, so that no write waits for a read. */
  writes: RequestQueue;
  scheduler: Scheduler;
  unsent: UnsentBytes;
}

export function createLimiters({ config: { limits }, services, logger }: ServerDependencies): Limiters {
  const scheduler = new Scheduler();
  return {
    awaitEntry: createEntry(scheduler, limits),
    budgets: createBudgets(services.store),
    reads: new RequestQueue(limits),
    writes: new RequestQueue(limits),
    scheduler,
    unsent: new UnsentBytes(limits, logger),
  };
}
