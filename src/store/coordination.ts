import { storable, type Database, type Sql } from './database.js';
import type { Locks, Rates, Values } from './store.js';

export function createLocks({ unsynced, dialect: { now } }: Database): Locks {
  return {
    async acquire(name, owner, ttlMs): Promise<boolean> {
      const taken = await unsynced.run(
        `insert into locks (name, owner, expires_at) values (?, ?, ${now} + ?)
         on conflict (name) do update set owner = excluded.owner, expires_at = excluded.expires_at
         where locks.owner = excluded.owner or locks.expires_at <= ${now}`,
        [storable(name), storable(owner), ttlMs],
      );
      return taken === 1;
    },
    async release(name, owner): Promise<void> {
      await unsynced.run('delete from locks where name = ? and owner = ?', [name, owner].map(storable));
    },
  };
}

export function createValues(database: Database, writes: Sql = database): Values {
  return {
    async get(key): Promise<string | undefined> {
      const [row] = await database.unsynced.all<{ value: string }>(
        'select value from named_values where key = ?',
        [storable(key)],
      );
      return row && (JSON.parse(row.value) as string);
    },
    async set(key, value): Promise<void> {
      await writes.run(
        'insert into named_values values (?, ?) on conflict (key) do update set value = excluded.value',
        [storable(key), JSON.stringify(value)],
      );
    },
  };
}

export function createRates({ unsynced, dialect: { now, greatest } }: Database): Rates {
  return {
    async reserve(name, intervalMs, maxWaitMs): Promise<number | null> {
      const [slot] = await unsynced.all<{ wait: number }>(
        `insert into rates (name, free_at) values (?, ${now} + ?)
         on conflict (name) do update set free_at = ${greatest}(rates.free_at, ${now}) + ?
         where ${greatest}(rates.free_at - ${now}, 0) <= ?
         returning free_at - ? - ${now} as wait`,
        [storable(name), intervalMs, intervalMs, Math.min(maxWaitMs, Number.MAX_SAFE_INTEGER), intervalMs],
      );
      return slot ? Math.max(0, Math.round(slot.wait)) : null;
    },
  };
}
