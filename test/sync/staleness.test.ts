import { describe, expect, test } from 'vitest';
import { connect } from '../store/support.js';
import {
  create,
  eventually,
  FIGURES,
  indexed,
  indexesOf,
  latch,
  listen,
  listOf,
  loaded,
  ONCE,
  setUp,
  succeed,
} from './support.js';

const MINUTE = 60_000;
const DAY = 1_440 * MINUTE;
const OUT_OF_DATE = { complete: false, totalCount: null, message: expect.stringContaining('out of date') };

/** A store with a loaded index that nobody has synced for a while. */
async function leftAlone(backend, index, ms) {
  const world = await setUp({ [backend]: indexed(index) });
  const gateway = await world.start();
  await loaded(gateway);
  await gateway.close();
  const database = connect(world.settings.store);
  const progress = JSON.parse((await database.all('select progress from backend_indexes'))[0].progress);
  progress.asOf -= ms;
  progress.swept.startedAt -= ms;
  progress.swept.endedAt -= ms;
  await database.run('update backend_indexes set progress = ?', [JSON.stringify(progress)]);
  return world;
}

const startWith = (world, backend, settings) =>
  world.start({ backends: { [backend]: { ...world.backends[backend], ...settings } } });

/** Holds the calls that `picks` chooses, until the latch is opened. */
function hold(world, picks = () => true) {
  const release = latch();
  world.intercept = (call, apply) => (picks(call) ? release.then(apply) : apply());
  return release;
}

test('an index that was switched off for days says so until it has caught up, and tells what it missed', async () => {
  const world = await leftAlone('billing', true, 3 * DAY);
  const off = await startWith(world, 'billing', { index: false });
  const { changeCursor: after } = await off.data('{ changeCursor }');
  const missed = await create(world.office, 'billing');
  await off.close();

  const release = hold(world);
  const gateway = await world.start();
  const heard = await listen(gateway, { after });
  expect(await listOf(gateway)).toMatchObject(OUT_OF_DATE);
  expect(await indexesOf(gateway)).toMatchObject([{ state: 'FAILING', problems: [OUT_OF_DATE.message] }]);
  const download = await fetch(`${gateway.url}/export/invoices`);
  expect([download.ok, await download.text()]).toEqual([false, expect.stringMatching(/out of date.*live/)]);

  release.open();
  const { ids } = await listOf(world.office);
  await eventually(async () => expect(await listOf(gateway)).toMatchObject({ ids, complete: true }));
  await eventually(() => expect(heard.ids()).toEqual([missed]));
});

test('increments do not make up for a sweep that is overdue', async () => {
  const world = await leftAlone('dolibarr', true, DAY);
  const release = hold(world, ({ route }) => route.includes('thirdparties'));
  const gateway = await world.start();
  await eventually(async () =>
    expect(Date.parse((await listOf(gateway)).asOf)).toBeGreaterThan(Date.now() - 10 * MINUTE),
  );
  expect(await listOf(gateway)).toMatchObject(OUT_OF_DATE);
  release.open();
  await eventually(async () => expect(await listOf(gateway)).toMatchObject({ complete: true }));
});

test.each([
  ['billing', 70, true],
  ['billing', 80, false],
  ['dolibarr', 10, true],
  ['dolibarr', 20, false],
])('in an outage, an index of %s with hourly sweeps that is %i minutes old is whole: %s', async (...row) => {
  const [backend, minutes, complete] = row;
  const world = await leftAlone(backend, { intervalSeconds: 60, sweepSeconds: 3_600 }, minutes * MINUTE);
  world.intercept = () => ({ status: 503, text: 'Down' });
  const gateway = await world.start();
  const failing = [{ problems: expect.arrayContaining([expect.stringContaining('503')]) }];
  await eventually(async () => expect(await indexesOf(gateway)).toMatchObject(failing));
  expect(await listOf(gateway)).toMatchObject({ complete });
});

describe('after a change of configuration', () => {
  async function restart(backend, settings) {
    const world = await leftAlone(backend, ONCE, 0);
    const release = hold(world);
    const gateway = await startWith(world, backend, settings);
    const list = await listOf(gateway);
    release.open();
    return { gateway, list };
  }

  test.each([
    ['sonar', { currency: 'CAD' }],
    ['sonar', { timeZone: 'Asia/Tokyo' }],
    ['dolibarr', { timeZone: 'Asia/Tokyo' }],
    ['dolibarr', { currency: 'CHF' }],
    ['billing', { timeZone: 'Asia/Tokyo' }],
    ['simpro', { companyId: 7 }],
    ['dollr', { clientId: 'another-merchant' }],
    ['dollr', { timeZone: 'Asia/Tokyo' }],
  ])('%s with %o shows nothing that was read without it', async (backend, settings) => {
    expect((await restart(backend, settings)).list).toMatchObject({ ids: [], complete: false });
  });

  test('the index is loaded again under the new settings', async () => {
    const { gateway } = await restart('sonar', { currency: 'CAD' });
    await loaded(gateway);
    expect(await gateway.allInvoices('currency')).toEqual(Array(20).fill({ currency: 'CAD' }));
  });

  test('a new key, or a setting for writes, keeps the index', async () => {
    const { list } = await restart('dolibarr', { apiKey: 'rotated', bankAccountId: 2 });
    expect(list).toMatchObject({ totalCount: 20, complete: true });
  });
});

describe('a write that cannot be read back', () => {
  async function issue(afterwards) {
    const world = await setUp({ dolibarr: indexed(ONCE) });
    const gateway = await world.start();
    await loaded(gateway);
    const id = await create(gateway, 'dolibarr');
    const heard = await listen(gateway);
    world.intercept = ({ request }, apply) => {
      if (request.path.endsWith('/validate')) world.intercept = () => afterwards;
      return apply();
    };
    await succeed(gateway, 'invoiceIssue', { id });
    return { world, gateway, id, heard };
  }

  test.each([
    ['is down', { status: 503, text: 'Down' }],
    ['answers with a web page', { status: 200, text: '<html>Sign in</html>' }],
  ])('as the backend %s makes lists incomplete until it is read, and is told', async (_, reply) => {
    const { world, gateway, id, heard } = await issue(reply);
    await eventually(async () => expect(await listOf(gateway)).toMatchObject({ complete: false }));
    world.intercept = undefined;
    await eventually(async () =>
      expect(await gateway.allInvoices(FIGURES)).toEqual(await world.office.allInvoices(FIGURES)),
    );
    await eventually(() => expect(heard.ids()).toContain(id));
  });

  test('is told even if it is never read', async () => {
    const { id, heard } = await issue({ status: 200, text: '<html>Sign in</html>' });
    await eventually(() => expect(heard.ids()).toEqual([id]));
  });
});

test.each(['dolibarr', 'simpro', 'sonar'])(
  'a gateway that starts in an outage of %s knows from the index what is overdue',
  async (backend) => {
    const world = await setUp({ [backend]: indexed(ONCE, { settings: { timeZone: undefined } }) });
    const first = await world.start();
    await loaded(first);
    const read = async (gateway) => [
      await gateway.allInvoices('id overdue'),
      await gateway.allInvoices('id', { filter: { overdue: true } }),
      await gateway.data('{ agedReceivables { totals { buckets { count } } sources { complete } } }'),
      await (await fetch(`${gateway.url}/export/invoices`)).text(),
    ];
    const before = await read(first);
    await first.close();
    world.intercept = () => ({ status: 503, text: 'Down' });
    expect(await read(await world.start())).toEqual(before);
  },
);
