import { setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import type { Backend } from '../connectors/backend.js';
import type { WebhookHint } from '../connectors/connector.js';
import { toError } from '../domain/errors.js';
import { createIndexSource } from '../listing/index-source.js';
import type { IndexSource } from '../listing/source.js';
import type { Endpoint } from '../store/events.js';
import type { Store } from '../store/store.js';
import { createCallContext, type CallContext } from '../upstream/call-context.js';
import { Alarm, sleep } from './alarm.js';
import type { Feed } from './feed.js';
import { whileLeading } from './lease.js';
import type { SyncSettings } from './settings.js';
import { readStatus, type IndexStatus } from './status.js';
import { runSyncer } from './syncer.js';
import { scheduleOf, targetOf } from './target.js';
import { endpointOf, deliverWebhooks } from './webhooks.js';
import { completeWrite, type Written } from './written.js';

export { INDEXED_PARTS } from '../store/index/types.js';

export type { Written };

export interface Sync {
  /** Starts to sync the indexes, deliver webhooks and drop old events. All else works without it. */
  start(): void;
  stop(): Promise<void>;
  feed: Pick<Feed, 'cursor' | 'subscribe' | 'page' | 'countNotices'>;
  hasIndexes: boolean;
  /** The backend's index, where it has one. */
  source(backendId: string): IndexSource | undefined;
  /** Null for a backend with no index. */
  status(backend: Backend): Promise<IndexStatus | null>;
  askForSweep(backend: Backend): Promise<void>;
  /** Drops the index. The replica that syncs it then loads it again. */
  rebuild(backend: Backend): Promise<void>;
  /** Puts a write, as it was read back, in the index and in the events. It never rejects, and says whether the store took it. */
  recordWrite(backend: Backend, written: Written): Promise<boolean>;
  /** Has invoices read again and announced. It never rejects, and says whether the store took the hint. */
  hint(backend: Backend, hint: WebhookHint): Promise<boolean>;
}

export interface SyncOptions {
  backends: ReadonlyMap<string, Backend>;
  store: Store;
  logger: Logger;
  /** It outlives this `Sync`, which a reload replaces. */
  feed: Feed;
  settings: SyncSettings;
}

const DAY_MS = 86_400_000;
const PURGE_EVERY_MS = 3_600_000;
/** For a read that a write's or a webhook's answer waits for. */
const BRIEF_READ_MS = 3_000;

export function createSync({ backends, store, logger, feed, settings }: SyncOptions): Sync {
  const { indexes, events } = store;
  const stopping = new AbortController();
  const { signal } = stopping;
  setMaxListeners(0, signal);
  const receivers = settings.webhooks.map((webhook) => ({ webhook, alarm: new Alarm() }));
  const indexed = new Map(
    [...backends.values()].flatMap((backend) => {
      const schedule = scheduleOf(backend);
      if (!schedule) return [];
      const target = targetOf(backend);
      const source = createIndexSource(indexes, target, schedule);
      return [[backend.id, { backend, schedule, target, source, alarm: new Alarm() }]];
    }),
  );
  let running: Promise<unknown> | undefined;

  const briefRead = (): CallContext => createCallContext({ deadline: Date.now() + BRIEF_READ_MS });

  function endpointsOf({ id }: Backend): Endpoint[] {
    return settings.webhooks
      .filter((webhook) => webhook.backends?.includes(id) ?? true)
      .map((webhook) => ({ name: endpointOf(webhook), types: webhook.types }));
  }

  function onSaved(): void {
    feed.notify();
    for (const { alarm } of receivers) alarm.ring();
  }

  async function recording(backend: Backend, record: () => Promise<unknown>): Promise<boolean> {
    try {
      await record();
      onSaved();
      return true;
    } catch (error) {
      logger.error(
        { backend: backend.id, error: backend.redact(toError(error).message) },
        'change not recorded',
      );
      return false;
    }
  }

  /** The invoices are read to learn whose they are. One that cannot be read is announced to staff alone. */
  async function announce(backend: Backend, keys: readonly string[]): Promise<void> {
    if (keys.length === 0) return;
    const results = await backend.connector
      .getInvoices(keys, new Set(['status']), briefRead())
      .catch(() => []);
    const changes = keys.map((key, n) => {
      const result = results[n];
      const invoice = result instanceof Error ? undefined : result;
      const change = {
        backend: backend.id,
        key,
        customerKey: invoice?.customerKey ?? null,
        deleted: result === null,
      };
      return invoice?.status === 'DRAFT' ? { ...change, draft: true } : change;
    });
    await events.append(changes, endpointsOf(backend));
  }

  async function purgeEvents(): Promise<void> {
    for (; !signal.aborted; await sleep(PURGE_EVERY_MS, signal)) {
      const purged = await events.purge(Date.now() - settings.retentionDays * DAY_MS).catch(() => undefined);
      if (purged?.undelivered) logger.error(purged, 'webhooks given up, as their events are past retention');
    }
  }

  return {
    start(): void {
      running ??= Promise.all([
        purgeEvents(),
        ...receivers.map((receiver) => deliverWebhooks({ ...receiver, settings, store, logger }, signal)),
        ...[...indexed.values()].map(({ backend, schedule, alarm }) => {
          const lease = { name: `sync:${backend.id}`, ttlMs: settings.leaseMs, signal };
          const endpoints = endpointsOf(backend);
          const options = {
            backend,
            schedule,
            indexes,
            logger,
            alarm,
            endpoints,
            onSaved,
            pollMs: settings.pollMs,
          };
          return whileLeading(store.locks, lease, (term) => runSyncer(options, term));
        }),
      ]);
    },

    async stop(): Promise<void> {
      stopping.abort();
      await running;
    },

    feed,
    hasIndexes: indexed.size > 0,
    source: (backendId) => indexed.get(backendId)?.source,

    async status({ id }): Promise<IndexStatus | null> {
      const index = indexed.get(id);
      return index ? readStatus(indexes, index.target, index.schedule) : null;
    },

    askForSweep: async (backend) => void (await indexes.hint(targetOf(backend), [], true)),

    async rebuild({ id }): Promise<void> {
      await indexes.retire(id);
      indexed.get(id)?.alarm.ring();
    },

    recordWrite: (backend, written) =>
      recording(backend, async () => {
        const target = targetOf(backend);
        const own = indexed.get(backend.id);
        const index = own && (await indexes.find(target));
        const changes = index
          ? await completeWrite(backend, indexes.sweepReads(index.id), written, briefRead())
          : written;
        await indexes.write(target, { ...changes, endpoints: endpointsOf(backend) });
      }),

    hint: (backend, { invoiceKeys, customerKeys = [], sweep }) =>
      recording(backend, async () => {
        const keys = [...new Set(invoiceKeys)].filter((key) => backend.connector.isKey('Invoice', key));
        const index = indexed.get(backend.id);
        // A sweep would confirm the deletions that are held back.
        const maySweep =
          sweep && index !== undefined && !(await indexes.find(index.target))?.progress.swept?.held;
        const staleCustomers = customerKeys.filter((key) => backend.connector.isKey('Customer', key));
        if (index && staleCustomers.length > 0)
          await indexes.write(index.target, { invoices: [], deleted: [], staleCustomers, endpoints: [] });
        if (index && (await indexes.hint(index.target, keys, maySweep))) index.alarm.ring();
        else await announce(backend, keys);
      }),
  };
}
