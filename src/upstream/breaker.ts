import type { Logger } from 'pino';
import { BackendError } from '../domain/errors.js';
import type { Health } from './managed.js';
import { withFallback } from './fallback.js';

/** Other calls wait this long for the trial call, so that the first request after an outage succeeds in full. */
const TRIAL_PATIENCE_MS = 500;

/** Refuses calls while a backend is down, and lets one through after each cooldown to see whether it is back. */
export interface Breaker {
  isClosed(): boolean;
  /** Rejects while it is open. Call the result when the admitted call has ended, however it ended. */
  admit(): Promise<(() => void) | undefined>;
  /** The backend is there. `problem` is what was wrong with its answer. */
  answered(problem?: BackendError): void;
  failed(error: BackendError): void;
  health(): Health;
}

export function createBreaker(maxFailures: number, cooldownMs: number, logger: Logger): Breaker {
  let failures = 0;
  let openUntil = 0;
  let trial: Promise<void> | undefined;
  let lastProblem: BackendError | undefined;
  let lastSuccessAt: number | undefined;

  const isClosed = (): boolean => failures < maxFailures;

  function startTrial(): () => void {
    let end = (): void => undefined;
    trial = withFallback(new Promise<void>((resolve) => (end = resolve)), TRIAL_PATIENCE_MS, undefined);
    return () => {
      trial = undefined;
      end();
    };
  }

  function status(): Health['status'] {
    if (!isClosed() || lastProblem?.code === 'BACKEND_UNAUTHORIZED') return 'DOWN';
    if (lastProblem) return 'DEGRADED';
    return lastSuccessAt === undefined ? 'UNKNOWN' : 'UP';
  }

  return {
    isClosed,
    async admit() {
      if (!trial && Date.now() >= openUntil) return startTrial();
      await trial;
      if (isClosed()) return undefined;
      const message = `Calls to it are paused after repeated failures. The last one: ${lastProblem?.message}`;
      throw new BackendError('BACKEND_UNAVAILABLE', message, { hadNoEffect: true });
    },
    answered(problem) {
      if (!isClosed()) logger.info('backend is back');
      failures = 0;
      lastProblem = problem;
      if (!problem) lastSuccessAt = Date.now();
    },
    failed(error) {
      failures += 1;
      lastProblem = error;
      openUntil = Date.now() + cooldownMs;
      if (failures === maxFailures) logger.warn({ reason: error.message }, 'backend is down');
    },
    health: () => ({
      status: status(),
      message: lastProblem?.message ?? null,
      lastSuccessAt: lastSuccessAt === undefined ? null : new Date(lastSuccessAt),
    }),
  };
}
