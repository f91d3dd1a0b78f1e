import { parse } from 'csv-parse/sync';
import { describe, expect, test, vi } from 'vitest';
import { BackendError } from '../../src/domain/errors.js';
import { range } from '../store/support.js';
import { customerId, invoiceId, startBooks } from '../support/memory-provider.js';
import { bill, entriesOf, eur, share, startIndexed } from './books.js';
import { eventually, loaded, ONCE, swept } from './support.js';

const TRANSFER = { sourceKey: 't1', reference: 'Réf 77-A' };
/** One transfer of 180.00 pays three invoices, and 30.00 of it is too much. */
const BOOKS = [
  bill(1, '100.00', '0.00', {
    issuedOn: '2026-01-10',
    status: 'PAID',
    amountPaid: eur('100.00'),
    payments: [share('a', '100.00', '2026-02-05', TRANSFER)],
  }),
  bill(2, '40.00', '0.00', {
    issuedOn: '2026-01-11',
    status: 'PAID',
    amountPaid: eur('40.00'),
    payments: [share('a', '40.00', '2026-02-05', { ...TRANSFER, excess: eur('30.00') })],
  }),
  bill(3, '500.00', '490.00', {
    issuedOn: '2026-01-12',
    amountPaid: eur('10.00'),
    paymentStatus: 'PARTIALLY_PAID',
    payments: [share('a', '10.00', '2026-02-05', TRANSFER)],
  }),
  bill(4, '9.50', '2.50', {
    issuedOn: '2026-01-13',
    customerKey: '2',
    amountPaid: eur('7.00'),
    payments: [share('b', '7.00', '2026-02-06', { reference: '=1+1' })],
  }),
  bill(5, '700.00', '700.00', { issuedOn: '2026-01-20', kind: 'PROFORMA' }),
];
const PAYMENTS = `query ($filter: PaymentFilter) {
  payments(filter: $filter) {
    nodes { id amount { amount } unapplied { amount } paidOn customer { name } allocations { invoice { number } amount { amount } } }
    totalCount totals { count amount { amount } unapplied { amount } }
    sources { complete code message }
  }
}`;
const paymentsOf = async (client, filter?) => (await client.data(PAYMENTS, { filter })).payments;
const download = (gateway, path, token?) =>
  fetch(`${gateway.url}/export/${path}`, { headers: token && { authorization: `Bearer ${token}` } });

async function csvOf(...args) {
  const response = await download(...args);
  const text = await response.text();
  expect(response.status, text).toBe(200);
  return parse(text, { columns: true });
}

describe('payments', () => {
  test('one transfer over three invoices is one record, with all its money', async () => {
    const gateway = await startIndexed(BOOKS);
    const { nodes, totalCount, totals } = await paymentsOf(gateway);
    expect(nodes.map(({ amount }) => amount.amount)).toEqual(['7.00', '180.00']);
    expect(nodes[1]).toMatchObject({
      paidOn: '2026-02-05',
      unapplied: { amount: '30.00' },
      customer: { name: 'Customer 1' },
    });
    expect(nodes[1].allocations.map(({ invoice, amount }) => `${invoice.number} ${amount.amount}`)).toEqual([
      'INV-1 100.00',
      'INV-2 40.00',
      'INV-3 10.00',
    ]);
    expect([totalCount, totals]).toEqual([
      2,
      [{ count: 2, amount: { amount: '187.00' }, unapplied: { amount: '30.00' } }],
    ]);

    const { id } = nodes[1];
    expect(
      await gateway.data(
        `{ node(id: "${id}") { __typename id } invoice(id: "${invoiceId(3)}") { payments { source { id } } } }`,
      ),
    ).toEqual({
      node: { __typename: 'CustomerPayment', id },
      invoice: { payments: [{ source: { id } }] },
    });
    for (const [filter, count] of [
      [{ search: 'ref77a' }, 1],
      [{ search: 'omer 2' }, 1],
      [{ paidOn: { from: '2026-02-06' } }, 1],
      [{ currencies: ['usd'] }, 0],
      [{ customers: [customerId(1), customerId(2)] }, 2],
    ])
      expect((await paymentsOf(gateway, filter)).nodes, JSON.stringify(filter)).toHaveLength(count);

    await gateway.gateway.services.sync.rebuild({ id: 'books' });
    await eventually(async () => expect((await paymentsOf(gateway)).nodes).toEqual(nodes));
  });

  test('with no index, the source says how to switch it on', async () => {
    const gateway = await startBooks(BOOKS);
    const missing = {
      complete: false,
      code: 'INDEX_REQUIRED',
      message: expect.stringContaining('"backends.books.index: true"'),
    };
    expect(await paymentsOf(gateway)).toEqual({
      nodes: [],
      totalCount: null,
      totals: null,
      sources: [missing],
    });
    const { invoices } = await gateway.data(
      '{ invoices(sort: TOTAL_DESC, filter: { currencies: ["EUR"] }) { sources { complete code message } } }',
    );
    expect(invoices.sources).toEqual([missing]);
    expect((await download(gateway, 'payments')).status).toBe(409);
  });

  test("a customer's token sees its own payments, entries and changes, and no other's", async () => {
    const apiKeys = [
      { name: 'staff', key: 'staff', scopes: ['read'] },
      { name: 'second', key: 'second', scopes: ['read'], customers: [customerId(2)] },
    ];
    const gateway = await startIndexed([], { auth: { apiKeys } });
    const [staff, second] = ['staff', 'second'].map(gateway.as);
    const { changeCursor } = await second.data('{ changeCursor }');
    for (const each of BOOKS) gateway.books.invoices.set(each.key, each);
    await swept(staff);
    const [own, other] = (await paymentsOf(staff)).nodes;
    expect((await paymentsOf(second)).nodes).toEqual([own]);
    expect((await paymentsOf(second, { customers: [customerId(1)] })).nodes).toEqual([]);
    expect(await second.data(`{ node(id: "${other.id}") { id } }`)).toEqual({ node: null });
    expect(await entriesOf(second)).toEqual(['2026-01-13 INVOICE 9.50 4', '2026-02-06 PAYMENT -7.00 4']);
    expect(await entriesOf(second, { invoices: [invoiceId(1)] })).toEqual([]);
    const { changes } = await second.data(`{ changes(after: "${changeCursor}") { nodes { recordId } } }`);
    expect(changes.nodes.map(({ recordId }) => recordId)).toEqual([invoiceId(4), own.id]);
    for (const [name, count] of [
      ['payments', 1],
      ['entries', 2],
      ['customers', 1],
    ])
      expect(await csvOf(gateway, name, 'second'), name).toHaveLength(count);
  });
});

describe('entries', () => {
  test('are the dated steps of each debt, and a pro forma makes none', async () => {
    const gateway = await startIndexed(BOOKS);
    expect(await entriesOf(gateway, { customers: [customerId(1)] })).toEqual([
      '2026-01-10 INVOICE 100.00 1',
      '2026-01-11 INVOICE 40.00 2',
      '2026-01-12 INVOICE 500.00 3',
      '2026-02-05 PAYMENT -100.00 1',
      '2026-02-05 PAYMENT -40.00 2',
      '2026-02-05 PAYMENT -30.00 account',
      '2026-02-05 PAYMENT -10.00 3',
    ]);
    expect(
      await entriesOf(gateway, { kinds: ['INVOICE'], day: { from: '2026-01-12', to: '2026-01-12' } }),
    ).toEqual(['2026-01-12 INVOICE 500.00 3']);
    gateway.books.invoices.delete('3');
    await swept(gateway);
    expect(await entriesOf(gateway, { invoices: [invoiceId(3)] })).toEqual([]);
    expect((await paymentsOf(gateway)).nodes[1].amount.amount).toBe('170.00');
  });

  test('an inferred day stays through an edit and a rebuild', async () => {
    const voided = bill(1, '100.00', '0.00', { status: 'VOID', updatedAt: '2026-04-02T10:00:00.000Z' });
    const gateway = await startIndexed([voided]);
    const entries = ['2026-03-01 INVOICE 100.00 1', '~2026-04-02 VOID -100.00 1'];
    expect(await entriesOf(gateway)).toEqual(entries);
    gateway.books.invoices.set('1', { ...voided, note: 'Edited', updatedAt: '2026-06-01T10:00:00.000Z' });
    await swept(gateway);
    await gateway.gateway.services.sync.rebuild({ id: 'books' });
    await loaded(gateway);
    expect(await entriesOf(gateway)).toEqual(entries);
  });

  test('while movements cannot be read, invoices are whole and entries say that they are not', async () => {
    const refusal = new BackendError('BACKEND_UNAUTHORIZED', 'No right to read credit notes.');
    const movements = vi.fn(async (invoices) => invoices.map(() => refusal));
    const gateway = await startIndexed([bill(1, '10.00', '10.00')], {
      index: ONCE,
      connector: { movements },
    });
    expect(await gateway.allInvoices('number')).toEqual([{ number: 'INV-1' }]);
    await expect(entriesOf(gateway)).rejects.toThrow(/not read yet.*No right to read credit notes/);
    movements.mockImplementation(async (invoices) => invoices.map(() => []));
    await eventually(async () => expect(await entriesOf(gateway)).toEqual(['2026-03-01 INVOICE 10.00 1']));
  });

  test('a sweep reads those of changed invoices, and of the others in turn', async () => {
    const read = [];
    const movements = async (invoices) => invoices.map(({ key }) => (read.push(key), []));
    const gateway = await startIndexed(
      range(100).map((n) => bill(n, '10.00', '10.00')),
      { index: ONCE, connector: { movements } },
    );
    const sweep = async () => {
      const since = Date.now();
      read.length = 0;
      await gateway.gateway.services.sync.askForSweep(gateway.gateway.services.backends.get('books'));
      await swept(gateway, since - 1);
    };
    expect(read).toHaveLength(100);
    gateway.books.invoices.set('7', bill(7, '10.00', '4.00'));
    await sweep();
    expect(read).toContain('7');
    const first = [...read];
    await sweep();
    expect(first.length + read.length).toBeLessThan(12);
    expect(read.filter((key) => first.includes(key))).toEqual([]);
  });
});

describe('lists of invoices', () => {
  const numbers = async (gateway, variables) =>
    (await gateway.allInvoices('number', { first: 2, ...variables })).map(({ number }) => number);

  test('sort and filter by amount, and have sums', async () => {
    const gateway = await startIndexed([
      ...BOOKS,
      bill(6, '-20.00', '-20.00', { kind: 'CREDIT_NOTE' }),
      bill(7, '99.00', '99.00', { currency: 'USD' }),
    ]);
    const filter = { currencies: ['EUR'] };
    expect(await numbers(gateway, { filter, sort: 'TOTAL_DESC' })).toEqual(
      [5, 3, 1, 2, 4, 6].map((n) => `INV-${n}`),
    );
    expect(await numbers(gateway, { filter, sort: 'AMOUNT_DUE_DESC' })).toEqual(
      [5, 3, 4, 2, 1, 6].map((n) => `INV-${n}`),
    );
    for (const live of [false, true]) {
      expect(await numbers(gateway, { live, filter: { total: { min: '9.5', max: '40' } } })).toEqual([
        'INV-4',
        'INV-2',
      ]);
      expect(await numbers(gateway, { live, filter: { amountDue: { max: '-0.01' } } })).toEqual(['INV-6']);
      expect(await numbers(gateway, { live, filter: { paymentStatuses: ['PARTIALLY_PAID'] } })).toEqual([
        'INV-3',
      ]);
    }
    const totals = 'totals { currency count total { amount } amountDue { amount } }';
    const sums = [
      { currency: 'EUR', count: 4, total: { amount: '649.50' }, amountDue: { amount: '492.50' } },
    ];
    expect(
      await gateway.data(`{
        kept: invoices(filter: { currencies: ["EUR"], kinds: [STANDARD] }) { ${totals} }
        read: invoices(filter: { issuedOn: { to: "2026-01-13" } }) { ${totals} }
      }`),
    ).toEqual({ kept: { totals: sums }, read: { totals: sums } });
    const { errors } = await gateway.query('{ invoices(sort: TOTAL_DESC) { totalCount } }');
    expect(errors[0].message).toContain('exactly one currency');
  });

  test("search ignores accents, case, spaces and dashes, and finds a purchase order and the backend's id", async () => {
    const customers = [
      { key: '1', externalId: '1', name: 'Société Müller' },
      { key: '2', externalId: '2', name: 'Other' },
    ];
    const invoices = [
      bill(1, '1.00', '1.00', { number: 'A' }),
      bill(2, '1.00', '1.00', { number: 'FA2603-0042', customerKey: '2' }),
      bill(3, '1.00', '1.00', { number: 'B', customerKey: '2', purchaseOrder: 'PO 88-Z' }),
      bill(917, '1.00', '1.00', { number: 'C', customerKey: '2' }),
      // So many that a page is not found among the first rows, and the text index is asked.
      ...range(450).map((n) =>
        bill(n + 1000, '1.00', '1.00', { number: 'X', customerKey: '2', issuedOn: '2026-05-01' }),
      ),
    ];
    const gateway = await startIndexed(invoices, {
      index: ONCE,
      connector: { listCustomers: async () => ({ customers, more: false }) },
    });
    for (const [search, number] of [
      ['societe MULLER', 'A'],
      ['fa 2603 0042', 'FA2603-0042'],
      ['po88z', 'B'],
      ['917', 'C'],
    ])
      expect(await numbers(gateway, { filter: { search } }), search).toEqual([number]);
    expect(
      (
        await gateway.data(
          '{ customers(filter: { nameContains: "muller" }) { nodes { name } sources { indexed } } }',
        )
      ).customers,
    ).toEqual({
      nodes: [{ name: 'Société Müller' }],
      sources: [{ indexed: true }],
    });
  });

  test('a row is wholly from the index or wholly from the backend', async () => {
    const gateway = await startIndexed([bill(1, '100.00', '100.00')], { index: ONCE });
    const paid = { amountPaid: eur('40.00'), payments: [share('a', '40.00', '2026-03-02')], discounts: [] };
    gateway.books.invoices.set('1', bill(1, '100.00', '60.00', paid));
    const figures = 'amountPaid { amount } payments { amount { amount } }';
    expect(await gateway.allInvoices(figures)).toEqual([{ amountPaid: { amount: '0.00' }, payments: [] }]);
    for (const live of ['actions { allowed }', 'discounts { id }'])
      expect(await gateway.allInvoices(`${figures} ${live}`)).toMatchObject([
        { amountPaid: { amount: '40.00' }, payments: [{ amount: { amount: '40.00' } }] },
      ]);

    gateway.books.broken.add('1');
    const { data, errors } = await gateway.query(`{ invoices { nodes { ${figures} discounts { id } } } }`);
    expect(data.invoices.nodes).toEqual([{ amountPaid: { amount: '0.00' }, payments: [], discounts: null }]);
    expect(errors[0].extensions.backend).toBe('books');
  });
});

test('payments, entries, lines and customers can be exported', async () => {
  const line = {
    key: '1',
    description: '+Survey',
    quantity: '2',
    unitPrice: eur('5.00'),
    taxRate: '0',
    subtotal: eur('10.00'),
    tax: eur('0.00'),
    total: eur('10.00'),
  };
  const contact = {
    contact: { email: 'a@example.com', phone: null, taxId: 'DE123' },
    address: { street: null, city: 'Köln', region: null, postalCode: null, country: 'Deutschland' },
  };
  const listCustomers = async () => ({
    customers: ['1', '2'].map((key) => ({ key, externalId: key, name: `Customer ${key}`, ...contact })),
    more: false,
  });
  const gateway = await startIndexed([...BOOKS, bill(6, '10.00', '10.00', { lines: [line] })], {
    connector: { listCustomers },
  });
  expect(await csvOf(gateway, 'payments')).toMatchObject([
    {
      paidOn: '2026-02-06',
      customerName: 'Customer 2',
      reference: "'=1+1",
      amount: '7.00',
      invoiceIds: invoiceId(4),
    },
    { amount: '180.00', unapplied: '30.00', invoiceIds: [1, 2, 3].map(invoiceId).join(' ') },
  ]);
  expect(await csvOf(gateway, 'entries?kinds=payment&from=2026-02-06')).toMatchObject([
    { day: '2026-02-06', kind: 'PAYMENT', number: 'INV-4', amount: '-7.00' },
  ]);
  expect(await csvOf(gateway, 'lines')).toMatchObject([
    { number: 'INV-6', description: "'+Survey", quantity: '2', total: '10.00' },
  ]);
  expect(await csvOf(gateway, 'customers?nameContains=2')).toMatchObject([
    { id: customerId(2), taxId: 'DE123', city: 'Köln', countryCode: 'DE' },
  ]);
  expect((await download(gateway, 'payments?statuses=OPEN')).status).toBe(400);
});
