import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { PROVIDERS } from '../support/harness.js';
import { latch, payable } from '../sync/support.js';
import {
  button,
  issue,
  onOperation,
  openDashboard,
  openTab,
  readInvoice,
  soon,
  startFive,
  startOwn,
  submit,
  toastOf,
} from './dashboard-page.js';

vi.setConfig({ testTimeout: 180_000 });

let world;
beforeAll(async () => void (world = await startFive()));
afterAll(() => world.close());

const read = (id, selection) => readInvoice(world, id, selection);

describe('writing', () => {
  test.each(PROVIDERS)('an invoice is created in %s', async (backend) => {
    const { page, form, faults } = await openDashboard(world, { view: { backend } });
    const before = world.sandboxes[backend].counts().invoices;
    await button(page, 'New invoice').click();
    expect(await form.getByLabel('Backend').inputValue()).toBe(backend);
    await button(form, 'Create invoice').click();
    await soon(() => form.getByText('This is required.').count()).toBe(3);

    await form.getByLabel('Customer').selectOption({ index: 1 });
    await form.getByLabel('Description').fill('Site survey');
    await form.getByLabel('Quantity').fill('2');
    await form.getByLabel('Unit price').fill('35');
    expect(await form.getByLabel('Total').innerText()).toContain('Total 70.00');
    expect(await form.getByLabel('Tax %').count()).toBe(backend === 'dollr' ? 0 : 1);
    expect(await form.getByLabel('Note').count()).toBe(backend === 'sonar' ? 0 : 1);
    if (backend === 'dollr') await form.getByLabel('Currency').fill('usd');
    await button(form, 'Create invoice').click();
    await soon(() => page.locator('dialog').allInnerTexts()).toEqual([
      expect.stringContaining('Site survey'),
    ]);
    expect(await toastOf(page)).toEqual([expect.stringMatching(/^(Created a draft|Issued an invoice) for /)]);
    const { subtotal } = await read(new URL(page.url()).searchParams.get('invoice'), 'subtotal { amount }');
    expect([Number(subtotal.amount), world.sandboxes[backend].counts().invoices]).toEqual([70, before + 1]);
    expect(faults).toEqual([]);
  });

  test("one backend's refusal is forgotten once the invoice is made in another", async () => {
    const { page, panel, form } = await openDashboard(world);
    await button(page, 'New invoice').click();
    await form.getByLabel('Description').fill('Cabling');
    await form.getByLabel('Unit price').fill('10');
    await form.getByLabel('Tax %').fill('20%');
    expect(await form.getByLabel('Total').innerText()).toContain('Total 12.00');
    async function createIn(backend) {
      await form.getByLabel('Backend').selectOption(backend);
      await form.getByLabel('Customer').selectOption({ index: 1 });
      await button(form, 'Create invoice').click();
    }
    await form.getByLabel('Currency').fill('CHF');
    await createIn('sonar');
    await form.locator('.error, .notice').waitFor();
    await form.getByLabel('Currency').fill('');
    await createIn('dolibarr');
    await button(panel, 'Close').click();
    await panel.waitFor({ state: 'detached' });
    expect(await page.getByRole('alert').allInnerTexts()).toEqual([]);
  });

  test('a payment is refused beside its field, and recorded once it is put right', async () => {
    const { id } = await issue(world, '100');
    const before = world.sandboxes.dolibarr.counts().payments;
    const { panel, form } = await openDashboard(world, { view: { invoice: id } });
    await button(panel, 'Record payment').click();
    const amount = form.getByLabel('Amount');
    for (const [typed, complaint] of [
      ['1,000', /two ways/],
      ['50 USD', /is in EUR, not in USD/],
      ['99999999', /due/],
    ]) {
      await amount.fill(typed);
      await submit(form);
      await soon(() => form.locator('.error').allInnerTexts()).toEqual([expect.stringMatching(complaint)]);
    }
    await amount.fill('12.34');
    await form.getByLabel('Reference').fill('CHQ-77');
    await button(form, 'Record €12.34').dblclick();
    await soon(() => panel.getByRole('region', { name: 'Payments' }).innerText()).toMatch(/CHQ-77.*12\.34/s);
    expect(await panel.locator('.headline strong').textContent()).toBe('€87.66');
    expect(world.sandboxes.dolibarr.counts().payments).toBe(before + 1);
  });

  test('a payment whose answer is lost keeps its key across a reload, and is recorded once', async () => {
    const id = await payable(world, 'simpro');
    const before = world.sandboxes.simpro.counts().payments;
    const { page, panel, form } = await openDashboard(world, { view: { invoice: id } });
    await onOperation(page, 'Operation', (route) => route.abort());
    let sent = 0;
    await onOperation(page, 'PaymentRecord', (route) =>
      sent++ === 0 ? route.fetch().then(() => route.abort()) : route.fallback(),
    );
    await button(panel, 'Record payment').click();
    await form.getByLabel('Amount').fill('5');
    await submit(form);
    await form.getByText('It may or may not have been saved').waitFor();
    await page.reload();
    await panel.getByText(/^Payment of \D+5(\.00)? on .*: no answer yet/).waitFor();
    expect(await button(panel, 'Record payment').isDisabled()).toBe(true);
    await button(panel, 'Send again').click();
    await panel.getByText('Recorded a payment of').waitFor();
    expect([sent, world.sandboxes.simpro.counts().payments]).toEqual([2, before + 1]);
  });
});

test('an ambiguous amount is asked about, and recorded as it was meant', async () => {
  const { id, number } = await issue(world, '20000');
  const { page, panel, form } = await openDashboard(world, { view: { invoice: id } });
  await button(panel, 'Record payment').click();
  for (const typed of ['1,234.50', '1.234,50', '1 234,50', '€1234.50']) {
    await form.getByLabel('Amount').fill(typed);
    expect(await form.locator('.understood').innerText()).toBe('€1,234.50');
  }
  await form.getByLabel('Amount').fill('2.500');
  await submit(form);
  await form.getByText('This can be read in two ways.').waitFor();
  expect(await button(form, '€2.50').count()).toBe(1);
  await button(form, '€2,500.00').click();
  await button(form, 'Record €2,500.00').click();
  await soon(() => toastOf(page)).toEqual([`Recorded a payment of €2,500.00 on ${number}.`]);
  expect(await read(id, 'amountDue { amount }')).toEqual({ amountDue: { amount: '17500.00' } });
});

test('Escape asks before it discards a form, and one that is closed while saving leaves a sign', async () => {
  const { id, number } = await issue(world, '100');
  const { page, panel, form } = await openDashboard(world, { view: { invoice: id } });
  await button(panel, 'Record payment').click();
  await form.getByLabel('Amount').fill('40');
  for (let presses = 0; presses < 3; presses++) await page.keyboard.press('Escape');
  await button(form, 'Keep editing').click();

  const release = latch();
  await onOperation(page, 'PaymentRecord', (route) => release.then(() => route.fallback()));
  await button(form, 'Record €40.00').click();
  await page.keyboard.press('Escape');
  await form.waitFor({ state: 'detached' });
  await panel.getByText(`Payment of €40.00 on ${number}: saving…`).waitFor();
  release.open();
  await soon(() => panel.locator('.headline strong').textContent()).toBe('€60.00');
});

test('doubtful input is written only once it is confirmed', async () => {
  const own = await startOwn({ dolibarr: { invoices: 5 } }, { operations: { doubtfulInput: 'refuse' } });
  const { id } = await issue(own, '100');
  const { panel, form } = await openDashboard(own, { view: { invoice: id } });
  await button(panel, 'Record payment').click();
  await form.getByLabel('Paid on').fill('2099-01-01');
  await submit(form);
  await form.getByText('Is this right?').waitFor();
  expect(await readInvoice(own, id, 'status')).toEqual({ status: 'OPEN' });
  await button(form, 'Go ahead').click();
  await soon(() => panel.locator('.headline strong').textContent()).toBe('€0.00');
});

describe('a 503 during a write', () => {
  const KEYS = ['clerk', 'boss'].map((name) => ({
    name,
    key: name,
    scopes: ['read', 'write', ...(name === 'boss' ? ['admin'] : [])],
  }));
  const signedIn = (key) => (page) =>
    page.addInitScript((token) => localStorage.setItem('invoice-gateway.token', token), key);

  async function start() {
    const own = await startOwn({ dolibarr: { invoices: 5 } }, { auth: { apiKeys: KEYS } });
    const invoice = await issue(own.as('clerk'), '100');
    let failures = 1;
    own.intercept = ({ request }, apply) =>
      request.method === 'POST' && failures-- > 0 ? { status: 503, body: 'Service Unavailable' } : apply();
    return { own, ...invoice };
  }

  test('shows in every tab, can be dismissed, and is settled by an administrator', async () => {
    const { own, id, number } = await start();
    const before = own.sandboxes.dolibarr.counts().payments;
    const { page, panel, form } = await openDashboard(own, {
      view: { invoice: id },
      prepare: signedIn('clerk'),
    });
    await button(panel, 'Record payment').click();
    await form.getByLabel('Amount').fill('30');
    await submit(form);
    const notice = `Payment of €30.00 on ${number}: outcome uncertain`;
    await form.getByText(notice).waitFor();
    expect(await form.locator('footer button').allInnerTexts()).toEqual(['Close']);
    await submit(form);
    await soon(() => button(panel, 'Record payment').isDisabled()).toBe(true);
    expect(await button(panel, 'Settle').count()).toBe(0);

    const tab = await openTab(page);
    await button(tab.panel.getByRole('alert').filter({ hasText: notice }), 'Dismiss').click();
    await soon(() => tab.page.getByText('outcome uncertain').count()).toBe(0);
    await tab.page.close();

    const boss = await openDashboard(own, { view: { invoice: id }, prepare: signedIn('boss') });
    await boss.panel.getByText('Sent by clerk').waitFor();
    await boss.page.goto(`${own.url}/operations`);
    await button(boss.page, 'Settle').click();
    await boss.form.getByLabel('What did you find?').selectOption('It is not there');
    await submit(boss.form);
    await boss.page.getByText('Every write is settled').waitFor();

    await button(panel, 'Send again').click();
    await soon(() => panel.locator('.headline strong').textContent()).toBe('€70.00');
    expect(own.sandboxes.dolibarr.counts().payments).toBe(before + 1);
  });

  test('offers no second payment while the invoice cannot be read again', async () => {
    const { own, id } = await start();
    const { panel, form } = await openDashboard(own, { view: { invoice: id }, prepare: signedIn('clerk') });
    await button(panel, 'Record payment').click();
    let down = false;
    own.intercept = ({ request }, apply) => {
      down ||= request.method === 'POST';
      return down ? { status: 503, body: 'Service Unavailable' } : apply();
    };
    await submit(form);
    await form.getByText('outcome uncertain').waitFor();
    await submit(form);
    await panel.getByText('This may be out of date.').waitFor();
    expect(await button(panel, 'Record payment').isDisabled()).toBe(true);
  });

  test('does not keep the customer from getting another invoice', async () => {
    const { own } = await start();
    const { page, panel, form } = await openDashboard(own, { prepare: signedIn('clerk') });
    async function fill(description) {
      await button(page, 'New invoice').click();
      await form.getByLabel('Customer').selectOption({ index: 1 });
      await form.getByLabel('Description').fill(description);
      await form.getByLabel('Unit price').fill('10');
    }
    await fill('First');
    await submit(form);
    await form.getByText('outcome uncertain').waitFor();
    await submit(form);
    await fill('Second');
    await form.getByText('outcome uncertain').waitFor();
    await submit(form);
    await panel.getByText('Second').waitFor();
  });
});
