import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { PROVIDERS, startGateway } from '../support/harness.js';
import { payable } from '../sync/support.js';
import {
  button,
  cellsOf,
  hasFocus,
  onOperation,
  openDashboard,
  readInvoice,
  soon,
  startFive,
  tabTo,
} from './dashboard-page.js';

vi.setConfig({ testTimeout: 180_000 });

let world;
beforeAll(async () => void (world = await startFive()));
afterAll(() => world.close());

const idsOf = async (variables = {}) => (await world.allInvoices('id', variables)).map(({ id }) => id);
const read = (id, selection) => readInvoice(world, id, selection);

describe('the list', () => {
  test('holds every backend in one table, page by page, and nothing is loaded from elsewhere', async () => {
    const { page, rows, ids, faults } = await openDashboard(world, { view: { size: 100 } });
    const all = await world.allInvoices(
      'id backend { id } customer { name } total { formatted } amountDue { formatted }',
    );
    const pageOf = (n) => all.slice(n * 100, n * 100 + 100).map(({ id }) => id);
    await soon(ids).toEqual(pageOf(0));
    const cells = await cellsOf(rows);
    expect(cells.map((row) => [row[1], row[2], row[6], row[7]])).toEqual(
      all
        .slice(0, 100)
        .map((each) => [
          each.customer?.name ?? '—',
          each.backend.id,
          each.total.formatted,
          each.amountDue.formatted,
        ]),
    );
    expect(new Set(cells.map((row) => row[2]))).toEqual(new Set(PROVIDERS));

    await button(page, 'Next').click();
    await soon(ids).toEqual(pageOf(1));
    const heading = page.getByRole('heading', { level: 2 });
    expect(await hasFocus(heading)).toBe(true);
    expect((await heading.boundingBox()).y).toBeGreaterThan(0);
    await page.reload();
    await soon(ids).toEqual(pageOf(1));
    await button(page, 'Previous').click();
    await soon(ids).toEqual(pageOf(0));
    expect(await button(page, 'Previous').isDisabled()).toBe(true);
    expect(faults).toEqual([]);
  });

  test('is filtered, sorted and searched, from its first page on, and a reload keeps the view', async () => {
    const { page, ids, faults } = await openDashboard(world);
    async function expectList(filter, sort?) {
      const expected = (await idsOf({ filter, sort })).slice(0, 25);
      expect(expected).not.toEqual([]);
      await soon(ids).toEqual(expected);
    }
    await button(page, 'Next').click();
    await page.getByText('Page 2').waitFor();
    await page.getByLabel('Status').selectOption('Overdue');
    await expectList({ overdue: true });
    await page.getByLabel('Backend').selectOption('dolibarr');
    await page.getByRole('combobox', { name: 'Currency' }).selectOption('EUR');
    await button(page, 'Due').click();
    const filter = { overdue: true, backends: ['dolibarr'], currencies: ['EUR'] };
    await expectList(filter, 'DUE_ON_ASC');
    await page.reload();
    await expectList(filter, 'DUE_ON_ASC');

    await button(page, 'Clear filters').click();
    const { number, customer, issuedOn } = await read(
      await payable(world, 'dolibarr'),
      'number issuedOn customer { name }',
    );
    for (const search of [number, customer.name.toLowerCase()]) {
      await page.getByRole('searchbox').fill(search);
      await expectList({ search }, 'DUE_ON_ASC');
    }
    await page.getByRole('searchbox').fill('no such name');
    await page.getByText('No invoices match').waitFor();

    await button(page, 'Clear filters').click();
    await button(page, 'More filters').click();
    await page.getByLabel('Issued from').fill(issuedOn);
    await page.getByLabel('Issued to').fill('0020-01-01');
    await page.getByText('Write the year in full').waitFor();
    await soon(ids).toEqual([]);
    await page.getByLabel('Issued to').fill('1999-01-01');
    await page.getByText('The last day is before the first.').waitFor();
    await page.getByLabel('Issued to').fill(issuedOn);
    await expectList({ issuedOn: { from: issuedOn, to: issuedOn } }, 'DUE_ON_ASC');
    expect(faults).toEqual([]);
  });
});

test('a bad date in a link is named, and can be cleared', async () => {
  const { page, rows } = await openDashboard(world, { view: { dueTo: '2026-02-30' } });
  await page.getByText('“2026-02-30” is not a date.').waitFor();
  await button(page, 'Clear').click();
  await soon(() => rows.count()).toBe(25);
});

test.each([
  ['usd', 'USD'],
  ['XX', null],
])('the currency %s in a link is read as %s', async (currency, meant) => {
  const { page, faults } = await openDashboard(world, { path: '/', view: { currency } });
  await page.getByRole('list', { name: `Owed in ${meant ?? ''}` }).waitFor();
  expect([new URL(page.url()).searchParams.get('currency'), faults]).toEqual([meant, []]);
});

test('a screen that cannot be shown leaves the menu working', async () => {
  const { page, rows } = await openDashboard(world, {
    path: '/payments',
    prepare: (page) =>
      onOperation(page, 'Payments', (route) => route.fulfill({ json: { data: { payments: {} } } })),
  });
  await page.getByText('This screen could not be shown').waitFor();
  await page.getByRole('link', { name: 'Invoices' }).click();
  await soon(() => rows.count()).toBe(25);
});

test('Back undoes one filter at a time, and never opens an invoice that was closed', async () => {
  const { page, rows, panel } = await openDashboard(world);
  const search = () => new URL(page.url()).search;
  await page.getByLabel('Status').selectOption('Open');
  await page.getByLabel('Backend').selectOption('dolibarr');
  await soon(async () => new Set((await cellsOf(rows)).map((row) => row[2]))).toEqual(new Set(['dolibarr']));
  await rows.first().locator('[data-label=Due]').click();
  await button(panel, 'Close').click();
  await soon(search).toBe('?status=OPEN&backend=dolibarr');
  await page.goBack();
  await soon(search).toBe('?status=OPEN');
  await page.goBack();
  await soon(() => page.getByLabel('Status').inputValue()).toBe('');
  expect(await panel.count()).toBe(0);
});

test('a link to the list from before it had a path of its own still leads there', async () => {
  const { ids } = await openDashboard(world, { path: '/', view: { backend: 'sonar' } });
  await soon(ids).toEqual((await idsOf({ filter: { backends: ['sonar'] } })).slice(0, 25));
});

test('it is served only where the configuration asks for it, and never inside a frame', async () => {
  const { headers } = await fetch(world.url, { method: 'HEAD' });
  expect(headers.get('content-security-policy')).toBe("frame-ancestors 'none'");
  expect((await fetch(`${world.url}/invoices`)).status).toBe(404);
  const plain = await startGateway({ backends: world.backends });
  onTestFinished(plain.close);
  expect((await fetch(`${plain.url}/main.js`, { method: 'HEAD' })).status).toBe(404);
});

test('an invoice is found, opened and paid by keyboard alone', async () => {
  const id = await payable(world, 'dolibarr');
  const { number } = await read(id, 'number');
  const before = world.sandboxes.dolibarr.counts().payments;
  const { page, panel, form, rows, ids } = await openDashboard(world);
  const { keyboard } = page;
  await tabTo(page.getByRole('searchbox'));
  await keyboard.type(number);
  await soon(ids).toEqual([id]);
  await tabTo(rows.locator('th a'));
  await keyboard.press('Enter');
  await tabTo(button(panel, 'Record payment'));
  await keyboard.press('Enter');
  await soon(() => hasFocus(form.getByLabel('Amount'))).toBe(true);
  await keyboard.press('ControlOrMeta+A');
  await keyboard.type('1.50\n');
  await panel.getByText('Recorded a payment of').waitFor();
  expect(world.sandboxes.dolibarr.counts().payments).toBe(before + 1);

  await keyboard.press('Escape');
  await panel.waitFor({ state: 'detached' });
  expect(await hasFocus(rows.locator('th a'))).toBe(true);
});

test.each([320, 390])('nothing scrolls sideways on a phone %i pixels wide', async (width) => {
  const id = await payable(world, 'simpro');
  const { page, panel, form, rows } = await openDashboard(world, {
    viewport: { width, height: 740 },
    view: { size: 100 },
  });
  const overflowing = () =>
    page
      .locator('html, .table, dialog')
      .evaluateAll((all) =>
        all
          .filter((node) => node.scrollWidth > node.clientWidth)
          .map((node) => `${node.tagName} ${node.className}`),
      );
  await soon(() => rows.count()).toBe(100);
  expect(await rows.first().locator('[data-label=Issued]').isVisible()).toBe(true);
  await button(page, 'More filters').click();
  await button(page, 'New invoice').click();
  await button(form, 'Add line').click();
  expect(await overflowing()).toEqual([]);

  await page.goto(`${world.url}/?invoice=${id}`);
  await panel.getByText('unavailable actions').click();
  await button(panel, 'Record payment').click();
  await form.waitFor();
  expect(await overflowing()).toEqual([]);
});
