import fs, { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as yieldTurn } from 'node:timers/promises';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { openSqlite } from '../../src/store/sqlite.js';

// A disk whose flushes end when the test says so.
const disk = { flushes: [] };

let folder;
let database;
const insert = (n, sql = database) => sql.run('insert into numbers values (?)', [n]);
const nextFlush = () => vi.waitUntil(() => disk.flushes.shift(), { interval: 1 });
const hasEnded = (promise) => Promise.race([promise.then(() => true), yieldTurn(false)]);

beforeEach(async () => {
  vi.spyOn(fs, 'fdatasync').mockImplementation((_file, done) => void disk.flushes.push(done));
  folder = mkdtempSync(join(tmpdir(), 'flushes-'));
  database = openSqlite(join(folder, 'store.db'));
  await database.unsynced.run('create table numbers (n integer)');
});

afterEach(async () => {
  vi.restoreAllMocks();
  await database.close();
  rmSync(folder, { recursive: true });
  expect(disk.flushes).toEqual([]);
});

test('a commit, and a read that sees it, end only once it is on disk', async () => {
  const written = insert(1);
  const endFlush = await nextFlush();
  const read = database.all('select n from numbers');
  expect([await hasEnded(written), await hasEnded(read)]).toEqual([false, false]);
  endFlush(null);
  expect([await written, await read]).toEqual([1, [{ n: 1 }]]);
});

test('commits that come during a flush share the next one', async () => {
  const first = insert(1);
  const endFirst = await nextFlush();
  const later = [insert(2), database.transaction((sql) => insert(3, sql))];
  await yieldTurn();
  endFirst(null);
  await first;
  expect(await hasEnded(Promise.race(later))).toBe(false);
  (await nextFlush())(null);
  expect(await Promise.all(later)).toEqual([1, 1]);
});

test('a failed flush fails its commit, and the store then goes on', async () => {
  const failing = insert(1);
  (await nextFlush())(new Error('EIO'));
  await expect(failing).rejects.toThrow('EIO');
  const next = insert(2);
  (await nextFlush())(null);
  expect(await next).toBe(1);
});

test("another process's commit is flushed before it is told of", async () => {
  const seen = database.awaitDisk();
  (await nextFlush())(null);
  await seen;
  await database.awaitDisk();

  const other = openSqlite(join(folder, 'store.db'));
  await insert(1, other.unsynced);
  const told = database.awaitDisk();
  const endFlush = await nextFlush();
  expect(await hasEnded(told)).toBe(false);
  endFlush(null);
  await Promise.all([told, other.close()]);
});
