import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { backUpStore, restoreStore } from '../../src/store/backup/index.js';
import { configFile, runCli, scratchPath } from '../cli/support.js';
import { startReceiver } from '../sync/receiver.js';
import { create, eventually, indexed, listen, loaded, ONCE, payable, setUp } from '../sync/support.js';
import { connect, newDatabaseUrl, newStoreUrl, open, postgresUrl, range } from './support.js';

const BACKENDS = { erp: { provider: 'dolibarr', url: 'http://127.0.0.1:1', apiKey: 'unused' } };
const run = (store, ...args) => runCli([...args, '--config', configFile({ backends: BACKENDS, store })]);
const pathOf = (store) => store.slice('sqlite:'.length);
const refused = (reason) => ({ code: 1, stderr: expect.stringMatching(reason) });
const DONE = { code: 0, stderr: '' };
const readRestored = async (store) => JSON.parse(await store.values.get('restored'));

test(
  'a backup taken under writes holds every earlier key, and after a restore no id or cursor is used again',
  { timeout: 180_000 },
  async () => {
    const receiver = await startReceiver();
    const store = postgresUrl ? await newDatabaseUrl() : await newStoreUrl();
    const world = await setUp(
      { dolibarr: indexed(ONCE) },
      { store, changes: { webhooks: [receiver.webhook] } },
    );
    const gateway = await world.start();
    await loaded(gateway);
    const invoice = await payable(gateway, 'dolibarr');
    const pay = (client, n) =>
      client.mutate('paymentRecord', {
        idempotencyKey: `key-${n}`,
        allocations: [{ invoice, amount: '0.01' }],
      });
    for (const n of range(12)) await pay(gateway, n);
    const sql = connect(store);
    await sql.run('create table added_later (note text)');
    await sql.run("insert into added_later values ('kept')");
    await sql.close();
    await eventually(() => expect(receiver.accepted()).toHaveLength(12));

    const file = scratchPath('gateway.backup');
    const startedAt = Date.now();
    let saved;
    void run(store, 'backup', '--output', file).then((result) => (saved = result));
    while (!saved) await Promise.all([create(gateway, 'dolibarr'), sleep(100)]);
    const endedAt = Date.now();
    expect(saved).toMatchObject(DONE);
    expect([readdirSync(dirname(file)), statSync(file).mode & 0o777]).toEqual([['gateway.backup'], 0o600]);
    await create(gateway, 'dolibarr');
    const { changeCursor } = await gateway.data('{ changeCursor }');
    expect(await run(store, 'restore', '--input', file)).toMatchObject(refused(/A gateway.*Stop/));
    await gateway.close();

    const target = postgresUrl ? await newDatabaseUrl() : await newStoreUrl();
    expect(await run(target, 'restore', '--input', file)).toMatchObject(DONE);
    const earlier = receiver.received.splice(0).map(({ id }) => id);
    const again = await world.start({ store: target });
    const { backupAt, restoredAt } = await readRestored(again.gateway.services.store);
    expect([startedAt <= backupAt, backupAt <= endedAt, endedAt <= restoredAt]).toEqual([true, true, true]);
    expect(await connect(target).all('select note from added_later')).toEqual([{ note: 'kept' }]);
    for (const n of range(12))
      expect((await pay(again, n)).operation).toMatchObject({ state: 'SUCCEEDED', replayed: true });

    // Enough events for the new log to pass the old cursor's number.
    const made = [];
    while (made.length <= earlier.length) made.push(await create(again, 'dolibarr'));
    await eventually(() => expect(receiver.ids()).toEqual(expect.arrayContaining(made)));
    expect(receiver.received.filter(({ id }) => earlier.includes(id))).toEqual([]);
    const heard = await listen(again, { after: changeCursor });
    await eventually(() => expect(heard.errors).toMatchObject([{ extensions: { code: 'CURSOR_EXPIRED' } }]));
  },
);

test('a restored index catches up at once with what was written after its backup', async () => {
  const newUrl = postgresUrl ? newDatabaseUrl : newStoreUrl;
  const [store, target, file] = [await newUrl(), await newUrl(), scratchPath('gateway.backup')];
  const world = await setUp({ dolibarr: indexed(ONCE) }, { store });
  const gateway = await world.start();
  await loaded(gateway);
  await backUpStore(store, file);
  const allocations = [{ invoice: await payable(gateway, 'dolibarr'), amount: '0.07' }];
  await gateway.mutate('paymentRecord', {
    idempotencyKey: 'late',
    reference: 'After the backup',
    allocations,
  });
  await gateway.close();

  await restoreStore(target, file);
  const again = await world.start({ store: target });
  const query = '{ payments(filter: { search: "After the backup" }) { nodes { amount { amount } } } }';
  await eventually(async () =>
    expect((await again.data(query)).payments.nodes).toEqual([{ amount: { amount: '0.07' } }]),
  );
});

/** A closed store with one value in it, and its backup. */
async function backedUp() {
  const url = await newStoreUrl();
  const store = await open(url);
  await store.values.set('state', 'before');
  const file = scratchPath('gateway.backup');
  await backUpStore(url, file);
  await store.values.set('state', 'after');
  const { id } = await store.events.bounds();
  await store.close();
  return { url, file, logId: id };
}

test('a search index comes back with its table, also in a database that lacks its extension', async () => {
  const newUrl = postgresUrl ? newDatabaseUrl : newStoreUrl;
  const [url, target, file] = [await newUrl(), await newUrl(), scratchPath('gateway.backup')];
  await (await open(url)).values.set('state', 'migrated');
  const statements = postgresUrl
    ? [
        'create extension if not exists pg_trgm',
        'create table names (name text)',
        'create index names_search on names using gin (name gin_trgm_ops)',
      ]
    : ["create virtual table names using fts5 (name, tokenize = 'trigram')"];
  const sql = connect(url);
  for (const statement of [...statements, "insert into names values ('Harbour Freight')"])
    await sql.run(statement);
  await backUpStore(url, file);
  await restoreStore(target, file);
  const search = postgresUrl
    ? "select name from names, pg_indexes where name like '%bour%' and indexname = 'names_search'"
    : "select name from names where names match 'bour'";
  expect(await connect(target).all(search)).toEqual([{ name: 'Harbour Freight' }]);
});

test('--mark-only starts a new log in a store that other means set back', async () => {
  const { url, logId } = await backedUp();
  expect(await run(url, 'restore', '--mark-only')).toMatchObject(DONE);
  const store = await open(url);
  expect((await store.events.bounds()).id).not.toBe(logId);
  expect(await readRestored(store)).toEqual({ backupAt: expect.any(Number), restoredAt: expect.any(Number) });
});

test('a wrong file is refused with the reason, and the store stays as it was', async () => {
  const { url, file } = await backedUp();
  const [notes, cut] = [scratchPath('notes.txt'), scratchPath('cut.backup')];
  writeFileSync(notes, 'my notes');
  writeFileSync(cut, readFileSync(file).subarray(0, postgresUrl ? 2_000 : 20_000));
  const target = postgresUrl ? await newDatabaseUrl() : url;
  await expect(backUpStore(url, notes)).rejects.toThrow(/is not an earlier backup/);
  await expect(restoreStore(target, notes)).rejects.toThrow(/is not a backup/);
  await expect(restoreStore(target, cut)).rejects.toThrow(/is damaged|pg_restore failed/);
  expect(readFileSync(notes, 'utf8')).toBe('my notes');
  expect(await (await open(url)).values.get('state')).toBe('after');
});

test('a backup replaces an earlier one, and no other database', async () => {
  const { url, file } = await backedUp();
  await backUpStore(url, file);
  const others = [scratchPath('other')];
  if (postgresUrl) {
    execFileSync('pg_dump', ['--format=custom', `--file=${others[0]}`, await newDatabaseUrl()]);
  } else {
    new Sqlite(others[0]).exec('create table orders (id)').close();
    // Another gateway's store, once restored and now stopped.
    const stopped = await newStoreUrl();
    await restoreStore(stopped, file);
    const store = await open(stopped);
    await store.values.set('state', 'in use');
    await store.close();
    others.push(pathOf(stopped));
  }
  for (const other of others) {
    const before = readFileSync(other);
    await expect(backUpStore(url, other)).rejects.toThrow(/is not an earlier backup/);
    expect(readFileSync(other).equals(before)).toBe(true);
  }
});

describe.runIf(!postgresUrl)('SQLite', () => {
  test('a restore keeps the store that it replaces', async () => {
    const { url, file } = await backedUp();
    const { keptAs } = await restoreStore(url, file);
    expect(await (await open(url)).values.get('state')).toBe('before');
    expect(await (await open(`sqlite:${keptAs}`)).values.get('state')).toBe('after');
  });

  test('a damaged store is replaced, and the log that a crash left is not played over the backup', async () => {
    const { url, file } = await backedUp();
    const store = await open(url);
    await store.values.set('state', 'in the log');
    const crashed = await newStoreUrl();
    copyFileSync(`${pathOf(url)}-wal`, `${pathOf(crashed)}-wal`);
    writeFileSync(pathOf(crashed), 'damaged '.repeat(1_000));
    await restoreStore(crashed, file);
    expect(await (await open(crashed)).values.get('state')).toBe('before');
  });

  test('a backup neither creates a store nor overwrites it, and a newer one is not restored', async () => {
    const { url, file } = await backedUp();
    const missing = await newStoreUrl();
    await expect(backUpStore(missing, file)).rejects.toThrow(/There is no store at/);
    await expect(backUpStore(url, pathOf(url))).rejects.toThrow(/is the store itself/);
    const backup = connect(`sqlite:${file}`);
    await backup.run('insert into invoice_gateway_versions values (999)');
    await backup.close();
    await expect(restoreStore(missing, file)).rejects.toThrow(/from a newer invoice-gateway/);
    expect(existsSync(pathOf(missing))).toBe(false);
  });
});

test.runIf(postgresUrl)(
  'PostgreSQL: a restore drops nothing, and needs the schema that was saved',
  async () => {
    const { url, file } = await backedUp();
    await expect(restoreStore(url, file)).rejects.toThrow(/is not empty/);
    const target = new URL(await newDatabaseUrl());
    const { message } = await restoreStore(target.href, file).catch((error) => error);
    await connect(target.href).run(`create schema ${/holds the schema "(\w+)"/.exec(message)[1]}`);
    target.search = new URL(url).search;
    await restoreStore(target.href, file);
    expect(await (await open(target.href)).values.get('state')).toBe('before');
  },
);
