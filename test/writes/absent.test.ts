import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { eventually, loseReplyAndSearches, loseWrite, settle, setUp } from './support.js';

const LOOKING = { reconcileMs: 20 };
const ON = { failAbsentAfterSeconds: 0.05 };

async function withFailedPayment() {
  const world = await setUp();
  const errors = [];
  const logger = pino({ level: 'error' }, { write: (line) => errors.push(JSON.parse(line)) });
  const gateway = await world.start({ operations: LOOKING, settings: ON, logger });
  const input = await world.payment('lost');
  const land = loseWrite(world);
  await gateway.shop.pay(input);
  await eventually(async () =>
    expect(await gateway.shop.operation('lost')).toMatchObject({ state: 'FAILED', retryable: true }),
  );
  return { world, input, land, alarms: () => errors.filter(({ level }) => level === 50), ...gateway };
}

/** Resolves once the gateway has made several more calls of its own accord. */
function moreSearches(world) {
  const calls = world.calls.length;
  return eventually(() => expect(world.calls.length).toBeGreaterThan(calls + 4));
}

test('a write that stays absent becomes FAILED, and one that lands after its repeat raises the alarm', async () => {
  const { world, input, land, alarms, shop, operator, url } = await withFailedPayment();
  expect((await shop.pay(input)).operation).toMatchObject({ state: 'SUCCEEDED', replayed: false });
  await moreSearches(world);
  expect([world.counts().payments, alarms()]).toEqual([1, []]);

  await land();
  await eventually(async () => expect((await shop.operation('lost')).landedAfterFailure).toBe(true));
  expect(alarms()).toMatchObject([
    {
      msg: 'write landed after it was marked FAILED',
      caller: 'shop',
      idempotencyKey: 'lost',
      backend: 'dolibarr',
    },
  ]);
  const metrics = await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${operator.token}` } });
  expect(await metrics.text()).toMatch(/outcome="LANDED_AFTER_FAILED".*} 1$/m);
});

test('a failed write that lands before its repeat becomes SUCCEEDED, also after a restart', async () => {
  const { world, input, land, stop } = await withFailedPayment();
  await stop();
  await land();
  const { shop, services } = await world.start({ operations: LOOKING });
  await eventually(async () =>
    expect(await shop.operation('lost')).toMatchObject({ state: 'SUCCEEDED', landedAfterFailure: true }),
  );
  expect((await shop.pay(input)).operation.replayed).toBe(true);
  expect(world.counts().payments).toBe(1);
  await eventually(async () => expect(await services.store.values.get('watched:dolibarr')).toBe('[]'));
});

test.for([
  ['the setting is off', {}, loseWrite],
  ['its time is not up', { failAbsentAfterSeconds: 3600 }, loseWrite],
  ['the backend cannot be searched', ON, (world) => loseReplyAndSearches(world, { lands: false })],
])('a write stays UNCERTAIN where %s', async ([, settings, spoil]) => {
  const world = await setUp();
  const { shop } = await world.start({ settings });
  const input = await world.payment('lost');
  spoil(world);
  await shop.pay(input);
  await sleep(100);
  expect((await shop.pay(input)).operation.state).toBe('UNCERTAIN');
});

test("with no marker, the watch does not take the repeat's record for a late arrival", async () => {
  const world = await setUp('dollr');
  const { shop, operator, services } = await world.start({ operations: LOOKING });
  const line = world.office.createInput().lines[0];
  const input = { invoice: (await world.office.create()).id, line, idempotencyKey: 'lost' };
  loseWrite(world);
  await shop.mutate('invoiceLineAdd', input);
  await settle(operator, 'FAILED');
  expect((await shop.mutate('invoiceLineAdd', input)).operation.state).toBe('SUCCEEDED');
  await eventually(async () => expect(await services.store.values.get('watched:dollr')).toBe('[]'));
  expect((await shop.operation('lost')).landedAfterFailure).toBe(false);
});
