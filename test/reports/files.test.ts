import { expect, test } from 'vitest';
import { configFile, runCli, scratchPath } from '../cli/support.js';
import { range } from '../store/support.js';
import { startWorld } from '../support/harness.js';
import { customerId, invoiceId, startBooks } from '../support/memory-provider.js';
import { bill, startIndexed } from '../sync/books.js';
import { indexed, loaded, ONCE } from '../sync/support.js';
import { EXAMPLE, reportsOf, WITH_MOVEMENTS } from './support.js';

const download = (gateway, path, token?) =>
  fetch(`${gateway.url}/reports/${path}`, { headers: token && { authorization: `Bearer ${token}` } });
const linesOf = async (...args) => (await (await download(...args)).text()).trimEnd().split('\r\n');
const [one, two] = [1, 2].map(customerId);

test('each report comes as CSV, with its sources in the headers', async () => {
  const gateway = await startIndexed(EXAMPLE, WITH_MOVEMENTS);
  for (const [path, lines] of Object.entries({
    'ageing?on=2026-03-31': [
      'currency,notDue,days1To30,days31To60,days61To90,over90,total,unappliedCredit,balance',
      'EUR,0.00,0.00,500.00,0.00,0.00,500.00,-50.00,450.00',
    ],
    'ageing?on=2026-04-02&by=customer&bucketDays=14': [
      'backend,customerId,customerName,currency,notDue,days1To14,over14,total,unappliedCredit,balance',
      `books,${one},Customer 1,EUR,0.00,0.00,500.00,500.00,-50.00,450.00`,
      `books,${two},Customer 2,EUR,0.00,0.00,0.00,0.00,-5.00,-5.00`,
    ],
    'roll-forward?from=2026-02-01&to=2026-02-28': [
      'currency,line,count,amount,daysSalesOutstanding',
      'EUR,OPENING,,1000.00,',
      'EUR,INVOICE,1,500.00,',
      'EUR,PAYMENT,1,-400.00,',
      'EUR,CLOSING,,1100.00,61.6',
    ],
    [`statement?from=2026-02-01&to=2026-02-10&customers=${one}`]: [
      'day,dayInferred,kind,backend,customerId,customerName,invoiceId,number,currency,amount,balance',
      '2026-02-01,,OPENING,,,,,,EUR,,1000.00',
      `2026-02-05,false,PAYMENT,books,${one},Customer 1,${invoiceId(1)},INV-1,EUR,-400.00,600.00`,
      '2026-02-10,,CLOSING,,,,,,EUR,,600.00',
    ],
    'debtors?currency=EUR&rates=USD:0.5': [
      'name,groupId,customerIds,currency,balance,overdue,oldestDueOn',
      `Customer 1,,${one},EUR,450.00,500.00,2026-02-09`,
      `Customer 2,,${two},EUR,30.00,35.00,2026-04-20`,
    ],
    'revenue?from=2026-01-01&to=2026-01-31&groupBy=tax_rate,month': [
      'currency,taxRate,month,net,tax',
      'EUR,0,2026-01,250.00,0.00',
      'EUR,25,2026-01,600.00,150.00',
    ],
  }))
    expect(await linesOf(gateway, path), path).toEqual(lines);

  const { headers } = await download(gateway, 'debtors?currency=EUR&rates=USD:0.5');
  expect(Object.fromEntries(headers)).toMatchObject({
    'content-type': 'text/csv; charset=utf-8',
    'report-sources': expect.stringMatching(/^books=\d{4}-.*Z$/),
    'report-inferred-entries': '0',
    'report-rates': 'USD=0.5',
  });
});

test("a token's statement needs no customers, runs past one page, and has no formula", async () => {
  const invoices = range(601).map((n) =>
    bill(n, '1.00', '1.00', { number: '=1+1', customerKey: n % 601 ? '1' : '2' }),
  );
  const apiKeys = [
    { name: 'staff', key: 'staff', scopes: ['read'] },
    { name: 'first', key: 'first', scopes: ['read'], customers: [one] },
  ];
  const gateway = await startIndexed(invoices, { auth: { apiKeys }, index: ONCE });
  const path = 'statement?from=2026-03-01&to=2026-03-31';
  const lines = await linesOf(gateway, path, 'first');
  expect(lines.slice(1).map((line) => Number(line.split(',').at(-1)))).toEqual([...Array(601).keys(), 600]);
  expect(lines[2]).toContain(",'=1+1,");
  expect([(await download(gateway, path)).status, (await download(gateway, path, 'staff')).status]).toEqual([
    401, 400,
  ]);
});

test('a report that would be short, or that is asked for wrongly, is an error', async () => {
  const gateway = await startBooks(EXAMPLE);
  for (const [path, message] of Object.entries({
    'ageing?on=2026-03-31': 'Backend "books" is incomplete: This needs an index',
    'ageing?on=2026-02-30': 'on: must be a day that exists',
    'ageing?bucketDays=60,30': 'above zero and rising',
    'revenue?to=2026-01-31': 'from: is required',
    'debtors?currency=EUR&rates=USD': 'rates: must be like USD:0.92',
    'debtors?currency=EUR&from=2026-01-01': 'Unrecognized key',
  })) {
    const response = await download(gateway, path);
    expect([response.ok, (await response.json()).errors[0].message]).toEqual([
      false,
      expect.stringContaining(message),
    ]);
  }
});

test('the command prints a table from the index that a gateway keeps', async () => {
  const store = `sqlite:${scratchPath('gateway.db')}`;
  const world = await startWorld({ dolibarr: indexed(ONCE) }, { store });
  try {
    await loaded(world);
    const on = '2099-12-31';
    const config = configFile({ store, backends: world.backends });
    const { code, stdout, stderr } = await runCli([
      'report',
      'ageing',
      '--on',
      on,
      '--bucket-days',
      '30',
      '-c',
      config,
    ]);
    expect([code, stderr]).toEqual([0, '']);
    const [title, , heading, , ...rest] = stdout.split('\n');
    const { totals } = await reportsOf(world).ageing({ on });
    expect(title).toBe('Aged receivables at the end of 2099-12-31');
    expect(heading.split(/ {2,}/)).toEqual([
      'Currency',
      'Not due',
      'Days 1 to 30',
      'Over 30',
      'Total',
      'Unapplied credit',
      'Balance',
    ]);
    const euros = Number(totals[0].balance).toLocaleString('en-US', { minimumFractionDigits: 2 });
    expect(rest[0]).toMatch(new RegExp(`^EUR .* ${euros}$`));
    expect(rest[0]).toHaveLength(heading.length);
    expect(stdout).toMatch(/\nSources: dolibarr as of \d{4}-/);
  } finally {
    await world.close();
  }
});
