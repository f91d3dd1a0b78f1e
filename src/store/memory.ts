import { setImmediate as yieldTurn } from 'node:timers/promises';
import { createValues } from './coordination.js';
import type { Database } from './database.js';

/** What connectors keep through `host.memory`. Unlike other named values, it expires. */
export interface Memory {
  get(key: string): Promise<string | undefined>;
  set(key: string, value: string): Promise<void>;
  /** Removes what was last set before an instant. */
  purge(before: number): Promise<void>;
}

/** These values start with the instant at which they were set, in epoch milliseconds of a fixed width. */
const DATED = 'dated-memory:';
const DIGITS = 13;
/** Version 0.1.0 wrote these with no date. They all count as set at the first purge. */
const UNDATED = 'memory:';
const UNDATED_SINCE = 'undated-memory-since';

const PURGE_CHUNK = 1_000;

const toStamp = (instant: number): string => String(Math.max(0, instant)).padStart(DIGITS, '0');

export function createMemory(database: Database): Memory {
  // A write sets these, and flushes them with its next step or its outcome.
  const values = createValues(database, database.unsynced);

  async function remove(where: string, parameters: string[]): Promise<void> {
    // The condition stands twice, as a value may be set again between the choice and the removal.
    const text = `delete from named_values where ${where}
      and key in (select key from named_values where ${where} limit ${PURGE_CHUNK})`;
    while ((await database.run(text, [...parameters, ...parameters])) === PURGE_CHUNK) await yieldTurn();
  }

  async function purgeUndated(before: number): Promise<void> {
    const any = await database.all(`select 1 from named_values where key like '${UNDATED}%' limit 1`);
    if (any.length === 0) return;
    const since = await values.get(UNDATED_SINCE);
    if (since === undefined) await values.set(UNDATED_SINCE, String(Date.now()));
    else if (Number(since) < before) await remove(`key like '${UNDATED}%'`, []);
  }

  return {
    get: async (key) => (await values.get(DATED + key))?.slice(DIGITS) ?? values.get(UNDATED + key),
    set: (key, value) => values.set(DATED + key, toStamp(Date.now()) + value),
    async purge(before): Promise<void> {
      await purgeUndated(before);
      // A stored value is a JSON string, so its first character is a quote.
      await remove(`key like '${DATED}%' and substr(value, 2, ${DIGITS}) < ?`, [toStamp(before)]);
    },
  };
}
