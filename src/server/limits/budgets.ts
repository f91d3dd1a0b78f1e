import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { GatewayError } from '../../domain/errors.js';
import type { Coordination } from '../../upstream/managed.js';
import type { Identity } from '../auth/authenticate.js';

const MINUTE_MS = 60_000;

/** Spending this share of a budget is worth a call to the store. Most callers never cause one. */
const REPORTED_SHARE = 0.01;

interface Bucket {
  /** Below zero where replicas have together spent more than there was. */
  points: number;
  at: number;
  /** Spent here, and not yet known to the store. */
  unreported: number;
  reporting: boolean;
}

/** What a response's `extensions.cost` says. A caller with no budget learns only `requested`. */
export interface CostReport {
  requested: number;
  remaining?: number;
  perMinute?: number;
}

/** Takes a cost from the caller's budget, or throws RATE_LIMITED and takes nothing. */
export type Charge = (identity: Identity, cost: number) => CostReport;

/** Waits for a spent budget to refill, so that a subscriber hears of an event late and not never. */
export async function chargeOrWait(
  charge: Charge,
  identity: Identity,
  cost: number,
  signal: AbortSignal,
): Promise<CostReport> {
  for (;;) {
    try {
      return charge(identity, cost);
    } catch (error) {
      if (!(error instanceof GatewayError && error.code === 'RATE_LIMITED')) throw error;
      await sleep(Number(error.extensions.retryAfterSeconds) * 1000, undefined, { signal });
    }
  }
}

/** A bucket for each caller, which holds one minute's budget and refills evenly. */
export function createBudgets(store: Pick<Coordination, 'shared' | 'rates'>): Charge {
  const buckets = new LRUCache<string, Bucket>({ max: 50_000 });

  /** Trades this replica's spending for that of all. No request waits for it, and none fails with the store. */
  async function report(caller: string, bucket: Bucket, perMinute: number): Promise<void> {
    const msPerPoint = MINUTE_MS / perMinute;
    bucket.reporting = true;
    while (bucket.unreported >= perMinute * REPORTED_SHARE) {
      const spent = bucket.unreported;
      bucket.unreported = 0;
      const owedMs = await store.rates
        .reserve(`cost:${caller}`, spent * msPerPoint, Infinity)
        .catch(() => null);
      if (owedMs === null) break;
      bucket.points = Math.min(bucket.points, perMinute - owedMs / msPerPoint - spent - bucket.unreported);
    }
    bucket.reporting = false;
  }

  return ({ viewer, costPerMinute: perMinute }, requested) => {
    if (perMinute === 0) return { requested };
    if (requested > perMinute) {
      const message = `This costs ${requested}, more than a whole minute's budget of ${perMinute} (limits.costPerMinute). Ask for less.`;
      throw new GatewayError('LIMIT_EXCEEDED', message, { limit: 'costPerMinute', max: perMinute });
    }
    const now = performance.now();
    let bucket = buckets.get(viewer.name);
    if (!bucket)
      buckets.set(viewer.name, (bucket = { points: perMinute, at: now, unreported: 0, reporting: false }));
    bucket.points = Math.min(perMinute, bucket.points + ((now - bucket.at) * perMinute) / MINUTE_MS);
    bucket.at = now;
    if (bucket.points < requested) {
      const retryAfterSeconds = Math.ceil(((requested - bucket.points) * 60) / perMinute);
      throw new GatewayError(
        'RATE_LIMITED',
        `This caller's budget of ${perMinute} a minute is spent (limits.costPerMinute). Try again in ${retryAfterSeconds} s.`,
        {
          limit: 'costPerMinute',
          retryAfterSeconds,
          cost: { requested, remaining: Math.max(0, Math.floor(bucket.points)), perMinute },
        },
      );
    }
    bucket.points -= requested;
    bucket.unreported += requested;
    if (store.shared && !bucket.reporting) void report(viewer.name, bucket, perMinute);
    return { requested, remaining: Math.floor(bucket.points), perMinute };
  };
}
