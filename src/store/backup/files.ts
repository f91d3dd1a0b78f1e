import { randomBytes } from 'node:crypto';
import { closeSync, fsyncSync, openSync, readSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { BackupError } from './restored.js';

export type FileKind = 'empty' | 'sqlite' | 'postgres' | 'other';

/** SQLite's files beside a database, and the database itself. */
export const SQLITE_SUFFIXES = ['-wal', '-shm', '-journal', ''];

/** The first bytes of a file. */
export function readHead(path: string): Buffer {
  if (!statSync(path).isFile()) throw new BackupError(`${path} is not a regular file.`);
  const head = Buffer.alloc(32);
  const file = openSync(path, 'r');
  try {
    return head.subarray(0, readSync(file, head));
  } finally {
    closeSync(file);
  }
}

export function readFileKind(path: string): FileKind {
  const text = readHead(path).toString('latin1');
  if (text === '') return 'empty';
  return text.startsWith('SQLite format 3') ? 'sqlite' : text.startsWith('PGDMP') ? 'postgres' : 'other';
}

export function isSameFile(a: string, b: string): boolean {
  const [one, other] = [a, b].map((path) => statSync(path, { throwIfNoEntry: false }));
  return one !== undefined && one.ino === other?.ino && one.dev === other.dev;
}

/** Has `write` fill a private file, which takes the place of `path` only once it is whole and on disk. */
export async function replaceFile<T>(path: string, write: (draft: string) => Promise<T>): Promise<T> {
  const draft = `${path}.${randomBytes(4).toString('hex')}.partial`;
  try {
    closeSync(openSync(draft, 'wx', 0o600));
  } catch (error) {
    throw Object.assign(error as Error, { path });
  }
  try {
    const result = await write(draft);
    flush(draft);
    renameSync(draft, path);
    if (process.platform !== 'win32') flush(dirname(path), 'r');
    return result;
  } finally {
    for (const suffix of SQLITE_SUFFIXES) rmSync(draft + suffix, { force: true });
  }
}

function flush(path: string, flags = 'r+'): void {
  const file = openSync(path, flags);
  try {
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}
