import { expect, test } from 'vitest';
import { connect } from '../store/support.js';
import { codesOf, eventually, holdWrite, loseWrite, setUp } from './support.js';

const DAY_MS = 86_400_000;

test('the same key and input give the first result, in any order of fields, and write nothing', async () => {
  const world = await setUp();
  const { shop } = await world.start();
  const { allocations, idempotencyKey } = await world.payment('one');
  const first = await shop.pay({ idempotencyKey, reference: 'TR-1', allocations });
  expect(first).toMatchObject({
    payment: { amount: '10.00' },
    operation: { state: 'SUCCEEDED', replayed: false },
  });
  const again = await shop.pay({ allocations, reference: 'TR-1', idempotencyKey });
  expect(again).toEqual({ ...first, operation: { ...first.operation, replayed: true } });
  expect(world.counts().payments).toBe(1);
});

test('every mutation takes a key, and must have one where it makes a record or a payment', async () => {
  const { shop } = await (await setUp()).start();
  const { __schema } = await shop.data(`{ __schema { mutationType { fields {
    name args { type { ofType { inputFields { name type { kind } } } } }
  } } } }`);
  const keys = __schema.mutationType.fields.map(({ name, args }) => ({
    name,
    kind: args[0].type.ofType.inputFields.find((field) => field.name === 'idempotencyKey')?.type.kind,
  }));
  expect(keys.filter(({ kind }) => !kind)).toEqual([]);
  expect(keys.filter(({ kind }) => kind === 'NON_NULL').map(({ name }) => name)).toEqual(
    expect.arrayContaining([
      'invoiceCreate',
      'invoiceLineAdd',
      'customerCreate',
      'paymentRecord',
      'discountApply',
      'invoiceMakeCreditAvailable',
      'depositApply',
    ]),
  );
});

test('a key that is optional is honoured: its repeat does not undo a later write', async () => {
  const world = await setUp();
  const { shop } = await world.start();
  const { id } = await world.office.create();
  const note = (text, idempotencyKey?) =>
    shop.mutate('invoiceUpdate', { id, note: text, idempotencyKey }, 'invoice { note }');
  await note('first', 'note');
  expect((await note('second')).operation.idempotencyKey).toMatch(/^[\da-f-]{36}$/);
  expect(await note('first', 'note')).toMatchObject({
    invoice: { note: 'second' },
    operation: { replayed: true },
  });
});

test('a key is refused with another input, and with another mutation', async () => {
  const world = await setUp();
  const { shop } = await world.start();
  const input = await world.payment('one');
  const [{ invoice: id }] = input.allocations;
  await shop.pay(input);
  const writes = await world.writesOf(async () => {
    const other = await shop.pay({ ...input, allocations: [{ invoice: id, amount: '11.00' }] });
    expect(other.userErrors).toMatchObject([
      { code: 'IDEMPOTENCY_KEY_REUSED', field: ['input', 'idempotencyKey'] },
    ]);
    expect(codesOf(await shop.mutate('invoiceMarkPaid', { id, idempotencyKey: 'one' }))).toEqual([
      'IDEMPOTENCY_KEY_REUSED',
    ]);
  });
  expect(writes).toEqual([]);
});

test.for(['', '  ', 'k'.repeat(256)])('a key that is blank or too long is refused (%#)', async (key) => {
  const world = await setUp();
  const { shop } = await world.start();
  expect((await shop.pay(await world.payment(key))).userErrors).toMatchObject([
    { code: 'INVALID_INPUT', field: ['input', 'idempotencyKey'] },
  ]);
  expect(world.counts().payments).toBe(0);
});

test("a backend's refusal is the key's result too", async () => {
  const world = await setUp();
  const { shop } = await world.start();
  const input = await world.payment('one');
  world.onWrite(() => ({
    status: 400,
    body: { error: { code: 400, message: 'Bad Request: The period is closed' } },
  }));
  const refused = await shop.pay(input);
  expect(refused).toMatchObject({
    operation: { state: 'FAILED', retryable: false },
    userErrors: [{ code: 'REJECTED_BY_BACKEND', message: expect.stringContaining('The period is closed') }],
  });
  world.intercept = undefined;
  expect(await shop.pay(input)).toMatchObject({
    operation: { replayed: true },
    userErrors: refused.userErrors,
  });
  expect(world.counts().payments).toBe(0);
});

test('a key belongs to its caller', async () => {
  const world = await setUp();
  const { shop, till } = await world.start();
  const input = await world.payment('one');
  const first = await shop.pay(input);
  expect(await till.operation('one')).toBeNull();
  const second = await till.pay(input);
  expect(second.operation).toMatchObject({ state: 'SUCCEEDED', replayed: false });
  expect(second.payment.id).not.toBe(first.payment.id);
  expect((await shop.pay(input)).payment).toEqual(first.payment);
  expect(world.counts().payments).toBe(2);
});

test('a key survives a restart', async () => {
  const world = await setUp();
  const before = await world.start();
  const input = await world.payment('one');
  const { payment } = await before.shop.pay(input);
  await before.stop();
  const { shop } = await world.start();
  expect(await shop.pay(input)).toMatchObject({ payment, operation: { replayed: true } });
  expect(world.counts().payments).toBe(1);
});

test.for([
  [30, {}],
  [7, { retentionDays: 7 }],
])('a key is kept for %i days under %j, and an unsettled one for good', async ([days, operations]) => {
  const world = await setUp();
  const before = await world.start();
  for (const key of ['young', 'old']) await before.shop.pay(await world.payment(key));
  const unsettled = await world.payment('unsettled');
  loseWrite(world);
  await before.shop.pay(unsettled);
  await before.stop();
  const database = connect(world.store);
  for (const [key, age] of Object.entries({ young: days - 0.1, old: days + 0.1, unsettled: 400 })) {
    await database.run('update operations set updated_at = ? where key = ?', [
      Math.round(Date.now() - age * DAY_MS),
      key,
    ]);
  }

  const { shop } = await world.start({ operations: { ...operations, reconcileMs: 50 } });
  await eventually(async () => expect(await shop.operation('old')).toBeNull());
  expect((await shop.operation('young')).state).toBe('SUCCEEDED');
  expect((await shop.operation('unsettled')).state).toBe('UNCERTAIN');
});

test('`operation` tells the state, from before the write to after it', async () => {
  const world = await setUp();
  const { shop } = await world.start();
  const input = await world.payment('one');
  expect(await shop.operation('one')).toBeNull();
  const held = holdWrite(world);
  const paying = shop.pay(input);
  await held.arrival;
  const about = { caller: 'shop', mutation: 'paymentRecord', invoiceIds: [input.allocations[0].invoice] };
  expect(await shop.operation('one')).toMatchObject({ ...about, state: 'IN_PROGRESS' });
  held.release();
  await paying;
  expect(await shop.operation('one')).toMatchObject({ ...about, state: 'SUCCEEDED', uncertainStep: null });
});
