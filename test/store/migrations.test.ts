import { statSync } from 'node:fs';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { openStore } from '../../src/store/open.js';
import { configFile, runCli } from '../cli/support.js';
import { memoryLogger } from '../server/support.js';
import { setUp } from '../sync/support.js';
import { FORMAT, migrate } from '../../src/store/migrations.js';
import { connect, newStoreUrl, open, postgresUrl, range } from './support.js';

const versionsOf = async (database) =>
  (await database.all('select version from invoice_gateway_versions order by version')).map(
    ({ version }) => version,
  );

test('replicas that start at once migrate an empty store once', async () => {
  const url = await newStoreUrl();
  const stores = await Promise.all(range(4).map(() => open(url)));
  const logs = await Promise.all(stores.map((store) => store.events.bounds()));
  expect(new Set(logs.map(({ id }) => id)).size).toBe(1);
  const versions = await versionsOf(connect(url));
  expect(versions).toEqual(range(versions.length));
});

test('an older store is brought up to date, and keeps what it holds', async () => {
  const url = await newStoreUrl();
  const database = connect(url);
  await migrate(database, 2);
  await database.run("insert into named_values values ('kept', '\"yes\"')");

  const store = await open(url);
  expect(await store.indexes.claim({ backend: 'erp', identity: 'a' })).toMatchObject({ epoch: 1 });
  expect(await store.values.get('kept')).toBe('yes');
  expect(await versionsOf(database)).toHaveLength(FORMAT);
});

test('a migration that fails leaves nothing behind, and is tried again', async () => {
  const url = await newStoreUrl();
  const database = connect(url);
  await database.run('create table index_invoices (stray text)');
  const store = await open(url);
  await expect(store.ping()).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
  await expect(database.all('select * from operations')).rejects.toThrow(/operations/);
  await database.run('drop table index_invoices');
  await expect(store.ping()).resolves.toBeUndefined();
});

test('a store of a newer gateway is refused', async () => {
  const url = await newStoreUrl();
  await (await open(url)).ping();
  await connect(url).run('insert into invoice_gateway_versions values (999)');
  const { lines, logger } = memoryLogger();
  await expect((await open(url, logger)).values.set('a', 'b')).rejects.toMatchObject({
    code: 'STORE_UNAVAILABLE',
  });
  expect(lines[0].reason).toMatch(/version 999.*Upgrade the gateway/);
});

test.each([['serve', '--port', '0'], ['check'], ['sync', 'status']])(
  '`%s` ends on a store of a newer gateway, and says why',
  async (...args) => {
    const { settings } = await setUp({ billing: { invoices: 1, settings: { index: true } } });
    await (await open(settings.store)).ping();
    await connect(settings.store).run('insert into invoice_gateway_versions values (999)');
    expect(await runCli([...args, '--config', configFile(settings)])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /The store was written by a newer .* version 999.*Upgrade the gateway\.\n/,
      ),
    });
  },
  180_000,
);

test("another program's record of its migrations is neither believed nor changed", async () => {
  const url = await newStoreUrl();
  const database = connect(url);
  await database.run('create table migrations (version bigint)');
  await database.run('insert into migrations values (2)');
  await (await open(url)).values.set('a', 'b');
  expect(await database.all('select * from migrations')).toEqual([{ version: 2 }]);
});

test('a URL of another kind is refused without being quoted', () => {
  const attempt = () => openStore('mysql://ada:hunter2@db/invoices', pino({ level: 'silent' }));
  expect(attempt).toThrow('sqlite:PATH');
  expect(attempt).not.toThrow('hunter2');
});

test.skipIf(postgresUrl)("SQLite's file is for its owner alone", async () => {
  const url = await newStoreUrl();
  await (await open(url)).ping();
  expect(statSync(url.slice('sqlite:'.length)).mode & 0o077).toBe(0);
});
