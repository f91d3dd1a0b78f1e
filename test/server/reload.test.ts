import { writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { providers } from '../../src/connectors/registry.js';
import { configFile, startCli } from '../cli/support.js';
import { clientFor } from '../support/client.js';
import { startSandboxes } from '../support/harness.js';
import {
  create,
  eventually,
  indexed,
  latch,
  listen,
  loaded,
  ONCE,
  pay,
  payable,
  setUp,
} from '../sync/support.js';
import { firstResult, JWT, memoryLogger, signJwt, socketTo } from './support.js';

const key = (name, scopes = ['read', 'write', 'admin'], more = {}) => ({
  name,
  key: `${name}-0123456789abcdef`,
  scopes,
  ...more,
});
const [OLD, NEW] = [key('old'), key('new')];
const idsOf = async (client) => (await client.data('{ backends { id } }')).backends.map(({ id }) => id);
const codeOf = async (client) => (await client.query('{ viewer { name } }')).errors?.[0].extensions.code;

async function start(backends, apiKeys = [OLD]) {
  const world = await setUp(backends, { auth: { apiKeys, jwt: JWT } });
  const { logger } = memoryLogger();
  const settings = {
    ...world.settings,
    backends: { dolibarr: world.backends.dolibarr },
    log: { level: 'silent' },
  };
  const gateway = await world.start(settings, { logger, providers });
  const reload = (changes) => gateway.gateway.reload(() => ({ ...settings, ...changes }));
  return { world, gateway, reload, client: gateway.as(OLD.key) };
}

test('SIGHUP takes new keys and backends under load, and a bad file changes nothing', async () => {
  const upstream = await startSandboxes({ dolibarr: { invoices: 3 }, billing: { invoices: 3 } });
  onTestFinished(upstream.close);
  const steady = key('steady');
  const first = {
    store: 'sqlite::memory:',
    backends: { dolibarr: upstream.backends.dolibarr },
    auth: { apiKeys: [steady, OLD] },
  };
  const file = configFile(first);
  const cli = startCli(['serve', '--config', file, '--port', '0']);
  const url = await cli.url();
  async function reload(text, message) {
    const from = cli.output.stdout.length;
    writeFileSync(file, text);
    cli.signal('SIGHUP');
    return eventually(() =>
      JSON.parse(
        cli.output.stdout
          .slice(from)
          .split('\n')
          .find((line) => line.includes(message)),
      ),
    );
  }
  const answers = new Set();
  let busy = true;
  const load = Promise.all(
    [1, 2].map(async () => {
      while (busy) {
        const { data, errors } = await clientFor(url, steady.key).query(
          '{ invoices { sources { complete } } }',
        );
        answers.add(!errors && data.invoices.sources.every(({ complete }) => complete));
      }
    }),
  );

  const second = { ...first, backends: upstream.backends, auth: { apiKeys: [steady, NEW] } };
  const stranger = key('stranger', ['read'], { customers: ['no such customer'] });
  for (const [text, reason] of [
    ['{ "backends": ', /gateway\.json:1: /],
    ['', /is empty/],
    [JSON.stringify({ ...second, auth: undefined }), /auth is missing, and a reload never opens/],
    [
      JSON.stringify({ ...second, auth: { apiKeys: [stranger] } }),
      /gateway\.json:1: auth.apiKeys\[0\].customers\[0\] is no customer/,
    ],
  ]) {
    expect((await reload(text, 'configuration not reloaded')).error).toMatch(reason);
    expect(await idsOf(clientFor(url, OLD.key))).toEqual(['dolibarr']);
  }
  const metrics = async () =>
    (await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${steady.key}` } })).text();
  expect(await metrics()).toContain('invoice_gateway_config_reload_successful 0');

  const warning = await reload(JSON.stringify({ ...second, limits: { maxDepth: 5 } }), 'need a restart');
  expect(warning.settings).toEqual(['limits']);
  expect(await idsOf(clientFor(url, NEW.key))).toEqual(['billing', 'dolibarr']);
  expect(await codeOf(clientFor(url, OLD.key))).toBe('UNAUTHENTICATED');
  expect(await metrics()).toContain('invoice_gateway_config_reload_successful 1');
  busy = false;
  await load;
  expect([...answers]).toEqual([true]);
  expect((await cli.stop()).code).toBe(0);
});

test.each([
  ['changed', ({ dolibarr }) => ({ dolibarr: { ...dolibarr, timeoutMs: 20_000 } })],
  ['removed', ({ billing }) => ({ billing })],
])('a payment that is on its way ends well, though its backend is %s', async (_, choose) => {
  const { world, client, reload } = await start({ dolibarr: { invoices: 20 }, billing: { invoices: 1 } });
  const invoice = await payable(client, 'dolibarr');
  const [sent, answered] = [latch(), latch()];
  world.intercept = async ({ request }, apply) => {
    if (request.method === 'POST') await (sent.open(), answered);
    return apply();
  };
  const input = { idempotencyKey: 'in-flight', allocations: [{ invoice, amount: '1' }] };
  const paying = client.mutate('paymentRecord', input, 'invoices { id payments { id } backend { id } }');
  await sent;
  expect(reload({ backends: choose(world.backends) })).toBe(true);
  answered.open();
  expect(await paying).toMatchObject({
    userErrors: [],
    operation: { state: 'SUCCEEDED' },
    invoices: [{ id: invoice }],
  });
  expect(world.calls.filter(({ request }) => request.method === 'POST')).toHaveLength(1);
});

test('an added backend is indexed and heard by a running subscription, and a kept one keeps its health', async () => {
  const { world, gateway, client, reload } = await start({
    dolibarr: { invoices: 20 },
    simpro: indexed(ONCE),
  });
  const heard = await listen(gateway, { token: OLD.key });
  const invoice = await payable(client, 'dolibarr');
  await pay(client, invoice, '1');
  await eventually(() => expect(heard.ids()).toEqual([invoice]));

  reload({ backends: world.backends });
  expect((await client.data('{ backends { health { status } } }')).backends[0].health.status).toBe('UP');
  await loaded(client);
  const created = await create(client, 'simpro');
  await pay(client, invoice, '1');
  await eventually(() => expect(heard.ids()).toEqual([invoice, created, invoice]));
  expect(heard.errors).toEqual([]);
});

test('a socket whose key is withdrawn or narrowed is closed, and the others stay', async () => {
  const [gone, narrowed] = [key('gone'), key('narrowed')];
  const { gateway, client, reload } = await start({ dolibarr: { invoices: 20 } }, [OLD, gone, narrowed]);
  const tokens = [OLD.key, await signJwt(), gone.key, narrowed.key];
  const heard = await Promise.all(tokens.map((token) => listen(gateway, { token })));
  const invoice = await payable(client, 'dolibarr');
  await pay(client, invoice, '1');
  await eventually(() => expect(heard.map(({ events }) => events.length)).toEqual([1, 1, 1, 1]));

  reload({ auth: { apiKeys: [OLD, key('narrowed', ['write'])], jwt: JWT } });
  await pay(client, invoice, '1');
  await eventually(() =>
    expect(heard.map(({ events, errors }) => [events.length, errors[0]?.code])).toEqual([
      [2, undefined],
      [2, undefined],
      [1, 4403],
      [1, 4403],
    ]),
  );
});

test('a key that is withdrawn or narrowed loses its batch, and one that is only changed keeps it', async () => {
  const keys = ['gone', 'reader', 'elsewhere', 'rotated'].map((name) => key(name));
  const { world, gateway, client, reload } = await start(
    { dolibarr: { invoices: 1 }, billing: { invoices: 1 } },
    [OLD, ...keys],
  );
  const invoice = (await client.allInvoices('id'))[0].id;
  // The items of one invoice run in order, so each batch waits on its first.
  const held = latch();
  onTestFinished(held.open);
  world.intercept = (_, apply) => held.then(apply);
  const input = {
    idempotencyKey: 'batch',
    dryRun: true,
    items: Array(3).fill({ invoiceIssue: { id: invoice } }),
  };
  const ids = [];
  for (const { key } of keys) {
    const query = 'mutation ($input: BatchStartInput!) { batchStart(input: $input) { batch { id } } }';
    ids.push((await gateway.as(key).data(query, { input })).batchStart.batch.id);
  }

  const apiKeys = [
    OLD,
    key('reader', ['read']),
    key('elsewhere', ['write'], { backends: ['billing'] }),
    key('rotated', ['write'], { key: NEW.key }),
  ];
  expect(reload({ auth: { apiKeys }, backends: world.backends })).toBe(true);
  const cancelled = async (id) =>
    (await client.data(`{ batch(id: "${id}") { cancelled } }`)).batch.cancelled >= 2;
  await eventually(async () =>
    expect(await Promise.all(ids.map(cancelled))).toEqual([true, true, true, false]),
  );
});

test('viewer names the caller and the scopes that it can use, and needs none', async () => {
  const customer = key('customer', ['admin', 'raw', 'read'], {
    customers: [{ backend: 'dolibarr', externalId: '1' }],
  });
  const writer = key('writer', ['write']);
  const { world, gateway } = await start({ dolibarr: { invoices: 1 } }, [customer, writer]);
  const query = '{ viewer { name scopes } }';
  const viewerOf = async (client) => (await client.data(query)).viewer;
  expect(await viewerOf(gateway.as(customer.key))).toEqual({ name: 'customer', scopes: ['read'] });
  expect(await viewerOf(gateway.as(writer.key))).toEqual({ name: 'writer', scopes: ['write'] });
  expect(await viewerOf(world.office)).toEqual({ name: 'local', scopes: ['read', 'write', 'raw', 'admin'] });
  expect((await firstResult(socketTo(gateway.url, await signJwt()), query)).data.viewer).toEqual({
    name: 'jwt:https://id.example.com#ada',
    scopes: ['read'],
  });
  expect(await codeOf(gateway)).toBe('UNAUTHENTICATED');
});
