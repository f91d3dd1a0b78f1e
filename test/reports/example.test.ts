import { expect, test } from 'vitest';
import { flat } from '../support/flat.js';
import { customerId, startBooks } from '../support/memory-provider.js';
import { bill, eur, share, startIndexed } from '../sync/books.js';
import { swept } from '../sync/support.js';
import { EXAMPLE, reportsOf, WITH_MOVEMENTS } from './support.js';

// Every figure here was worked out by hand.
const start = async (invoices = EXAMPLE, config = {}) => {
  const gateway = await startIndexed(invoices, { ...WITH_MOVEMENTS, ...config });
  return Object.assign(gateway, reportsOf(gateway));
};
const describeTotal = ({ currency, buckets, unappliedCredit, balance }) =>
  `${currency} ${buckets.map(({ amount, count }) => (count ? `${amount}/${count}` : Number(amount))).join(' ')} | ${unappliedCredit} = ${balance}`;
const aged = async (books, variables) => (await books.ageing(variables)).totals.map(describeTotal);

test('ageing tells what was owed at the end of each day', async () => {
  const books = await start();
  const expected = {
    '2026-01-09': [],
    '2026-01-10': ['EUR 1000.00/1 0 0 0 0 | 0.00 = 1000.00'],
    '2026-02-28': ['EUR 500.00/1 600.00/1 0 0 0 | 0.00 = 1100.00'],
    // The overpaid invoice is open until its excess becomes credit, which leaves the balance alone.
    '2026-03-13': ['EUR -50.00/1 0 500.00/1 0 0 | 0.00 = 450.00'],
    '2026-03-31': ['EUR 0 0 500.00/1 0 0 | -50.00 = 450.00'],
    '2026-04-30': ['EUR 0 0 0 500.00/1 0 | -55.00 = 445.00', 'USD 0 70.00/1 0 0 0 | 0.00 = 70.00'],
    '9999-12-31': ['EUR 0 0 0 0 500.00/1 | -55.00 = 445.00', 'USD 0 0 0 0 70.00/1 | 0.00 = 70.00'],
  };
  for (const [on, totals] of Object.entries(expected)) {
    expect(await aged(books, { on }), on).toEqual(totals);
    expect(await aged(books, { on, filter: { customers: [1, 2].map(customerId) } }), on).toEqual(totals);
  }
  expect(await aged(books, { asOf: '2026-02-28' })).toEqual([
    'EUR 0 500.00/1 0 0 0 | -55.00 = 445.00',
    'USD 70.00/1 0 0 0 0 | 0.00 = 70.00',
  ]);
  expect(await aged(books, { on: '2026-02-28', filter: { issuedOn: { to: '2026-01-31' } } })).toEqual([
    'EUR 0 600.00/1 0 0 0 | 0.00 = 600.00',
  ]);
  const { byCustomer } = await books.ageingByCustomer({ on: '2026-04-02' });
  expect(byCustomer.map(({ customerId, totals }) => [customerId, ...totals.map(describeTotal)])).toEqual([
    [customerId(1), 'EUR 0 0 500.00/1 0 0 | -50.00 = 450.00'],
    [customerId(2), 'EUR 0 0 0 0 0 | -5.00 = -5.00'],
  ]);
  expect((await books.ageingByCustomer({ on: '2026-03-31' })).customerCount).toBe(1);
});

test('the sums follow a new due date, a retention and a deletion', async () => {
  const books = await start([bill(1, '100.00', '100.00'), bill(2, '7.00', '7.00', { dueOn: null })]);
  const on = '2026-04-10';
  async function change(fields) {
    books.books.invoices.set('1', bill(1, '100.00', '100.00', fields));
    await swept(books);
    expect(await aged(books, { asOf: on })).toEqual(await aged(books, { on }));
    return aged(books, { on });
  }
  expect(await change({})).toEqual(['EUR 7.00/1 100.00/1 0 0 0 | 0.00 = 107.00']);
  expect(await change({ dueOn: '2026-03-01' })).toEqual(['EUR 7.00/1 0 100.00/1 0 0 | 0.00 = 107.00']);
  const retained = (dueOn) => change({ retention: { amount: eur('10.00'), dueOn } });
  expect(await retained('2026-09-01')).toEqual(['EUR 17.00/2 90.00/1 0 0 0 | 0.00 = 107.00']);
  expect(await retained('2026-04-05')).toEqual(['EUR 7.00/1 100.00/1 0 0 0 | 0.00 = 107.00']);
  books.books.invoices.delete('1');
  await swept(books);
  expect(await aged(books, { on })).toEqual(['EUR 7.00/1 0 0 0 0 | 0.00 = 7.00']);
});

test('an open invoice with nothing due is neither in the ageing nor overdue in the list', async () => {
  const settled = bill(1, '10.00', '0.00', { payments: [share('a', '10.00', '2026-03-02')] });
  const books = await start([settled, bill(2, '7.00', '7.00')]);
  expect(await aged(books, { asOf: '2026-04-10' })).toEqual(['EUR 0 7.00/1 0 0 0 | 0.00 = 7.00']);
  expect(await books.allInvoices('number', { filter: { overdue: true } })).toEqual([{ number: 'INV-2' }]);
});

test('a payment before the invoice is credit, and a debt on a closed invoice is owed but not open', async () => {
  const early = bill(1, '100.00', '60.00', { payments: [share('a', '40.00', '2026-02-20')] });
  const books = await start([early, bill(2, '7.00', '7.00', { status: 'PAID' })]);
  expect(await aged(books, { on: '2026-02-28' })).toEqual(['EUR 0 0 0 0 0 | -40.00 = -40.00']);
  expect(await aged(books, { on: '2026-03-01' })).toEqual(['EUR 67.00/2 0 0 0 0 | 0.00 = 67.00']);
  expect(await aged(books, { asOf: '2026-03-01' })).toEqual(['EUR 60.00/1 0 0 0 0 | 0.00 = 60.00']);
});

test('a roll-forward leads from opening to closing', async () => {
  const { rollForward } = await start();
  expect((await rollForward({ from: '2026-02-01', to: '2026-02-28' })).totals).toEqual([
    {
      currency: 'EUR',
      opening: '1000.00',
      movements: [
        { kind: 'INVOICE', amount: '500.00', count: 1 },
        { kind: 'PAYMENT', amount: '-400.00', count: 1 },
      ],
      closing: '1100.00',
      // 1,100 ÷ 500 × 28
      daysSalesOutstanding: '61.6',
    },
  ]);
  expect((await rollForward({ from: '2026-03-03', to: '2026-03-13' })).totals).toMatchObject([
    { opening: '1100.00', closing: '450.00', daysSalesOutstanding: null },
  ]);
});

test('a roll-forward tells its movements by month, also over whole years', async () => {
  const { rollForward } = await (
    await start()
  ).data(`{
    rollForward(from: "2025-01-01", to: "2027-12-31") { totals { months { month movements { amount { amount } } } } }
  }`);
  expect(
    flat(flat(rollForward)).totals[0].months.map(({ month, movements }) => `${month} ${movements}`),
  ).toEqual([
    '2026-01 1000.00',
    '2026-02 500.00,-400.00',
    '2026-03 -100.00,-550.00,0.00',
    '2026-04 20.00,-25.00',
  ]);
});

test('a statement carries its balance from page to page', async () => {
  const { statement } = await start();
  const asked = { customers: [customerId(1)], from: '2026-02-01', to: '2026-03-12', first: 3 };
  const [first] = (await statement(asked)).accounts;
  const [second] = (await statement({ ...asked, after: first.lines.pageInfo.endCursor })).accounts;
  expect([first.opening, first.closing, second.lines.pageInfo.hasNextPage]).toEqual([
    '1000.00',
    '450.00',
    false,
  ]);
  expect(
    [...first.lines.nodes, ...second.lines.nodes].map(
      ({ entry, balance }) => `${entry.kind} ${entry.amount} ${balance}`,
    ),
  ).toEqual([
    'PAYMENT -400.00 600.00',
    'INVOICE 500.00 1100.00',
    'CREDIT_NOTE -100.00 1000.00',
    'PAYMENT -550.00 450.00',
  ]);
});

test('debtors come largest first, and other currencies only at a given rate', async () => {
  const { debtors, query } = await start();
  const rows = ({ nodes }) => nodes.map((d) => `${d.name} ${d.balance} ${d.overdue} ${d.oldestDueOn}`);
  expect(rows(await debtors({ currency: 'eur' }))).toEqual([
    'Customer 1 450.00 500.00 2026-02-09',
    'Customer 2 -5.00 0.00 null',
  ]);
  expect(rows(await debtors({ currency: 'EUR', on: '2026-02-28' }))).toEqual([
    'Customer 1 1100.00 600.00 2026-02-09',
  ]);
  // 70 × 0.9215 = 64.505, and less 5 it is 59.505.
  const rates = [
    { currency: 'USD', rate: '0.9215' },
    { currency: 'GBP', rate: '1.2' },
  ];
  const converted = await debtors({ currency: 'EUR', rates });
  expect([rows(converted)[1], converted.rates]).toEqual(['Customer 2 59.51 64.51 2026-04-20', [rates[0]]]);
  const { errors } = await query('{ debtors(currency: "CHF", rates: []) { nodes { name } } }');
  expect(errors[0].message).toContain('"rates" lacks EUR, USD.');
});

test('what has no customer is a debtor too, and ties are paged without loss', async () => {
  const owed = { 1: '5.00', 2: '5.00', 3: '5.00', 4: '-2.00', 5: '-2.00', 6: '9.00' };
  const invoices = Object.entries(owed).map(([key, due]) =>
    bill(key, due, due, { customerKey: key === '3' ? null : key }),
  );
  const { debtors } = await start(invoices);
  for (const on of [undefined, '2026-03-31']) {
    const names = [];
    for (let page; page?.pageInfo.hasNextPage !== false; names.push(page.nodes[0].name))
      page = await debtors({ currency: 'EUR', on, first: 1, after: page?.pageInfo.endCursor });
    expect(names.join().replaceAll('Customer ', '')).toBe('6,2,1,No customer (books),5,4');
  }
});

test('revenue counts a credit note on its own day, and what has no rate is a row with null', async () => {
  const { revenue } = await start();
  const rows = async (groupBy, ...names) =>
    (await revenue({ from: '2026-01-01', to: '2026-03-31', groupBy })).rows.map((row) =>
      [...names, 'net', 'tax'].map((name) => String(row[name])).join(' '),
    );
  expect(await rows(['MONTH'], 'month')).toEqual([
    '2026-01 850.00 150.00',
    '2026-02 500.00 0.00',
    '2026-03 -85.00 -15.00',
  ]);
  expect(await rows(['TAX_RATE'], 'taxRate')).toEqual([
    '0 225.00 0.00',
    '25 540.00 135.00',
    'null 500.00 0.00',
  ]);
  expect(await rows(['COST_CENTER', 'CUSTOMER'], 'costCenter')).toEqual([
    'Service 540.00 135.00',
    'null 725.00 0.00',
  ]);
  expect(await rows([], 'month')).toEqual(['null 1265.00 135.00']);
});

test('each report counts the inferred days that it rests on', async () => {
  const books = await start([
    bill(1, '10.00', '0.00', { status: 'VOID', updatedAt: '2026-04-15T10:00:00.000Z' }),
  ]);
  for (const [to, count] of Object.entries({ '2026-04-14': 0, '2026-04-15': 1 })) {
    const period = { from: '2026-01-01', to };
    const reports = await Promise.all([
      books.ageing({ on: to }),
      books.ageing({ on: to, filter: { kinds: ['STANDARD'] } }),
      books.debtors({ currency: 'EUR', on: to }),
      books.rollForward(period),
      books.revenue(period),
      books.statement({ ...period, customers: [customerId(1)] }),
    ]);
    expect(reports.map(({ inferredEntries }) => inferredEntries)).toEqual(Array(6).fill(count));
  }
});

test("a customer's token gets its own figures from every report", async () => {
  const apiKeys = [
    { name: 'staff', key: 'staff', scopes: ['read'] },
    { name: 'second', key: 'second', scopes: ['read'], customers: [customerId(2)] },
  ];
  const own = reportsOf((await start(EXAMPLE, { auth: { apiKeys } })).as('second'));
  const period = { from: '2026-01-01', to: '2026-04-02' };
  expect(await aged(own, { on: period.to })).toEqual(['EUR 0 0 0 0 0 | -5.00 = -5.00']);
  expect((await own.rollForward(period)).totals).toMatchObject([{ closing: '-5.00' }]);
  expect((await own.revenue(period)).rows).toMatchObject([{ net: '20.00' }]);
  expect((await own.debtors({ currency: 'EUR' })).nodes).toMatchObject([{ name: 'Customer 2' }]);
  expect((await own.statement({ ...period, customers: [1, 2].map(customerId) })).accounts).toMatchObject([
    { closing: '-5.00' },
  ]);
  expect((await own.statement({ ...period, customers: [customerId(1)] })).accounts).toEqual([]);
});

test('with no index, open invoices are aged, and all else says that it needs one', async () => {
  const gateway = await startBooks(EXAMPLE, WITH_MOVEMENTS);
  const sources = 'sources { code message }';
  const answer = flat(
    await gateway.data(`{
      open: agedReceivables { totals { total { amount } } ${sources} }
      credit: agedReceivables { totals { balance { amount } } ${sources} }
      past: agedReceivables(on: "2026-03-01") { ${sources} }
      debtors(currency: "EUR") { ${sources} }
    }`),
  );
  expect(answer.open).toEqual({
    totals: [{ total: '500.00' }, { total: '70.00' }],
    sources: [{ code: null, message: null }],
  });
  expect(answer.credit.sources[0].message).toMatch(/^Unapplied credit is left out. This needs an index/);
  expect([answer.credit, answer.past, answer.debtors].map(({ sources }) => sources[0].code)).toEqual(
    Array(3).fill('INDEX_REQUIRED'),
  );
});

test('while an invoice lacks its entries, the open invoices are whole and the credit is not', async () => {
  const movements = async (invoices) =>
    invoices.map(({ key, booked = [] }) => (key === '1' ? new Error('down') : booked));
  const books = await start(EXAMPLE, { connector: { movements } });
  const read = async (field) =>
    flat(await books.data(`{ agedReceivables { totals { ${field} { amount } } sources { complete } } }`))
      .agedReceivables;
  expect(await read('total')).toEqual({
    totals: [{ total: '500.00' }, { total: '70.00' }],
    sources: [{ complete: true }],
  });
  expect(await read('balance')).toEqual({
    totals: [{ balance: '445.00' }, { balance: '70.00' }],
    sources: [{ complete: false }],
  });
});

test.each([
  ['PAID', 'WRITE_OFF'],
  ['VOID', 'VOID'],
])('within a day, credit is applied before an invoice is closed as %s', async (status, kind) => {
  const day = '2026-05-04';
  const booked = [{ key: 'credit', kind: 'APPLICATION', day, onInvoice: '-30.00', onAccount: '0' }];
  const payments = [share('a', '50.00', day)];
  const books = await start([
    bill(1, '100.00', '0.00', { issuedOn: day, closedOn: day, status, payments, booked }),
  ]);
  const { accounts } = await books.statement({ customers: [customerId(1)], from: day, to: day });
  expect(accounts[0].lines.nodes.map(({ entry, balance }) => `${entry.kind} ${balance}`)).toEqual([
    'INVOICE 100.00',
    'PAYMENT 50.00',
    'APPLICATION 20.00',
    `${kind} 0.00`,
  ]);
});

test('bad input is refused by name', async () => {
  const { query } = await start([]);
  const period = 'from: "2026-01-01", to: "2026-01-31"';
  for (const [field, message] of Object.entries({
    'rollForward(from: "2026-02-01", to: "2026-01-31")': '"from" (2026-02-01) is after "to"',
    'agedReceivables(on: "2026-01-01", asOf: "2026-01-01")': 'not both',
    'agedReceivables(on: "2026-01-01", live: true)': 'cannot be live',
    'agedReceivables(on: "2026-01-01", filter: { overdue: true })':
      '"filter.overdue" describes invoices as they are today',
    [`statement(customers: ["42"], ${period})`]: '"42" is not the id of a customer',
    [`statement(customers: ["group_${'0'.repeat(24)}"], ${period})`]: 'There is no customer group',
    [`revenue(${period}, filter: { backends: ["erp"] })`]: 'There is no backend "erp"',
    'debtors(currency: "euro")': '"EURO" is no currency code',
    'debtors(currency: "EUR", after: "x")': 'not a cursor',
    'debtors(currency: "EUR", rates: [{ currency: "USD", rate: "0" }])': 'USD must be above zero',
    'debtors(currency: "EUR", rates: [{ currency: "EUR", rate: "2" }])': 'EUR must be 1',
    'debtors(currency: "EUR", rates: [{ currency: "USD", rate: "1" }, { currency: "usd", rate: "2" }])':
      'USD is given twice',
  })) {
    const { errors } = await query(`{ ${field} { inferredEntries } }`);
    expect(errors, field).toMatchObject([
      { message: expect.stringContaining(message), extensions: { code: 'BAD_USER_INPUT' } },
    ]);
  }
});
