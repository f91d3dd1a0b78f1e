import { setImmediate as yieldTurn } from 'node:timers/promises';
import { dayAt } from '../../domain/day.js';
import { only, type Database, type Sql } from '../database.js';
import { appendEvents } from '../events.js';
import { describeInvoices, describeUnread, toChanges } from './announce.js';
import { clearRetired } from './clear.js';
import { addMarks, customerMark, listMarked, NEED, settleMarks } from './marks.js';
import { selectInvoices } from './read/invoices.js';
import { createReader } from './read/reader.js';
import type { IndexRows } from './read/reading.js';
import { createStatistics } from './statistics.js';
import { createSweepReads } from './sweep-reads.js';
import type { Findings, IndexChanges, Indexes, IndexProgress, IndexRecord, IndexTarget } from './types.js';
import { MOVED_AT_ONCE, moveOldRows, withOldRows } from './upgrade.js';
import { applyChanges } from './write/changes.js';
import type { Writing } from './write/writing.js';

const RECORD =
  'id, backend, epoch, revision, sweep_asked as "sweepAsked", has_old_rows as "hasOldRows", shortest_term as "shortestTerm", longest_term as "longestTerm", progress';
type RecordRow = Omit<IndexRecord, 'progress' | 'hasOldRows'> & { progress: string; hasOldRows: number };

export function createIndexes(database: Database): Indexes {
  const { dialect } = database;
  const noteStored = createStatistics(database);
  const rowsIn = (sql: Sql, indexId: number): IndexRows => ({ sql, dialect, indexId });

  function startWriting(
    sql: Sql,
    record: IndexRecord,
    origin: Writing['origin'],
    timeZone?: string,
  ): Writing {
    const { id, backend, hasOldRows, progress } = record;
    return {
      ...rowsIn(sql, id),
      backend,
      hasOldRows,
      origin,
      // A row that is stored is known to exist as of the sweep under way, or else of the last one.
      sweep: (progress.sweep ?? progress.swept)?.number ?? 0,
      dayAt: (epochMs) => dayAt(epochMs, timeZone ?? progress.timeZone ?? 'UTC'),
    };
  }

  /** Locks the index's record, and gives it the next revision. */
  async function touch(sql: Sql, { backend, identity }: IndexTarget): Promise<IndexRecord | undefined> {
    const [row] = await sql.all<RecordRow>(
      `update backend_indexes set revision = revision + 1, version = version + 1 where backend = ? and identity = ? returning ${RECORD}`,
      [backend, identity],
    );
    return row && toRecord(row);
  }

  /** Locks the index's record. False where the caller is no longer its syncer. */
  async function hold(sql: Sql, { id, epoch }: IndexRecord, progress?: IndexProgress): Promise<boolean> {
    const held = await sql.run(
      'update backend_indexes set progress = coalesce(?, progress), version = version + 1 where id = ? and epoch = ? and backend is not null',
      [progress ? JSON.stringify(progress) : null, id, epoch],
    );
    return held > 0;
  }

  async function save(sql: Sql, record: IndexRecord, findings: Findings): Promise<boolean> {
    if (!(await hold(sql, record, findings.progress))) return false;
    const { quiet = false, abandoned = [], refreshedCustomers = [] } = findings;
    const writing = startWriting(sql, record, quiet ? 'load' : 'sync', findings.timeZone);
    const read = [...invoiceMarks(findings), ...abandoned, ...refreshedCustomers.map(customerMark)];
    const { stale, announced } = await settleMarks(writing, record.revision, read, customerMarks(findings));
    await addMarks(writing, record.revision, findings.staleCustomers?.map(customerMark) ?? [], NEED.reread);

    const isFresh = (key: string): boolean => !stale.has(customerMark(key));
    const invoices = findings.invoices?.filter(({ key }) => !stale.has(key)) ?? [];
    const { differences, before } = await applyChanges(writing, {
      invoices,
      deleted: findings.deleted?.filter(({ key }) => !stale.has(key)) ?? [],
      customers: findings.customers?.filter(({ key }) => isFresh(key)) ?? [],
      deletedCustomers: findings.deletedCustomers?.filter(isFresh) ?? [],
      accounts: findings.accounts?.filter(({ customerKey }) => isFresh(customerKey)) ?? [],
    });
    const unread = abandoned.filter((key) => announced.has(key));
    const news = [
      ...differences,
      ...describeInvoices({ invoices: invoices.filter(({ key }) => announced.has(key)) }, before),
      ...describeUnread(unread, await selectInvoices(writing, unread)),
    ];
    await appendEvents(sql, dialect, toChanges(record.backend, news, quiet), findings.endpoints ?? []);
    return true;
  }

  async function write(sql: Sql, target: IndexTarget, changes: IndexChanges): Promise<void> {
    const record = await touch(sql, target);
    const writing = record && startWriting(sql, record, 'write', changes.timeZone);
    if (writing) {
      await addMarks(
        writing,
        record.revision,
        [...invoiceMarks(changes), ...customerMarks(changes)],
        NEED.nothing,
      );
      await addMarks(writing, record.revision, changes.staleCustomers?.map(customerMark) ?? [], NEED.reread);
    }
    const { differences = [], before = new Map() } = writing ? await applyChanges(writing, changes) : {};
    const news = toChanges(target.backend, [...differences, ...describeInvoices(changes, before)]);
    await appendEvents(sql, dialect, news, changes.endpoints ?? []);
  }

  /** Whatever is deleted before the next load ends makes no event, so a copy that follows `changes` must start again. */
  async function retire(sql: Sql, backend: string, unlessIdentity = ''): Promise<void> {
    const retired = await sql.run(
      'update backend_indexes set backend = null where backend = ? and identity <> ?',
      [backend, unlessIdentity],
    );
    if (retired > 0)
      await appendEvents(
        sql,
        dialect,
        [{ type: 'RESET', backend, key: '', customerKey: null, deleted: false }],
        [],
      );
  }

  return {
    async find({ backend, identity }): Promise<IndexRecord | undefined> {
      const [row] = await database.all<RecordRow>(
        `select ${RECORD} from backend_indexes where backend = ? and identity = ?`,
        [backend, identity],
      );
      return row && toRecord(row);
    },

    async versions(): Promise<string> {
      const rows = await database.all<{ version: string }>(
        "select id || ':' || version as version from backend_indexes where backend is not null order by id",
      );
      return rows.map(({ version }) => version).join();
    },

    claim: ({ backend, identity }) =>
      database.transaction(async (sql) => {
        await retire(sql, backend, identity);
        const rows = await sql.all<RecordRow>(
          `insert into backend_indexes (backend, identity, epoch, revision, sweep_asked, progress) values (?, ?, 1, 0, 0, '{}')
           on conflict (backend) do update set epoch = backend_indexes.epoch + 1 returning ${RECORD}`,
          [backend, identity],
        );
        return toRecord(only(rows));
      }),

    retire: (backend) => database.transaction((sql) => retire(sql, backend)),
    clearRetired: () => clearRetired({ sql: database.unsynced, dialect }),
    async save(record, findings): Promise<boolean> {
      const saved = await database.transaction((sql) => save(sql, record, findings));
      await noteStored(record.id, findings.invoices?.length ?? 0);
      return saved;
    },
    write: (target, changes) => database.transaction((sql) => write(sql, target, changes)),

    async upgrade(record): Promise<void> {
      await database.transaction(async (sql) => {
        if ((await hold(sql, record)) && !(await moveOldRows(rowsIn(sql, record.id))))
          await sql.run('update backend_indexes set has_old_rows = 0 where id = ?', [record.id]);
      });
      await noteStored(record.id, MOVED_AT_ONCE);
    },

    hint: (target, keys, sweep) =>
      database.transaction(async (sql) => {
        const record = await touch(sql, target);
        if (!record) return false;
        await addMarks(rowsIn(sql, record.id), record.revision, keys, NEED.rereadAndAnnounce);
        if (sweep)
          await sql.run('update backend_indexes set sweep_asked = revision where id = ?', [record.id]);
        return true;
      }),

    toReread: (indexId, limit, type = 'invoices') => listMarked(rowsIn(database, indexId), type, limit),
    sweepReads: (indexId) => createSweepReads(rowsIn(database, indexId)),

    reader({ id, hasOldRows, shortestTerm, longestTerm }, pause = yieldTurn) {
      const reading = {
        ...rowsIn(database, id),
        pause,
        terms: hasOldRows ? undefined : { shortest: shortestTerm, longest: longestTerm },
      };
      return hasOldRows ? withOldRows(reading, createReader(reading)) : createReader(reading);
    },
  };
}

function toRecord(row: RecordRow): IndexRecord {
  return { ...row, hasOldRows: row.hasOldRows === 1, progress: JSON.parse(row.progress) as IndexProgress };
}

function invoiceMarks({ invoices = [], deleted = [] }: IndexChanges): string[] {
  return [...invoices, ...deleted].map(({ key }) => key);
}

function customerMarks({ customers = [], deletedCustomers = [], accounts = [] }: IndexChanges): string[] {
  const keys = [
    ...customers.map(({ key }) => key),
    ...deletedCustomers,
    ...accounts.map(({ customerKey }) => customerKey),
  ];
  return keys.map(customerMark);
}
