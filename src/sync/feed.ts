import { setImmediate as yieldTurn } from 'node:timers/promises';
import { GatewayError } from '../domain/errors.js';
import { encodeId, encodePaymentId } from '../domain/ids.js';
import type { ChangeEvent, Events } from '../store/events.js';
import { Alarm, sleep } from './alarm.js';

export interface FeedEvent extends ChangeEvent {
  cursor: string;
}

export interface Subscriber {
  /** Null to start from now. */
  after: string | null;
  accepts(event: ChangeEvent): boolean;
  /** Ends the stream. */
  signal: AbortSignal;
}

export interface FeedPage {
  events: FeedEvent[];
  /** Past the events that were passed over too. */
  endCursor: string;
  hasNextPage: boolean;
}

export interface Feed {
  /** The cursor of this moment. */
  cursor(): Promise<string>;
  /** Rejects a cursor that cannot be resumed. The stream reads on only when it is asked for the next event. */
  subscribe(subscriber: Subscriber): Promise<AsyncGenerator<FeedEvent, void>>;
  /** The next accepted events. A page may be short, or empty, with more to follow. */
  page(request: { after: string; first: number; accepts(event: ChangeEvent): boolean }): Promise<FeedPage>;
  /** Says that this process may have stored events, so that nobody waits for the next poll. */
  notify(): void;
  /** How often `notify` was called. */
  countNotices(): number;
}

/** All that a subscriber holds in memory, however far behind it is. */
const BATCH = 100;
/** How many events one page looks through. */
const MOST_READ = 2_000;

export function createFeed(events: Events, pollMs: number, stopped: AbortSignal): Feed {
  const waiting = new Set<{ sequence: number; wake: () => void }>();
  const alarm = new Alarm();
  let watching = false;
  let notices = 0;

  /** One poll serves all who wait, and there is none while nobody does. */
  async function watch(): Promise<void> {
    watching = true;
    while (waiting.size > 0) {
      const bounds = await events.bounds().catch(() => undefined);
      for (const { sequence, wake } of waiting) {
        if (stopped.aborted || (bounds && bounds.newest !== sequence)) wake();
      }
      await alarm.rest(pollMs, stopped);
    }
    watching = false;
  }

  function untilAfter(sequence: number, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        waiting.delete(waiter);
        signal.removeEventListener('abort', wake);
        resolve();
      };
      const waiter = { sequence, wake };
      if (signal.aborted) return resolve();
      waiting.add(waiter);
      signal.addEventListener('abort', wake);
      if (watching) alarm.ring();
      else void watch();
    });
  }

  async function readOn(logId: string, sequence: number): Promise<ChangeEvent[]> {
    const batch = await events.after(sequence, BATCH);
    if (batch[0]?.sequence === sequence + 1) return batch;
    await requireKept(logId, sequence);
    return [];
  }

  async function requireKept(logId: string, sequence: number): Promise<void> {
    const { id, newest, purged } = await events.bounds();
    if (id === logId && sequence >= purged && sequence <= newest) return;
    throw new GatewayError(
      'CURSOR_EXPIRED',
      'The changes after this cursor are no longer kept. Take a new `changeCursor`, read the records again, and go on after it.',
    );
  }

  async function resume(cursor: string): Promise<{ logId: string; sequence: number }> {
    const [, logId, digits] = /^e:(\w+):(\d{1,15})$/.exec(Buffer.from(cursor, 'base64url').toString()) ?? [];
    if (!logId)
      throw new GatewayError(
        'BAD_USER_INPUT',
        '`after` is not the cursor of an event, nor a `changeCursor`.',
      );
    await requireKept(logId, Number(digits));
    return { logId, sequence: Number(digits) };
  }

  async function* stream(
    logId: string,
    from: number,
    subscriber: Subscriber,
  ): AsyncGenerator<FeedEvent, void> {
    const { signal } = subscriber;
    for (let sequence = from; !signal.aborted && !stopped.aborted; await yieldTurn()) {
      const batch = await readOn(logId, sequence).catch(async (error: unknown) => {
        // The subscription outlasts an outage of the store, and loses nothing by it.
        if ((error as GatewayError).code !== 'STORE_UNAVAILABLE') throw error;
        await sleep(pollMs, signal);
        return [];
      });
      for (const event of batch) {
        sequence = event.sequence;
        if (!signal.aborted && subscriber.accepts(event))
          yield { ...event, cursor: cursorOf(logId, sequence) };
      }
      if (batch.length < BATCH) await untilAfter(sequence, signal);
    }
  }

  return {
    async cursor(): Promise<string> {
      const { id, newest } = await events.bounds();
      return cursorOf(id, newest);
    },
    async subscribe(subscriber): Promise<AsyncGenerator<FeedEvent, void>> {
      if (subscriber.after === null) {
        const { id, newest } = await events.bounds();
        return stream(id, newest, subscriber);
      }
      const { logId, sequence } = await resume(subscriber.after);
      return stream(logId, sequence, subscriber);
    },
    async page(request): Promise<FeedPage> {
      const { logId, sequence: from } = await resume(request.after);
      const found: FeedEvent[] = [];
      let sequence = from;
      const end = (hasNextPage: boolean): FeedPage => ({
        events: found,
        endCursor: cursorOf(logId, sequence),
        hasNextPage,
      });
      while (sequence - from < MOST_READ) {
        const batch = await readOn(logId, sequence);
        for (const event of batch) {
          if (found.length === request.first) return end(true);
          if (request.accepts(event)) found.push({ ...event, cursor: cursorOf(logId, event.sequence) });
          sequence = event.sequence;
        }
        if (batch.length < BATCH) return end(false);
      }
      return end(true);
    },
    notify(): void {
      notices++;
      alarm.ring();
    },
    countNotices: () => notices,
  };
}

export function cursorOf(logId: string, sequence: number): string {
  return Buffer.from(`e:${logId}:${sequence}`).toString('base64url');
}

export function recordIdOf({ type, backend, key }: ChangeEvent): string {
  if (type === 'PAYMENT') return encodePaymentId(backend, key);
  return encodeId({ type: type === 'CUSTOMER' ? 'Customer' : 'Invoice', backend, key });
}
