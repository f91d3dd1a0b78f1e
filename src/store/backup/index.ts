import { existsSync } from 'node:fs';
import { toError } from '../../domain/errors.js';
import { describeStoreError, parseSqlitePath } from '../open.js';
import { IN_MEMORY } from '../sqlite.js';
import { isSameFile, readFileKind, SQLITE_SUFFIXES } from './files.js';
import { backUpPostgres, markPostgres, readSavedSchema, restorePostgres } from './postgres.js';
import { BackupError, type Restored } from './restored.js';
import { backUpSqlite, isSqliteBackup, markSqlite, restoreSqlite } from './sqlite.js';

export { BackupError, type Restored };

/** Saves the whole store at one instant, beside any running gateway. It replaces an earlier backup, and no other file. */
export function backUpStore(url: string, output: string): Promise<void> {
  return withStore(url, async (path) => {
    if (path && SQLITE_SUFFIXES.some((suffix) => isSameFile(path + suffix, output))) {
      throw new BackupError(`${output} is the store itself. Name another file.`);
    }
    if (existsSync(output) && !(await mayReplace(output, path ? 'sqlite' : 'postgres'))) {
      throw new BackupError(`${output} exists, and is not an earlier backup. Name another file.`);
    }
    return path ? backUpSqlite(path, output) : backUpPostgres(url, output);
  });
}

async function mayReplace(file: string, engine: 'sqlite' | 'postgres'): Promise<boolean> {
  const kind = readFileKind(file);
  if (kind !== engine) return kind === 'empty';
  return engine === 'sqlite' ? isSqliteBackup(file) : (await readSavedSchema(file)) !== undefined;
}

/** Refuses while a gateway runs on the store. */
export function restoreStore(url: string, input: string): Promise<Restored & { keptAs?: string }> {
  return withStore(url, (path) => {
    const kind = readFileKind(input);
    if (kind === 'empty' || kind === 'other')
      throw new BackupError(`${input} is not a backup of invoice-gateway.`);
    if ((kind === 'sqlite') !== Boolean(path)) {
      const [saved, wanted] = path ? ['PostgreSQL', 'SQLite'] : ['SQLite', 'PostgreSQL'];
      throw new BackupError(`${input} is a ${saved} backup, and the store is ${wanted}.`);
    }
    return path ? restoreSqlite(path, input) : restorePostgres(url, input);
  });
}

/** The last step of a restore, for a store that other means have set back. */
export function markStoreRestored(url: string): Promise<Restored> {
  return withStore(url, (path) => (path ? markSqlite(path) : markPostgres(url)));
}

/** `work` gets the path of a SQLite store, or nothing for PostgreSQL. */
async function withStore<T>(url: string, work: (path: string | undefined) => Promise<T>): Promise<T> {
  const path = parseSqlitePath(url);
  if (path === IN_MEMORY)
    throw new BackupError('The store is in memory, where only the gateway itself can see it.');
  try {
    return await work(path);
  } catch (error) {
    if (error instanceof BackupError || 'path' in toError(error)) throw error;
    throw new BackupError(`The store cannot be used: ${describeStoreError(error, url)}.`);
  }
}
