import { pino } from 'pino';
import { expect, test } from 'vitest';
import { configFile, runCli } from '../cli/support.js';
import { invoice, newStoreUrl, range } from '../store/support.js';
import { invoiceId, startBooks } from '../support/memory-provider.js';
import {
  eventually,
  indexed,
  indexesOf,
  listen,
  listOf,
  loaded,
  ONCE,
  setUp,
  succeed,
  swept,
} from './support.js';

async function start(count) {
  const logs = [];
  const logger = pino({ level: 'error' }, { write: (line) => logs.push(JSON.parse(line)) });
  const invoices = range(count).map((n) => invoice(n));
  const gateway = await startBooks(invoices, { index: ONCE, store: await newStoreUrl() }, { logger });
  await loaded(gateway);
  const { sync, backends } = gateway.gateway.services;
  return Object.assign(gateway, {
    logs,
    heard: await listen(gateway),
    remove: (keys) => keys.forEach((key) => gateway.books.invoices.delete(String(key))),
    hint: () => sync.hint(backends.get('books'), { invoiceKeys: [], sweep: true }),
    async sweep() {
      const before = Date.now() - 1;
      await sync.askForSweep(backends.get('books'));
      await swept(gateway, before);
    },
  });
}

test.each([
  [1, 1],
  [20, 4],
  [60, 11],
  [600, 99],
])('of %i invoices, %i that are gone are deleted by one sweep', async (count, gone) => {
  const gateway = await start(count);
  gateway.remove(range(gone));
  await gateway.sweep();
  expect(await listOf(gateway)).toMatchObject({ complete: true, totalCount: count - gone });
  await eventually(() => expect(gateway.heard.events.filter(({ deleted }) => deleted)).toHaveLength(gone));
});

test.each([
  [2, 2],
  [20, 5],
  [600, 100],
  [180, 180],
])('of %i invoices, %i that are gone are held back until a later sweep confirms it', async (count, gone) => {
  const gateway = await start(count);
  gateway.remove(range(gone));
  await gateway.sweep();
  const message = expect.stringContaining(`${gone} invoices are gone`);
  expect(await indexesOf(gateway)).toMatchObject([
    { state: 'FAILING', invoices: count, problems: [message] },
  ]);
  expect(await listOf(gateway)).toMatchObject({ complete: false, totalCount: null, message });
  expect(gateway.logs).toMatchObject([{ msg: 'mass deletion held back', backend: 'books', invoices: gone }]);
  expect(gateway.heard.events).toEqual([]);

  await gateway.sweep();
  expect(await indexesOf(gateway)).toMatchObject([{ state: 'READY', invoices: count - gone, problems: [] }]);
  await eventually(() => expect(gateway.heard.events.filter(({ deleted }) => deleted)).toHaveLength(gone));
});

test('invoices that are back at the next sweep were never deleted, and nobody hears of them', async () => {
  const gateway = await start(20);
  const all = new Map(gateway.books.invoices);
  gateway.remove(range(20));
  await gateway.sweep();
  gateway.books.invoices = all.set('21', invoice(21));
  await gateway.sweep();
  expect(await listOf(gateway)).toMatchObject({ complete: true, totalCount: 21 });
  await eventually(() => expect(gateway.heard.ids()).toEqual([invoiceId(21)]));
});

test('a sweep confirms only the deletions that were held back', async () => {
  const gateway = await start(20);
  gateway.remove(range(6));
  await gateway.sweep();
  gateway.remove(range(20));
  await gateway.sweep();
  expect(await indexesOf(gateway)).toMatchObject([
    { invoices: 14, problems: [expect.stringContaining('14 invoices are gone')] },
  ]);
});

test("a backend's webhook confirms no deletion", async () => {
  const gateway = await start(20);
  gateway.remove(range(20));
  await gateway.sweep();
  await gateway.hint();
  await new Promise((resolve) => setTimeout(resolve, 300));
  expect(await indexesOf(gateway)).toMatchObject([{ invoices: 20 }]);
});

test('a list that leaves out invoices that exist deletes none, and is not whole until it has them again', async () => {
  const gateway = await start(20);
  gateway.books.unlisted = new Set(['3', '4']);
  gateway.remove([5]);
  await gateway.sweep();
  const message = expect.stringContaining('leaves out 2 invoices');
  expect(await indexesOf(gateway)).toMatchObject([{ state: 'FAILING', invoices: 19, problems: [message] }]);
  expect(await listOf(gateway)).toMatchObject({ complete: false, message });
  gateway.books.unlisted.clear();
  await eventually(async () =>
    expect(await listOf(gateway)).toMatchObject({ complete: true, totalCount: 19 }),
  );
  expect(gateway.heard.events).toMatchObject([{ invoiceId: invoiceId(5), deleted: true }]);
});

test('an unreadable invoice stops no deletion', async () => {
  const gateway = await start(20);
  gateway.books.broken.add('3');
  gateway.remove([5]);
  await gateway.sweep();
  expect(await indexesOf(gateway)).toMatchObject([
    { invoices: 19, problems: [expect.stringContaining('Invoice 3 (INV-3) could not be read')] },
  ]);
});

test('an operator confirms a mass deletion with "sync sweep"', { timeout: 180_000 }, async () => {
  const world = await setUp({ billing: indexed(ONCE, { invoices: 10 }) });
  const gateway = await world.start();
  await loaded(gateway);
  const invoices = await world.office.allInvoices('id actions { action allowed }');
  const deletable = invoices.filter(({ actions }) => actions.some((a) => a.action === 'DELETE' && a.allowed));
  for (const { id } of deletable) await succeed(world.office, 'invoiceDelete', { id });
  const sync = (command) => runCli(['sync', command, 'billing', '--config', configFile(world.settings)]);

  await sync('sweep');
  await eventually(async () => expect(await indexesOf(gateway)).toMatchObject([{ state: 'FAILING' }]));
  expect(await sync('status')).toMatchObject({ code: 1, stdout: expect.stringContaining('sync sweep') });
  await sync('sweep');
  await eventually(async () =>
    expect(await listOf(gateway)).toMatchObject({
      complete: true,
      totalCount: invoices.length - deletable.length,
    }),
  );
});

test.each([1, 5])(
  "%i web pages in place of an account's invoices do not spoil the index until the next sweep",
  async (pages) => {
    const world = await setUp({ sonar: indexed(ONCE) });
    let left = pages;
    world.intercept = ({ route, request }, apply) =>
      route.endsWith('{account}/invoices') && request.params.account === '2' && left-- > 0
        ? { status: 200, text: '<html>Sign in</html>' }
        : apply();
    const gateway = await world.start();
    await loaded(gateway);
    if (pages === 1) expect(await listOf(gateway)).toMatchObject({ complete: true });
    await eventually(async () =>
      expect(await listOf(gateway)).toMatchObject({ complete: true, totalCount: 20 }),
    );
    expect(left).toBeLessThan(0);
  },
);
