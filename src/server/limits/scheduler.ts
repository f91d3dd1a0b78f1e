import { LRUCache } from 'lru-cache';
import type { RequestScheduler } from '../../resolvers/pacing.js';

/** After this much reading, the event loop attends to its sockets and timers. */
const SLICE_MS = 1;

/** PostgreSQL's pool has 10 connections. The last are kept for callers that have none, and two for writes. */
const STORE_READS = { perCaller: 4, shared: 5, total: 8 };

/** A caller is busy once it has had `burstMs` more than `share` of the time. */
const BUSY = { share: 0.25, burstMs: 30, maxDebtMs: 60 };

/** Busy callers are paused for this long when a write starts. A longer write is only waiting for its backend. */
const WRITE_PRIORITY_MS = 100;

/** Some steps cannot be split, such as validating a long document. Soon after a write, each earns its caller a pause. */
const LONG_STEP = { ms: 8, restFactor: 3, maxRestMs: 500, writesWithinMs: 5_000 };

/** Waiting batches go out after this many store reads, so that the pages which wait for them do not pile up. */
const READS_PER_BATCH = 16;

type Step = () => void;

/** What one request is waiting to do. */
interface Task {
  steps: Step[];
  storeReads: Step[];
  batches: Step[];
}

interface CallerState {
  /** Those with something waiting, next first. */
  tasks: Set<Task>;
  storeReads: number;
  debtMs: number;
  debtAt: number;
  restsUntil: number;
}

/**
 * Shares the event loop and the store among readers: callers take turns, and so do each caller's requests.
 * Writes and health checks take no turn, so they wait for one slice at most.
 */
export class Scheduler {
  readonly #callers = new LRUCache<string, CallerState>({ max: 50_000 });
  /** Those with something waiting, next first. */
  readonly #waiting = new Set<CallerState>();
  #writes = 0;
  #lastWriteAt = -Infinity;
  #storeReads = 0;
  #running = false;
  #timer: NodeJS.Timeout | undefined;

  /** The scheduler for one of this caller's requests. */
  open(caller: string): RequestScheduler {
    const state = this.#findCaller(caller);
    const task: Task = { steps: [], storeReads: [], batches: [] };
    const wait = (queue: Step[], onStart?: Step): Promise<void> =>
      new Promise((resolve) => {
        queue.push(onStart ? () => resolve(onStart()) : resolve);
        state.tasks.add(task);
        this.#waiting.add(state);
        this.#wake();
      });
    const countRead = (change: number): void => {
      state.storeReads += change;
      this.#storeReads += change;
    };
    return {
      next: () => wait(task.steps),
      last: () => wait(task.batches),
      readStore: async (read) => {
        await wait(task.storeReads, () => countRead(1));
        const startedAt = performance.now();
        try {
          return await read();
        } finally {
          countRead(-1);
          addDebt(state, performance.now() - startedAt);
          this.#wake();
        }
      },
    };
  }

  /** Runs a write at once, and makes room for it. */
  async prioritize<T>(write: () => Promise<T> | T): Promise<T> {
    this.#lastWriteAt = performance.now();
    this.#writes += 1;
    try {
      return await write();
    } finally {
      this.#writes -= 1;
      this.#wake();
    }
  }

  #findCaller(caller: string): CallerState {
    let state = this.#callers.get(caller);
    if (!state) {
      state = { tasks: new Set(), storeReads: 0, debtMs: 0, debtAt: 0, restsUntil: 0 };
      this.#callers.set(caller, state);
    }
    return state;
  }

  #wake(): void {
    if (this.#running || this.#waiting.size === 0) return;
    this.#running = true;
    clearTimeout(this.#timer);
    setImmediate(() => void this.#runSlice());
  }

  async #runSlice(): Promise<void> {
    let now = performance.now();
    const endsAt = now + SLICE_MS;
    for (let next = this.#takeNext(now); next; next = this.#takeNext(now)) {
      const [state, step] = next;
      step();
      await afterMicrotasks();
      const startedAt = now;
      now = performance.now();
      this.#charge(state, now - startedAt, now);
      if (now >= endsAt) {
        this.#running = false;
        return this.#wake();
      }
    }
    this.#running = false;
    // Whoever waits for the store is woken by a read that ends.
    const resting = [...this.#waiting].map((state) => this.#restMs(state, now)).filter((ms) => ms > 0);
    if (resting.length > 0) this.#timer = setTimeout(() => this.#wake(), Math.min(...resting));
  }

  #takeNext(now: number): [CallerState, Step] | undefined {
    for (const state of this.#waiting) {
      if (this.#restMs(state, now) > 0) continue;
      const mayRead = this.#mayReadStore(state);
      for (const task of state.tasks) {
        const step = takeStep(task, mayRead);
        if (!step) continue;
        moveToBack(state.tasks, task, task.steps.length + task.storeReads.length + task.batches.length > 0);
        moveToBack(this.#waiting, state, state.tasks.size > 0);
        return [state, step];
      }
    }
    return undefined;
  }

  #mayReadStore({ storeReads: own }: CallerState): boolean {
    const { perCaller, shared, total } = STORE_READS;
    return own < perCaller && this.#storeReads < (own === 0 ? total : shared);
  }

  #restMs(state: CallerState, now: number): number {
    const writeMs = this.#writes > 0 ? this.#lastWriteAt + WRITE_PRIORITY_MS - now : 0;
    const busyMs = (currentDebt(state, now) - BUSY.burstMs) / BUSY.share;
    return Math.max(state.restsUntil - now, Math.min(writeMs, busyMs));
  }

  #charge(state: CallerState, ms: number, now: number): void {
    addDebt(state, ms, now);
    if (ms > LONG_STEP.ms && now - this.#lastWriteAt < LONG_STEP.writesWithinMs)
      state.restsUntil = now + Math.min(ms * LONG_STEP.restFactor, LONG_STEP.maxRestMs);
  }
}

function takeStep({ steps, storeReads, batches }: Task, mayRead: boolean): Step | undefined {
  return (
    steps.shift() ??
    (storeReads.length % READS_PER_BATCH === 0 ? batches.shift() : undefined) ??
    (mayRead ? storeReads.shift() : undefined)
  );
}

function moveToBack<T>(queue: Set<T>, entry: T, stays: boolean): void {
  queue.delete(entry);
  if (stays) queue.add(entry);
}

function currentDebt({ debtMs, debtAt }: CallerState, now: number): number {
  return Math.max(0, debtMs - (now - debtAt) * BUSY.share);
}

function addDebt(state: CallerState, ms: number, now = performance.now()): void {
  state.debtMs = Math.min(BUSY.maxDebtMs, currentDebt(state, now) + ms);
  state.debtAt = now;
}

/** A turn lasts until all the promises that it set off have run as far as they can. */
function afterMicrotasks(): Promise<void> {
  return new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));
}
