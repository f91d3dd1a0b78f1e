import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { allFive, PROVIDERS, startSandboxes } from '../support/harness.js';
import { runCli } from '../cli/support.js';

test("the Compose file's configuration reaches every sandbox", async () => {
  const { environment, volumes } = parse(readFileSync('docker-compose.yml', 'utf8')).services.gateway;
  const sandboxes = await startSandboxes(allFive({ invoices: 2 }));
  onTestFinished(sandboxes.close);
  const here = { GATEWAY_KEY: 'key', STORE_URL: 'sqlite::memory:', SANDBOXES_URL: sandboxes.sandboxUrl };
  expect(Object.keys(environment)).toEqual(expect.arrayContaining(Object.keys(here)));

  const { code, stdout, stderr } = await runCli(['check', '--config', volumes[0].split(':')[0]], here);
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout.match(/(?<=^ok +backends\.)\w+(?=:)/gm).sort()).toEqual(PROVIDERS.toSorted());
});
