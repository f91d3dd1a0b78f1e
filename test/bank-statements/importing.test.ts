import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { MAX_FILE_BYTES } from '../../src/bank-statements/formats/statement.js';
import { BankLineIgnoreDocument, BankLinesDocument, createClient } from '../../src/client/index.js';
import { configFile, runCli, scratchPath } from '../cli/support.js';
import { JWT, signJwt } from '../server/support.js';
import { idOf, startWorld } from '../support/harness.js';
import { indexesLoaded } from '../support/indexes.js';
import { camt, csv } from './files.js';
import { clerkAt, DAY } from './support.js';

const AMBIGUOUS = 'Date,Text,Amount\n03/04/2024,Invoice 12,1.00';
const file = (text) => camt([{ day: DAY, amount: '5.00', text }]);
const apiKeys = [
  { name: 'clerk', key: 'clerk', scopes: ['read', 'write'] },
  { name: 'reader', key: 'reader', scopes: ['read'] },
  { name: 'branch', key: 'branch', scopes: ['read', 'write'], backends: ['erp'] },
];

let world, clerk;
beforeAll(async () => {
  const dolibarr = { provider: 'dolibarr', invoices: 0 };
  world = await startWorld(
    { erp: { ...dolibarr, settings: { index: true } }, old: dolibarr },
    { auth: { apiKeys, jwt: JWT } },
  );
  await indexesLoaded(world.as('clerk'));
  clerk = clerkAt(world, 'clerk');
});
afterAll(() => world.close());

it.each(['application/json', 'text/plain', 'application/x-www-form-urlencoded', 'nonsense'])(
  'takes a file sent as %s',
  async (type) => {
    const answer = await clerk.upload(file('any type'), '', { 'content-type': type });
    expect(answer).toEqual({
      status: 201,
      id: (await clerk.upload(Buffer.from(file('any type')))).id,
      format: 'camt.053',
      lineCount: 1,
      newLineCount: 1,
      warnings: [],
    });
  },
);

it('takes a file in chunks that is larger than any query may be', async () => {
  const transfers = Array.from({ length: 1200 }, (_, n) => ({
    day: DAY,
    amount: '1.00',
    text: `${n} ${'x'.repeat(1000)}`,
  }));
  const answer = await clerk.upload(new Blob([csv(transfers)]).stream());
  expect(answer).toMatchObject({ status: 201, lineCount: 1200 });
  expect(await clerk.upload(csv(transfers.slice(1100)))).toMatchObject({ lineCount: 100, newLineCount: 0 });
});

it('refuses a file past the limit before it is sent', async () => {
  const headers = { authorization: 'Bearer clerk', 'content-length': MAX_FILE_BYTES + 1 };
  const upload = request(`${world.url}/bank-statements`, { method: 'POST', headers });
  const response = await new Promise((resolve) => upload.on('response', resolve).flushHeaders());
  expect([response.statusCode, (await response.toArray()).join('')]).toEqual([
    413,
    expect.stringContaining('100 MB'),
  ]);
  upload.on('error', () => undefined).destroy();
});

it('names the parameter that settles a file', async () => {
  expect(await clerk.upload(AMBIGUOUS, '?currency=EUR')).toMatchObject({
    status: 400,
    errors: [{ extensions: { code: 'BAD_USER_INPUT', parameter: 'dateOrder' } }],
  });
  expect(await clerk.upload(AMBIGUOUS, '?currency=EUR&dateOrder=DMY')).toMatchObject({ status: 201 });
  expect(await clerk.upload(undefined)).toMatchObject({
    status: 400,
    errors: [{ message: 'The file is empty.' }],
  });
});

it('is for staff who see every backend, and writes need their scope', async () => {
  const { id } = await clerk.upload(file('access'));
  const [line] = (await clerk.page(id)).nodes;
  const customer = await signJwt({ scope: 'read write', customers: [idOf('Customer', 'erp', 1)] });
  expect((await clerkAt(world).upload(file('a'))).status).toBe(401);
  for (const token of ['reader', 'branch', customer]) {
    const other = clerkAt(world, token);
    expect((await other.upload(file('a'))).status).toBe(403);
    for (const change of [
      () => other.record(line, []),
      () => other.link(line, []),
      () => other.ignore(line),
    ]) {
      await expect(change()).rejects.toThrow('FORBIDDEN');
    }
    const reads = [
      `bankStatement(id: "${id}") { id }`,
      `bankLine(id: "${line.id}") { id }`,
      'bankStatements { nodes { id } }',
      'sampleBankStatement',
    ];
    for (const field of reads) {
      const { errors } = await world.as(token).query(`{ ${field} }`);
      expect(errors?.[0].extensions.code).toBe(token === 'reader' ? undefined : 'FORBIDDEN');
    }
  }
});

it('calls nothing CERTAIN while a backend is incomplete, and says which', async () => {
  const customer = await clerk.customer('erp');
  const invoice = await clerk.bill(customer, '41.00');
  const { id } = await clerk.upload(
    camt([{ day: DAY, amount: '41.00', payer: customer.name, text: invoice.number }]),
  );
  const {
    nodes: [line],
    sources,
  } = await clerk.page(id);
  expect(sources).toEqual([
    { complete: true, message: null },
    { complete: false, message: expect.stringContaining('backends.old.index') },
  ]);
  expect(line.matches[0].confidence).toBe('LIKELY');
  expect(line.matches[0].reasons.filter((reason) => reason.startsWith('Not certain'))).toEqual([
    expect.stringContaining('Backend "old" is incomplete'),
  ]);
});

it('lists statements newest first, page by page', async () => {
  const ids = [];
  for (const text of ['older', 'newer']) ids.unshift((await clerk.upload(file(text))).id);
  const page = async (after?) =>
    (
      await world
        .as('clerk')
        .data(
          'query ($after: String) { bankStatements(first: 1, after: $after) { nodes { id importedBy } pageInfo { endCursor } } }',
          { after },
        )
    ).bankStatements;
  const first = await page();
  expect([...first.nodes, ...(await page(first.pageInfo.endCursor)).nodes]).toEqual(
    ids.map((id) => ({ id, importedBy: 'clerk' })),
  );
  await expect(clerk.page(ids[0], 1, `${ids[1]}:0`)).rejects.toThrow('not a cursor');
});

it('works through the typed client', async () => {
  const client = createClient({ url: `${world.url}/graphql`, token: 'clerk' });
  await expect(client.importBankStatement(AMBIGUOUS)).rejects.toMatchObject({
    code: 'BAD_USER_INPUT',
    status: 400,
  });
  const { id } = await client.importBankStatement(AMBIGUOUS, {
    currency: 'USD',
    dateOrder: 'MDY',
    textColumn: [2],
  });
  const [line] = (await client.query(BankLinesDocument, { statement: id })).bankStatement.lines.nodes;
  expect(line).toMatchObject({ bookedOn: '2024-03-04', amount: { amount: '1.00', currency: 'USD' } });
  expect((await client.mutate(BankLineIgnoreDocument, { input: { line: line.id } })).line.state).toBe(
    'IGNORED',
  );
});

it('works on the command line, which names its own flags', async () => {
  const statement = scratchPath('march.csv');
  writeFileSync(statement, AMBIGUOUS);
  const config = configFile({
    backends: { old: world.backends.old },
    store: `sqlite:${scratchPath('gateway.db')}`,
  });
  const run = (...flags) =>
    runCli(['bank', 'import', statement, '--config', config, '--currency', 'EUR', ...flags]);
  expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining('Give --date-order.') });
  expect(await run('--date-order', 'DMY')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Statement bs_\w+: CSV, 1 line\.\n0 certain, 0 to review, 1 unmatched/),
    stderr: expect.stringContaining('Backend "old" is incomplete'),
  });
});
