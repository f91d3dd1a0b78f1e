import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { configFile, startCli } from '../cli/support.js';
import { memoryLogger } from '../server/support.js';
import { clientFor } from '../support/client.js';
import { eventually, pay, payable, setUp } from '../sync/support.js';
import { connect, newDatabaseUrl, postgresUrl } from './support.js';

const statusOf = async (url) => (await fetch(url)).status;
const metricsOf = async (url) => (await fetch(`${url}/metrics`)).text();

test.runIf(!postgresUrl && process.platform === 'linux')(
  'is not ready while its file cannot grow, and is again once it can',
  async () => {
    const world = await setUp({ dolibarr: { invoices: 20 } });
    const cli = startCli(['serve', '--port', '0', '--config', configFile(world.settings)]);
    const url = await cli.url();
    const client = clientFor(url);
    const invoice = await payable(client, 'dolibarr');
    expect(await statusOf(`${url}/readyz`)).toBe(200);

    // To SQLite, a limit on the size of files is a full disk.
    const limitFiles = (bytes) => execFileSync('prlimit', ['--pid', String(cli.pid), `--fsize=${bytes}:`]);
    limitFiles(40_000);
    await eventually(async () => expect(await statusOf(`${url}/readyz`)).toBe(503));
    expect(await (await fetch(`${url}/readyz`)).json()).toEqual({ status: 'store not writable' });
    await expect(pay(client, invoice, '1')).rejects.toThrow(/store cannot be used/);
    expect(await statusOf(`${url}/healthz`)).toBe(200);
    expect(await metricsOf(url)).toContain('invoice_gateway_store_writable 0');

    limitFiles('unlimited');
    await eventually(async () => expect(await statusOf(`${url}/readyz`)).toBe(200));
    await pay(client, invoice, '1');
  },
);

test.runIf(postgresUrl)('is not ready on a database that is read-only', async () => {
  const store = await newDatabaseUrl();
  const world = await setUp({ dolibarr: { invoices: 1 } }, { store });
  const first = await world.start();
  expect(await statusOf(`${first.url}/readyz`)).toBe(200);
  await first.close();
  await connect(store).run(
    `alter database ${new URL(store).pathname.slice(1)} set default_transaction_read_only = on`,
  );
  const { url } = await world.start();
  expect(await (await fetch(`${url}/readyz`)).json()).toEqual({ status: 'store not writable' });
  expect(await metricsOf(url)).toContain('invoice_gateway_store_writable 0');
});

test('after a restart, metrics and the log show uncertain writes until they are settled', async () => {
  const world = await setUp({ dolibarr: { invoices: 20 }, billing: { invoices: 1 } });
  const first = await world.start();
  const invoice = await payable(first, 'dolibarr');
  world.intercept = ({ request }, apply) =>
    request.method === 'POST' ? { status: 502, body: 'Bad gateway' } : apply();
  const input = { idempotencyKey: 'in-doubt', allocations: [{ invoice, amount: '1' }] };
  expect((await first.mutate('paymentRecord', input)).operation.state).toBe('UNCERTAIN');
  await first.close();

  const { lines, logger } = memoryLogger();
  const gateway = await world.start({}, { logger });
  const text = await metricsOf(gateway.url);
  expect(text).toContain('invoice_gateway_uncertain_writes{backend="dolibarr"} 1');
  expect(text).toContain('invoice_gateway_uncertain_writes{backend="billing"} 0');
  expect(Number(/oldest_uncertain_write_seconds\{backend="dolibarr"\} (.+)/.exec(text)[1])).toBeGreaterThan(
    0,
  );
  await eventually(() =>
    expect(lines).toContainEqual(
      expect.objectContaining({
        level: 40,
        msg: 'uncertain writes are not settled',
        count: 1,
        backends: { dolibarr: 1 },
      }),
    ),
  );
  for (const name of readFileSync('docs/alerts.yml', 'utf8').match(/invoice_gateway_\w+/g))
    expect(text).toContain(`# TYPE ${name.replace(/_count$/, '')} `);

  await gateway.data(
    'mutation { operationSettle(input: { idempotencyKey: "in-doubt", caller: "local", outcome: FAILED }) { userErrors { message } } }',
  );
  expect(await metricsOf(gateway.url)).toContain('invoice_gateway_uncertain_writes{backend="dolibarr"} 0');
});

test("a running gateway drops a Dolibarr payment's id after operations.retentionDays", async () => {
  vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true });
  const world = await setUp({ dolibarr: { invoices: 20 } }, { operations: { retentionDays: 2 } });
  const first = await world.start();
  await pay(first, await payable(first, 'dolibarr'), '1');
  await first.close();
  const database = connect(world.settings.store);
  const kept = () => database.all("select key from named_values where key like '%memory:dolibarr:%'");
  expect(await kept()).toHaveLength(1);
  vi.setSystemTime(Date.now() + 3 * 86_400_000);
  await world.start();
  await eventually(async () => expect(await kept()).toEqual([]));
});
