import { inList, listOf, rowsOf, storable, type Database, type Value } from './database.js';
import type { Operations, Operation } from './store.js';

const PURGE_CHUNK = 1_000;
const EXPIRED = "state in ('SUCCEEDED', 'FAILED') and updated_at < ?";
const THIS_VERSION = 'caller = ? and key = ? and version = ?';

export function createOperations(database: Database): Operations {
  const { dialect } = database;

  async function select(where: string, values: Value[]): Promise<Operation[]> {
    const rows = await database.unsynced.all<{ body: string }>(
      `select body from operations where ${where}`,
      values,
    );
    // Most find nothing, and then need not wait for other writes' flushes.
    if (rows.length > 0) await database.awaitDisk();
    return rows.map(({ body }) => JSON.parse(body) as Operation);
  }

  return {
    get: async (caller, key) => (await select('caller = ? and key = ?', [caller, key].map(storable)))[0],

    async insert(operation): Promise<boolean> {
      const inserted = await database.unsynced.run(
        `insert into operations (version, state, backend, created_at, updated_at, subjects, body, unannounced, caller, key)
         values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?) on conflict do nothing`,
        columnsOf(operation),
      );
      return inserted === 1;
    },

    async update(operation, { flush } = { flush: true }): Promise<boolean> {
      const updated = await (flush ? database : database.unsynced).run(
        `update operations set version = ?, state = ?, backend = ?, created_at = ?, updated_at = ?,
           subjects = ?, body = ?, unannounced = ?
         where ${THIS_VERSION}`,
        [...columnsOf(operation), operation.version - 1],
      );
      return updated === 1;
    },

    unsettled({ backends, state, subjects, limit }): Promise<Operation[]> {
      const conditions = new Map<string, Value>();
      if (backends) conditions.set(inList(dialect, 'backend'), listOf(backends));
      if (state) conditions.set('state = ?', state);
      if (subjects) {
        const asked = rowsOf(dialect, { item: 'text' });
        conditions.set(
          `exists (select 1 from ${asked} asked where ${dialect.position}(subjects, item) > 0)`,
          listOf(subjects.map((subject) => lines([subject]))),
        );
      }
      const where = ["state in ('IN_PROGRESS', 'UNCERTAIN')", ...conditions.keys()].join(' and ');
      return select(`${where} order by created_at, caller, key limit ?`, [...conditions.values(), limit]);
    },

    unannounced: (backend, limit) =>
      select('unannounced = 1 and backend = ? order by updated_at limit ?', [backend, limit]),

    isUnannounced: async (operation) =>
      (await select(`${THIS_VERSION} and unannounced = 1`, versionOf(operation))).length > 0,

    async markAnnounced(operation): Promise<void> {
      await database.unsynced.run(
        `update operations set unannounced = 0 where ${THIS_VERSION}`,
        versionOf(operation),
      );
    },

    async wouldPurge(before, secretId): Promise<boolean> {
      const member = `"secretId":${JSON.stringify(secretId)}`;
      return (
        (await select(`${EXPIRED} and ${dialect.position}(body, ?) > 0 limit 1`, [before, member])).length > 0
      );
    },

    async purge(before): Promise<number> {
      for (let total = 0; ; await new Promise(setImmediate)) {
        // The condition stands twice, as an operation may be taken up again between the choice and the removal.
        const removed = await database.run(
          `delete from operations where ${EXPIRED}
           and (caller, key) in (select caller, key from operations where ${EXPIRED} limit ${PURGE_CHUNK})`,
          [before, before],
        );
        total += removed;
        if (removed < PURGE_CHUNK) return total;
      }
    },
  };
}

function versionOf({ caller, key, version }: Operation): Value[] {
  return [storable(caller), storable(key), version];
}

function columnsOf(operation: Operation): Value[] {
  const { version, state, backend, createdAt, updatedAt, subjects, caller, key } = operation;
  const body = JSON.stringify(operation);
  return [
    version,
    state,
    backend,
    createdAt,
    updatedAt,
    lines(subjects),
    body,
    Number(state === 'SUCCEEDED' || state === 'FAILED'),
    storable(caller),
    storable(key),
  ];
}

/** Each between line breaks, so that one can be found whole. */
function lines(subjects: readonly string[]): string {
  return `\n${subjects.map(storable).join('\n')}\n`;
}
