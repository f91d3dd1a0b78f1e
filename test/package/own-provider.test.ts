import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import acme from '../../examples/acme-provider/src/index.js';
import { startAcme } from '../../examples/acme-provider/test/acme-server.js';
import { runConformance } from '../../src/conformance/index.js';
import { BackendError, ConfigError, createGateway, Refusal } from '../../src/index.js';
import { clientFor } from '../support/client.js';
import { idOf, startSandboxes } from '../support/harness.js';

let server, sandboxes, gateway, url, config;

beforeAll(async () => {
  server = await startAcme('secret');
  sandboxes = await startSandboxes({ dolibarr: { invoices: 5 } });
  config = {
    backends: { ...sandboxes.backends, books: { provider: 'acme', url: server.url, apiKey: 'secret' } },
    store: 'sqlite::memory:',
    log: { level: 'silent' },
  };
  gateway = await createGateway({ ...config, plugins: ['./examples/acme-provider/src/index.ts'] });
  url = await gateway.listen({ port: 0 });
});
afterAll(async () => {
  await gateway.close();
  await Promise.all([server.close(), sandboxes.close()]);
});

test("a plugin's invoices are listed among a built-in provider's, with their own details", async () => {
  const invoices = await clientFor(url).allInvoices(
    'backend { provider } number total { amount } details { ... on AcmeDetails { reminders } }',
  );
  expect(invoices).toHaveLength(14);
  expect(invoices).toContainEqual({
    backend: { provider: 'ACME' },
    number: 'AB-1003',
    total: { amount: '127.50' },
    details: { reminders: 0 },
  });
});

test('the example passes every conformance check of what it supports', async () => {
  const target = { endpoint: `${url}/graphql`, backend: 'books', fixture: { customer: '1' } };
  const results = await runConformance(target);
  expect(results.filter(({ outcome }) => outcome === 'failed')).toEqual([]);
  const skipped = results.filter(
    ({ outcome, reason }) => outcome === 'skipped' && !/not support/.test(reason),
  );
  expect(skipped.map(({ id }) => id)).toEqual(['create.tax', 'payment.several', 'customer.update']);
});

// provider-0.1 is the example as version 0.1.0 shipped it. Keep it unchanged.
test('a provider that was written for version 0.1.0 still passes', async () => {
  const own = await createGateway({ ...config, plugins: ['./test/package/provider-0.1/index.ts'] });
  onTestFinished(own.close);
  const endpoint = `${await own.listen({ port: 0 })}/graphql`;
  const results = await runConformance({ endpoint, backend: 'books', fixture: { customer: '1' } });
  expect(results.filter(({ outcome }) => outcome === 'failed')).toEqual([]);
  expect(results.filter(({ outcome }) => outcome === 'passed').length).toBeGreaterThan(10);
});

test('the example writes once where every reply is lost', async () => {
  server.dropsReplies = true;
  onTestFinished(() => (server.dropsReplies = false));
  const { mutate } = clientFor(url);
  const before = server.invoices.length;
  const lines = [{ description: 'Repair', unitPrice: '80' }];
  const customer = idOf('Customer', 'books', 2);
  const { invoice } = await mutate(
    'invoiceCreate',
    { idempotencyKey: 'a', customer, lines },
    'invoice { id }',
  );
  const allocations = [{ invoice: invoice.id, amount: '30.05' }];
  const { operation } = await mutate('paymentRecord', { idempotencyKey: 'b', allocations });
  expect(operation.state).toBe('SUCCEEDED');
  expect(server.invoices.slice(before)).toMatchObject([{ total: 8000, payments: [{ amount: 3005 }] }]);
});

test('the errors of a provider that has its own copy of the package keep their meaning', async () => {
  vi.resetModules();
  const copy = await import('../../src/index.js');
  expect(copy.Refusal).not.toBe(Refusal);
  const { default: provider } = await import('../../examples/acme-provider/src/index.js');
  const own = await createGateway(config, { providers: [provider] });
  onTestFinished(own.close);
  const { mutate } = clientFor(await own.listen({ port: 0 }));
  const lines = [{ description: 'Repair', unitPrice: '0.001' }];
  const input = { idempotencyKey: 'a', customer: idOf('Customer', 'books', 1), lines };
  expect((await mutate('invoiceCreate', input)).userErrors).toMatchObject([
    { code: 'INVALID_INPUT', field: ['input', 'lines', '0', 'unitPrice'] },
  ]);

  class Narrower extends BackendError {}
  const failure = new copy.BackendError('BACKEND_BAD_REPLY', 'No.');
  expect([BackendError, Narrower, Refusal].map((type) => failure instanceof type)).toEqual([
    true,
    false,
    false,
  ]);
});

test('a package that exports for `import` alone is loaded', async () => {
  const name = `esm-only-${process.pid}`;
  const folder = join('node_modules', name);
  mkdirSync(folder);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'package.json'), '{ "exports": { "import": "./index.mjs" } }');
  writeFileSync(join(folder, 'index.mjs'), 'export default { name: "acme", title: "Acme" };');
  await expect(createGateway({ ...config, plugins: [name] })).rejects.toThrow('needs a valid "typeDefs"');
});

test.each([
  [undefined, /^plugins\[0\] cannot be loaded: Cannot find module '.*plugin.mjs'$/],
  ['export const acme = {};', /Expected a Provider, which a plugin exports as its default/],
  ['export default { name: "Acme Books" };', /needs a valid "name": lower-case letters and digits/],
  ['export default { name: "acme", title: "Acme" };', /needs a valid "typeDefs"/],
])('the plugin %s is refused with its fault', async (source, message) => {
  const folder = mkdtempSync(join(tmpdir(), 'plugin-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'plugin.mjs');
  if (source) writeFileSync(file, source);
  const error = await createGateway({ ...config, plugins: [file] }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ConfigError);
  expect(error.message).toMatch(message);
});

test("a provider cannot take a built-in one's name", async () => {
  await expect(createGateway(config, { providers: [{ ...acme, name: 'simpro' }] })).rejects.toThrow(
    'There is a provider called "simpro" already.',
  );
});
