// `formats/` holds a dump of a store in each released format, with what its gateway answered. Never edit one.
// For a new format, run this file with RECORD_FORMAT=1 in the projects `main` and `postgres`.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { idOf } from '../support/harness.js';
import { startReceiver } from '../sync/receiver.js';
import {
  eventually,
  FIGURES,
  indexed,
  indexesOf,
  latch,
  listen,
  loaded,
  ONCE,
  payable,
  setUp,
} from '../sync/support.js';
import { dump, layoutOf, restore } from './dump.js';
import { connect, newStoreUrl, open, postgresUrl } from './support.js';

const FOLDER = new URL('formats/', import.meta.url);
const ENGINE = postgresUrl ? 'postgres' : 'sqlite';
const fileOf = (version, extension) => new URL(`${version}.${ENGINE}.${extension}`, FOLDER);
const versions = readdirSync(FOLDER)
  .filter((name) => name.endsWith(`.${ENGINE}.sql`))
  .map((name) => parseInt(name));

const READS = `{
  invoices(filter: { backends: ["erp"] }) {
    nodes { ${FIGURES.replace('overdue', '')} }
    totalCount
    sources { indexed complete }
  }
  paid: invoices(filter: { backends: ["erp"], statuses: [PAID] }) {
    nodes { lines { description quantity total { amount } } }
  }
  found: invoices(filter: { backends: ["erp"], search: "a", statuses: [OPEN] }, sort: DUE_ON_ASC) { nodes { id } }
  agedReceivables(filter: { backends: ["erp"] }, asOf: "2030-01-01") { totals { total { amount currency } } }
}`;
const SIMPRO = '{ invoices(filter: { backends: ["jobs"] }, first: 1) { nodes { id } } }';
const isWrite = ({ request }) => request.method !== 'GET';
const endpointOf = ({ url }) => createHash('sha256').update(url).digest('hex').slice(0, 16);

async function startScene(answer) {
  const receiver = await startReceiver(answer);
  const world = await setUp(
    {
      erp: indexed(ONCE, { provider: 'dolibarr', invoices: 6 }),
      jobs: { provider: 'simpro', invoices: 1, quirks: { auth: 'clientCredentials' } },
    },
    { changes: { webhooks: [receiver.webhook] }, operations: { reconcileMs: 3_600_000 } },
  );
  // These differ from run to run, so a dump has their names.
  const addresses = { $SANDBOX: world.sandboxUrl, $ENDPOINT: endpointOf(receiver.webhook) };
  return Object.assign(world, { receiver, addresses: Object.entries(addresses) });
}

async function versionOf(url) {
  await (await open(url)).ping();
  return (await connect(url).all('select max(version) as version from invoice_gateway_versions'))[0].version;
}

test.runIf(process.env.RECORD_FORMAT)("records today's format", async () => {
  const world = await startScene(() => 503);
  const gateway = await world.start();
  await loaded(gateway);
  const { changeCursor } = await gateway.data('{ changeCursor }');
  const heard = await listen(gateway);
  const allocations = [{ invoice: await payable(gateway, 'erp'), amount: '2' }];
  const lines = [{ description: 'Survey', unitPrice: '35.25' }];
  const writes = [
    ['invoiceCreate', { idempotencyKey: 'made', customer: idOf('Customer', 'erp', 1), lines }, 'SUCCEEDED'],
    ['paymentRecord', { idempotencyKey: 'paid', allocations }, 'SUCCEEDED'],
    ['paymentRecord', { idempotencyKey: 'lost', allocations }, 'UNCERTAIN'],
  ];
  for (const [name, input, state] of writes) {
    world.intercept = (call, apply) => (state === 'UNCERTAIN' && isWrite(call) ? 'drop' : apply());
    expect(await gateway.mutate(name, input)).toMatchObject({ operation: { state } });
  }
  world.intercept = undefined;
  await eventually(() => expect(heard.events).toHaveLength(2));
  const { authorization } = (await world.callsOf(() => gateway.data(SIMPRO))).at(-1).request.headers;
  const reads = await gateway.data(READS);
  const facts = { madeAt: Date.now(), writes, changeCursor, events: heard.events, authorization, reads };
  await gateway.close();

  const { store } = world.settings;
  const database = connect(store);
  // The store's clock times these, and a test cannot set it.
  for (const statement of ['update deliveries set due_at = 0', 'delete from rates', 'delete from locks'])
    await database.run(statement);
  const sql = world.addresses.reduce((text, [name, value]) => text.replaceAll(value, name), dump(store));
  const version = await versionOf(store);
  writeFileSync(fileOf(version, 'sql'), sql, { flag: 'wx' });
  writeFileSync(fileOf(version, 'json'), `${JSON.stringify(facts, null, 2)}\n`);
});

test.skipIf(process.env.RECORD_FORMAT)("today's format has a dump", async () => {
  expect(versions).toContain(await versionOf(await newStoreUrl()));
});

describe.each(versions)('a store of version %i', (version) => {
  const facts = JSON.parse(readFileSync(fileOf(version, 'json'), 'utf8'));
  const sql = readFileSync(fileOf(version, 'sql'), 'utf8');

  async function prepare(text = sql) {
    vi.useFakeTimers({ toFake: ['Date'], now: facts.madeAt, shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    const world = await startScene();
    const filled = world.addresses.reduce((each, [name, value]) => each.replaceAll(name, value), text);
    await restore(world.settings.store, filled);
    return world;
  }

  async function reopen({ text, intercept } = {}) {
    const world = Object.assign(await prepare(text), { intercept });
    return Object.assign(world, { gateway: await world.start() });
  }

  test('comes to have the tables of a new one', async () => {
    const [old, fresh] = [await newStoreUrl(), await newStoreUrl()];
    await restore(old, sql);
    expect(await versionOf(old)).toBe(await versionOf(fresh));
    expect(await layoutOf(old)).toEqual(await layoutOf(fresh));
  });

  test('still knows its idempotency keys, so that nothing is sent again', async () => {
    const { gateway, calls } = await reopen();
    for (const [name, input, state] of facts.writes)
      expect(await gateway.mutate(name, input)).toMatchObject({ operation: { state, replayed: true } });
    expect(await gateway.data('{ uncertainOperations { idempotencyKey } }')).toEqual({
      uncertainOperations: [{ idempotencyKey: 'lost' }],
    });
    expect(calls.filter(isWrite)).toEqual([]);
    expect(calls.map(({ route }) => route)).toContainEqual(expect.stringContaining('payments'));
  });

  test('answers from its index while the backend is down, before its rows have moved and after', async () => {
    const world = Object.assign(await prepare(), { intercept: () => 'drop' });
    const store = await open(world.settings.store);
    const upgrading = latch();
    const upgrade = async (index) => (await upgrading, store.indexes.upgrade(index));
    const gateway = await world.start({}, { store: { ...store, indexes: { ...store.indexes, upgrade } } });
    expect(await gateway.data(READS)).toEqual(facts.reads);
    upgrading.open();
    await eventually(async () =>
      expect((await indexesOf(gateway))[0].state).toBe(version < 4 ? 'FAILING' : 'READY'),
    );
    expect(await gateway.data(READS)).toEqual(facts.reads);
  });

  test('gains its payments and entries, and announces no invoice for it', async () => {
    const { gateway } = await reopen();
    const books = `{
      payments(filter: { backends: ["erp"] }) { nodes { id } sources { complete } }
      changes(after: "${facts.events.at(-1).cursor}", types: [INVOICE]) { nodes { recordId } }
    }`;
    await eventually(async () =>
      expect((await gateway.data(books)).payments.sources).toEqual([{ complete: true }]),
    );
    const { payments, changes } = await gateway.data(books);
    expect(payments.nodes.length).toBeGreaterThan(0);
    // The sandbox is new, so it lacks the two writes that the dump has seen.
    expect(facts.events.map(({ invoiceId }) => invoiceId)).toEqual(
      expect.arrayContaining(changes.nodes.map(({ recordId }) => recordId)),
    );
  });

  test.runIf(version === 3)('counts no pro forma that it holds as a debt', async () => {
    const { gateway } = await reopen({
      text: sql.replaceAll('STANDARD', 'PROFORMA'),
      intercept: () => 'drop',
    });
    const { all, late, agedReceivables } = await gateway.data(`{
      all: invoices(filter: { backends: ["erp"], kinds: [PROFORMA], statuses: [OPEN], overdue: false }) { totalCount }
      late: invoices(filter: { backends: ["erp"], overdue: true }) { totalCount nodes { id } }
      agedReceivables(filter: { backends: ["erp"] }) { totals { currency } }
    }`);
    expect([all.totalCount, late, agedReceivables.totals]).toEqual([4, { totalCount: 0, nodes: [] }, []]);
  });

  test('resumes an old cursor, and sends the webhooks that it owes', async () => {
    const { gateway, receiver } = await reopen({ intercept: () => 'drop' });
    const heard = await listen(gateway, { after: facts.changeCursor });
    await eventually(() => {
      expect(heard.events).toEqual(facts.events);
      expect(receiver.ids().sort()).toEqual(heard.ids().sort());
    });
  });

  test("uses its backend's token", async () => {
    const { gateway, calls } = await reopen();
    await gateway.data(SIMPRO);
    expect(calls.find(({ sandbox }) => sandbox === 'jobs').request.headers.authorization).toBe(
      facts.authorization,
    );
  });
});
