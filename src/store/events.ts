import { setImmediate as yieldTurn } from 'node:timers/promises';
import { inList, listOf, only, rowsOf, type Database, type Dialect, type Sql } from './database.js';

export const RECORD_TYPES = ['INVOICE', 'PAYMENT', 'CUSTOMER'] as const;
export type RecordType = (typeof RECORD_TYPES)[number];

/** A webhook's receiver, and the types of record that it hears of. */
export interface Endpoint {
  name: string;
  types: readonly RecordType[];
}

export interface Change {
  /** Absent for an invoice. RESET says that the backend's index was dropped. */
  type?: 'PAYMENT' | 'CUSTOMER' | 'RESET';
  backend: string;
  key: string;
  /** Decides who may hear of it. */
  customerKey: string | null;
  deleted: boolean;
  /** True where the invoice was no more than a draft, both before and after the change. */
  draft?: boolean;
  /** True where a first load met the record. Only `changes` tells of that. */
  loaded?: boolean;
}

export interface ChangeEvent extends Change {
  /** Counts up from 1, with no hole, in the order of the commits. */
  sequence: number;
  occurredAt: number;
}

export interface LogBounds {
  /** Tells this store's log from any other. */
  id: string;
  newest: number;
  /** Events up to this one are gone. */
  purged: number;
}

export interface Events {
  /** Adds events, and a delivery of each to each endpoint, all or nothing. */
  append(changes: readonly Change[], endpoints: readonly Endpoint[]): Promise<void>;
  bounds(): Promise<LogBounds>;
  after(sequence: number, limit: number): Promise<ChangeEvent[]>;
  /** Removes the events before an instant, and says how many deliveries went with them. */
  purge(before: number): Promise<{ undelivered: number }>;
}

export interface Delivery {
  event: ChangeEvent;
  /** This one included. */
  attempts: number;
}

export interface Deliveries {
  /** Takes some that are due. Nobody else gets them for `holdMs`, after which they are due again. */
  take(endpoint: string, limit: number, holdMs: number): Promise<Delivery[]>;
  postpone(endpoint: string, sequence: number, delayMs: number): Promise<void>;
  finish(endpoint: string, sequence: number): Promise<void>;
}

interface EventRow {
  sequence: number;
  occurred_at: number;
  body: string;
}

const PURGE_CHUNK = 2_000;

/**
 * Numbers come from one counter row, whose lock lasts until the commit. So events become visible in the order
 * of their numbers, which an SQL sequence would not promise, and a reader can never step over one.
 */
export async function appendEvents(
  sql: Sql,
  dialect: Dialect,
  changes: readonly Change[],
  endpoints: readonly Endpoint[],
): Promise<void> {
  if (changes.length === 0) return;
  const { newest } = only(
    await sql.all<{ newest: number }>('update event_log set newest = newest + ? returning newest', [
      changes.length,
    ]),
  );
  const first = newest - changes.length + 1;
  await sql.run(
    `insert into events select sequence, cast(${dialect.now} as bigint), body
     from ${rowsOf(dialect, { sequence: 'bigint', body: 'text' })} given`,
    [JSON.stringify(changes.map((change, n) => [first + n, JSON.stringify(change)]))],
  );
  for (const { name, types } of endpoints) {
    const heard = changes.flatMap(({ type = 'INVOICE', loaded }, n) =>
      !loaded && types.some((each) => each === type) ? first + n : [],
    );
    if (heard.length === 0) continue;
    await sql.run(
      `insert into deliveries select sequence, ?, 0, occurred_at - 1 from events where ${inList(dialect, 'sequence', 'bigint')}`,
      [name, listOf(heard)],
    );
  }
}

/** No event is told of before it is on disk: after a power cut, another would get its number. */
export function createEvents(database: Database): Events {
  async function after(sequence: number, limit: number): Promise<ChangeEvent[]> {
    const rows = await database.all<EventRow>(
      'select * from events where sequence > ? order by sequence limit ?',
      [sequence, limit],
    );
    if (rows.length > 0) await database.awaitDisk();
    return rows.map(toEvent);
  }

  return {
    append: (changes, endpoints) =>
      database.transaction((sql) => appendEvents(sql, database.dialect, changes, endpoints)),
    async bounds(): Promise<LogBounds> {
      const rows = await database.all<LogBounds>('select id, newest, purged from event_log');
      await database.awaitDisk();
      return only(rows);
    },
    after,
    async purge(before): Promise<{ undelivered: number }> {
      for (let undelivered = 0; ; await yieldTurn()) {
        const last = (await after(0, PURGE_CHUNK)).findLast(
          ({ occurredAt }) => occurredAt < before,
        )?.sequence;
        if (last === undefined) return { undelivered };
        undelivered += await database.transaction(async (sql) => {
          await sql.run('update event_log set purged = ? where purged < ?', [last, last]);
          await sql.run('delete from events where sequence <= ?', [last]);
          return sql.run('delete from deliveries where sequence <= ?', [last]);
        });
      }
    },
  };
}

export function createDeliveries(database: Database): Deliveries {
  const { unsynced, dialect } = database;
  // A change to a delivery that a power cut undoes only makes it go out once more.
  const due = `due_at <= (select ${dialect.now})`;
  const next = `select sequence from deliveries where endpoint = ? and ${due} order by due_at, sequence limit ?`;
  return {
    async take(endpoint, limit, holdMs): Promise<Delivery[]> {
      // `due` stands twice, so that of two replicas that chose the same row only one takes it.
      const rows = await unsynced.all<{ attempts: number } & EventRow>(
        `update deliveries set attempts = attempts + 1, due_at = ${dialect.now} + ?
         where ${dialect.among('sequence', next)} and endpoint || '' = ? and ${due}
         returning attempts, sequence,
           (select occurred_at from events where events.sequence = deliveries.sequence) as occurred_at,
           (select body from events where events.sequence = deliveries.sequence) as body`,
        [holdMs, endpoint, limit, endpoint],
      );
      if (rows.length > 0) await database.awaitDisk();
      return rows
        .sort((a, b) => a.sequence - b.sequence)
        .map((row) => ({ event: toEvent(row), attempts: row.attempts }));
    },
    async postpone(endpoint, sequence, delayMs): Promise<void> {
      await unsynced.run(
        `update deliveries set due_at = ${dialect.now} + ? where sequence = ? and endpoint = ?`,
        [delayMs, sequence, endpoint],
      );
    },
    async finish(endpoint, sequence): Promise<void> {
      await unsynced.run('delete from deliveries where sequence = ? and endpoint = ?', [sequence, endpoint]);
    },
  };
}

function toEvent({ sequence, occurred_at, body }: EventRow): ChangeEvent {
  return { ...(JSON.parse(body) as Change), sequence, occurredAt: occurred_at };
}
