import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { loadSeller } from '../../../src/documents/parties.js';
import { createCallContext } from '../../../src/upstream/call-context.js';
import { configFile, runCli, scratchPath, startCli } from '../../cli/support.js';
import { flat } from '../../support/flat.js';
import { startSandboxes } from '../../support/harness.js';
import { eventually } from '../../sync/support.js';
import { customerId, FIGURES, invoiceId, line, startSonar2 } from './support.js';

const PAGE = `{ invoices(first: 25) { nodes { ${FIGURES} customer { name } lines { taxRate } payments { paidOn } } sources { complete message } } }`;

async function start(spec) {
  const world = await startSonar2(spec);
  onTestFinished(world.close);
  return world;
}

describe('a live list', () => {
  let world;
  beforeAll(async () => {
    world = await startSonar2({ invoices: 60 });
    await world.data(PAGE);
  });
  afterAll(() => world.close());
  afterEach(() => {
    for (const name of Object.keys(world.quirks)) delete world.quirks[name];
  });

  test('takes one call for a page with lines, payments and the names of archived accounts', async () => {
    let nodes;
    expect(await world.callsOf(async () => ({ nodes } = (await world.data(PAGE)).invoices))).toHaveLength(1);
    expect(nodes.filter(({ customer, discrepancies }) => !customer || discrepancies.length > 0)).toEqual([]);
    expect(new Set(nodes.flatMap(({ lines }) => lines.map(({ taxRate }) => taxRate)))).toEqual(
      new Set(['5', '5.5', '10']),
    );
  });

  test('is whole where Sonar cuts its pages short, nested ones too', async () => {
    await world.bill({ id: customerId(1) }, [line('1.00'), line('2.00'), line('3.00')]);
    const selection = `${FIGURES} lines { id }`;
    const whole = await world.allInvoices(selection);
    world.quirks.maxPageSize = 2;
    expect(whole).toHaveLength(61);
    expect(await world.allInvoices(selection, { first: 20, filter: { statuses: ['OPEN'] } })).toEqual(
      whole.filter(({ status }) => status === 'OPEN'),
    );
  });

  test.each([
    [{ forbidden: 'creditable' }, 'permission'],
    [{ ignoresSorter: true }, 'does not sort'],
    [{ ignoresSearch: true, maxPageSize: 10 }, 'does not move on'],
  ])('says that it is not whole with %j', async (quirks, words) => {
    Object.assign(world.quirks, quirks);
    expect((await world.data(PAGE)).invoices.sources).toEqual([
      { complete: false, message: expect.stringContaining(words) },
    ]);
  });

  test('takes no answer that has errors beside its data, even for "not there"', async () => {
    onTestFinished(() => (world.intercept = undefined));
    const data = { result: { entities: [], page_info: { total_count: 0 } } };
    world.intercept = () => ({ status: 200, body: { data, errors: [{ message: 'A shard failed.' }] } });
    const { errors } = await world.query('query ($id: ID!) { invoice(id: $id) { id } }', {
      id: invoiceId(1),
    });
    expect(errors).toMatchObject([{ message: expect.stringContaining('A shard failed.') }]);
  });

  test("an invoice's seller is its own company", async () => {
    const backend = world.gateway.services.backends.get('sonar2');
    const calls = createCallContext();
    const [invoice] = await backend.connector.getInvoices(['5'], new Set(), calls);
    expect(await loadSeller(backend, calls, backend.connector.sellerKey(invoice))).toMatchObject({
      name: 'Northwoods Wireless LLC',
    });
    expect((await world.data('{ backends { seller { name taxId } } }')).backends[0].seller).toEqual({
      name: 'Northwoods Fiber LLC',
      taxId: '00-7654321',
    });
  });
});

describe('the index', () => {
  const payments = async (world, search) =>
    flat(
      await world.data(`{ payments(filter: { search: "${search}" }) { nodes { amount { amount } } } }`),
    ).payments.nodes.map(({ amount }) => amount);
  const pay = (world, reference, more = '') =>
    world.direct(
      `mutation { createPayment(input: { account_id: 1, amount: 700, payment_type: CASH, reference: "${reference}" ${more} }) { id } }`,
    );

  test("has entries that sum to Sonar's own balance for each account", async () => {
    const world = await start({ invoices: 36, index: true });
    const balances = {};
    for (const [root, field, sign] of [
      ['invoices', 'remaining_due', 1],
      ['payments', 'amount_remaining', -1],
      ['discounts', 'amount_remaining', -1],
    ])
      for (const row of (await world.direct(`{ ${root} { entities { account_id ${field} } } }`)).entities)
        balances[row.account_id] = (balances[row.account_id] ?? 0) + sign * row[field];
    const { nodes, pageInfo } = flat(
      await world.data(
        '{ receivableEntries(first: 250) { nodes { kind dayInferred amount { amount } customer { externalId } } pageInfo { hasNextPage } } }',
      ),
    ).receivableEntries;
    const sums = {};
    for (const { customer, amount } of nodes)
      sums[customer.externalId] = (sums[customer.externalId] ?? 0) + Math.round(amount * 100);
    expect([sums, pageInfo.hasNextPage]).toEqual([balances, false]);
    expect(nodes.filter(({ kind, dayInferred }) => kind === 'ADJUSTMENT' || dayInferred)).toEqual([]);
  });

  test('takes one call for an idle increment, and finds payments that move no invoice', async () => {
    const world = await start({ index: { intervalSeconds: 0.2, sweepSeconds: 3_600 } });
    const increments = () =>
      world.calls.filter(({ request }) => request.body.query.startsWith('query Changes'));
    const { connector } = world.gateway.services.backends.get('sonar2');
    const context = createCallContext({ maxCalls: 1 });
    expect(await connector.listChanged(new Date('2100-01-01'), new Set(), context)).toMatchObject({
      invoices: [],
      more: false,
    });

    await pay(world, 'ON-INVOICE', 'invoice_ids: [1]');
    await pay(world, 'ON-ACCOUNT');
    await eventually(async () => {
      expect(await payments(world, 'ON-')).toEqual(['7.00', '7.00']);
      const { nodes } = flat(
        await world.data('{ invoices(first: 20) { nodes { number amountPaid { amount } } } }'),
      ).invoices;
      expect(nodes).toContainEqual({ number: '1', amountPaid: '7.00' });
    });
    expect(increments().length).toBeGreaterThan(1);
  });

  test('takes a webhook as a hint, behind its secret alone', async () => {
    const webhookSecret = 'a-secret-of-24-characters';
    const world = await start({ index: true, settings: { webhookSecret } });
    const deliver = async (path, method, body?) =>
      (await fetch(`${world.url}/webhooks/${path}`, { method, body: body && JSON.stringify(body) })).status;
    const { id } = await pay(world, 'HOOKED');
    const body = { event: 'payment.created', object_id: id, current: { account_id: 1, amount: 99999 } };
    for (const path of ['sonar2', 'sonar2/wrong', `other/${webhookSecret}`])
      expect([await deliver(path, 'HEAD'), await deliver(path, 'POST', body)]).toEqual([401, 401]);
    expect(await deliver(`sonar2/${webhookSecret}`, 'HEAD')).toBe(200);
    expect(await payments(world, 'HOOKED')).toEqual([]);

    expect(await deliver(`sonar2/${webhookSecret}`, 'POST', body)).toBe(200);
    await eventually(async () => expect(await payments(world, 'HOOKED')).toEqual(['7.00']));
    await world.direct('mutation { voidInvoice(id: 1) { id } }');
    await deliver(`sonar2/${webhookSecret}`, 'POST', { event: 'invoice.updated', object_id: 1 });
    await eventually(async () => {
      const { nodes } = (await world.data('{ invoices(filter: { statuses: [VOID] }) { nodes { number } } }'))
        .invoices;
      expect(nodes).toContainEqual({ number: '1' });
    });
  });
});

describe('the command line', () => {
  test('check tells which of the two an address speaks, and names wrong settings', async () => {
    const { backends, close } = await startSandboxes({ sonar: { invoices: 3 }, sonar2: { invoices: 3 } });
    onTestFinished(close);
    const { sonar, sonar2 } = backends;
    const { stdout, stderr } = await runCli([
      'check',
      '--config',
      configFile({
        backends: {
          old: { ...sonar2, url: sonar.url },
          new: { ...sonar, url: sonar2.url },
          odd: { ...sonar2, currency: 'EUR', timeZone: 'UTC', writeOffServiceId: 21, accountTypeId: 9 },
          bare: { provider: 'sonar2', url: sonar2.url, token: sonar2.token },
        },
      }),
    ]);
    expect(stdout).toMatch(/ok +backends\.odd: Sonar v2 \(GraphQL\), with 3 invoices/);
    expect(stdout.match(/(?<=^no +backends\.bare\.).*/gm)).toEqual([
      expect.stringMatching(/^serviceIds: .*invoiceCreate/),
      expect.stringMatching(/^creditServiceIds: .*creditNoteCreate/),
      expect.stringMatching(/^writeOffServiceId: .*invoiceWriteOff/),
      expect.stringMatching(/^accountTypeId: .*customerCreate.*1 \(Residential\)/),
      expect.stringMatching(/^accountStatusId: .*customerCreate/),
    ]);
    expect(stderr).toMatch(/backends\.old: .*v1.*provider "sonar",/);
    expect(stderr).toMatch(/backends\.new: .*v2.*provider "sonar2"/);
    expect(stderr.match(/(?<=^FAILED +backends\.odd\.)\w+/gm)).toEqual([
      'currency',
      'timeZone',
      'writeOffServiceId',
      'accountTypeId',
    ]);
  });

  test('sandbox --providers starts this one alone, and writes its backend', async () => {
    const file = scratchPath('gateway.json');
    await startCli([
      'sandbox',
      '--port',
      '0',
      '--invoices',
      '3',
      '--providers',
      'sonar2',
      '--write-config',
      file,
    ]).url();
    expect(Object.keys(JSON.parse(readFileSync(file, 'utf8')).backends)).toEqual(['sonar2']);
    expect(await runCli(['sandbox', '--providers', 'sonar3'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Choose from'),
    });
  });
});
