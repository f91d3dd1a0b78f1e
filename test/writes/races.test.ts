import { describe, expect, test } from 'vitest';
import { codesOf, holdWrite, setUp } from './support.js';

const PATIENT = { operations: { waitMs: 50_000 } };

describe.for(['dolibarr', 'simpro', 'billing', 'sonar'])('two replicas before %s', (provider) => {
  test('make one payment of twenty under one key', async () => {
    const world = await setUp(provider);
    const replicas = [await world.start(PATIENT), await world.start(PATIENT)];
    const input = await world.payment('one', null);
    const answers = await Promise.all(Array.from({ length: 20 }, (_, n) => replicas[n % 2].shop.pay(input)));
    expect(answers.flatMap(codesOf)).toEqual([]);
    expect(answers.filter(({ operation }) => !operation.replayed)).toHaveLength(1);
    expect(new Set(answers.map(({ payment }) => payment.id)).size).toBe(1);
    expect(world.counts().payments).toBe(1);
  });

  test('make one payment and one refusal of two keys that each pay all that is due', async () => {
    const world = await setUp(provider);
    const replicas = [await world.start(PATIENT), await world.start(PATIENT)];
    const { allocations } = await world.payment('', null);
    const answers = await Promise.all(
      replicas.map(({ shop }, n) => shop.pay({ idempotencyKey: `key ${n}`, allocations })),
    );
    expect(answers.map(codesOf).sort()).toEqual([[], ['INVALID_STATE']]);
    expect(world.counts().payments).toBe(1);
  });
});

test('a write that cannot get its turn says so, and holds up no other invoice', async () => {
  const world = await setUp();
  const [first, second] = [await world.start(), await world.start({ operations: { waitMs: 100 } })];
  const [input, elsewhere] = [await world.payment('one'), await world.payment('elsewhere')];
  const held = holdWrite(world);
  const paying = first.shop.pay(input);
  await held.arrival;
  expect(await second.shop.pay(input)).toMatchObject({
    operation: { state: 'IN_PROGRESS' },
    userErrors: [{ code: 'IN_PROGRESS' }],
  });
  expect(await second.till.pay(input)).toMatchObject({
    operation: null,
    userErrors: [{ code: 'IN_PROGRESS' }],
  });
  expect(codesOf(await second.shop.pay(elsewhere))).toEqual([]);
  held.release();
  expect(codesOf(await paying)).toEqual([]);
  expect(world.counts().payments).toBe(2);
});

test('two payments that name the same invoices in opposite orders both go through', async () => {
  const world = await setUp();
  const replicas = [await world.start(PATIENT), await world.start(PATIENT)];
  const allocations = [...(await world.payment('')).allocations, ...(await world.payment('')).allocations];
  const answers = await Promise.all([
    replicas[0].shop.pay({ idempotencyKey: 'one', allocations }),
    replicas[1].shop.pay({ idempotencyKey: 'two', allocations: allocations.toReversed() }),
  ]);
  expect(answers.flatMap(codesOf)).toEqual([]);
  expect((await world.office.invoice(allocations[0].invoice)).amountDue.amount).toBe('80.00');
});
