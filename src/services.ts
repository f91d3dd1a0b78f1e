import { setMaxListeners } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import type { GraphQLSchema } from 'graphql';
import type { Logger } from 'pino';
import { createBanking } from './bank-statements/context.js';
import { keepResuming } from './bank-statements/recording/resume.js';
import { createBackend, type Backend, type BackendConfig } from './connectors/backend.js';
import type { Provider } from './connectors/connector.js';
import { createDocuments, type Documents } from './documents/documents.js';
import type { DocumentSettings } from './documents/settings.js';
import type { Viewer } from './domain/viewer.js';
import {
  createRequestContext,
  type Caller,
  type RequestContext,
  type RequestLimits,
} from './resolvers/context.js';
import { buildSchema } from './resolvers/schema.js';
import type { Store } from './store/store.js';
import { createFeed } from './sync/feed.js';
import type { SyncSettings } from './sync/settings.js';
import { createSync, type Sync } from './sync/sync.js';
import { runUpkeep } from './upkeep.js';
import type { UpstreamObserver } from './upstream/managed.js';
import { Batches, type BatchLimits } from './writes/batches/batches.js';
import type { OperationSettings } from './writes/settings.js';
import { createWriter, type MutationObserver, type Writer } from './writes/writer.js';

export interface ServicesOptions {
  /** All that the schema should know, whether or not a backend uses them. */
  providers: readonly Provider[];
  backends: Record<string, BackendConfig>;
  /** Closed with the services. */
  store: Store;
  logger: Logger;
  limits: RequestLimits & BatchLimits;
  operations: OperationSettings;
  changes: SyncSettings;
  documents: DocumentSettings;
  federation: boolean;
  sampleStatement?: boolean | undefined;
  observeUpstream?: UpstreamObserver;
  observeMutation?: MutationObserver;
}

/** What a reload can change. */
export type Reloadable = Pick<ServicesOptions, 'backends' | 'changes'>;

/** Everything below HTTP, wired together. */
export interface Services {
  schema: GraphQLSchema;
  /** In id order. A reload replaces this and `sync`, so read them at each use. */
  readonly backends: ReadonlyMap<string, Backend>;
  store: Store;
  readonly sync: Sync;
  writer: Writer;
  documents: Documents;
  /** For one GraphQL operation, or one HTTP request of another kind. */
  createContext(caller: Caller): RequestContext;
  /** Builds the backends of a new configuration. Nothing changes until `apply` is called. */
  prepareReload(settings: Reloadable): { backends: ReadonlyMap<string, Backend>; apply(): void };
  /** Cancels, in the background, the batches of this caller that its new rights do not cover. */
  cancelForbiddenBatches(viewer: Viewer): void;
  /** Starts the background work: syncing, delivering webhooks, and looking for uncertain writes. */
  start(): void;
  /** Waits for running writes. */
  close(): Promise<void>;
}

/** What is built from one configuration's backends. A read or a write ends on the generation on which it began. */
interface Generation {
  settings: Reloadable;
  backends: ReadonlyMap<string, Backend>;
  sync: Sync;
  writer: Writer;
}

export function createServices(options: ServicesOptions): Services {
  const { providers, store, logger, limits, operations } = options;
  const surroundings = { coordination: store, logger, observe: options.observeUpstream };
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  // One feed serves all generations, so that subscriptions outlive a reload.
  const feed = createFeed(store.events, options.changes.pollMs, closing.signal);
  // A long export may still use a replaced backend, so none is closed before the end. Its idle connections time out.
  const everyBackend = new Set<Backend>();
  const background: Promise<unknown>[] = [];
  const documents = createDocuments(options.documents, store.documents);
  let started = false;

  function createGeneration(settings: Reloadable, previous?: Generation): Generation {
    const backends = new Map<string, Backend>();
    for (const [id, config] of Object.entries(settings.backends).sort(([a], [b]) => (a < b ? -1 : 1))) {
      // An unchanged backend keeps its connections, its health and its place in its rate limit.
      const kept = previous?.backends.get(id);
      const backend =
        kept && isDeepStrictEqual(kept.config, config) ? kept : createBackend(id, config, surroundings);
      backends.set(id, backend);
      everyBackend.add(backend);
    }
    const sync = createSync({ backends, store, logger, feed, settings: settings.changes });
    const writer = createWriter({
      providers,
      backends,
      store,
      sync,
      logger,
      settings: operations,
      observe: options.observeMutation,
    });
    return { settings, backends, sync, writer };
  }

  let current = createGeneration({ backends: options.backends, changes: options.changes });
  // A request's next write may begin after a reload has stopped the writer of its last.
  const writer = new Proxy({} as Writer, {
    get: (_, name: keyof Writer): unknown => Reflect.get(current.writer, name),
  });
  const banking = createBanking(store, writer, operations, options.sampleStatement);
  const hasBackend = (id: string): boolean => current.backends.has(id);
  const batches = new Batches({ store, writer, logger, limits, hasBackend, settings: operations });

  return {
    schema: buildSchema(providers, { ...limits, federation: options.federation }),
    get backends() {
      return current.backends;
    },
    store,
    get sync() {
      return current.sync;
    },
    writer,
    documents,
    createContext: (caller) =>
      createRequestContext(
        {
          backends: current.backends,
          hasBackend,
          sync: current.sync,
          writer,
          batches,
          documents,
          customerGroups: store.customerGroups,
          banking,
          limits,
        },
        caller,
      ),
    prepareReload(settings) {
      const next = isDeepStrictEqual(settings, current.settings)
        ? current
        : createGeneration(settings, current);
      return {
        backends: next.backends,
        apply(): void {
          if (next === current) return;
          // The old syncers give up their leases first, or the new ones would wait to try again.
          const stopped = current.sync.stop();
          background.push(stopped, current.writer.stop());
          current = next;
          if (!started) return;
          next.writer.start();
          void stopped.then(() => current === next && !closing.signal.aborted && next.sync.start());
        },
      };
    },
    cancelForbiddenBatches: (viewer) => void background.push(batches.cancelForbidden(viewer)),
    start(): void {
      if (started) return;
      started = true;
      current.sync.start();
      current.writer.start();
      batches.runner.start();
      const { retentionDays } = operations;
      background.push(runUpkeep({ store, writer, logger, retentionDays }, closing.signal));
      background.push(keepResuming(banking, () => current.backends, logger, closing.signal));
    },
    async close(): Promise<void> {
      await Promise.all([batches.runner.stop(), current.writer.stop()]);
      closing.abort();
      await Promise.all([current.sync.stop(), ...background]);
      await Promise.all([...everyBackend].map((backend) => backend.close()));
      await store.close();
    },
  };
}
