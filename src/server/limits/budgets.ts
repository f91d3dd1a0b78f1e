import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { GatewayError } from '../../domain/errors.js';
import type { Coordination } from '../../upstream/managed.js';
import type { Identity } from '../auth/authenticate.js';

const MINUTE_MS = 60_000;

/** Spending is synced with the store once it reaches this share of a budget, which most callers never do. */
const REPORTED_SHARE = 0.01;

/** An answer costs at least a point for this many bytes. */
const BYTES_PER_POINT = 64;

interface Bucket {
  /** Below zero where large answers, or replicas together, have cost more than there was. */
  points: number;
  at: number;
  /** Spent here, and not yet known to the store. */
  unreported: number;
  reporting: boolean;
}

/** What a response's `extensions.cost` says. A caller with no budget learns only `requested`. */
export interface CostReport {
  requested: number;
  /** What the answer cost by its size, where that is more. */
  actual?: number;
  remaining?: number;
  perMinute?: number;
}

export interface Budgets {
  /** Takes a cost from the caller's budget, or throws RATE_LIMITED and takes nothing. */
  charge(identity: Identity, cost: number): CostReport;
  /** Takes what an answer's size costs beyond what was paid, even into debt. Undefined where that is nothing. */
  chargeForSize(identity: Identity, paid: number, bytes: number): CostReport | undefined;
  /** For a request that was refused after it had paid. */
  refund(identity: Identity, cost: number): void;
}

/** Waits for a spent budget to refill, so that a subscriber's event is delayed and not dropped. */
export async function chargeOrWait(
  budgets: Budgets,
  identity: Identity,
  cost: number,
  signal: AbortSignal,
): Promise<CostReport> {
  for (;;) {
    try {
      return budgets.charge(identity, cost);
    } catch (error) {
      if (!(error instanceof GatewayError && error.code === 'RATE_LIMITED')) throw error;
      await sleep(Number(error.extensions.retryAfterSeconds) * 1000, undefined, { signal });
    }
  }
}

/** A bucket for each caller, which holds one minute's budget and refills evenly. */
export function createBudgets(store: Pick<Coordination, 'shared' | 'rates'>): Budgets {
  const buckets = new LRUCache<string, Bucket>({ max: 50_000 });

  /** Reports this replica's spending to the store, and learns the total of all replicas. No request waits for it, and none fails with the store. */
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

  function refill({ viewer, costPerMinute: perMinute }: Identity): Bucket {
    const now = performance.now();
    let bucket = buckets.get(viewer.name);
    if (!bucket)
      buckets.set(viewer.name, (bucket = { points: perMinute, at: now, unreported: 0, reporting: false }));
    bucket.points = Math.min(perMinute, bucket.points + ((now - bucket.at) * perMinute) / MINUTE_MS);
    bucket.at = now;
    return bucket;
  }

  function spend(identity: Identity, points: number): Pick<CostReport, 'remaining' | 'perMinute'> {
    const { viewer, costPerMinute: perMinute } = identity;
    if (perMinute === 0) return {};
    const bucket = refill(identity);
    bucket.points -= points;
    bucket.unreported += points;
    if (store.shared && !bucket.reporting) void report(viewer.name, bucket, perMinute);
    return { remaining: Math.max(0, Math.floor(bucket.points)), perMinute };
  }

  function charge(identity: Identity, requested: number): CostReport {
    const { costPerMinute: perMinute } = identity;
    if (perMinute === 0) return { requested };
    if (requested > perMinute) {
      const message = `This costs ${requested}, more than a whole minute's budget of ${perMinute} (limits.costPerMinute). Ask for less.`;
      throw new GatewayError('LIMIT_EXCEEDED', message, { limit: 'costPerMinute', max: perMinute });
    }
    const bucket = refill(identity);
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
    return { requested, ...spend(identity, requested) };
  }

  return {
    charge,
    chargeForSize(identity, paid, bytes) {
      const actual = Math.floor(bytes / BYTES_PER_POINT);
      return actual > paid ? { requested: paid, actual, ...spend(identity, actual - paid) } : undefined;
    },
    refund: (identity, cost) => void spend(identity, -cost),
  };
}
