import type { GraphQLSchema } from 'graphql';
import type { Logger } from 'pino';
import { createBackend, type Backend, type BackendConfig } from './connectors/backend.js';
import type { Provider } from './connectors/connector.js';
import {
  createRequestContext,
  type Caller,
  type RequestContext,
  type RequestLimits,
} from './resolvers/context.js';
import { buildSchema } from './resolvers/schema.js';
import type { Store } from './store/store.js';
import type { SyncSettings } from './sync/settings.js';
import { createSync, type Sync } from './sync/sync.js';
import type { UpstreamObserver } from './upstream/managed.js';
import type { OperationSettings } from './writes/settings.js';
import { createWriter, type MutationObserver } from './writes/writer.js';

export interface ServicesOptions {
  /** All that the schema should know, whether or not a backend uses them. */
  providers: readonly Provider[];
  backends: Record<string, BackendConfig>;
  /** Closed with the services. */
  store: Store;
  logger: Logger;
  limits: RequestLimits;
  operations: OperationSettings;
  changes: SyncSettings;
  federation: boolean;
  observeUpstream?: UpstreamObserver;
  observeMutation?: MutationObserver;
}

/** Everything below HTTP, wired together. */
export interface Services {
  schema: GraphQLSchema;
  /** In id order. */
  backends: ReadonlyMap<string, Backend>;
  store: Store;
  sync: Sync;
  /** For one GraphQL operation, or one HTTP request of another kind. */
  createContext(caller: Caller): RequestContext;
  /** Starts the background work: syncing, delivering webhooks, and looking for uncertain writes. */
  start(): void;
  /** Waits for running writes. */
  close(): Promise<void>;
}

export function createServices(options: ServicesOptions): Services {
  const { store, logger, limits } = options;
  const surroundings = { coordination: store, logger, observe: options.observeUpstream };
  const backends = new Map(
    Object.entries(options.backends)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([id, config]) => [id, createBackend(id, config, surroundings)]),
  );
  const sync = createSync({ backends, store, logger, settings: options.changes });
  const writer = createWriter({
    providers: options.providers,
    backends,
    store,
    sync,
    logger,
    settings: options.operations,
    observe: options.observeMutation,
  });
  const core = { backends, sync, writer, limits };
  return {
    schema: buildSchema(options.providers, { ...limits, federation: options.federation }),
    backends,
    store,
    sync,
    createContext: (caller) => createRequestContext(core, caller),
    start(): void {
      sync.start();
      writer.start();
    },
    async close(): Promise<void> {
      await writer.stop();
      await sync.stop();
      await Promise.all([...backends.values()].map((backend) => backend.close()));
      await store.close();
    },
  };
}
