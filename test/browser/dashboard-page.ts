import { readFileSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { providers } from '../../src/connectors/registry.js';
import { allFive, idOf, startWorld } from '../support/harness.js';
import { loaded, succeed } from '../sync/support.js';
import { openPage } from './support.js';

/** Five sandboxes full of awkward cases, two of them with an index. */
export async function startFive() {
  const plain = { invoices: 40 };
  const indexed = { ...plain, settings: { index: true } };
  const world = await startWorld({ ...allFive(plain), dollr: indexed, sonar: indexed }, { dashboard: true });
  await loaded(world);
  return world;
}

/** A world for one test, with the whole schema. */
export async function startOwn(backends, config = {}) {
  const world = await startWorld(backends, { ...config, dashboard: true }, { providers });
  onTestFinished(world.close);
  return world;
}

export const soon = (read) => expect.poll(read, { timeout: 30_000, interval: 200 });

/** Opens the dashboard. `prepare` gets the page before it loads. */
export async function openDashboard({ url }, { path = '/invoices', view = {}, viewport, prepare } = {}) {
  const { page, faults } = await openPage(url, viewport);
  await prepare?.(page);
  await page.goto(`${url}${path}?${new URLSearchParams(view)}`);
  return { faults, ...partsOf(page) };
}

/** The same address in a second tab of the same browser. */
export async function openTab(first, address = first.url()) {
  const page = await first.context().newPage();
  await page.goto(address);
  return partsOf(page);
}

function partsOf(page) {
  const rows = page.getByRole('table', { name: 'Invoices' }).locator('tbody tr');
  return {
    page,
    rows,
    panel: page.locator('dialog.panel'),
    form: page.locator('dialog:not(.panel)'),
    /** The ids of the invoices in the table. */
    ids: () =>
      rows
        .locator('th a')
        .evaluateAll((links) => links.map(({ search }) => new URLSearchParams(search).get('invoice'))),
  };
}

export const button = (scope, name) => scope.getByRole('button', { name, exact: true });

/** The text of each cell, row by row. */
export const cellsOf = (rows) =>
  rows.evaluateAll((all) => all.map(({ cells }) => [...cells].map((cell) => cell.textContent)));

/** Routes the page's GraphQL requests of one name. */
export const onOperation = (page, name, handle) =>
  page.route('**/graphql', (route) =>
    route.request().postDataJSON()?.operationName === name ? handle(route) : route.fallback(),
  );

export const submit = (form) => form.locator('footer button').last().click();

export const toastOf = (page) => page.locator('.toast').allInnerTexts();

export const hasFocus = (target) => target.evaluate((node) => node === node.ownerDocument.activeElement);

/** Presses Tab until the target has the focus. */
export async function tabTo(target) {
  await target.waitFor();
  for (let presses = 0; !(await hasFocus(target)); presses++) {
    expect(presses).toBeLessThan(150);
    await target.page().keyboard.press('Tab');
  }
}

/** Waits until nothing on the page is loading. One read often starts the next, so it looks more than once. */
export async function calm(page) {
  await page.locator('h1').waitFor();
  let quiet = 0;
  await soon(async () => {
    const busy = await page.locator('[role=progressbar], [aria-busy=true]').count();
    return (quiet = busy ? 0 : quiet + 1);
  }).toBeGreaterThan(1);
}

/** The text of the file that `act` has the page save. */
export async function downloadOf(page, act) {
  const [download] = await Promise.all([page.waitForEvent('download'), act()]);
  return readFileSync(await download.path(), 'utf8');
}

export const readInvoice = async (client, id, selection) =>
  (await client.data(`query ($id: ID!) { invoice(id: $id) { ${selection} } }`, { id })).invoice;

/** A shown amount in hundredths of a cent. */
export const unitsOf = (text) => Math.round(Number(text.replace(/[^-\d.]/g, '')) * 10_000);

/** An issued Dolibarr invoice of one line, with no tax. */
export async function issue(client, unitPrice, quantity = '1') {
  const lines = [{ description: 'Survey', quantity, unitPrice, taxRate: '0' }];
  const input = { customer: idOf('Customer', 'dolibarr', 1), currency: 'EUR', lines, issue: true };
  return (await succeed(client, 'invoiceCreate', input, 'invoice { id number }')).invoice;
}
