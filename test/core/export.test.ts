import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { CLI } from '../support/compiled.js';
import { allFive, startGateway, startWorld } from '../support/harness.js';

let world;
const folder = mkdtempSync(join(tmpdir(), 'export-'));
const download = (query = '', url = world.url) => fetch(`${url}/export/invoices?${query}`);
const lines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const command = (...args) =>
  new Promise((resolve) => {
    const all = [CLI, 'export', '--config', join(folder, 'config.json'), ...args];
    execFile(process.execPath, all, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });

beforeAll(async () => {
  const settings = { retries: 0, breakerFailures: 1000 };
  world = await startWorld({ ...allFive({ invoices: 25, settings }), dolibarr: { invoices: 600, settings } });
  writeFileSync(
    join(folder, 'config.json'),
    JSON.stringify({ backends: world.backends, store: 'sqlite::memory:' }),
  );
});
afterEach(() => (world.intercept = undefined));
afterAll(async () => {
  await world.close();
  rmSync(folder, { recursive: true });
});

test('holds the rows of the list, in its order, in both formats', async () => {
  const listed = await world.allInvoices(
    'id status overdue dueOn total { amount } amountDue { amount } customer { name }',
    { first: 250 },
  );
  const expected = listed.map(({ customer, total, amountDue, ...rest }) => ({
    ...rest,
    customerName: customer.name,
    total: total.amount,
    amountDue: amountDue.amount,
  }));
  expect(lines(await (await download('format=ndjson')).text())).toMatchObject(expected);
  const csv = await download();
  expect(csv.headers.get('content-type')).toContain('text/csv');
  expect(parse(await csv.text(), { columns: true })).toMatchObject(
    expected.map((row) => ({ ...row, overdue: String(row.overdue), dueOn: row.dueOn ?? '' })),
  );
});

test('takes the filters and the sort of the list', async () => {
  const filter = {
    backends: ['simpro', 'dolibarr'],
    statuses: ['OPEN'],
    dueOn: { from: '2026-08-01' },
    search: 'brien',
  };
  const listed = await world.allInvoices('id', { filter, sort: 'DUE_ON_ASC' });
  const query =
    'format=ndjson&sort=DUE_ON_ASC&backends=simpro,dolibarr&statuses=open&dueFrom=2026-08-01&search=brien';
  expect(listed).not.toEqual([]);
  expect(lines(await (await download(query)).text())).toMatchObject(listed);
});

test('from an index it is the same file', async () => {
  const indexed = await startGateway({ backends: { dolibarr: { ...world.backends.dolibarr, index: true } } });
  await vi.waitFor(() => indexed.allInvoices('id', { filter: { numberContains: 'none' } }), 30_000);
  expect(await (await download('', indexed.url)).text()).toBe(
    await (await download('backends=dolibarr')).text(),
  );
  await indexed.close();
});

test.each(['=1+1', '+SUM(A1)', '-2+3', '@cmd', '=a;=b'])(
  'the name %s stays text, and a negative amount a number',
  async (name) => {
    const { customer } = await world.mutate(
      'customerCreate',
      { idempotencyKey: name, backend: 'dolibarr', name },
      'customer { id }',
    );
    const input = {
      customer: customer.id,
      kind: 'CREDIT_NOTE',
      lines: [{ description: 'Return', unitPrice: '-5' }],
    };
    expect(
      (await world.mutate('invoiceCreate', { ...input, idempotencyKey: `for ${name}` })).userErrors,
    ).toEqual([]);
    const rows = parse(await (await download(`customers=${customer.id}`)).text(), { columns: true });
    expect(rows).toMatchObject([{ customerName: `'${name}`, total: '-5.00' }]);
  },
);

test.each([
  ['status=OPEN', 'status'],
  ['statuses=LATE', 'statuses'],
  ['dueTo=2026-02-30', 'dueTo'],
  ['backends=erp', 'no backend'],
])('%s is refused', async (query, cause) => {
  const response = await download(query);
  expect([response.status, (await response.json()).errors[0].message]).toEqual([
    400,
    expect.stringContaining(cause),
  ]);
});

test('a backend that is down is an HTTP error that names it', async () => {
  world.intercept = ({ sandbox }, apply) => (sandbox === 'sonar' ? 'drop' : apply());
  const response = await download();
  expect([response.status, (await response.json()).errors[0].extensions.backend]).toEqual([502, 'sonar']);
});

test('a backend that fails half-way breaks the download', async () => {
  let pages = 0;
  world.intercept = ({ route }, apply) =>
    route?.endsWith('index.php/invoices') && ++pages > 2 ? 'drop' : apply();
  const response = await download('format=ndjson');
  expect(response.status).toBe(200);
  await expect(response.text()).rejects.toThrow();
});

test('the command writes the same rows, and no file where a backend is missing', async () => {
  const file = join(folder, 'out.csv');
  world.intercept = ({ sandbox }, apply) => (sandbox === 'billing' ? 'drop' : apply());
  expect(await command('--output', file)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"billing"'),
  });
  expect(readdirSync(folder)).toEqual(['config.json']);
  world.intercept = undefined;
  expect(await command('--output', file, '--overdue', 'true')).toMatchObject({ code: 0, stderr: '' });
  expect(readFileSync(file, 'utf8')).toBe(await (await download('overdue=true')).text());
});
