import type { PendingCall } from './pending-call.js';
import type { Coordination } from './managed.js';
import { withFallback } from './fallback.js';

/** The provider counts a call on arrival. That is assumed to be at its reply or this long after its start, whichever is first. */
const ARRIVAL_MS = 250;
/** Background calls are spread out and use this share of the rate, so that a live call finds room at once. */
const BACKGROUND_SHARE = 0.75;
/** Room for jitter between replicas, whose calls are evenly spaced. */
const SHARED_MARGIN = 1.05;
const STORE_TIMEOUT_MS = 500;
const STORE_RETRY_MS = 5000;
const LONGEST_BOOKING_MS = 60_000;
/** A reserved slot expires this long after its time, as using it then would be too close to the next one. */
const SLOT_LIFE_MS = 50;

/** A backend's rate limit. No window of one second, wherever it starts, holds more calls than the rate. */
export interface RateLimiter {
  /** Milliseconds until a call may start. Infinity means that `wake` will be called. */
  wait(priority: PendingCall['priority']): number;
  /** Counts a call that starts now. Call the result when it ends. */
  take(priority: PendingCall['priority']): () => void;
}

export function createRateLimiter(
  name: string,
  perSecond: number,
  coordination: Coordination,
  wake: () => void,
): RateLimiter {
  const size = Math.max(1, Math.floor(perSecond));
  const intervalMs = 1000 / perSecond;
  const windowMs = size * intervalMs;
  /** The last `size` calls, oldest first. */
  const recent: { arrivedBy: number }[] = [];
  let nextBackgroundAt = 0;
  let slot: number | 'booking' | undefined;
  let retryStoreAt = 0;

  async function book(): Promise<void> {
    const booking = coordination.rates.reserve(name, intervalMs * SHARED_MARGIN, LONGEST_BOOKING_MS);
    const wait = await withFallback(booking, STORE_TIMEOUT_MS, 'down' as const);
    if (wait === 'down') retryStoreAt = performance.now() + STORE_RETRY_MS;
    slot = wait === 'down' ? undefined : performance.now() + (wait ?? LONGEST_BOOKING_MS);
    wake();
  }

  // One slot is booked at a time and goes to whoever is first by then, so a live call overtakes here too.
  function sharedWait(now: number): number {
    if (!coordination.shared || now < retryStoreAt) return 0;
    if (typeof slot === 'number' && now - slot < Math.max(SLOT_LIFE_MS, intervalMs)) return slot - now;
    if (slot !== 'booking') {
      slot = 'booking';
      void book();
    }
    return Infinity;
  }

  return {
    wait(priority) {
      const now = performance.now();
      const oldest = recent.length < size ? undefined : recent[0];
      const freeAt = Math.max(
        oldest ? oldest.arrivedBy + windowMs : 0,
        priority === 'background' ? nextBackgroundAt : 0,
      );
      return freeAt > now ? freeAt - now : sharedWait(now);
    },
    take(priority) {
      const now = performance.now();
      const call = { arrivedBy: now + ARRIVAL_MS };
      if (recent.push(call) > size) recent.shift();
      if (priority === 'background') nextBackgroundAt = now + intervalMs / BACKGROUND_SHARE;
      if (slot !== 'booking') slot = undefined;
      return () => {
        call.arrivedBy = Math.min(call.arrivedBy, performance.now());
      };
    },
  };
}
