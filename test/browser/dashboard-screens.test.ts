// What holds for every screen: it passes axe, fits a phone, and works by keyboard.
import { AxeBuilder } from '@axe-core/playwright';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { startDemo } from '../support/demo.js';
import { idOf } from '../support/harness.js';
import { button, calm, downloadOf, openDashboard, soon, tabTo } from './dashboard-page.js';

vi.setConfig({ testTimeout: 400_000 });

let demo, views;
beforeAll(async () => {
  demo = await startDemo();
  const { sampleBankStatement: body } = await demo.data('{ sampleBankStatement }');
  const statement = await (await fetch(`${demo.url}/bank-statements`, { method: 'POST', body })).json();
  views = [
    '/?',
    '/invoices?kind=STANDARD',
    '/open-invoices?',
    '/customers?',
    '/customers?tab=all',
    '/customers?tab=groups',
    `/statement?customers=${idOf('Customer', 'dolibarr', 1)}`,
    '/payments?',
    '/entries?',
    '/month-end?',
    '/month-end?within=20%25',
    '/operations?',
    '/bank?',
    `/?invoice=${idOf('Invoice', 'dolibarr', 116)}`,
    `/bank?statement=${statement.id}`,
  ];
}, 180_000);
afterAll(() => demo.close());

async function visit(page, view) {
  await page.goto(`${demo.url}${view}&size=10`);
  await page.locator('table, .bank-match').first().waitFor();
  await calm(page);
}

test('these tests know every screen of the menu', async () => {
  const { page } = await openDashboard(demo);
  await calm(page);
  const paths = await page
    .locator('.sidebar nav a')
    .evaluateAll((all) => all.map(({ pathname }) => pathname));
  expect(views.map((view) => view.split('?')[0])).toEqual(expect.arrayContaining(paths));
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
      .locator('html, dialog, .card, .table, .sums, .bank-detail, [role=listbox]')
      .evaluateAll((all) =>
        all
          .filter((node) => node.scrollWidth > node.clientWidth)
          .map((node) => `${node.tagName} ${node.className}`),
      );
    expect.soft(wide, name).toEqual([]);
  }
  async function checkDialog(name) {
    await page.getByRole('button', { name }).click();
    await check(name);
    await page.keyboard.press('Escape');
  }
  for (const view of views) {
    await visit(page, view);
    await check(view);
  }
  await checkDialog('certain lines');
  await checkDialog('Find an invoice');
  await visit(page, '/customers?tab=groups');
  await checkDialog('New group');
  await visit(page, '/?');
  await checkDialog('New invoice');
  await visit(
    page,
    views.find((view) => view.includes('invoice=')),
  );
  await button(panel, 'Record payment').click();
  await form.getByLabel('Amount').fill('2.500');
  await check('a payment');
  expect(faults).toEqual([]);
});

test('on every screen, Tab reaches each control, and shows where it is', async () => {
  const { page } = await openDashboard(demo);
  for (const view of views) {
    await visit(page, view);
    const count = await page.evaluate(() => {
      const scope = document.querySelector('dialog[open]') ?? document;
      const controls = scope.querySelectorAll('a, button, input, select, summary, [role=listbox]');
      const unseen = new Set([...controls].filter((node) => node.checkVisibility()));
      const outlined = (node) => node && getComputedStyle(node).outlineStyle !== 'none';
      addEventListener('keyup', () => {
        const node = document.activeElement;
        const { top, bottom } = node.getBoundingClientRect();
        // A list outlines its chosen row, and a file field its label.
        const marks = [node, node.querySelector('[aria-selected=true]'), node.closest('label')];
        if (marks.some(outlined) && bottom > 0 && top < innerHeight) unseen.delete(node);
      });
      globalThis.unseen = unseen;
      return unseen.size;
    });
    const left = () => page.evaluate(() => [...globalThis.unseen].map((node) => node.outerHTML));
    // A date field has four stops.
    for (let presses = 0; presses < count + 25; presses++) await page.keyboard.press('Tab');
    expect.soft(await left(), view).toEqual([]);
  }
});

test('each screen’s work is done by keyboard alone', async () => {
  const { page, panel, form, faults } = await openDashboard(demo, { path: '/' });
  const { keyboard } = page;
  const link = (name, scope = page) => scope.getByRole('link', { name }).first();
  const heading = (name) => page.getByRole('heading', { name }).first().waitFor();
  async function press(target, key = 'Enter') {
    await calm(page);
    await tabTo(target);
    await keyboard.press(key);
  }
  const menu = (name) => press(link(name, page.getByRole('navigation', { name: 'Screens' })));

  await press(link(/^Overdue €/));
  await heading('Open invoices');
  await press(link('Boulangeries Perrin'));
  expect(await downloadOf(page, () => press(button(page, 'Download PDF')))).toMatch(/^%PDF-/);

  await menu('Customers');
  await press(link('Groups'));
  await press(button(page, 'Make a group').first());
  await form.getByLabel('Name', { exact: true }).waitFor();
  await keyboard.press('Enter');
  await page.getByRole('table', { name: 'Groups' }).waitFor();

  await menu('Payments');
  await press(page.locator('tbody th a').first());
  await panel.getByText('Timeline').waitFor();
  await keyboard.press('Escape');
  await panel.waitFor({ state: 'detached' });

  await menu('Month end');
  await press(page.getByLabel('Period'), 'ArrowDown');
  await soon(() => page.url()).toContain('from=');
  expect(await downloadOf(page, () => press(button(page, 'Debtors')))).toContain('Perrin');
  await press(link(/^Payment$/));
  await heading('Entries');

  await menu('Bank');
  await press(button(page, 'Try the sample statement'));
  await page.locator('.bank-match').getByText('Send the customer its pay link').waitFor();
  await press(page.getByRole('listbox'), 'f');
  await form.getByRole('checkbox').first().waitFor();
  // Dollr takes no payment from outside.
  expect(await form.innerText()).not.toContain('dollr');
  await keyboard.press('Escape');
  await press(page.getByRole('button', { name: 'certain lines' }));
  await press(form.getByRole('button', { name: /^Record €/ }));
  await page.getByText(/^Recorded \d+ lines/).waitFor({ timeout: 120_000 });

  await menu('Operations');
  await press(page.getByLabel('dollr'), 'ArrowDown');
  await soon(async () => (await fetch(`${demo.url}/demo/sandboxes`)).text()).toContain('"slow"');
  expect(faults).toEqual([]);
});
