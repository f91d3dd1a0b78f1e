import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { newStoreUrl, open } from '../store/support.js';
import { codesOf, eventually, loseWrite, rewrite, settle, setUp } from './support.js';

const DAY_MS = 86_400_000;
const UUID_V4 = /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/;

/** Copies the secret and some of the shop's operations. The result starts a gateway on that copy, as restored. */
async function backUp(world, { services: { store } }, keys = []) {
  const storeUrl = await newStoreUrl();
  const copy = await open(storeUrl);
  await copy.values.set('marker-secret', await vi.waitUntil(() => store.values.get('marker-secret'), 30_000));
  for (const key of keys) await copy.operations.insert(await store.operations.get('shop', key));
  const backupAt = Date.now();
  return async (options = {}) => {
    await copy.values.set('restored', JSON.stringify({ backupAt, restoredAt: Date.now() }));
    return world.start({ storeUrl, ...options });
  };
}

async function withBackup(provider?) {
  const world = await setUp(provider);
  const before = await world.start();
  return { world, before, restore: await backUp(world, before) };
}

describe('after a restore, a key that was first used after the backup', () => {
  test.for([
    ['dolibarr', '10.00'],
    ['dolibarr', '100.00'],
    ['dolibarr', null],
    ['simpro', '10.00'],
    ['simpro', null],
    ['billing', null],
  ])('replays its payment on %s of %s', async ([provider, amount]) => {
    const { world, before, restore } = await withBackup(provider);
    const input = await world.payment('one', amount);
    const { payment } = await before.shop.pay(input);
    const { shop } = await restore();
    const writes = await world.writesOf(async () =>
      expect(await shop.pay(input)).toMatchObject({
        payment,
        operation: { state: 'SUCCEEDED', replayed: true },
      }),
    );
    expect(writes).toEqual([]);
    expect((await shop.operation('one')).marker).toMatch(UUID_V4);
  });

  test.for(['dolibarr', 'dollr', 'billing'])(
    'replays its invoice on %s, on a later day too',
    async (provider) => {
      const { world, before, restore } = await withBackup(provider);
      const input = {
        ...world.office.createInput(),
        issuedOn: undefined,
        dueOn: undefined,
        idempotencyKey: 'one',
      };
      const { invoice } = await before.shop.mutate('invoiceCreate', input, 'invoice { id }');
      vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 2 * DAY_MS, shouldAdvanceTime: true });
      onTestFinished(() => void vi.useRealTimers());
      const { shop } = await restore();
      expect(await shop.mutate('invoiceCreate', input, 'invoice { id }')).toMatchObject({
        invoice,
        userErrors: [],
      });
    },
  );

  test('makes no second Simpro invoice, though only its job still has the marker', async () => {
    const { world, before, restore } = await withBackup('simpro');
    const input = { ...world.office.createInput(), idempotencyKey: 'one' };
    await before.shop.mutate('invoiceCreate', input);
    const { shop } = await restore({ settings: { failAbsentAfterSeconds: 0.001 } });
    const writes = await world.writesOf(async () => {
      for (let repeat = 0; repeat < 3; repeat++)
        expect(codesOf(await shop.mutate('invoiceCreate', input))).toEqual(['OUTCOME_UNCERTAIN']);
    });
    expect(writes).toEqual([]);
  });

  test('finds a payment that was made by a repeat', async () => {
    const { world, before, restore } = await withBackup();
    const input = await world.payment('lost');
    loseWrite(world);
    await before.shop.pay(input);
    await settle(before.operator, 'FAILED');
    const { payment } = await before.shop.pay(input);
    expect((await (await restore()).shop.pay(input)).payment).toEqual(payment);
    expect(world.counts().payments).toBe(1);
  });

  test('is refused while the backend cannot be searched', async () => {
    const { world, before, restore } = await withBackup('simpro');
    const input = await world.payment('one');
    await before.shop.pay(input);
    const { shop } = await restore();
    world.intercept = (call, apply) => (/customerPayments/.test(call.route) ? { status: 403 } : apply());
    expect(codesOf(await shop.pay(input))).toEqual(['BACKEND_UNAVAILABLE']);
    expect(world.counts().payments).toBe(1);
  });
});

describe('after a restore', () => {
  test("a new key, or another caller's, makes a payment equal to a lost one", async () => {
    const { world, before, restore } = await withBackup();
    const input = await world.payment('one');
    await before.shop.pay(input);
    const { shop, till } = await restore();
    for (const paying of [() => shop.pay({ ...input, idempotencyKey: 'two' }), () => till.pay(input)])
      expect((await paying()).operation).toMatchObject({ state: 'SUCCEEDED', replayed: false });
    expect(world.counts().payments).toBe(3);
  });

  test('a step with no marker does not take an equal record or state for its own', async () => {
    const { world, restore } = await withBackup('dollr');
    const [draft, issued] = [await world.office.create(), await world.office.createOpen()];
    const { shop } = await restore();
    const twin = { invoice: draft.id, line: world.office.createInput().lines[0], idempotencyKey: 'twin' };
    const { invoice } = await shop.mutate('invoiceLineAdd', twin, 'invoice { lines { id } }');
    expect(invoice.lines).toHaveLength(draft.lines.length + 1);
    expect(codesOf(await shop.mutate('invoiceIssue', { id: issued.id, idempotencyKey: 'new' }))).toEqual([
      'INVALID_STATE',
    ]);
  });

  test('a key that had failed by the time of the backup finds its later success', async () => {
    const world = await setUp();
    const before = await world.start();
    const input = await world.payment('one');
    world.onWrite(() => ({ status: 429 }));
    await before.shop.pay(input);
    world.intercept = undefined;
    const restore = await backUp(world, before, ['one']);
    const { payment } = await before.shop.pay(input);
    expect((await (await restore()).shop.pay(input)).payment).toEqual(payment);
    expect(world.counts().payments).toBe(1);
  });

  test('a write that was half done at the time of the backup sends no step again', async () => {
    const world = await setUp('dollr');
    const before = await world.start();
    const input = { ...world.office.createInput(), idempotencyKey: 'one' };
    let writes = 0;
    world.onWrite((apply) => (++writes > 1 ? { status: 429 } : apply()));
    expect(codesOf(await before.shop.mutate('invoiceCreate', input))).toEqual(['IN_PROGRESS']);
    world.intercept = undefined;
    const restore = await backUp(world, before, ['one']);
    await before.shop.mutate('invoiceCreate', input);
    const counts = world.counts();
    expect(codesOf(await (await restore()).shop.mutate('invoiceCreate', input))).toEqual([]);
    expect(world.counts()).toMatchObject({ invoices: counts.invoices, lines: counts.lines });
  });
});

describe('a key that is used again after its retention is a new write', () => {
  const expire = (store) => rewrite(store, 'one', () => ({ updatedAt: Date.now() - 31 * DAY_MS }));

  async function expectNewPayment(world, shop, input) {
    // With the old marker, the search would find the old payment.
    const land = loseWrite(world);
    expect(codesOf(await shop.pay(input))).toEqual(['OUTCOME_UNCERTAIN']);
    await land();
    expect(codesOf(await shop.pay(input))).toEqual([]);
    expect(world.counts().payments).toBe(2);
  }

  test('once it is purged', async () => {
    const world = await setUp();
    const before = await world.start();
    const input = await world.payment('one');
    await before.shop.pay(input);
    await expire(before.services.store);
    const { shop } = await world.start({ operations: { reconcileMs: 20 } });
    await eventually(async () => expect(await shop.operation('one')).toBeNull());
    await expectNewPayment(world, shop, input);
  });

  test('while lost keys are searched for', async () => {
    const world = await setUp();
    const before = await world.start();
    const input = await world.payment('one');
    await before.shop.pay(input);
    await expire(before.services.store);
    const restore = await backUp(world, before, ['one']);
    await expectNewPayment(world, (await restore({ operations: { reconcileMs: 20 } })).shop, input);
  });
});

test('a restored store follows a change of the secret that came after its backup', async () => {
  const { world, before, restore } = await withBackup();
  await before.shop.pay(await world.payment('old'));
  await before.stop();
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 31 * DAY_MS, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  const later = await world.start({ operations: { reconcileMs: 20 } });
  await eventually(async () => expect(await later.shop.operation('old')).toBeNull());
  const input = await world.payment('one');
  const { payment } = await later.shop.pay(input);
  expect((await (await restore()).shop.pay(input)).payment).toEqual(payment);
});
