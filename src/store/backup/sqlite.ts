import { chownSync, existsSync, linkSync, mkdirSync, realpathSync, renameSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import type { Database } from '../database.js';
import { openSqlite } from '../sqlite.js';
import { isSameFile, readHead, replaceFile, SQLITE_SUFFIXES } from './files.js';
import {
  BACKUP_AT,
  BackupError,
  markRestored,
  requireKnownFormat,
  stampBackup,
  type Restored,
} from './restored.js';

const ALL_PAGES = 2 ** 31 - 1;
/** In the header of a database file. */
const [WRITE_VERSION_AT, WITHOUT_LOG] = [18, 1];
const DAMAGED = /^SQLITE_(CORRUPT|NOTADB)/;

export async function backUpSqlite(path: string, output: string): Promise<void> {
  if (!existsSync(path))
    throw new BackupError(`There is no store at ${path}. A relative path starts from the working directory.`);
  await replaceFile(output, async (draft) => {
    const startedAt = Date.now();
    await copyStore(path, draft);
    await edit(draft, (database) => stampBackup(database, startedAt));
  });
}

/** False for another program's database, and for a store that a gateway has opened, as that has a write-ahead log. */
export function isSqliteBackup(path: string): boolean {
  if (readHead(path)[WRITE_VERSION_AT] !== WITHOUT_LOG) return false;
  const file = new Sqlite(path, { readonly: true });
  try {
    return file.prepare('select 1 from named_values where key = ?').get(BACKUP_AT) !== undefined;
  } catch {
    return false;
  } finally {
    file.close();
  }
}

/** `keptAs` is where the store that it replaced is now. */
export async function restoreSqlite(given: string, input: string): Promise<Restored & { keptAs?: string }> {
  if (isSameFile(given, input)) throw new BackupError(`${input} is the store itself, not a backup of it.`);
  const path = existsSync(given) ? realpathSync(given) : given;
  mkdirSync(dirname(path), { recursive: true });
  const lock = lockStore(path);
  try {
    return await replaceFile(path, async (draft) => {
      await copyStore(input, draft);
      const restored = await edit(draft, async (database) => {
        await requireKnownFormat(database, input);
        return markRestored(database);
      });
      // The gateway's user must be able to open what root has restored.
      if (process.getuid?.() === 0) {
        const { uid, gid } = statSync(existsSync(path) ? path : dirname(path));
        chownSync(draft, uid, gid);
      }
      const keptAs = `${path}.replaced-${new Date().toISOString().replaceAll(':', '')}`;
      const present = SQLITE_SUFFIXES.filter((suffix) => existsSync(path + suffix));
      // Windows cannot rename an open file.
      if (process.platform === 'win32') lock?.close();
      for (const suffix of present) (suffix ? renameSync : keepInPlace)(path + suffix, keptAs + suffix);
      return present.includes('') ? { ...restored, keptAs } : restored;
    });
  } finally {
    lock?.close();
  }
}

/** A second name, so that a crash cannot leave no store at all: a gateway would then start with an empty one. */
function keepInPlace(path: string, keptAs: string): void {
  try {
    linkSync(path, keptAs);
  } catch {
    // Some file systems have no links.
    renameSync(path, keptAs);
  }
}

export async function markSqlite(path: string): Promise<Restored> {
  if (!existsSync(path)) throw new BackupError(`There is no store at ${path}.`);
  lockStore(path)?.close();
  return edit(path, async (database) => {
    await requireKnownFormat(database, path);
    return markRestored(database);
  });
}

/** Copies one snapshot, with all that is still in the write-ahead log, and checks the copy. Writers do not wait. */
async function copyStore(from: string, to: string): Promise<void> {
  let source: Sqlite.Database | undefined;
  let copy: Sqlite.Database | undefined;
  try {
    source = new Sqlite(from, { readonly: true, fileMustExist: true });
    if (!source.prepare("select 1 from sqlite_master where name = 'invoice_gateway_versions'").get()) {
      throw new BackupError(`${from} is not a store of invoice-gateway.`);
    }
    // In several steps, each write of a running gateway would start the copy over.
    await source.backup(to, { progress: () => ALL_PAGES });
    copy = new Sqlite(to);
    const verdict = copy.pragma('integrity_check(1)', { simple: true }) as string;
    if (verdict !== 'ok') throw new BackupError(`${from} is damaged: ${verdict}`);
  } catch (error) {
    if (!(error instanceof Sqlite.SqliteError)) throw error;
    throw new BackupError(
      `${from} ${DAMAGED.test(error.code) ? 'is damaged' : 'cannot be copied'}: ${error.message}.`,
    );
  } finally {
    copy?.close();
    source?.close();
  }
}

/** Leaves a single file, which can be read from a folder that cannot be written. */
async function edit<T>(path: string, work: (database: Database) => Promise<T>): Promise<T> {
  const database = openSqlite(path);
  try {
    const result = await work(database);
    await database.all('pragma journal_mode = delete');
    return result;
  } finally {
    await database.close();
  }
}

/** Keeps every other process out until it is closed. Undefined where the store is missing, or too damaged to open. */
function lockStore(path: string): Sqlite.Database | undefined {
  if (!existsSync(path)) return undefined;
  const connection = new Sqlite(path, { timeout: 0 });
  try {
    // A gateway holds a shared lock for as long as it runs, idle or not.
    connection.pragma('locking_mode = exclusive');
    connection.pragma('journal_mode = delete');
    connection.pragma('journal_mode = off');
    connection.exec('begin exclusive; commit');
    return connection;
  } catch (error) {
    connection.close();
    if (!(error instanceof Sqlite.SqliteError)) throw error;
    if (DAMAGED.test(error.code)) return undefined;
    if (!error.code.startsWith('SQLITE_BUSY')) throw error;
    throw new BackupError(`A gateway, or another program, has ${path} open. Stop it first.`);
  }
}
