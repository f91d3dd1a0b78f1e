import { describe, expect, test } from 'vitest';
import { open } from '../store/support.js';
import { codesOf, eventually, holdWrite, loseWrite, setUp } from './support.js';

const LOOKING = { operations: { reconcileMs: 50 } };
const TOO_MANY = { status: 429 };

describe('a write that lands', () => {
  test.for([
    ['is lost', () => 'drop'],
    ["is a proxy's 502", () => ({ status: 502, text: '<html>Bad Gateway</html>' })],
    ['never comes', () => new Promise(() => {}), { timeoutMs: 3000 }],
  ])('is found, where its reply %s', async ([, reply, settings]) => {
    const world = await setUp();
    const { shop } = await world.start({ settings });
    const input = await world.payment('one');
    world.onWrite(async (apply) => (await apply()) && reply());
    expect(await shop.pay(input)).toMatchObject({
      payment: { amount: '10.00' },
      operation: { state: 'SUCCEEDED' },
    });
    expect(world.counts().payments).toBe(1);
  });

  test('is finished though its caller has gone', async () => {
    const world = await setUp();
    const { shop, url } = await world.start();
    const input = await world.payment('one');
    const held = holdWrite(world);
    const leaving = new AbortController();
    const query =
      'mutation ($input: PaymentRecordInput!) { paymentRecord(input: $input) { operation { state } } }';
    const request = fetch(`${url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', authorization: `Bearer ${shop.token}` },
      body: JSON.stringify({ query, variables: { input } }),
      signal: leaving.signal,
    });
    await held.arrival;
    leaving.abort();
    await expect(request).rejects.toThrow('aborted');
    expect((await shop.operation('one')).state).toBe('IN_PROGRESS');
    held.release();
    await eventually(async () => expect((await shop.operation('one')).state).toBe('SUCCEEDED'));
    expect(world.counts().payments).toBe(1);
  });

  test('is found later, where the store fails just after it', async () => {
    const world = await setUp();
    const store = await open(world.store);
    let down = false;
    const update = (operation) =>
      down ? Promise.reject(new Error('down')) : store.operations.update(operation);
    const { shop } = await world.start({ store: { ...store, operations: { ...store.operations, update } } });
    const input = await world.payment('one');
    world.onWrite((apply) => {
      down = true;
      return apply();
    });
    expect(codesOf(await shop.pay(input))).toEqual(['OUTCOME_UNCERTAIN']);
    down = false;
    expect(await shop.pay(input)).toMatchObject({
      payment: { amount: '10.00' },
      operation: { state: 'SUCCEEDED' },
    });
    expect(world.counts().payments).toBe(1);
  });
});

describe('a write that is not to be found', () => {
  test('is UNCERTAIN and never sent again, and is found in the background, even after a restart', async () => {
    const world = await setUp();
    const before = await world.start(LOOKING);
    const input = await world.payment('one');
    const land = loseWrite(world);
    const writes = await world.writesOf(async () => {
      for (const replayed of [false, true]) {
        expect(await before.shop.pay(input)).toMatchObject({
          payment: null,
          operation: { state: 'UNCERTAIN', retryable: false, replayed },
          userErrors: [{ code: 'OUTCOME_UNCERTAIN' }],
        });
      }
      await before.stop();
      const calls = world.calls.length;
      const { shop } = await world.start(LOOKING);
      await eventually(() => expect(world.calls.length).toBeGreaterThan(calls + 1));
      expect(await shop.operation('one')).toMatchObject({ state: 'UNCERTAIN', uncertainStep: 'pay' });

      await land();
      await eventually(async () => expect((await shop.operation('one')).state).toBe('SUCCEEDED'));
      expect((await shop.pay(input)).payment.amount).toBe('10.00');
    });
    expect([writes.length, world.counts().payments]).toEqual([1, 1]);
  });

  test('holds up other payments on its invoice until it is settled', async () => {
    const world = await setUp();
    const { shop, till } = await world.start();
    const input = await world.payment('one');
    const all = { idempotencyKey: 'all', allocations: [{ invoice: input.allocations[0].invoice }] };
    const land = loseWrite(world);
    await shop.pay(input);
    expect(codesOf(await till.pay(all))).toEqual(['IN_PROGRESS']);
    await land();
    await shop.pay(input);
    expect((await till.pay(all)).payment.amount).toBe('90.00');
  });
});

describe('a write that surely never left', () => {
  test.for([
    ['the backend was down before it', (world) => (world.intercept = () => 'drop')],
    ['the backend turned it away with 429', (world) => world.onWrite(() => TOO_MANY)],
  ])('is retried under the same key, where %s', async ([, spoil]) => {
    const world = await setUp();
    const { shop } = await world.start();
    const input = await world.payment('one');
    spoil(world);
    expect((await shop.pay(input)).userErrors).toMatchObject([
      { code: 'BACKEND_UNAVAILABLE', message: expect.stringContaining('Nothing was written') },
    ]);
    world.intercept = undefined;
    expect((await shop.pay(input)).operation).toMatchObject({ state: 'SUCCEEDED', replayed: false });
    expect(world.counts().payments).toBe(1);
  });

  test('is checked anew against the invoice when it is retried', async () => {
    const world = await setUp();
    const { shop, till } = await world.start();
    const input = await world.payment('one', null);
    world.onWrite(() => TOO_MANY);
    expect((await shop.pay(input)).operation).toMatchObject({ state: 'FAILED', retryable: true });
    world.intercept = undefined;
    await till.pay(input);
    expect(codesOf(await shop.pay(input))).toEqual(['INVALID_STATE']);
    expect(world.counts().payments).toBe(1);
  });
});

test.for(['dollr', 'sonar'])(
  'a creation on %s that stops half-way is reported, and then finished in the background',
  async (provider) => {
    const world = await setUp(provider);
    const before = await world.start();
    const input = { ...world.office.createInput(), idempotencyKey: 'one' };
    const start = world.counts();
    await before.shop.mutate('invoiceCreate', { ...input, idempotencyKey: 'undisturbed' });
    const once = world.counts();
    let writes = 0;
    world.onWrite((apply) => (++writes > 1 ? TOO_MANY : apply()));
    expect((await before.shop.mutate('invoiceCreate', input)).userErrors).toMatchObject([
      { code: 'IN_PROGRESS', message: expect.stringContaining('Left in the backend') },
    ]);
    expect(await before.operator.uncertain()).toMatchObject([
      { idempotencyKey: 'one', state: 'IN_PROGRESS' },
    ]);
    await before.stop();

    world.intercept = undefined;
    const { shop } = await world.start(LOOKING);
    await eventually(async () => expect((await shop.operation('one')).state).toBe('SUCCEEDED'));
    const { invoice } = await shop.mutate(
      'invoiceCreate',
      input,
      'invoice { subtotal { amount } lines { description } }',
    );
    expect(invoice).toMatchObject({ subtotal: { amount: '100.00' }, lines: [{}, {}] });
    for (const kind of ['invoices', 'lines'])
      expect(world.counts()[kind] - once[kind]).toBe(once[kind] - start[kind]);
  },
);
