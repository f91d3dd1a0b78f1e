import { setImmediate as yieldTurn } from 'node:timers/promises';
import { inList, listOf, only, rowsOf, type Database, type Sql } from '../database.js';
import { appendEvents, type Change } from '../events.js';
import { keyOf, refOf, refsOf } from './encoding.js';
import { createReader } from './reader.js';
import type {
  Findings,
  IndexChanges,
  IndexedInvoice,
  Indexes,
  IndexProgress,
  IndexRecord,
  IndexTarget,
} from './types.js';
import { applyChanges, looksDifferent, selectByKey, type Stored, type Writing } from './writer.js';

/** A mark says that reads which began before it are stale for one invoice, and what the syncer is to do. */
const NEED = { nothing: 0, reread: 1, rereadAndAnnounce: 2 };

const RECORD = 'id, backend, epoch, revision, sweep_asked as "sweepAsked", progress';
type RecordRow = Omit<IndexRecord, 'progress'> & { progress: string };

const STRETCH = 2_000;
const CLEAR_CHUNK = 1_000;

export function createIndexes(database: Database): Indexes {
  const { dialect } = database;

  /** Locks the index's record, gives it the next revision, and marks the keys with that. */
  async function touch(
    sql: Sql,
    { backend, identity }: IndexTarget,
    keys: readonly string[],
    need: number,
  ): Promise<(Writing & { sweep: number }) | undefined> {
    const [index] = await sql.all<RecordRow>(
      `update indexes set revision = revision + 1 where backend = ? and identity = ? returning ${RECORD}`,
      [backend, identity],
    );
    if (!index) return undefined;
    await sql.run(
      `insert into index_marks select ?, key, ?, ? from ${rowsOf(dialect, { key: 'text' })} given where true
       on conflict (index_id, key) do update
       set revision = excluded.revision, need = ${dialect.greatest}(index_marks.need, excluded.need)`,
      [index.id, index.revision, need, listOf([...new Set(keys)])],
    );
    return { sql, dialect, indexId: index.id, sweep: lastSweep(toRecord(index)) };
  }

  /** Removes the marks that a read has caught up with, and asks for another read where it has not. */
  async function settleMarks(
    sql: Sql,
    { id, revision }: IndexRecord,
    keys: readonly string[],
  ): Promise<{ stale: Set<string>; announced: Set<string> }> {
    const among = inList(dialect, 'key');
    const settled = await sql.all<{ key: string; need: number }>(
      `delete from index_marks where index_id = ? and revision <= ? and (need = ${NEED.nothing} or ${among})
       returning key, need`,
      [id, revision, listOf(keys)],
    );
    const stale = await sql.all<{ key: string }>(
      `update index_marks set need = ${dialect.greatest}(need, ${NEED.reread}) where index_id = ? and ${among}
       returning key`,
      [id, listOf(keys)],
    );
    return {
      stale: new Set(stale.map(({ key }) => key)),
      announced: new Set(settled.filter(({ need }) => need === NEED.rereadAndAnnounce).map(({ key }) => key)),
    };
  }

  async function save(sql: Sql, record: IndexRecord, findings: Findings): Promise<boolean> {
    const { id, backend, epoch } = record;
    const held = await sql.run(
      'update indexes set progress = coalesce(?, progress) where id = ? and epoch = ? and backend is not null',
      [findings.progress ? JSON.stringify(findings.progress) : null, id, epoch],
    );
    if (held === 0) return false;

    const { stale, announced } = await settleMarks(sql, record, [
      ...keysOf(findings),
      ...(findings.abandoned ?? []),
    ]);
    const invoices = [
      ...new Map(findings.invoices?.map((invoice) => [invoice.key, invoice])).values(),
    ].filter(({ key }) => !stale.has(key));
    const deleted = findings.deleted?.filter(({ key }) => !stale.has(key)) ?? [];
    const writing = { sql, dialect, indexId: id };
    const before = await applyChanges(writing, { ...findings, invoices, deleted }, lastSweep(record));

    const news = {
      invoices: invoices.filter((invoice) => {
        const stored = before.get(invoice.key);
        return announced.has(invoice.key) || (stored ? looksDifferent(invoice, stored) : !findings.quiet);
      }),
      deleted: deleted.flatMap(({ key }) => before.get(key)?.invoice ?? []),
    };
    const unread = findings.abandoned?.filter((key) => announced.has(key)) ?? [];
    const changes = [
      ...toFormerCustomers(backend, invoices, before),
      ...changesOf(backend, news, before),
      ...(await changesOfUnread(writing, backend, unread)),
    ];
    await appendEvents(sql, dialect, changes, findings.endpoints ?? []);
    return true;
  }

  return {
    async find({ backend, identity }): Promise<IndexRecord | undefined> {
      const [row] = await database.all<RecordRow>(
        `select ${RECORD} from indexes where backend = ? and identity = ?`,
        [backend, identity],
      );
      return row && toRecord(row);
    },

    claim: ({ backend, identity }) =>
      database.transaction(async (sql) => {
        await sql.run('update indexes set backend = null where backend = ? and identity <> ?', [
          backend,
          identity,
        ]);
        const rows = await sql.all<RecordRow>(
          `insert into indexes (backend, identity, epoch, revision, sweep_asked, progress) values (?, ?, 1, 0, 0, '{}')
           on conflict (backend) do update set epoch = indexes.epoch + 1 returning ${RECORD}`,
          [backend, identity],
        );
        return toRecord(only(rows));
      }),

    async retire(backend): Promise<void> {
      await database.run('update indexes set backend = null where backend = ?', [backend]);
    },

    clearRetired: () => clearRetired(database.unsynced),

    save: (record, findings) => database.transaction((sql) => save(sql, record, findings)),

    write: (target, changes) =>
      database.transaction(async (sql) => {
        const writing = await touch(sql, target, keysOf(changes), NEED.nothing);
        const before = writing
          ? await applyChanges(writing, changes, writing.sweep)
          : new Map<string, Stored>();
        const news = [
          ...toFormerCustomers(target.backend, changes.invoices ?? [], before),
          ...changesOf(target.backend, changes, before),
        ];
        await appendEvents(sql, dialect, news, changes.endpoints ?? []);
      }),

    hint: (target, keys, sweep) =>
      database.transaction(async (sql) => {
        const writing = await touch(sql, target, keys, NEED.rereadAndAnnounce);
        if (writing && sweep)
          await sql.run('update indexes set sweep_asked = revision where id = ?', [writing.indexId]);
        return writing !== undefined;
      }),

    async toReread(indexId, limit): Promise<string[]> {
      const rows = await database.all<{ key: string }>(
        `select key from index_marks where index_id = ? and need > ${NEED.nothing} order by revision limit ?`,
        [indexId, limit],
      );
      return rows.map(({ key }) => key);
    },

    async unseen(indexId, sweep, after): Promise<{ keys: string[]; next: string | null }> {
      const rows = await database.all<{ ref: string; sweep: number }>(
        `select ref, sweep from index_invoices where ref > ? and ref < ? order by ref limit ${STRETCH}`,
        [refOf(indexId, after ?? ''), refsOf(indexId).high],
      );
      const last = rows[STRETCH - 1];
      return {
        keys: rows.filter((row) => row.sweep < sweep).map(({ ref }) => keyOf(ref)),
        next: last ? keyOf(last.ref) : null,
      };
    },

    stored: (indexId, keys) => readStored({ sql: database, dialect, indexId }, keys),

    async unnamed(indexId, customerKeys): Promise<string[]> {
      const known = await selectByKey<{ name: string | null }>(
        { sql: database, dialect, indexId },
        'index_customers',
        'name',
        customerKeys,
      );
      return customerKeys.filter((key) => !known.get(key)?.name);
    },

    reader: (indexId, pause = yieldTurn) => createReader({ sql: database, dialect, indexId, pause }),
  };
}

function toRecord(row: RecordRow): IndexRecord {
  return { ...row, progress: JSON.parse(row.progress) as IndexProgress };
}

function keysOf({ invoices = [], deleted = [] }: IndexChanges): string[] {
  return [...invoices, ...deleted].map(({ key }) => key);
}

/** The number of the sweep under way, or else of the last one. A row that is stored is known to exist as of that sweep. */
function lastSweep({ progress }: IndexRecord): number {
  return (progress.sweep ?? progress.swept)?.number ?? 0;
}

async function readStored(writing: Writing, keys: readonly string[]): Promise<Map<string, IndexedInvoice>> {
  const rows = await selectByKey<{ body: string }>(writing, 'index_invoices', 'body', keys);
  return new Map([...rows].map(([key, { body }]) => [key, JSON.parse(body) as IndexedInvoice]));
}

function changesOf(
  backend: string,
  { invoices = [], deleted = [], wasDraft }: IndexChanges,
  before: ReadonlyMap<string, Stored>,
): Change[] {
  const draftBefore = (key: string): boolean | undefined =>
    before.has(key) ? before.get(key)?.invoice.status === 'DRAFT' : wasDraft;
  return [
    ...invoices.map(({ key, customerKey, status }) => {
      const draft = status === 'DRAFT' && draftBefore(key) !== false;
      return { backend, key, customerKey, deleted: false, ...(draft && { draft }) };
    }),
    ...deleted.map(({ key, customerKey }) => {
      const draft = draftBefore(key) === true;
      return { backend, key, customerKey, deleted: true, ...(draft && { draft }) };
    }),
  ];
}

/** Whoever could see an invoice that has passed to another customer must hear that it changed. */
function toFormerCustomers(
  backend: string,
  invoices: readonly IndexedInvoice[],
  before: ReadonlyMap<string, Stored>,
): Change[] {
  const handedOver = invoices.flatMap(({ key, customerKey }) => {
    const old = before.get(key)?.invoice;
    return old?.customerKey && old.customerKey !== customerKey ? [old] : [];
  });
  return changesOf(backend, { invoices: handedOver }, before);
}

/** Each goes to the customer whose it was when it was last read. */
async function changesOfUnread(
  writing: Writing,
  backend: string,
  keys: readonly string[],
): Promise<Change[]> {
  const stored = await readStored(writing, keys);
  return keys.map((key) => ({
    backend,
    key,
    customerKey: stored.get(key)?.customerKey ?? null,
    deleted: false,
    ...(stored.get(key)?.status === 'DRAFT' && { draft: true }),
  }));
}

async function clearRetired(sql: Sql): Promise<boolean> {
  const [index] = await sql.all<{ id: number }>('select id from indexes where backend is null limit 1');
  if (!index) return false;
  const { low, high } = refsOf(index.id);
  for (const table of ['index_invoices', 'index_suffixes', 'index_customers', 'index_streams']) {
    const [edge] = await sql.all<{ ref: string }>(
      `select ref from ${table} where ref > ? and ref < ? order by ref limit 1 offset ${CLEAR_CHUNK}`,
      [low, high],
    );
    await sql.run(`delete from ${table} where ref > ? and ref <= ?`, [low, edge?.ref ?? high]);
    if (edge) return true;
  }
  await sql.run('delete from index_marks where index_id = ?', [index.id]);
  await sql.run('delete from indexes where id = ?', [index.id]);
  return true;
}
