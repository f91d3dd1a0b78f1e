import type { Logger } from 'pino';
import type { ApiOptions, Upstream } from './upstream.js';

/** A backend's settings for its calls. What is left out comes from the provider, or else from a default. */
export interface UpstreamLimits {
  /** For one call. */
  timeoutMs: number;
  requestsPerSecond?: number | undefined;
  maxConcurrency?: number | undefined;
  maxQueue?: number | undefined;
  maxReplyBytes?: number | undefined;
  /** Further attempts of a read. */
  retries?: number | undefined;
  /** Failures in a row that open the breaker, and how long it then stays open. */
  breakerFailures?: number | undefined;
  breakerCooldownMs?: number | undefined;
}

/** State that replicas share, which the store provides. Reads must go on while it rejects. */
export interface Coordination {
  shared: boolean;
  replicated: boolean;
  locks: {
    acquire(name: string, owner: string, ttlMs: number): Promise<boolean>;
    release(name: string, owner: string): Promise<void>;
  };
  values: { get(key: string): Promise<string | undefined>; set(key: string, value: string): Promise<void> };
  rates: { reserve(name: string, intervalMs: number, maxWaitMs: number): Promise<number | null> };
}

/** Told of each attempt that left the process. `outcome` is a status class such as `2xx`, or an error code. */
export type UpstreamObserver = (call: {
  backend: string;
  method: string;
  outcome: string;
  seconds: number;
  bytes: number;
}) => void;

export interface Health {
  status: 'UNKNOWN' | 'UP' | 'DEGRADED' | 'DOWN';
  message: string | null;
  lastSuccessAt: Date | null;
}

export interface UpstreamOptions {
  backendId: string;
  api: ApiOptions;
  limits: UpstreamLimits;
  coordination: Coordination;
  logger: Logger;
  observe?: UpstreamObserver | undefined;
}

/** An upstream as the gateway holds it. */
export interface ManagedUpstream extends Upstream {
  health(): Health;
  /** Removes the configured secrets and the tokens in use from a text. */
  redact(text: string): string;
  close(): Promise<void>;
}
