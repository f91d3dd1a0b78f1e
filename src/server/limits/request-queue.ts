import type { Limits } from '../../config/config.js';
import { overloaded } from '../errors.js';

// A request's weight stands for the memory that it needs while it runs, in points of cost.
const CALLER_WEIGHT = 250_000;
const TOTAL_WEIGHT = 2 * CALLER_WEIGHT;
const WAITING_WEIGHT = 8 * CALLER_WEIGHT;
/** The heaviest request leaves room beside it for its caller's ordinary ones. */
const MAX_WEIGHT = 0.8 * CALLER_WEIGHT;
/** A caller with nothing running may start this much, whatever the others hold. */
const LIGHT_WEIGHT = 10_000;

export interface QueuedRequest {
  caller: string;
  weight: number;
  /** Takes the request out of the queue. */
  signal: AbortSignal;
  /** For a subscription's event, which waits as long as it must and is never refused. */
  patient?: boolean;
}

/** Call it when the request's work is done. A second call does nothing. */
export type Leave = () => void;

interface Load {
  count: number;
  weight: number;
}

interface Account {
  caller: string;
  running: Load;
  /** Does not count subscriptions' events, which are never refused. */
  queued: Load;
  waiters: Set<{ weight: number; start(): void }>;
}

/** Bounds the requests that run at once and those that wait, for each caller and in all. */
export class RequestQueue {
  readonly #accounts = new Map<string, Account>();
  /** Those with a waiter, next first. */
  readonly #waiting = new Set<Account>();
  readonly #running: Load = { count: 0, weight: 0 };
  readonly #queued: Load = { count: 0, weight: 0 };

  constructor(private readonly limits: Limits) {}

  /** Rejects with OVERLOADED: at once where the queue is full, or after `requestTimeoutMs` in it. */
  async enter(request: QueuedRequest): Promise<Leave> {
    const { caller, patient } = request;
    const weight = Math.min(request.weight, MAX_WEIGHT);
    const account = this.#accounts.get(caller) ?? {
      caller,
      running: { count: 0, weight: 0 },
      queued: { count: 0, weight: 0 },
      waiters: new Set(),
    };
    const { maxRequests, maxQueuedRequests } = this.limits;
    if (!patient && this.#running.count + this.#queued.count >= maxRequests && !this.#isNewcomer(account))
      throw overloaded(this.limits, 'maxRequests', 'The gateway has too many requests');
    if (account.waiters.size === 0 && this.#fits(account, weight)) return this.#start(account, weight);
    const { queued } = account;
    if (!patient && (queued.count >= maxQueuedRequests || queued.weight + weight > WAITING_WEIGHT))
      throw overloaded(this.limits, 'maxQueuedRequests', 'This caller has too much work waiting');
    return this.#wait(account, { ...request, weight });
  }

  /** A few callers cannot shut out the rest by filling the gateway, though a great many can. */
  #isNewcomer({ caller }: Account): boolean {
    return !this.#accounts.has(caller) && this.#accounts.size < this.limits.maxRequests;
  }

  #fits({ running }: Account, weight: number): boolean {
    if (running.count === 0 && weight <= LIGHT_WEIGHT) return true;
    return (
      running.count < this.limits.maxConcurrentRequests &&
      running.weight + weight <= CALLER_WEIGHT &&
      this.#running.weight + weight <= TOTAL_WEIGHT
    );
  }

  #start(account: Account, weight: number): Leave {
    this.#accounts.set(account.caller, account);
    add([account.running, this.#running], 1, weight);
    let left = false;
    return () => {
      if (left) return;
      left = true;
      add([account.running, this.#running], -1, weight);
      this.#advance(account);
    };
  }

  #wait(account: Account, { weight, signal, patient }: QueuedRequest): Promise<Leave> {
    return new Promise((resolve, reject) => {
      const timedOut = (): Error =>
        overloaded(this.limits, 'requestTimeoutMs', 'The request waited too long for its turn');
      if (signal.aborted) throw timedOut();
      const loads = patient ? [] : [account.queued, this.#queued];
      const remove = (): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', giveUp);
        account.waiters.delete(waiter);
        add(loads, -1, weight);
      };
      const giveUp = (): void => {
        remove();
        reject(timedOut());
        this.#advance(account);
      };
      const waiter = {
        weight,
        start: (): void => {
          remove();
          resolve(this.#start(account, weight));
        },
      };
      const timer = patient ? undefined : setTimeout(giveUp, this.limits.requestTimeoutMs);
      signal.addEventListener('abort', giveUp);
      add(loads, 1, weight);
      account.waiters.add(waiter);
      this.#accounts.set(account.caller, account);
      this.#waiting.add(account);
    });
  }

  #advance(changed: Account): void {
    // Round robin: a caller that is served moves to the end of the set, and this loop reaches it again.
    for (const account of this.#waiting) {
      const [first] = account.waiters;
      if (first && !this.#fits(account, first.weight)) continue;
      first?.start();
      this.#waiting.delete(account);
      if (account.waiters.size > 0) this.#waiting.add(account);
    }
    if (changed.running.count + changed.waiters.size === 0) this.#accounts.delete(changed.caller);
  }
}

function add(loads: readonly Load[], sign: 1 | -1, weight: number): void {
  for (const load of loads) {
    load.count += sign;
    load.weight += sign * weight;
  }
}
