import { describe, expect, test, vi } from 'vitest';
import { idOf } from '../support/harness.js';
import { codesOf, loseReplyAndSearches, loseWrite, rewrite, settle, setUp } from './support.js';

async function withBlindPayment(options?) {
  const world = await setUp();
  const gateway = await world.start();
  const input = await world.payment('lost');
  loseReplyAndSearches(world, options);
  await gateway.shop.pay(input);
  return { world, input, ...gateway };
}

describe('a payment that lands while its reply is lost and its search is refused', () => {
  test('is not told as absent, and FAILED needs force', async () => {
    const { shop, operator } = await withBlindPayment();
    const { lastLookup, message } = await shop.operation('lost');
    expect([lastLookup, message]).toEqual(['COULD_NOT_LOOK', expect.stringContaining('could not look')]);
    expect(message).not.toContain('not there');
    expect(await settle(operator, 'FAILED')).toMatchObject({
      operation: { state: 'UNCERTAIN' },
      userErrors: [{ code: 'INVALID_STATE', field: ['input', 'force'] }],
    });
  });

  test('is found by the search that FAILED makes, even with force', async () => {
    const { world, shop, operator } = await withBlindPayment();
    world.intercept = undefined;
    expect(codesOf(await settle(operator, 'FAILED', { force: true }))).toEqual(['INVALID_STATE']);
    expect(await shop.operation('lost')).toMatchObject({ state: 'SUCCEEDED', lastLookup: 'FOUND' });
  });

  test('is not sent again after a forced FAILED: the repeat waits for a search, and finds it', async () => {
    const { world, input, shop, operator } = await withBlindPayment();
    expect((await settle(operator, 'FAILED', { force: true })).operation.state).toBe('FAILED');
    expect((await shop.pay(input)).userErrors).toMatchObject([
      { code: 'BACKEND_UNAVAILABLE', message: expect.stringContaining('could not be looked for') },
    ]);
    world.intercept = undefined;
    expect(await shop.pay(input)).toMatchObject({
      payment: { amount: '10.00' },
      operation: { replayed: true },
    });
    expect([world.counts().payments, (await shop.operation('lost')).landedAfterFailure]).toEqual([1, true]);
  });

  test('is found by a repeat, where the store holds only that an operator failed it', async () => {
    const { world, input, shop, services } = await withBlindPayment();
    const message = 'An operator found that the write did not land. Repeat it with the same key.';
    await rewrite(services.store, 'lost', ({ progress }) => ({
      state: 'FAILED',
      progress: { ...progress, pending: null, error: { code: 'BACKEND_UNAVAILABLE', message } },
    }));
    world.intercept = undefined;
    expect((await shop.pay(input)).operation.state).toBe('SUCCEEDED');
    expect(world.counts().payments).toBe(1);
  });
});

test('the message follows the last search', async () => {
  const { world, input, shop } = await withBlindPayment({ lands: false });
  world.intercept = undefined;
  await shop.pay(input);
  expect(await shop.operation('lost')).toMatchObject({
    lastLookup: 'ABSENT',
    message: expect.stringContaining('It is not there now'),
  });
});

test('a payment that reads back wrong never fails by itself, and an operator fails it for good', async () => {
  const world = await setUp();
  const { shop, operator } = await world.start({ settings: { failAbsentAfterSeconds: 0.001 } });
  const input = await world.payment('lost');
  world.onWrite((apply, { request }) => {
    for (const share of Object.values(request.body.arrayofamounts)) share.amount = '9.00';
    return apply();
  });
  expect(codesOf(await shop.pay(input))).toEqual(['VERIFICATION_FAILED']);
  world.intercept = () => 'drop';
  expect((await shop.pay(input)).operation.state).toBe('UNCERTAIN');
  world.intercept = undefined;
  expect((await settle(operator, 'FAILED')).operation).toMatchObject({ state: 'FAILED', retryable: false });
  expect(await shop.pay(input)).toMatchObject({
    operation: { state: 'FAILED', replayed: true },
    userErrors: [{ code: 'VERIFICATION_FAILED' }],
  });
  expect(world.counts().payments).toBe(1);
});

describe('a customerCreate that is settled as SUCCEEDED replays its customer', () => {
  const input = { backend: 'dolibarr', name: 'Harbour Freight', idempotencyKey: 'lost' };
  const create = (shop) => shop.mutate('customerCreate', input, 'customer { id name }');

  test('which the gateway finds, if only after the settlement', async () => {
    const world = await setUp();
    const { shop, operator } = await world.start();
    loseReplyAndSearches(world);
    await create(shop);
    expect(codesOf(await settle(operator, 'SUCCEEDED'))).toEqual([]);
    world.intercept = undefined;
    expect((await create(shop)).customer.name).toBe('Harbour Freight');
  });

  test('which the operator names', async () => {
    const world = await setUp();
    const { shop, operator } = await world.start();
    loseWrite(world);
    await create(shop);
    const [missing, customer] = [9999, 2].map((key) => idOf('Customer', 'dolibarr', key));
    expect(codesOf(await settle(operator, 'SUCCEEDED', { customer: missing }))).toEqual(['NOT_FOUND']);
    expect(codesOf(await settle(operator, 'SUCCEEDED', { customer }))).toEqual([]);
    expect((await create(shop)).customer.id).toBe(customer);
  });
});

test.for([
  ['SUCCEEDED', {}],
  ['FAILED', { force: true }],
])("a removed backend's write can be settled as %s", async ([outcome, more]) => {
  const world = await setUp();
  const before = await world.start();
  const input = await world.payment('lost');
  loseWrite(world);
  await before.shop.pay(input);
  await before.stop();
  const { operator } = await world.start({ id: 'another' });
  expect((await settle(operator, 'FAILED')).userErrors).toMatchObject([{ field: ['input', 'force'] }]);
  expect(await settle(operator, outcome, more)).toMatchObject({
    operation: { state: outcome },
    userErrors: [],
  });
  expect(await operator.uncertain()).toEqual([]);
});

test('all staff see an unsettled write on its invoice, in one query, and `actions` refuses what the mutations do', async () => {
  const world = await setUp('billing');
  const { shop, till, operator, services } = await world.start();
  const other = await world.office.createOpen();
  const input = await world.payment('lost', null);
  const [{ invoice: id }] = input.allocations;
  loseWrite(world);
  await shop.pay(input);
  const read = async () => {
    const { invoices } = await till.data(`{ invoices { nodes {
      id unsettledOperations { caller mutation state lastLookup } actions { action allowed reason }
    } } }`);
    return [id, other.id].map((asked) => invoices.nodes.find((node) => node.id === asked));
  };

  const queries = vi.spyOn(services.store.operations, 'unsettled');
  const [blocked, free] = await read();
  expect(queries).toHaveBeenCalledTimes(1);
  expect([blocked.unsettledOperations, free.unsettledOperations]).toEqual([
    [{ caller: 'shop', mutation: 'paymentRecord', state: 'UNCERTAIN', lastLookup: 'ABSENT' }],
    [],
  ]);
  const mutations = {
    RECORD_PAYMENT: ['paymentRecord', { allocations: [{ invoice: id }] }],
    DELETE: ['invoiceDelete', { id }],
    VOID: ['invoiceVoid', { id }],
    MARK_PENDING: ['invoiceMarkPending', { id }],
    UPDATE: ['invoiceUpdate', { id, note: 'Chased' }],
  };
  for (const [name, [mutation, fields]] of Object.entries(mutations)) {
    const [refused, allowed] = [blocked, free].map(({ actions }) =>
      actions.find(({ action }) => action === name),
    );
    expect([name, refused.allowed, allowed.allowed]).toEqual([name, false, true]);
    expect((await till.mutate(mutation, { ...fields, idempotencyKey: name })).userErrors).toMatchObject([
      { code: 'IN_PROGRESS', message: refused.reason },
    ]);
  }

  await settle(operator, 'FAILED');
  expect((await read())[0]).toEqual({ ...free, id });
});

test("a customer's token sees no unsettled operations", async () => {
  const world = await setUp();
  const { shop, customer } = await world.start();
  const input = await world.payment('lost');
  loseWrite(world);
  await shop.pay(input);
  const document = 'query ($id: ID!) { invoice(id: $id) { unsettledOperations { caller } } }';
  expect(await customer.data(document, { id: input.allocations[0].invoice })).toEqual({
    invoice: { unsettledOperations: null },
  });
});
