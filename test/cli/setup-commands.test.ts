import { readFileSync, writeFileSync } from 'node:fs';
import { buildSchema } from 'graphql';
import { expect, it, onTestFinished } from 'vitest';
import { parseConfig } from '../../src/config/config.js';
import { readConfigFile } from '../../src/config/file.js';
import { providers } from '../../src/connectors/registry.js';
import { PROVIDERS, startSandboxes } from '../support/harness.js';
import { configFile, runCli, scratchPath, startCli } from './support.js';

it('sandbox writes a configuration that check passes', async () => {
  const file = scratchPath('new/gateway.yaml');
  const sandbox = startCli(['sandbox', '--port', '0', '--invoices', '3', '--write-config', file]);
  await sandbox.url();
  const { code, stdout, stderr } = await runCli(['check', '--config', file]);
  expect([code, stderr]).toEqual([0, '']);
  for (const name of PROVIDERS) expect(stdout).toMatch(new RegExp(`ok +backends.${name}: \\S`));
  expect((await sandbox.stop()).code).toBe(0);
});

it('check says what to fix in each backend', async () => {
  const upstream = await startSandboxes({ dolibarr: { invoices: 1 } });
  onTestFinished(upstream.close);
  const good = upstream.backends.dolibarr;
  const backends = {
    good,
    key: { ...good, apiKey: 'wrong-secret' },
    path: { ...good, url: `${upstream.sandboxUrl}/x` },
    yen: { ...good, currency: 'JPY' },
  };
  const { code, stdout, stderr } = await runCli(['check', '--config', configFile({ backends })]);
  expect(code).toBe(1);
  expect(stdout).toMatch(/ok +backends.good/);
  expect(stderr).toMatch(/FAILED +backends.key: .*credentials/);
  expect(stderr).toMatch(/FAILED +backends.path: .*"url"/);
  expect(stderr).toMatch(/FAILED +backends.yen.currency: .*EUR/);
  expect(stdout).toMatch(/ok +backends.good.invoices: /);
  expect(stderr).not.toContain('wrong-secret');
});

it('check refuses a host that serve would refuse', async () => {
  const backends = { erp: { provider: 'dolibarr', url: 'http://127.0.0.1:1', apiKey: 'key' } };
  expect(await runCli(['check', '--config', configFile({ backends, host: '0.0.0.0' })])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('auth is missing, so the gateway listens on loopback only'),
  });
});

it('serve names the file, the line and the key of a fault, and nothing else', async () => {
  const file = scratchPath('gateway.yaml');
  writeFileSync(file, 'backends:\n  erp:\n    provider: dolibarr\n    apiKey: ${ERP_KEY}\n');
  expect(await runCli(['serve', '--config', file])).toEqual({
    code: 1,
    stdout: '',
    stderr: `${file}:4: backends.erp.apiKey needs the environment variable ERP_KEY, which is not set\n`,
  });
});

it('init writes a valid configuration, with every backend indexed, and overwrites none', async () => {
  const file = scratchPath('new/gateway.yaml');
  expect((await runCli(['init', '--config', file, '--provider', ...PROVIDERS])).code).toBe(0);
  const written = readFileSync(file, 'utf8');
  const { backends } = parseConfig(
    readConfigFile(file, new Proxy({}, { get: () => 'a-value' })).values,
    providers,
  );
  expect(Object.keys(backends)).toEqual(PROVIDERS);
  for (const { index } of Object.values(backends)) expect(index).toBeTruthy();

  expect(await runCli(['init', '--config', file])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--force'),
  });
  expect(readFileSync(file, 'utf8')).toBe(written);
});

it('schema prints SDL that a tool can load', async () => {
  const schema = buildSchema((await runCli(['schema'])).stdout);
  expect(schema.getType('Provider').getValues()).toHaveLength(providers.length);
  expect(schema.getQueryType().getFields().invoices.description).toBeTruthy();
});
