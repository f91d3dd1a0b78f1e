import { createHash } from 'node:crypto';
import type { Logger } from 'pino';
import { Agent, request } from 'undici';
import { toError } from '../domain/errors.js';
import { encodeId } from '../domain/ids.js';
import type { ChangeEvent, Delivery } from '../store/events.js';
import type { Store } from '../store/store.js';
import { sleep, type Alarm } from './alarm.js';
import { cursorOf, recordIdOf } from './feed.js';
import type { SyncSettings, WebhookSettings } from './settings.js';

/** Deliveries to one endpoint at a time. One that has been on its way for `SLOW_MS` makes room for another. */
const AT_ONCE = 8;
const SLOW_MS = 250;
const AT_ONCE_WITH_SLOW = 64;
const LAST_RETRY_MS = 3_600_000;
/** Beyond the timeout, for storing the outcome. */
const HOLD_MARGIN_MS = 1_000;

export interface DeliveryOptions {
  webhook: WebhookSettings;
  settings: SyncSettings;
  store: Store;
  logger: Logger;
  /** Rings when this process may have stored deliveries. */
  alarm: Alarm;
}

/** Names an endpoint in the store. A URL may hold a token, so it is not stored or logged whole. */
export function endpointOf({ url }: WebhookSettings): string {
  return createHash('sha256').update(url).digest('hex').slice(0, 16);
}

/** Delivers one endpoint's events in the Standard Webhooks format until the signal aborts. Any replica may. */
export async function deliverWebhooks(options: DeliveryOptions, signal: AbortSignal): Promise<void> {
  const { webhook, settings, store, logger, alarm } = options;
  const { webhookTimeoutMs, webhookRetryMs, pollMs } = settings;
  const endpoint = endpointOf(webhook);
  const { Webhook } = await import('standardwebhooks');
  const signer = new Webhook(webhook.secret);
  const dispatcher = new Agent();

  /** Rejects unless the endpoint answers with a 2xx. Redirects are not followed. */
  async function send(logId: string, event: ChangeEvent): Promise<void> {
    const id = `evt_${logId}_${event.sequence}`;
    const body = payloadOf(logId, event);
    const now = new Date();
    const attempt = new AbortController();
    const stop = (): void => attempt.abort();
    const timer = setTimeout(
      () => attempt.abort(new Error(`no answer in ${webhookTimeoutMs} ms`)),
      webhookTimeoutMs,
    );
    signal.addEventListener('abort', stop);
    try {
      signal.throwIfAborted();
      const reply = await request(webhook.url, {
        dispatcher,
        method: 'POST',
        headers: {
          'content-type': 'application/json',
          'user-agent': 'invoice-gateway',
          'webhook-id': id,
          'webhook-timestamp': String(Math.floor(now.getTime() / 1_000)),
          'webhook-signature': signer.sign(id, now, body),
        },
        body,
        signal: attempt.signal,
      });
      await reply.body.dump();
      if (reply.statusCode >= 300) throw new Error(`HTTP ${reply.statusCode}`);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', stop);
    }
  }

  /** Says whether it arrived. */
  async function deliver(logId: string, { event, attempts }: Delivery): Promise<boolean> {
    const failure = await send(logId, event).catch(toError);
    if (!failure) {
      await store.deliveries.finish(endpoint, event.sequence);
      return true;
    }
    const backOffMs = Math.min(webhookRetryMs * 2 ** (attempts - 1), LAST_RETRY_MS);
    const waitMs = signal.aborted ? 0 : Math.round(backOffMs * (0.8 + Math.random() * 0.2));
    const facts = { host: new URL(webhook.url).host, event: event.sequence, attempts, waitMs };
    logger.warn({ ...facts, error: failure.message }, 'webhook not delivered');
    await store.deliveries.postpone(endpoint, event.sequence, waitMs);
    return false;
  }

  const running = new Set<Promise<void>>();
  const recent = new Set<Promise<void>>();
  let failuresInARow = 0;

  function start(logId: string, delivery: Delivery): void {
    const makeRoom = (): void => {
      clearTimeout(timer);
      recent.delete(task);
      alarm.ring();
    };
    const timer = setTimeout(makeRoom, SLOW_MS);
    const task: Promise<void> = deliver(logId, delivery)
      .catch(() => false)
      .then((arrived) => {
        failuresInARow = arrived ? 0 : failuresInARow + 1;
        running.delete(task);
        makeRoom();
      });
    running.add(task);
    recent.add(task);
  }

  while (!signal.aborted) {
    try {
      // An endpoint that is down is not hammered with a whole backlog.
      if (failuresInARow >= AT_ONCE) {
        failuresInARow = 0;
        await sleep(pollMs, signal);
        continue;
      }
      const room = Math.min(AT_ONCE - recent.size, AT_ONCE_WITH_SLOW - running.size);
      const due =
        room > 0 ? await store.deliveries.take(endpoint, room, webhookTimeoutMs + HOLD_MARGIN_MS) : [];
      if (due.length === 0) {
        await alarm.rest(pollMs, signal);
        continue;
      }
      const { id } = await store.events.bounds();
      for (const delivery of due) start(id, delivery);
    } catch {
      // Only the store throws here, and it logs its own failures.
      await sleep(pollMs, signal);
    }
  }
  await Promise.all(running);
  await dispatcher.destroy();
}

function payloadOf(logId: string, event: ChangeEvent): string {
  const { type = 'INVOICE', backend, customerKey, deleted, sequence, occurredAt } = event;
  const record = type.toLowerCase();
  return JSON.stringify({
    type: `${record}.${deleted ? 'deleted' : 'changed'}`,
    timestamp: new Date(occurredAt).toISOString(),
    data: {
      backend,
      [`${record}Id`]: recordIdOf(event),
      customerId: customerKey && encodeId({ type: 'Customer', backend, key: customerKey }),
      cursor: cursorOf(logId, sequence),
    },
  });
}
