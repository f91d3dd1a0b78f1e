import type { Logger } from 'pino';
import { BackendError, GatewayError, toError } from '../domain/errors.js';
import { createUpstream } from '../upstream/client.js';
import type {
  Coordination,
  Health,
  ManagedUpstream,
  UpstreamLimits,
  UpstreamObserver,
} from '../upstream/managed.js';
import type { Connector, Host, Provider } from './connector.js';
import { createRecentCustomers, type RecentCustomers } from './recent-customers.js';
import { describeUnforeseen } from './rows.js';

export interface BackendConfig extends UpstreamLimits {
  provider: Provider;
  /** With no last slash. */
  url: string;
  index?: { intervalSeconds: number; sweepSeconds?: number | undefined } | undefined;
  customerCacheMs: number;
  /** How long searches must show an uncertain write absent before it becomes FAILED. Left out, it never does. */
  failAbsentAfterSeconds?: number | undefined;
  /** As src/documents/settings.ts parsed them. */
  documents?: unknown;
  /** As the provider's `settings` parsed them. */
  settings: unknown;
}

/** One configured installation of a provider. */
export interface Backend {
  id: string;
  provider: Provider;
  config: BackendConfig;
  connector: Connector;
  recentCustomers: RecentCustomers;
  health(): Health;
  /** Strikes this backend's credentials from a text. */
  redact(text: string): string;
  /** Turns whatever its connector threw into an error that names this backend and is fit for a caller. */
  toGatewayError(thrown: unknown): GatewayError;
  close(): Promise<void>;
}

export interface BackendSurroundings {
  coordination: Coordination & { memory: Host['memory'] };
  logger: Logger;
  observe?: UpstreamObserver | undefined;
}

export function createBackend(id: string, config: BackendConfig, surroundings: BackendSurroundings): Backend {
  const { coordination, logger } = surroundings;
  let upstream: ManagedUpstream | undefined;
  const connector = config.provider.createConnector(config.settings, {
    backendId: id,
    url: config.url,
    connect: (api) => (upstream = createUpstream({ backendId: id, api, limits: config, ...surroundings })),
    cached: createCache(),
    memory: {
      get: (key) => coordination.memory.get(`${id}:${key}`),
      set: (key, value) => coordination.memory.set(`${id}:${key}`, value),
    },
  });
  const redact = (text: string): string => upstream?.redact(text) ?? text;

  function toGatewayError(thrown: unknown): GatewayError {
    if (thrown instanceof GatewayError && !(thrown instanceof BackendError)) return thrown;
    const known = thrown instanceof BackendError;
    if (!known) logger.warn({ backend: id, error: redact(toError(thrown).stack ?? '') }, 'unreadable reply');
    const reason = redact(known ? thrown.message : describeUnforeseen(thrown));
    return new GatewayError(known ? thrown.code : 'BACKEND_BAD_REPLY', `Backend "${id}": ${reason}`, {
      backend: id,
    });
  }

  return {
    id,
    provider: config.provider,
    config,
    connector,
    recentCustomers: createRecentCustomers(config.customerCacheMs),
    health: () => upstream?.health() ?? { status: 'UNKNOWN', message: null, lastSuccessAt: null },
    redact,
    toGatewayError,
    close: async () => upstream?.close(),
  };
}

function createCache(): Host['cached'] {
  const entries = new Map<string, { value: unknown; expiresAt: number }>();
  // Only values are shared. A load in flight belongs to one request, which may be cancelled.
  return async <T>(key: string, ttlMs: number, load: () => Promise<T>): Promise<T> => {
    const entry = entries.get(key);
    if (entry && entry.expiresAt > Date.now()) return entry.value as T;
    const value = await load();
    entries.set(key, { value, expiresAt: Date.now() + ttlMs });
    return value;
  };
}
