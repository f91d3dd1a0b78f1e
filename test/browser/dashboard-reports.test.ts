import { readFileSync } from 'node:fs';
import { AxeBuilder } from '@axe-core/playwright';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { startDemo } from '../support/demo.js';
import { idOf } from '../support/harness.js';
import { button, cellsOf, openDashboard, soon, startOwn, submit, unitsOf } from './dashboard-page.js';

vi.setConfig({ testTimeout: 300_000 });

let demo;
beforeAll(async () => void (demo = await startDemo()), 180_000);
afterAll(() => demo.close());

const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);
const tableOf = (page, name) => cellsOf(page.getByRole('table', { name, exact: true }).locator('tbody tr'));
const addUp = (rows, column = -1) => rows.reduce((total, row) => total + unitsOf(row.at(column)), 0);
const calm = async (page) => {
  await page.locator('h1').waitFor();
  await soon(() => page.locator('[role=progressbar], [aria-busy=true]').count()).toBe(0);
};

async function downloadWith(page, target) {
  const [download] = await Promise.all([page.waitForEvent('download'), target.click()]);
  return readFileSync(await download.path(), 'utf8');
}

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
  await page.getByLabel('Month', { exact: true }).selectOption({ index: 2 });
  await page.getByRole('table', { name: 'Revenue and tax' }).waitFor();
  await calm(page);
  const footOf = async (name) => (await cellsOf(page.getByRole('table', { name }).locator('tfoot tr')))[0];
  const movements = await tableOf(page, 'Roll-forward');
  const closing = (await footOf('Roll-forward')).at(-1);
  expect(addUp(movements)).toBe(unitsOf(closing));
  // Applied credit sums to zero, but for deposits that were invoiced earlier and are now deducted.
  const [, net, tax] = await footOf('Revenue and tax');
  expect(unitsOf(net) + unitsOf(tax)).toBe(
    addUp(movements.filter(([name]) => ['Invoice', 'Credit note', 'Voided', 'Credit applied'].includes(name))),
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

test.each([
  [1280, 'light'],
  [390, 'dark'],
])('every screen passes axe and fits %i pixels, in %s mode', async (width, colorScheme) => {
  const { page, panel, form, faults } = await openDashboard(demo, { viewport: { width, height: 800 } });
  await page.emulateMedia({ colorScheme });
  async function check(name) {
    await calm(page);
    const { violations } = await new AxeBuilder({ page }).analyze();
    expect
      .soft(
        violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
        name,
      )
      .toEqual([]);
    const wide = await page
      .locator('html, .table, dialog')
      .evaluateAll((all) => all.filter((node) => node.scrollWidth > node.clientWidth).length);
    expect.soft(wide, name).toBe(0);
  }
  const customers = idOf('Customer', 'dolibarr', 1);
  const invoice = idOf('Invoice', 'dolibarr', 116);
  const screens = [
    '?',
    'invoices?kind=STANDARD',
    'open-invoices?',
    'customers?',
    'customers?tab=all',
    'customers?tab=groups',
    `statement?customers=${customers}`,
    'payments?',
    'entries?',
    'month-end?',
    'operations?',
    `?invoice=${invoice}`,
  ];
  for (const screen of screens) {
    await page.goto(`${demo.url}/${screen}&size=10`);
    await page.locator('table').first().waitFor();
    await check(screen);
  }
  await button(panel, 'Record payment').click();
  await form.getByLabel('Amount').fill('2.500');
  await check('a payment');
  await page.goto(demo.url);
  await button(page, 'New invoice').click();
  await check('a new invoice');
  expect(faults).toEqual([]);
});
