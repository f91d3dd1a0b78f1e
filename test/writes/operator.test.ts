import { expect, test } from 'vitest';
import { idOf } from '../support/harness.js';
import { codesOf, holdWrite, loseWrite, settle, setUp } from './support.js';

async function withUncertainPayment() {
  const world = await setUp();
  const gateway = await world.start();
  const input = await world.payment('lost');
  loseWrite(world);
  await gateway.shop.pay(input);
  return { world, input, ...gateway };
}

test("an operator sees every caller's uncertain writes with the marker that was sent, and none that is simply running", async () => {
  const { world, input, till, operator } = await withUncertainPayment();
  const { ref_ext: tag } = world.calls.findLast(({ request }) => request.method === 'POST').request.body;
  // The tag goes on with the bank account.
  const [marker] = tag.split(' ');
  await till.pay(await world.payment('done'));
  const [alsoLost, running] = [await world.payment('also lost'), await world.payment('running')];
  loseWrite(world);
  await till.pay(alsoLost);
  const held = holdWrite(world);
  const paying = till.pay(running);
  await held.arrival;
  expect(await operator.uncertain()).toMatchObject([
    {
      caller: 'shop',
      idempotencyKey: 'lost',
      state: 'UNCERTAIN',
      marker,
      invoiceIds: [input.allocations[0].invoice],
    },
    { caller: 'till', idempotencyKey: 'also lost' },
  ]);
  held.release();
  await paying;
});

test('listing and settling need the admin scope', async () => {
  const { shop } = await withUncertainPayment();
  await expect(shop.uncertain()).rejects.toThrow('FORBIDDEN');
  await expect(settle(shop, 'FAILED')).rejects.toThrow('FORBIDDEN');
  expect((await shop.operation('lost')).state).toBe('UNCERTAIN');
});

test('a write that is settled as FAILED is sent once more, when its caller repeats it', async () => {
  const { world, input, shop, operator } = await withUncertainPayment();
  expect((await settle(operator, 'FAILED')).operation).toMatchObject({ state: 'FAILED', retryable: true });
  expect([await operator.uncertain(), world.counts().payments]).toEqual([[], 0]);
  expect((await shop.pay(input)).operation).toMatchObject({ state: 'SUCCEEDED', replayed: false });
  expect(world.counts().payments).toBe(1);
});

test('a write that is settled as SUCCEEDED replays with the invoice that the operator named', async () => {
  const world = await setUp();
  const { shop, operator } = await world.start();
  const input = { ...world.office.createInput(), idempotencyKey: 'lost' };
  const strangers = await world.office.create({ customer: idOf('Customer', 'dolibarr', 2) });
  const { id } = await world.office.create();
  loseWrite(world);
  await shop.mutate('invoiceCreate', input);
  expect(codesOf(await settle(operator, 'SUCCEEDED', { invoice: strangers.id }))).toEqual(['INVALID_INPUT']);
  expect(codesOf(await settle(operator, 'SUCCEEDED', { invoice: id }))).toEqual([]);
  expect(await shop.mutate('invoiceCreate', input, 'invoice { id }')).toMatchObject({
    invoice: { id },
    operation: { state: 'SUCCEEDED', replayed: true },
  });
  expect(world.counts().invoices).toBe(2);
});

test('a write is settled once, and only under its own caller', async () => {
  const { operator } = await withUncertainPayment();
  expect(codesOf(await settle(operator, 'FAILED', { caller: 'till' }))).toEqual(['NOT_FOUND']);
  expect(codesOf(await settle(operator, 'SUCCEEDED'))).toEqual([]);
  expect(codesOf(await settle(operator, 'FAILED'))).toEqual(['INVALID_STATE']);
});
