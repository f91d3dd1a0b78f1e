import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { AWKWARD_NAME } from '../../../src/sandbox/invent.js';
import { idOf, startGateway } from '../../support/harness.js';
import { billingWorld, customerId, INVOICE, invoiceId } from './support.js';

const SOURCES = '{ invoices(first: 100) { nodes { externalId } sources { complete code message } } }';

describe('an invoice', () => {
  it.each([
    [1, 'unpaid', 'OPEN', 'UNPAID'],
    [2, 'paid', 'PAID', 'PAID'],
    [4, 'pending', 'OPEN', 'PROCESSING'],
    [6, 'cancelled', 'VOID', 'UNPAID'],
    [8, 'refunded', 'PAID', 'REFUNDED'],
  ])('%i, which is %s, is %s and %s', async (key, word, status, paymentStatus) => {
    const world = await billingWorld();
    const invoice = await world.read(key);
    const { total, status: held } = world.held(key);
    expect([held, invoice.status, invoice.paymentStatus]).toEqual([word, status, paymentStatus]);
    expect(Number(invoice.amountDue.amount)).toBe(status === 'OPEN' ? total : 0);
    expect(Number(invoice.amountPaid.amount)).toBe(held === 'paid' ? total : 0);
    expect(invoice.payments.map(({ amount }) => Number(amount.amount))).toEqual(
      { paid: [total], refunded: [total, -total] }[held] ?? [],
    );
  });

  it('has the totals that Billing holds, with no float noise and no discrepancy', async () => {
    const world = await billingWorld();
    const invoices = await world.allInvoices(INVOICE);
    expect(invoices).toHaveLength(60);
    for (const invoice of invoices) {
      expect(invoice.total.amount).toMatch(/^\d+(\.\d{1,4})?$/);
      expect(Number(invoice.total.amount)).toBe(world.held(invoice.externalId).total);
      expect(invoice.discrepancies).toEqual([]);
    }
    expect(new Set(invoices.map(({ currency }) => currency))).toEqual(new Set(['USD', 'GBP', 'EUR', 'JPY']));
  });

  it('has the tax that the backend states, not a recomputed one', async () => {
    const world = await billingWorld();
    const lines = ['299.33', '179.33', '99.34'].map((unitPrice) => ({ description: 'Work', unitPrice }));
    const { externalId } = await world.create({ customer: customerId(2), lines });
    world.rewrite((invoice) => Object.assign(invoice, { tax: 115.61, total: 693.61 }));
    expect(await world.read(externalId)).toMatchObject({
      tax: { amount: '115.61' },
      total: { amount: '693.61' },
    });
  });

  it('shows a total that nothing explains as a discrepancy', async () => {
    const world = await billingWorld();
    world.rewrite((invoice) => (invoice.total += 5));
    expect((await world.read(1)).discrepancies).toEqual([{ code: 'TOTAL' }]);
  });

  it("keeps the installation's day, whatever zone the gateway runs in", async () => {
    vi.stubEnv('TZ', 'America/Chicago');
    onTestFinished(() => vi.unstubAllEnvs());
    const world = await billingWorld({ settings: { timeZone: 'Europe/Istanbul' } });
    world.rewrite((invoice) => (invoice.created_at = '2022-07-27 00:00:00'));
    const invoice = await world.read(1, 'issuedOn details { ... on BillingInvoiceDetails { createdAt } }');
    expect(invoice.issuedOn).toBe('2022-07-27');
    expect(Date.parse(invoice.details.createdAt)).toBe(Date.parse('2022-07-26T21:00:00Z'));
  });

  it.each(['0000-00-00', '1881-05-19', '1970-01-01', '1971-01-01'])('reads %s as no date', async (day) => {
    const world = await billingWorld();
    world.rewrite((invoice) => (invoice.due_date = `${day} 00:00:00`));
    expect(await world.read(1, 'dueOn overdue')).toEqual({ dueOn: null, overdue: false });
  });

  it.each([
    ['waiting', 'OPEN', 'PROCESSING'],
    ['refund', 'PAID', 'REFUNDED'],
    ['ghost', 'DRAFT', 'UNPAID'],
  ])('tolerates the status %s', async (word, status, paymentStatus) => {
    const world = await billingWorld();
    world.rewrite((invoice) => (invoice.status = word));
    expect(await world.read(1)).toMatchObject({ status, paymentStatus });
  });

  it('keeps the share token and bank details out of raw, and gives them in typed form', async () => {
    const world = await billingWorld();
    const { raw, details } = await world.read(
      4,
      'raw details { ... on BillingInvoiceDetails { share { token link } paymentMethodData } }',
    );
    expect(details.share.link).toContain(world.held(4).share.token);
    expect(details.paymentMethodData.bank_name).toBe('Example Savings Bank');
    expect(raw.number).toBe('#4');
    expect(JSON.stringify(raw)).not.toMatch(new RegExp(`${details.share.token}|Savings Bank`));
  });

  it('is found by its whole number only', async () => {
    const world = await billingWorld();
    const find = async (number) =>
      (
        await world.data(
          'query ($number: String!) { invoiceByNumber(backend: "billing", number: $number) { externalId } }',
          { number },
        )
      ).invoiceByNumber;
    expect(await find('#4')).toEqual({ externalId: '4' });
    for (const number of ['4', '#', '#4&filter[id]=5', AWKWARD_NAME]) expect(await find(number)).toBeNull();
  });

  it('is null where there is none, and a made-up key causes no call', async () => {
    const world = await billingWorld();
    expect(await world.read(999)).toBeNull();
    const calls = await world.callsOf(async () => expect(await world.read('1/../2')).toBeNull());
    expect(calls).toEqual([]);
  });

  it('is an error, not null, where Billing refuses to give one that exists', async () => {
    const world = await billingWorld();
    world.intercept = ({ route }, apply) =>
      route.endsWith('{id}')
        ? { status: 200, body: { status: 'error', message: 'Veritabanı hatası' } }
        : apply();
    const { errors } = await world.query(`{ invoice(id: "${invoiceId(1)}") { id } }`);
    expect(errors[0].message).toContain('Veritabanı hatası');
  });

  it('belongs to its own backend where two have the same id', async () => {
    const world = await billingWorld({}, {}, { second: { provider: 'billing' } });
    await world.succeed('invoiceUpdate', { id: invoiceId(1), note: 'The first' });
    const { nodes } = await world.data(
      `{ nodes(ids: ["${invoiceId(1)}", "${idOf('Invoice', 'second', 1)}"]) { ... on Invoice { note } } }`,
    );
    expect(nodes.map(({ note }) => note === 'The first')).toEqual([true, false]);
  });
});

describe('a reply that is not as expected', () => {
  it('still gives the page where rows lack optional fields or have unknown ones', async () => {
    const world = await billingWorld();
    world.rewrite((invoice) => {
      for (const name of ['number', 'share', 'tax_rate', 'payment_method', 'refund_date'])
        delete invoice[name];
      Object.assign(invoice, {
        novelty: [1],
        discounts: {},
        payment_method_data: null,
        total: String(invoice.total),
      });
      invoice.user.address = [];
    });
    expect(await world.allInvoices(INVOICE)).toHaveLength(60);
  });

  it.each([
    ['currency', { currency: null }, 'number'],
    ['total', { total: 'n/a' }, 'amountDue { amount }'],
    ['items.0.amount', { items: [{ id: 1, amount: 'n/a' }] }, 'lines { id }'],
  ])('loses a row with a bad %s alone, and says so', async (name, fault, selection) => {
    const world = await billingWorld();
    world.rewrite((invoice) => invoice.id === 7 && Object.assign(invoice, fault));
    const { nodes, sources } = (await world.data(SOURCES.replace('externalId', selection))).invoices;
    expect(nodes).toHaveLength(59);
    expect(sources).toMatchObject([
      { complete: false, message: expect.stringContaining(`Invoice 7 has no usable "${name}"`) },
    ]);
  });

  it('gives a row whose fault lies in a part that was not asked for', async () => {
    const world = await billingWorld();
    world.rewrite((invoice) => (invoice.items = 'n/a'));
    expect(await world.allInvoices('number total { amount }')).toHaveLength(60);
  });

  it.each([
    { phone: false, company_name: [] },
    { custom_fields: { 3: 'VIP' } },
    { identity: { number: 1 }, address: { city: { id: 34 } } },
  ])('keeps an invoice with its customer where `user` has %j', async (oddities) => {
    const world = await billingWorld();
    const theirs = () =>
      world.allInvoices('id customer { email }', { filter: { customers: [customerId(1)] } });
    const expected = await theirs();
    expect(expected).not.toEqual([]);
    world.rewrite((invoice) => Object.assign(invoice.user, oddities));
    expect(await theirs()).toEqual(expected);
  });

  it('takes false or an empty list for no value, and a number for a text', async () => {
    const world = await billingWorld();
    world.rewrite((invoice) =>
      Object.assign(invoice, { notes: false, payment_method: [], discounts: false, number: invoice.id }),
    );
    const { invoiceByNumber } = await world.data(
      '{ invoiceByNumber(backend: "billing", number: "2") { number note payments { method } } }',
    );
    expect(invoiceByNumber).toEqual({ number: '2', note: null, payments: [{ method: null }] });
  });

  it.each([
    [['user'], { customers: [customerId(3)] }],
    [['items', 'number'], { numberContains: '#1' }],
    [['items', 'due_date'], { dueOn: { from: '2026-06-01' } }],
  ])('fetches a row that lacks %j, and filters it rightly', async (names, filter) => {
    const world = await billingWorld();
    const expected = await world.allInvoices(INVOICE, { filter });
    expect(expected).not.toEqual([]);
    world.intercept = ({ route }, apply) => {
      if (route.endsWith('{id}')) return apply();
      const body = JSON.parse(apply().text);
      for (const row of body.data) for (const name of names) delete row[name];
      return { status: 200, body };
    };
    expect(await world.allInvoices(INVOICE, { filter })).toEqual(expected);
  });

  it.each([
    ['an unknown list shape', { status: 200, body: { status: 'successful', data: { count: 3 } } }],
    ['no data', { status: 200, body: { status: 'successful' } }],
    ['an error under HTTP 200', { status: 200, body: { status: 'error', message: 'Bakım modu' } }],
    ['HTML', { status: 200, text: '<html>Log in</html>' }],
  ])('never takes %s for an empty list', async (_name, reply) => {
    const world = await billingWorld();
    world.intercept = () => reply;
    expect((await world.data(SOURCES)).invoices.sources).toMatchObject([
      { complete: false, code: 'BACKEND_BAD_REPLY' },
    ]);
  });

  it('names a wrong key, without showing it', async () => {
    const world = await billingWorld({ settings: { apiKey: 'not-the-key' } });
    world.intercept = () => ({ status: 200, body: { status: 'error', message: 'Bad API key not-the-key' } });
    const [source] = (await world.data(SOURCES)).invoices.sources;
    expect(source.code).toBe('BACKEND_UNAUTHORIZED');
    expect(source.message).not.toContain('not-the-key');
  });

  it.each([
    ['/api/', true],
    ['/api/Billing', true],
    ['/shop', false],
  ])('with the URL ending %s is complete: %s', async (ending, complete) => {
    const { url, ...backend } = (await billingWorld()).backends.billing;
    const gateway = await startGateway({ backends: { billing: { ...backend, url: url + ending } } });
    onTestFinished(() => gateway.close());
    expect((await gateway.data(SOURCES)).invoices.sources).toMatchObject([{ complete }]);
  });
});

describe('customers', () => {
  it('come from the invoices, each once, in pages', async () => {
    const world = await billingWorld();
    const page = async (after?) =>
      (
        await world.data(
          'query ($after: String) { customers(first: 4, after: $after) { nodes { externalId } pageInfo { endCursor hasNextPage } } }',
          { after },
        )
      ).customers;
    const first = await page();
    const second = await page(first.pageInfo.endCursor);
    expect([...first.nodes, ...second.nodes].map(({ externalId }) => externalId).join('')).toBe('123456');
    expect(second.pageInfo.hasNextPage).toBe(false);
  });

  it('are found by text that is only text, with their invoices', async () => {
    const world = await billingWorld();
    const { customers } = await world.data(
      'query ($name: String) { customers(filter: { nameContains: $name }) { nodes { name address { country } invoices(first: 100) { nodes { id } } } } }',
      { name: AWKWARD_NAME.toLowerCase() },
    );
    expect(customers.nodes).toMatchObject([{ name: AWKWARD_NAME, address: { country: 'GB' } }]);
    const theirs = (await world.allInvoices('id customer { name }')).filter(
      ({ customer }) => customer.name === AWKWARD_NAME,
    );
    expect(customers.nodes[0].invoices.nodes).toEqual(theirs.map(({ id }) => ({ id })));
    expect(await world.allInvoices('id', { filter: { search: '50%_' } })).toHaveLength(theirs.length);
  });

  it('are read by id from the newest invoices, and are null where no invoice names them', async () => {
    const world = await billingWorld({ invoices: 300 });
    const { user } = world.held(300);
    const read = async (key) =>
      (await world.data(`{ customer(id: "${customerId(key)}") { email } }`)).customer;
    const calls = await world.callsOf(async () => expect(await read(user.id)).toEqual({ email: user.email }));
    expect(calls).toHaveLength(1);
    expect(await read(999)).toBeNull();
  });
});
