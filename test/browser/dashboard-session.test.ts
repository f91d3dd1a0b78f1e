import { expect, test, vi } from 'vitest';
import { JWT, signJwt } from '../server/support.js';
import { button, openDashboard, openTab, soon, startOwn } from './dashboard-page.js';

vi.setConfig({ testTimeout: 180_000 });

const apiKeys = [
  { name: 'viewer', key: 'reads', scopes: ['read'] },
  { name: 'till', key: 'writes', scopes: ['write'] },
];

const start = () => startOwn({ billing: { invoices: 5 } }, { auth: { apiKeys, jwt: [JWT] } });

async function signIn(page, key) {
  await page.getByLabel('API key').fill(key);
  await button(page, 'Sign in').click();
}

test('a key that will not do is told why, and another can be given', async () => {
  const { page, rows, panel } = await openDashboard(await start());
  for (const [key, result] of [
    ['wrong', 'does not know the key'],
    ['writes', 'The key “till” may not read invoices.'],
    [await signJwt({ exp: 1 }), 'it has expired'],
    ['reads', 'viewer (read only)'],
  ]) {
    await signIn(page, key);
    await page.getByText(result).waitFor();
  }
  await soon(() => rows.count()).toBe(5);
  expect(await button(page, 'New invoice').count()).toBe(0);
  await rows.locator('th a').first().click();
  await panel.getByText('Subtotal').waitFor();
  expect(await panel.getByRole('region', { name: 'Actions' }).getByRole('button').count()).toBe(0);
});

test('a key for one backend is not offered the import of a bank statement', async () => {
  const key = { name: 'branch', key: 'branch', scopes: ['read', 'write'], backends: ['billing'] };
  const own = await startOwn(
    { billing: { invoices: 1 }, dollr: { invoices: 1 } },
    { auth: { apiKeys: [key] } },
  );
  const { page } = await openDashboard(own, { path: '/bank' });
  await signIn(page, 'branch');
  await page.getByText('for staff who may see every backend').waitFor();
  expect(await page.locator('main :is(button, input)').count()).toBe(0);
});

test('one sign-in serves every tab and the explorer, and one sign-out ends it for all', async () => {
  const own = await start();
  const { page, rows } = await openDashboard(own);
  await signIn(page, 'reads');
  await soon(() => rows.count()).toBe(5);
  const tab = await openTab(page);
  await soon(() => tab.rows.count()).toBe(5);

  const explorer = (await openTab(page, `${own.url}/graphql`)).page;
  await explorer.getByText('hasNextPage').waitFor();
  const run = () => explorer.getByRole('button', { name: /Execute query/ }).click();
  const result = () => explorer.locator('.result-window').innerText();
  await run();
  await soon(result).toContain('"nodes"');

  await button(page, 'Sign out').click();
  for (const each of [page, tab.page]) await each.getByLabel('API key').waitFor();
  await run();
  await soon(result).toContain('UNAUTHENTICATED');
});
