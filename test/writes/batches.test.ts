import { describe, expect, onTestFinished, test } from 'vitest';
import { BatchStartDocument, createClient, waitForBatch } from '../../src/client/index.js';
import { startGatewayProcess } from '../faults/gateway-process.js';
import { isWrite } from '../faults/saboteur.js';
import { flat } from '../support/flat.js';
import { idOf } from '../support/harness.js';
import { eventually, holdWrite, loseWrite, setUp } from './support.js';

const BATCH = `id done total pending succeeded failed uncertain cancelled items(first: 250) { nodes {
  index state operation { state } invoice { amountDue { amount } } customer { name } userErrors { code field } warnings { code } } }`;

async function run(caller, name, input) {
  const document = `mutation ($input: ${await caller.inputTypeOf(name)}!) {
    payload: ${name}(input: $input) { batch { id total cancelled } userErrors { code field } } }`;
  const { data, errors, status } = await caller.query(document, { input });
  return { ...data?.payload, errors, status };
}
const start = (caller, items, more = {}) =>
  run(caller, 'batchStart', { idempotencyKey: 'batch', items, ...more });
const read = async (caller, { id }, selection = BATCH) =>
  flat(await caller.data(`query ($id: ID!) { batch(id: $id) { ${selection} } }`, { id })).batch;
async function finished(caller, { batch }) {
  await eventually(async () => expect((await read(caller, batch, 'done')).done).toBe(true));
  return read(caller, batch);
}
const outcomes = ({ items }) => items.nodes.map(({ state, userErrors }) => userErrors[0]?.code ?? state);

const customer = idOf('Customer', 'dolibarr', 1);
const create = (idempotencyKey, more = {}) => ({
  invoiceCreate: { idempotencyKey, customer, lines: [{ description: 'Rent', unitPrice: '80' }], ...more },
});
const creates = (count) => Array.from({ length: count }, (_, n) => create(`invoice-${n}`));
const pay = (idempotencyKey, { id }, amount, more = {}) => ({
  paymentRecord: { idempotencyKey, allocations: [{ invoice: id, amount }], ...more },
});

describe('a mixed batch', () => {
  async function prepare() {
    const world = await setUp();
    const draft = await world.office.create();
    const items = [
      create('made', { issue: true }),
      create('bad', { lines: [{ description: 'Rent', unitPrice: '80', quantity: '0' }] }),
      { invoiceIssue: { id: draft.id } },
      pay('first', draft, '40', { reference: 'TR-1' }),
      pay('twin', draft, '40', { reference: 'TR-1' }),
      pay('too much', draft, '20.01'),
      pay('first', draft, '40', { reference: 'TR-1' }),
      pay('first', draft, '1'),
      pay('lost', { id: 'nothing' }, '1'),
      { customerCreate: { idempotencyKey: 'new', backend: 'dolibarr', name: 'Quay Stores' } },
    ];
    return { world, items, ...(await world.start()) };
  }
  const EXPECTED =
    `SUCCEEDED INVALID_INPUT SUCCEEDED SUCCEEDED SUCCEEDED OVERPAYMENT SUCCEEDED IDEMPOTENCY_KEY_REUSED
    NOT_FOUND SUCCEEDED`.split(/\s+/);

  test('runs the items of one invoice in order, and one that fails stops no other', async () => {
    const { world, items, shop } = await prepare();
    const batch = await finished(shop, await start(shop, items));
    expect(outcomes(batch)).toEqual(EXPECTED);
    expect(batch).toMatchObject({ total: 10, pending: 0, succeeded: 6, failed: 4, uncertain: 0 });
    const [made, bad, , , twin] = batch.items.nodes;
    expect(made).toMatchObject({ operation: { state: 'SUCCEEDED' }, invoice: { amountDue: '80.00' } });
    expect(bad.userErrors[0].field).toEqual(['input', 'lines', '0', 'quantity']);
    expect(twin).toMatchObject({
      invoice: { amountDue: '20.00' },
      warnings: [{ code: 'DUPLICATE_PAYMENT' }],
    });
    expect(batch.items.nodes[9].customer.name).toBe('Quay Stores');
    expect(world.counts()).toMatchObject({ invoices: 2, payments: 2 });

    const sent = await world.writesOf(async () => {
      expect((await start(shop, items)).batch.id).toBe(batch.id);
      expect((await start(shop, items.slice(1))).userErrors).toMatchObject([
        { code: 'IDEMPOTENCY_KEY_REUSED' },
      ]);
      expect((await shop.pay(items[3].paymentRecord)).operation.replayed).toBe(true);
    });
    expect(sent).toEqual([]);
    const failed =
      'items(states: [FAILED], first: 2, after: "1") { nodes { index } pageInfo { hasNextPage } }';
    expect((await read(shop, batch, failed)).items).toEqual({
      nodes: [{ index: 5 }, { index: 7 }],
      pageInfo: { hasNextPage: true },
    });
  });

  test('as a dry run gives the same refusals and warnings, writes nothing and uses up no key', async () => {
    const { world, items, shop } = await prepare();
    const sent = await world.writesOf(async () => {
      const batch = await finished(shop, await start(shop, items, { dryRun: true }));
      expect(outcomes(batch)).toEqual(EXPECTED);
      expect(batch.items.nodes[4].warnings).toEqual([{ code: 'DUPLICATE_PAYMENT' }]);
    });
    expect(sent).toEqual([]);
    expect(await shop.operation('made')).toBeNull();
    expect(outcomes(await finished(shop, await start(shop, items)))).toEqual(EXPECTED);
  });
});

test("reads its invoices' customers in one call, and still refuses one that is missing", async () => {
  const world = await setUp();
  const { shop } = await world.start();
  const items = [1, 2, 3, 999].map((key) =>
    create(`for ${key}`, { customer: idOf('Customer', 'dolibarr', key) }),
  );
  const calls = await world.callsOf(async () =>
    expect(outcomes(await finished(shop, await start(shop, items)))).toEqual([
      ...Array(3).fill('SUCCEEDED'),
      'NOT_FOUND',
    ]),
  );
  // The second is the missing customer's own.
  expect(calls.filter(({ route }) => route.endsWith('/thirdparties'))).toHaveLength(2);
});

test('a cancelled batch finishes the item that is running, and no other', async () => {
  const world = await setUp();
  const {
    shop,
    till,
    operator,
    customer: portal,
  } = await world.start({ operations: { batchConcurrency: 1 } });
  const held = holdWrite(world);
  const started = await start(shop, creates(5));
  await held.arrival;
  const { id } = started.batch;
  for (const stranger of [till, portal]) expect(await read(stranger, { id })).toBeNull();
  expect((await run(till, 'batchCancel', { id })).userErrors).toMatchObject([{ code: 'NOT_FOUND' }]);
  expect((await run(operator, 'batchCancel', { id })).batch.cancelled).toBe(4);
  held.release();
  expect(await finished(shop, started)).toMatchObject({ succeeded: 1, cancelled: 4 });
  expect(world.counts().invoices).toBe(1);
});

test('an uncertain item is counted anew once its write is found', async () => {
  const world = await setUp();
  const { shop } = await world.start({ operations: { reconcileMs: 20 } });
  const land = loseWrite(world);
  const started = await start(shop, creates(1));
  expect(await finished(shop, started)).toMatchObject({ uncertain: 1, succeeded: 0 });
  await land();
  await eventually(async () =>
    expect(await read(shop, started.batch)).toMatchObject({ uncertain: 0, succeeded: 1 }),
  );
  expect(world.counts().invoices).toBe(1);
});

test.each([
  [60, 'SUCCEEDED'],
  [0, 'BACKEND_UNAVAILABLE'],
])('with batchRetrySeconds %i, items that meet a short outage end %s', async (batchRetrySeconds, outcome) => {
  const world = await setUp();
  const { shop } = await world.start({ operations: { batchRetrySeconds, reconcileMs: 50 } });
  world.intercept = () => ({ status: 502, text: '' });
  const before = world.calls.length;
  const started = await start(shop, creates(2));
  await eventually(() => expect(world.calls.length).toBeGreaterThan(before + 1));
  if (batchRetrySeconds > 0) world.intercept = undefined;
  expect(outcomes(await finished(shop, started))).toEqual([outcome, outcome]);
});

test("a live write goes ahead of a batch's calls", async () => {
  const world = await setUp();
  const { shop } = await world.start({ settings: { maxConcurrency: 1 } });
  const payment = await world.payment('live');
  const held = holdWrite(world);
  const started = await start(shop, creates(6));
  await held.arrival;
  const writes = await world.writesOf(async () => {
    const paying = shop.pay(payment);
    // Its first read is queued by the time that this is answered.
    await read(shop, started.batch, 'done');
    held.release();
    await paying;
  });
  expect(writes.findIndex(({ route }) => route.includes('payments'))).toBeLessThan(5);
  expect(await finished(shop, started)).toMatchObject({ succeeded: 6 });
});

test('two replicas share a batch', async () => {
  const world = await setUp();
  const ran = [0, 0];
  const replicas = [];
  for (const n of [0, 1]) {
    const replica = await world.start({ operations: { batchConcurrency: 1, reconcileMs: 20 } });
    const { batches } = replica.services.store;
    const { finish } = batches;
    batches.finish = (...args) => (ran[n]++, finish(...args));
    replicas.push(replica);
  }
  const held = holdWrite(world);
  const started = await start(replicas[0].shop, creates(6));
  await eventually(async () => expect((await read(replicas[1].shop, started.batch)).succeeded).toBe(5));
  held.release();
  expect(await finished(replicas[1].shop, started)).toMatchObject({ succeeded: 6 });
  expect(ran.toSorted()).toEqual([1, 5]);
  expect(world.counts().invoices).toBe(6);
});

test('a batch outlives SIGKILL, and makes each invoice once', { timeout: 120_000 }, async () => {
  const world = await setUp();
  const operations = { leaseMs: 1500, reconcileMs: 50, batchConcurrency: 1 };
  const gateway = await startGatewayProcess({ backends: world.backends, operations });
  onTestFinished(gateway.close);
  let writes = 0;
  const killed = new Promise((resolve) => {
    world.intercept = async (call, apply) => {
      const reply = await apply();
      if (isWrite(call) && ++writes === 3) resolve(await gateway.kill());
      return reply;
    };
  });
  const clientOf = () => createClient({ url: `${gateway.url}/graphql` });
  const { batch } = await clientOf().mutate(BatchStartDocument, { input: { items: creates(8) } });
  await killed;
  await gateway.start();
  expect(await waitForBatch(clientOf(), batch.id, { intervalMs: 100 })).toMatchObject({ succeeded: 8 });
  expect(world.counts().invoices).toBe(8);
});

test('a batch has limits of its own', async () => {
  const world = await setUp();
  const limits = {
    maxListLength: 3,
    maxBodyBytes: 2000,
    maxBatchBytes: 9000,
    maxBatchItems: 20,
    maxPendingBatchItems: 30,
  };
  const {
    shop,
    operator,
    customer: portal,
  } = await world.start({ limits, operations: { batchConcurrency: 1 } });
  const limitOf = async (...args) => (await start(...args)).errors[0].extensions.limit;
  expect(await limitOf(shop, creates(21))).toBe('maxBatchItems');
  expect((await start(shop, creates(100))).status).toBe(413);
  expect((await start(portal, creates(20))).status).toBe(413);
  expect((await shop.query('{ __typename }', { padding: 'x'.repeat(3000) })).status).toBe(413);
  expect(await limitOf(shop, [create('long', { lines: Array(4).fill({ product: 'a' }) })])).toBe(
    'maxListLength',
  );
  expect((await start(operator, creates(1))).errors[0].extensions.code).toBe('FORBIDDEN');
  expect((await start(shop, [create('a'), {}])).userErrors).toEqual([
    { code: 'INVALID_INPUT', field: ['input', 'items', '1'] },
  ]);

  holdWrite(world);
  expect((await start(shop, creates(20))).batch.total).toBe(20);
  expect(await limitOf(shop, creates(11), { idempotencyKey: 'more' })).toBe('maxPendingBatchItems');
});
