import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { startDemo } from '../support/demo.js';
import { idOf } from '../support/harness.js';
import { indexesLoaded } from '../support/indexes.js';
import {
  button,
  calm,
  cellsOf,
  downloadOf,
  onOperation,
  openDashboard,
  soon,
  startOwn,
  submit,
  unitsOf,
} from './dashboard-page.js';

vi.setConfig({ testTimeout: 300_000 });

let demo;
beforeAll(async () => void (demo = await startDemo()), 180_000);
afterAll(() => demo.close());

const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);
const tableOf = (page, name) => cellsOf(page.getByRole('table', { name, exact: true }).locator('tbody tr'));
const addUp = (rows, column = -1) => rows.reduce((total, row) => total + unitsOf(row.at(column)), 0);
const footOf = async (page, name) =>
  (await cellsOf(page.getByRole('table', { name }).locator('tfoot tr')))[0];
const downloadWith = (page, target) => downloadOf(page, () => target.click());

test.each([undefined, daysAgo(100)])(
  'each bucket of the ageing on %s leads to invoices that sum to it',
  async (on) => {
    const { page, faults } = await openDashboard(demo, { path: '/', view: { currency: 'EUR' } });
    if (on) await page.getByLabel('As of').fill(on);
    const query =
      'query ($on: Date) { agedReceivables(on: $on, filter: { currencies: ["EUR"] }) { totals { buckets { count amount { formatted } } } } }';
    const [{ buckets }] = (await demo.data(query, { on })).agedReceivables.totals;
    const bars = page.getByRole('list', { name: 'Owed in EUR' }).getByRole('link');
    for (const [position, { count, amount }] of buckets.entries()) {
      await soon(() => bars.locator('.number').allInnerTexts()).toEqual(
        buckets.map((each) => each.amount.formatted),
      );
      await bars.nth(position).click();
      await page.getByRole('heading', { name: `${amount.formatted} on ${count} invoice` }).waitFor();
      const rows = await tableOf(page, 'Open invoices');
      if (count <= 25) expect([rows.length, addUp(rows)]).toEqual([count, unitsOf(amount.formatted)]);
      await page.goBack();
    }
    expect(faults).toEqual([]);
  },
);

test.each(['invoiced', 'collected'])(
  'a month’s bar for what was %s leads to entries that sum to it',
  async (series) => {
    const { page } = await openDashboard(demo, { path: '/', view: { currency: 'USD' } });
    const bar = page.getByRole('link', { name: `: ${series} ` }).nth(8);
    const amount = unitsOf((await bar.getAttribute('aria-label')).split(' ').at(-1));
    expect(amount).toBeGreaterThan(0);
    await page.goto(`${demo.url}${await bar.getAttribute('href')}&size=100`);
    await soon(async () => addUp(await tableOf(page, 'Entries'))).toBe(
      series === 'invoiced' ? amount : -amount,
    );
  },
);

test('the chart counts a deposit once, as revenue does, and so do the entries behind it', async () => {
  const { page } = await openDashboard(demo, { path: '/', view: { currency: 'EUR' } });
  const bars = page.getByRole('link', { name: ': invoiced ' });
  await soon(() => bars.count()).toBe(12);
  const shown = await bars.evaluateAll((all) => all.map((bar) => [bar.ariaLabel, bar.href]));
  const query = `query ($from: Date!, $to: Date!) {
    revenue(from: $from, to: $to, filter: { currencies: ["EUR"] }) { rows { net { amount } tax { amount } } }
    rollForward(from: $from, to: $to, filter: { currencies: ["EUR"] }) { totals { movements { kind amount { amount } } } }
  }`;
  const withDeposits = [];
  for (const [label, href] of shown) {
    const { from, to } = Object.fromEntries(new URL(href).searchParams);
    const { revenue, rollForward } = await demo.data(query, { from, to });
    const amount = unitsOf(label.split(' ').at(-1));
    expect(amount, label).toBe(addUp(revenue.rows.flatMap(({ net, tax }) => [[net.amount], [tax.amount]])));
    const applied = rollForward.totals[0].movements.find(({ kind }) => kind === 'APPLICATION');
    if (Number(applied?.amount.amount) < 0) withDeposits.push({ href, amount });
  }
  await page.goto(`${withDeposits[0].href}&size=100`);
  await soon(async () => addUp(await tableOf(page, 'Entries'))).toBe(withDeposits[0].amount);
});

test('on New Year’s Day the overview and month end look back over the year’s end', async () => {
  const year = new Date().getUTCFullYear() + 1;
  const { page } = await openDashboard(demo, { path: '/', view: { currency: 'EUR', on: `${year}-01-01` } });
  await page.getByText(`February ${year - 1} to January ${year}`).waitFor();
  const collected = page.getByRole('link', { name: /^Collected €/ });
  expect(await collected.getAttribute('href')).toContain(`from=${year - 1}-12-03&to=${year}-01-01`);

  const backends = [{ __typename: 'Backend', id: 'dolibarr', today: `${year}-01-01` }];
  await onOperation(page, 'Today', (route) => route.fulfill({ json: { data: { backends } } }));
  await page.goto(`${demo.url}/month-end`);
  const days = () =>
    Promise.all(['From', 'To'].map((name) => page.getByLabel(name, { exact: true }).inputValue()));
  await soon(days).toEqual([`${year - 1}-12-01`, `${year - 1}-12-31`]);
  await page.getByLabel('Period').selectOption(`The year ${year - 1}`);
  await soon(days).toEqual([`${year - 1}-01-01`, `${year - 1}-12-31`]);
  await page.getByLabel('Period').selectOption(`January ${year} so far`);
  await soon(days).toEqual([`${year}-01-01`, `${year}-01-01`]);
});

test.each(['TAX_RATE', 'COST_CENTER'])(
  'each row of revenue by %s leads to customers that sum to it, and on to their entries',
  async (by) => {
    const view = { by, currency: 'EUR', from: daysAgo(90), to: daysAgo(0) };
    const { page, faults } = await openDashboard(demo, { path: '/month-end', view });
    const table = page.getByRole('table', { name: 'Revenue and tax' });
    await table.waitFor();
    const rows = (await tableOf(page, 'Revenue and tax')).map(([name, ...sums]) => [name.trim(), ...sums]);
    expect(rows.length).toBeGreaterThan(3);
    for (const [name, net, tax] of rows) {
      await table.getByRole('link', { name, exact: true }).click();
      await table.getByRole('columnheader', { name: 'Customer' }).waitFor();
      const customers = await tableOf(page, 'Revenue and tax');
      expect([addUp(customers, 1), addUp(customers, 2)], name).toEqual([unitsOf(net), unitsOf(tax)]);
      await button(page, 'Show all').click();
    }
    await page.goBack();
    await table.getByRole('columnheader', { name: 'Customer' }).waitFor();
    const customer = await table.getByRole('link').first().innerText();
    await table.getByRole('link').first().click();
    await page.getByRole('table', { name: 'Entries' }).waitFor();
    expect(new Set((await tableOf(page, 'Entries')).map((row) => row[1]))).toEqual(new Set([customer]));
    expect(faults).toEqual([]);
  },
);

test('debtors show their count and sum', async () => {
  const { page } = await openDashboard(demo, { path: '/customers', view: { currency: 'EUR', size: 100 } });
  const heading = page.getByRole('heading', { name: /^\d+ debtors, .* in all$/ });
  const [, count, sum] = /^(\d+) debtors, (\S+)/.exec(await heading.innerText());
  await soon(async () => (await tableOf(page, 'Debtors')).length).toBe(Number(count));
  expect(addUp(await tableOf(page, 'Debtors'))).toBe(unitsOf(sum));
});

test.each([
  ['Entries', '/entries'],
  ['Statement', '/statement'],
])('the table “%s” counts its rows, and sorts them all by amount', async (name, path) => {
  const view = { customers: idOf('Customer', 'dolibarr', 1), currency: 'EUR', from: daysAgo(400), size: 10 };
  const { page, faults } = await openDashboard(demo, { path, view });
  const count = Number.parseInt(await page.getByText(/^\d+ entries$/).innerText());
  expect(count).toBeGreaterThan(10);
  await button(page, 'Amount').click();
  await soon(async () => (await tableOf(page, name)).length).toBe(count);
  const sizes = (await tableOf(page, name)).map((row) => Math.abs(unitsOf(row.at(-1))));
  expect(sizes).toEqual(sizes.toSorted((a, b) => b - a));
  expect(faults).toEqual([]);
});

test('entries that cannot all be sorted by amount are not sorted in part', async () => {
  const { page } = await openDashboard(demo, { path: '/entries', view: { sort: 'AMOUNT_DESC' } });
  await button(page, 'EUR').click();
  await page.getByText('Too many entries to sort by amount').waitFor();
  expect(await page.getByRole('table').count()).toBe(0);
});

test('a statement has its name beyond the first page of groups, and while its backend is down', async () => {
  const own = await startOwn({ billing: { invoices: 5, settings: { index: true } } });
  await indexesLoaded(own);
  const [{ customer }] = await own.allInvoices('customer { id name }', { filter: { statuses: ['OPEN'] } });
  const { customerGroups } = own.gateway.services.store;
  for (let n = 0; n < 250; n++) {
    const members = [{ backend: 'billing', key: `other${n}` }];
    await customerGroups.save(
      { id: `group_${String(n).padStart(24, '0')}`, name: `Group ${n}`, members },
      null,
      true,
    );
  }
  const { group } = (
    await own.data(
      `mutation { customerGroupSave(input: { name: "Zenith", customers: ["${customer.id}"] }) { group { id } } }`,
    )
  ).customerGroupSave;
  own.intercept = () => ({ status: 503, body: 'Service Unavailable' });
  for (const [customers, name] of [
    [group.id, 'Zenith'],
    [customer.id, customer.name],
  ]) {
    const { page } = await openDashboard(own, { path: '/statement', view: { customers } });
    await page.getByRole('heading', { level: 1, name }).waitFor();
  }
});

test('with no index, no report claims that there is nothing', async () => {
  const own = await startOwn({ billing: { invoices: 5 } });
  const { page } = await openDashboard(own);
  const statement = `statement?customers=${idOf('Customer', 'billing', 1)}`;
  for (const view of ['customers?tab=debtors', 'open-invoices', 'entries', 'month-end', statement]) {
    await page.goto(`${own.url}/${view}`);
    await page.getByText('Not known').first().waitFor();
    await calm(page);
    expect(await page.locator('main').innerText(), view).not.toMatch(/\b0 [a-z]+s\b|\bNo |Nothing/);
  }
});

test('a group is made from a suggestion, owes as one debtor, and has one statement', async () => {
  const { page, form, faults } = await openDashboard(demo, { path: '/customers', view: { tab: 'groups' } });
  await button(page.getByRole('row', { name: /Boulangeries Perrin/ }), 'Make a group').click();
  await form.getByLabel('Name', { exact: true }).fill('Perrin');
  await submit(form);
  await soon(() => tableOf(page, 'Groups')).toEqual([['Perrin', 'billingdolibarrsimpro', '']]);

  const customers = ['billing', 'dolibarr', 'simpro'].map((backend) =>
    idOf('Customer', backend, backend === 'simpro' ? '0/1' : 1),
  );
  const query =
    'query ($customers: [ID!]) { agedReceivables(filter: { customers: $customers, currencies: ["EUR"] }) { totals { balance { formatted } } } }';
  const owed = (await demo.data(query, { customers })).agedReceivables.totals[0].balance.formatted;
  await page.getByRole('link', { name: 'Overview' }).click();
  await soon(async () => (await tableOf(page, 'Debtors'))[0]).toEqual(
    expect.arrayContaining(['Perrin', owed]),
  );
  await page.getByRole('link', { name: 'Perrin', exact: true }).click();
  await page.getByRole('heading', { name: 'Perrin' }).waitFor();
  await soon(() => page.locator('.sums dd').last().innerText()).toBe(owed);
  expect(await downloadWith(page, button(page, 'CSV'))).toContain(owed.replace(/[€,]/g, ''));

  await page.goto(`${demo.url}/customers?tab=groups`);
  await button(page, 'Delete Perrin').click();
  await submit(form);
  await page.getByText('No groups yet').waitFor();
  expect(faults).toEqual([]);
});

test('a customer is found by name, with its balance', async () => {
  const { page } = await openDashboard(demo, {
    path: '/customers',
    view: { tab: 'all', backend: 'dolibarr' },
  });
  const [top] = (
    await demo.data(
      '{ debtors(currency: "EUR", filter: { backends: ["dolibarr"] }) { nodes { name balance { formatted } } } }',
    )
  ).debtors.nodes;
  await page.getByRole('searchbox').fill(top.name);
  await soon(() => tableOf(page, 'Customers')).toEqual([
    [top.name, expect.any(String), 'dolibarr', top.balance.formatted],
  ]);
});

test('lists show their count and sum, and sort by amount', async () => {
  const { page } = await openDashboard(demo, { view: { status: 'OPEN', size: 100 } });
  await button(page, 'Balance').click();
  await button(page, 'USD').click();
  for (const [table, noun] of [
    ['Invoices', 'invoices'],
    ['Payments', 'payments'],
  ]) {
    await soon(() => page.locator('.sums li').count()).toBe(1);
    await calm(page);
    const rows = await tableOf(page, table);
    expect(await page.getByRole('heading', { level: 2 }).innerText()).toBe(`${rows.length} ${noun}`);
    expect(unitsOf(await page.locator('.sums strong').innerText())).toBe(addUp(rows));
    const amounts = rows.map((row) => unitsOf(row.at(-1)));
    expect(amounts).toEqual(amounts.toSorted((a, b) => b - a));
    await page.goto(`${demo.url}/payments?currency=EUR&sort=AMOUNT_DESC&size=100&from=${daysAgo(30)}`);
  }
});

test('month end rolls forward, agrees with revenue and tax, and gives both as CSV', async () => {
  const { page, faults } = await openDashboard(demo, { path: '/month-end', view: { currency: 'EUR' } });
  await page.getByLabel('Period').selectOption({ index: 2 });
  await page.getByRole('table', { name: 'Revenue and tax' }).waitFor();
  await calm(page);
  const movements = await tableOf(page, 'Roll-forward');
  const closing = (await footOf(page, 'Roll-forward')).at(-1);
  expect(addUp(movements)).toBe(unitsOf(closing));
  // Applied credit sums to zero, but for deposits that were invoiced earlier and are now deducted.
  const [, net, tax] = await footOf(page, 'Revenue and tax');
  expect(unitsOf(net) + unitsOf(tax)).toBe(
    addUp(
      movements.filter(([name]) => ['Invoice', 'Credit note', 'Voided', 'Credit applied'].includes(name)),
    ),
  );

  const plain = (text) => text.replace(/[€,]/g, '');
  expect(await downloadWith(page, button(page, 'CSV').first())).toContain(plain(closing));
  expect(await downloadWith(page, button(page, 'CSV').last())).toContain(
    plain((await tableOf(page, 'Revenue and tax'))[0][1]),
  );
  expect(await downloadWith(page, button(page, 'Ageing by customer'))).toContain('Perrin');
  expect(faults).toEqual([]);
});

test('a sandbox is taken down and brought back from the page, in the demo alone', async () => {
  const { page } = await openDashboard(demo, { path: '/operations' });
  const sonar = async () => (await tableOf(page, 'Backends')).find(([id]) => id === 'sonar');
  await soon(sonar).toEqual(expect.arrayContaining(['Up', 'Ready 120 invoices']));
  await page.getByLabel('sonar').selectOption('Down');
  await page.getByText('sonar is down.').waitFor({ timeout: 90_000 });
  await page.getByLabel('sonar').selectOption('Healthy');
  await page.getByText('sonar is down.').waitFor({ state: 'detached', timeout: 90_000 });

  const served = await openDashboard(await startOwn({ billing: { invoices: 1 } }), { path: '/operations' });
  await served.page.getByText('Every write is settled').waitFor();
  expect(await served.page.getByText('Make a backend fail').count()).toBe(0);
});
