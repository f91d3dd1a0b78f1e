import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import { expect, onTestFinished, test, vi } from 'vitest';
import WebSocket from 'ws';
import { openStore } from '../../src/store/open.js';
import { startGatewayProcess } from '../faults/gateway-process.js';
import { JWT, signJwt } from '../server/support.js';
import { open, range } from '../store/support.js';
import { idOf } from '../support/harness.js';
import {
  create,
  eventually,
  indexed,
  indexesOf,
  latch,
  listen,
  loaded,
  pay,
  payable,
  setUp,
  succeed,
  SWEEPING,
} from './support.js';

const DOLIBARR = { dolibarr: { invoices: 20 } };
const changes = (keys) =>
  keys.map((key) => ({ backend: 'dolibarr', key: String(key), customerKey: '1', deleted: false }));
const cursorOf = async (gateway) => (await gateway.data('{ changeCursor }')).changeCursor;

test('a write is told with the invoice as it now is, though the backend has no index', async () => {
  const gateway = await (await setUp(DOLIBARR)).start();
  const heard = await listen(gateway, { selection: 'occurredAt backend { id } invoice { status }' });
  const paid = await payable(gateway, 'dolibarr');
  await pay(gateway, paid);
  const draft = await create(gateway, 'dolibarr');
  await succeed(gateway, 'invoiceDelete', { id: draft });
  await eventually(() =>
    expect(heard.events).toMatchObject([
      {
        invoiceId: paid,
        deleted: false,
        invoice: { status: 'PAID' },
        backend: { id: 'dolibarr' },
        occurredAt: expect.stringMatching(/Z$/),
      },
      { invoiceId: draft, deleted: false },
      { invoiceId: draft, deleted: true, invoice: null },
    ]),
  );
});

test('a subscriber resumes with no gap and no repeat, across a restart', async () => {
  const world = await setUp(DOLIBARR);
  const first = await world.start();
  const before = await listen(first);
  await create(first, 'dolibarr');
  await eventually(() => expect(before.events).toHaveLength(1));
  before.stop();
  const missed = [await create(first, 'dolibarr'), await create(first, 'dolibarr')];
  await first.close();

  const second = await world.start();
  const after = await listen(second, { after: before.events[0].cursor });
  const fresh = await create(second, 'dolibarr');
  await eventually(() => expect(after.ids()).toEqual([...missed, fresh]));
});

test('without a cursor the stream starts now', async () => {
  const gateway = await (await setUp(DOLIBARR)).start();
  const old = await create(gateway, 'dolibarr');
  const heard = await listen(gateway, { after: null });
  await eventually(async () => {
    await create(gateway, 'dolibarr');
    expect(heard.events).not.toEqual([]);
  });
  expect(heard.ids()).not.toContain(old);
});

test('an invoice that cannot be read fails alone, and the stream goes on', async () => {
  const world = await setUp({ dolibarr: { invoices: 5, settings: { retries: 0 } } });
  const gateway = await world.start();
  const after = await cursorOf(gateway);
  const id = await create(gateway, 'dolibarr');
  world.intercept = () => ({ status: 503, text: 'Down' });
  const heard = await listen(gateway, { after, selection: 'invoice { id }' });
  await eventually(() =>
    expect(heard.errors).toMatchObject([{ extensions: { code: 'BACKEND_UNAVAILABLE' } }]),
  );
  world.intercept = undefined;
  const next = await create(gateway, 'dolibarr');
  await eventually(() =>
    expect(heard.events).toMatchObject([{ invoiceId: id, invoice: null }, { invoice: { id: next } }]),
  );
});

test('a cursor that cannot be resumed is refused, never skipped over', async () => {
  const world = await setUp(DOLIBARR);
  const gateway = await world.start();
  const purged = await cursorOf(gateway);
  await create(gateway, 'dolibarr');
  await gateway.gateway.services.store.events.purge(Date.now() + 60_000);
  for (const [variables, code] of [
    [{ after: purged }, 'CURSOR_EXPIRED'],
    [{ after: await cursorOf(world.office) }, 'CURSOR_EXPIRED'],
    [{ after: 'nonsense' }, 'BAD_USER_INPUT'],
    [{ backends: ['nowhere'] }, 'BAD_USER_INPUT'],
  ]) {
    const heard = await listen(gateway, variables);
    await eventually(() => expect(heard.errors).toMatchObject([{ extensions: { code } }]));
  }
});

test('a subscriber hears only of the backends and customers that it asks for and may see', async () => {
  const apiKeys = [
    { name: 'staff', key: 'staff', scopes: ['read', 'write'] },
    { name: 'erp', key: 'erp', scopes: ['read'], backends: ['dolibarr'] },
    { name: 'writer', key: 'writer', scopes: ['write'] },
  ];
  const world = await setUp(
    { dolibarr: indexed(SWEEPING), billing: { invoices: 20 } },
    { auth: { apiKeys, jwt: { ...JWT, showDrafts: true } } },
  );
  const gateway = await world.start();
  const staff = gateway.as('staff');
  await loaded(staff);
  const token = await signJwt({ customers: [idOf('Customer', 'dolibarr', 1)] });
  const after = await cursorOf(staff);
  const everything = await listen(gateway, { token: 'staff' });

  const others = await create(staff, 'dolibarr', 2);
  const elsewhere = await create(staff, 'billing', 1);
  const own = await create(staff, 'dolibarr', 1);
  for (const id of [others, own]) await succeed(world.office, 'invoiceDelete', { id });
  await eventually(() => expect(everything.events.filter(({ deleted }) => deleted)).toHaveLength(2));
  const last = await create(staff, 'dolibarr', 1);

  for (const [options, ids] of [
    [{ token }, [own, own, last]],
    [{ token: 'erp' }, [others, own, others, own, last]],
    [{ token: 'staff', backends: ['billing'] }, [elsewhere]],
  ]) {
    const heard = await listen(gateway, { after, ...options });
    await eventually(() => expect(new Set(heard.ids())).toEqual(new Set(ids)));
  }
  for (const [options, code] of [
    [{ token: 'writer' }, 'FORBIDDEN'],
    [{ token, backends: ['billing'] }, 'BAD_USER_INPUT'],
  ]) {
    const heard = await listen(gateway, { after, ...options });
    await eventually(() => expect(heard.errors).toMatchObject([{ extensions: { code } }]));
  }
  expect(await indexesOf(gateway.as(token))).toEqual([]);
});

test('a subscriber that stops reading is read for no further, holds up nobody, and then misses nothing', async () => {
  const TOTAL = 3_000;
  const world = await setUp(DOLIBARR, { limits: { maxNameLength: 16_000 } });
  const store = openStore(world.settings.store, pino({ level: 'silent' }));
  const reads = vi.spyOn(store.events, 'after');
  const gateway = await world.start({}, { store });
  const after = await cursorOf(gateway);
  await store.events.append(changes(range(TOTAL)), []);

  const socket = new WebSocket(`${gateway.url}/graphql`, 'graphql-transport-ws');
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  socket.send(JSON.stringify({ type: 'connection_init' }));
  await once(socket, 'message');
  const ids = [];
  socket.on('message', (data) => ids.push(JSON.parse(data).payload.data.invoiceChanged.invoiceId));
  socket.pause();
  // At 16 KB an event, they cannot all fit in the system's socket buffers.
  const query = `subscription { invoiceChanged(after: "${after}") { invoiceId ${'x'.repeat(16_000)}: deleted } }`;
  reads.mockClear();
  socket.send(JSON.stringify({ type: 'subscribe', id: '1', payload: { query } }));
  await eventually(async () => {
    const { length } = reads.mock.calls;
    await sleep(500);
    expect([length > 0, reads.mock.calls.length]).toEqual([true, length]);
  });
  expect(reads.mock.lastCall[0]).toBeLessThan(TOTAL / 2);

  const other = await listen(gateway, { after });
  await eventually(() => expect(other.events).toHaveLength(TOTAL));
  socket.resume();
  await eventually(() => expect(ids).toHaveLength(TOTAL));
  expect(ids).toEqual(range(TOTAL).map((key) => idOf('Invoice', 'dolibarr', key)));
});

test('a write is told although the gateway was killed between making it and reading it back', async () => {
  const world = await setUp(
    { dolibarr: { invoices: 5, settings: { timeoutMs: 60_000 } } },
    { operations: { leaseMs: 2_000, reconcileMs: 50 } },
  );
  const id = await create(world.office, 'dolibarr');
  const doomed = await startGatewayProcess(world.settings);
  onTestFinished(doomed.close);
  const { changeCursor: after } = await doomed.data('{ changeCursor }');
  const readingBack = latch();
  world.intercept = ({ request }, apply) => {
    if (request.path.endsWith('/validate')) world.intercept = () => new Promise(() => readingBack.open());
    return apply();
  };
  const cutOff = doomed.mutate('invoiceIssue', { id, idempotencyKey: 'last' }).catch(() => {});
  await readingBack;
  await doomed.kill('SIGKILL');
  await cutOff;
  world.intercept = undefined;

  const gateway = await world.start();
  const heard = await listen(gateway, { after });
  await eventually(() => expect(heard.ids()).toEqual([id]));
}, 120_000);

test('a write whose event the store did not take is told later, and any other only once', async () => {
  const world = await setUp({ dolibarr: { invoices: 5 } }, { operations: { reconcileMs: 10 } });
  const store = await open(world.settings.store);
  const write = vi.fn(store.indexes.write).mockRejectedValueOnce(new Error('down'));
  const gateway = await world.start({}, { store: { ...store, indexes: { ...store.indexes, write } } });
  const heard = await listen(gateway);
  const ids = [await create(gateway, 'dolibarr')];
  await eventually(() => expect(heard.ids()).toEqual(ids));
  for (let n = 0; n < 3; n++) ids.push(await create(gateway, 'dolibarr'));
  await eventually(() => expect(heard.ids()).toEqual(ids));
  expect(await store.operations.unannounced('dolibarr', 10)).toEqual([]);
});
