import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { Faults } from '../../src/cli/demo/faults.js';
import { createGateway } from '../../src/gateway.js';
import { bearer, openInvoiceOf, PAY, send } from '../server/support.js';
import { startSandboxes } from '../support/harness.js';
import { startDemo } from '../support/demo.js';
import { runCli } from './support.js';

let demo;
const set = (name, body, headers = {}) =>
  send(`${demo.url}/demo/sandboxes/${name}`, { method: 'POST', body, headers });
const stateOf = async (name) =>
  (await (await fetch(`${demo.url}/demo/sandboxes`)).json()).sandboxes.find((it) => it.name === name).state;
const paymentsOf = async (id) =>
  (await demo.data('query ($id: ID!) { invoice(id: $id) { payments { id } } }', { id })).invoice.payments
    .length;

beforeAll(async () => (demo = await startDemo({ invoices: 10 })), 120_000);
afterAll(() => demo.close());

test('the command takes one sandbox down, and the answer names it', async () => {
  const { port } = new URL(demo.url);
  const { code, stdout } = await runCli(['demo', 'fault', 'billing', 'down', '--port', port]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^billing +down$/m);
  const { invoices } = await demo.data('{ invoices(live: true) { sources { backend { id } complete } } }');
  expect(invoices.sources.filter(({ complete }) => !complete)).toEqual([
    { backend: { id: 'billing' }, complete: false },
  ]);
}, 60_000);

test('after a lost reply the payment is found, and was made once', async () => {
  const { id } = await openInvoiceOf(demo);
  const before = await paymentsOf(id);
  await set('dolibarr', { state: 'lose-reply' });
  expect(await stateOf('dolibarr')).toBe('lose-reply');
  expect((await demo.data(PAY, { id, key: 'lost' })).paymentRecord.operation.state).toBe('SUCCEEDED');
  expect(await stateOf('dolibarr')).toBe('healthy');
  expect(await paymentsOf(id)).toBe(before + 1);
});

test('after a crash the payment is uncertain', async () => {
  const { id } = await openInvoiceOf(demo, 'simpro');
  await set('simpro', { state: 'crash' });
  expect((await demo.data(PAY, { id, key: 'crash' })).paymentRecord.operation.state).toBe('UNCERTAIN');
  expect(await stateOf('simpro')).toBe('down');
}, 60_000);

test('a slow sandbox holds a call back until it recovers', async () => {
  const faults = new Faults(['sonar']);
  const apply = vi.fn(() => ({ status: 200 }));
  faults.set('sonar', 'slow', 600_000);
  const reply = faults.intercept({ sandbox: 'sonar' } as never, apply);
  await new Promise(setImmediate);
  expect(apply).not.toHaveBeenCalled();
  faults.set('sonar', 'healthy');
  expect(await reply).toEqual({ status: 200 });
});

test.each([
  ['sonar', { state: 'broken' }, {}, 400, 'healthy, slow, down'],
  ['sonar', { state: 'slow', delayMs: -1 }, {}, 400, 'whole number'],
  ['sonar', { state: 'down', delayMs: 5 }, {}, 400, 'Only "slow"'],
  ['xero', { state: 'down' }, {}, 400, 'dolibarr, simpro'],
  ['sonar', { state: 'down' }, { origin: 'https://other.example' }, 403, 'Origin'],
  ['sonar', { state: 'down' }, { host: 'other.example' }, 403, 'Host'],
  ['sonar', { state: 'down' }, { 'content-type': 'text/plain' }, 415, 'application/json'],
])('%s, %j with %j is refused', async (name, body, headers, status, message) => {
  expect(await set(name, body, headers)).toMatchObject({
    status,
    errors: [{ message: expect.stringContaining(message) }],
  });
  expect(await stateOf('sonar')).toBe('healthy');
});

test('a demo that has a key asks for it', async () => {
  const open = await startDemo({ host: '0.0.0.0', invoices: 0 });
  onTestFinished(open.close);
  const change = (headers) =>
    send(`${open.url}/demo/sandboxes/sonar`, { method: 'POST', body: { state: 'down' }, headers });
  expect((await change({})).status).toBe(401);
  expect((await change(bearer(open.key))).status).toBe(200);
}, 60_000);

test('any other gateway has no such route', async () => {
  const upstream = await startSandboxes({ billing: {} });
  onTestFinished(upstream.close);
  const gateway = await createGateway({
    backends: upstream.backends,
    store: 'sqlite::memory:',
    log: { level: 'warn' },
  });
  onTestFinished(gateway.close);
  expect((await send(`${await gateway.listen({ port: 0 })}/demo/sandboxes`)).status).toBe(404);
});
