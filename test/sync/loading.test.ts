import { expect, test } from 'vitest';
import { idOf } from '../support/harness.js';
import {
  create,
  eventually,
  indexed,
  indexesOf,
  latch,
  listen,
  listOf,
  loaded,
  ONCE,
  setUp,
} from './support.js';

const SONAR = {
  sonar: indexed(ONCE, { invoices: 48, quirks: { accounts: 24 }, settings: { timeoutMs: 60_000 } }),
};
const accountOf = ({ route, request }) =>
  route?.endsWith('{account}/invoices') ? Number(request.params.account) : 0;

/** Holds the load at its second step, the first being eight accounts. */
async function loadPartly(world) {
  const release = latch();
  const held = latch();
  world.intercept = async (call, apply) => {
    if (accountOf(call) === 9) {
      world.intercept = undefined;
      held.open();
      await release;
    }
    return apply();
  };
  const gateway = await world.start();
  await held;
  return { gateway, release };
}

test('until the first load ends, it shows its progress, answers say incomplete, and live data can be demanded', async () => {
  const world = await setUp(SONAR);
  const { gateway, release } = await loadPartly(world);
  const heard = await listen(gateway);
  const [status] = await indexesOf(gateway);
  expect(status).toMatchObject({
    state: 'LOADING',
    asOf: null,
    sweep: { invoicesRead: status.invoices, progress: expect.closeTo(1 / 3) },
  });
  const partial = await listOf(gateway);
  expect(partial).toMatchObject({
    complete: false,
    indexed: true,
    asOf: null,
    totalCount: null,
    message: expect.stringContaining('still loading'),
  });
  expect(partial.ids).toHaveLength(status.invoices);
  expect(
    (await gateway.data('{ agedReceivables { sources { complete } } }')).agedReceivables.sources,
  ).toEqual([{ complete: false }]);
  expect((await fetch(`${gateway.url}/export/invoices?format=csv`)).ok).toBe(false);
  const live = await listOf(gateway, { live: true });
  expect(live).toMatchObject({ complete: true, indexed: false, totalCount: 48 });

  release.open();
  await loaded(gateway);
  const [{ asOf, ...ready }] = await indexesOf(gateway);
  expect(ready).toMatchObject({ state: 'READY', invoices: 48, sweep: null, problems: [] });
  expect(await listOf(gateway)).toMatchObject({ ids: live.ids, complete: true, totalCount: 48, asOf });

  const created = await create(gateway, 'sonar');
  await eventually(() => expect(heard.ids(), 'the load itself is no news').toEqual([created]));
});

test('a load that is cut off goes on where it was', async () => {
  const world = await setUp(SONAR);
  const { gateway, release } = await loadPartly(world);
  await gateway.close();
  release.open();
  let next;
  const calls = await world.callsOf(async () => loaded((next = await world.start())));
  expect(Math.min(...calls.map(accountOf).filter(Boolean))).toBe(9);
  expect((await listOf(next)).ids).toEqual((await listOf(world.office)).ids);
});

test('a load names a backend that is down, and ends whole when it is back', async () => {
  const world = await setUp({ dolibarr: indexed({ intervalSeconds: 0.05, sweepSeconds: 3_600 }) });
  world.intercept = () => ({ status: 503, text: 'Down' });
  const gateway = await world.start();
  await eventually(() => expect(world.calls.length).toBeGreaterThan(15));
  expect(await indexesOf(gateway)).toMatchObject([
    { state: 'FAILING', problems: [expect.stringContaining('503')] },
  ]);
  expect(await listOf(gateway)).toMatchObject({ complete: false, message: expect.stringContaining('503') });
  world.intercept = undefined;
  await eventually(async () =>
    expect(await indexesOf(gateway)).toMatchObject([{ state: 'READY', invoices: 20, problems: [] }]),
  );
});

test('credentials that may not read customers spoil a search, and nothing else', async () => {
  const world = await setUp({ dolibarr: indexed({ intervalSeconds: 0.05, sweepSeconds: 3_600 }) });
  world.intercept = ({ route }, apply) =>
    route.includes('thirdparties')
      ? { status: 403, body: { error: { code: 403, message: 'Forbidden' } } }
      : apply();
  const gateway = await world.start();
  await loaded(gateway);
  expect(await listOf(gateway)).toMatchObject({ complete: true, totalCount: 20 });
  expect(await listOf(gateway, { filter: { search: 'a' } })).toMatchObject({
    complete: false,
    totalCount: null,
  });
});

test('a load leaves room for live calls', async () => {
  const world = await setUp({
    sonar: { ...SONAR.sonar, settings: { ...SONAR.sonar.settings, maxConcurrency: 5 } },
  });
  const id = idOf('Customer', 'sonar', 1);
  const release = latch();
  let held = 0;
  world.intercept = async (call, apply) => {
    if (accountOf(call) && ++held) await release;
    return apply();
  };
  const gateway = await world.start();
  await eventually(() => expect(held).toBe(3));
  expect(await gateway.data('query ($id: ID!) { customer(id: $id) { id } }', { id })).toEqual({
    customer: { id },
  });
  expect(held).toBe(3);
  release.open();
  await loaded(gateway);
});

test("a load and live requests together stay inside the backend's rate limit", async () => {
  const world = await setUp({
    simpro: indexed({ intervalSeconds: 0.01, sweepSeconds: 0.01 }, { quirks: { rateLimit: 10 } }),
  });
  const statuses = [];
  world.intercept = (_, apply) => {
    const reply = apply();
    statuses.push(reply.status);
    return reply;
  };
  const gateway = await world.start();
  while (statuses.length < 30)
    expect(await listOf(gateway, { live: true })).toMatchObject({ complete: true });
  await loaded(gateway);
  expect(statuses).not.toContain(429);
});
