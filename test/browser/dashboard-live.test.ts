import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { create, indexed, latch, loaded, pay, payable, SWEEPING } from '../sync/support.js';
import {
  button,
  cellsOf,
  issue,
  onOperation,
  openDashboard,
  readInvoice,
  soon,
  startOwn,
} from './dashboard-page.js';

vi.setConfig({ testTimeout: 180_000 });

const balanceOf = async (client, id) =>
  (await readInvoice(client, id, 'amountDue { formatted }')).amountDue.formatted;
const FAILURE = { json: { errors: [{ message: 'It broke.' }] } };

test("a change by another caller, or behind the gateway's back, shows without a reload", async () => {
  const own = await startOwn({ dolibarr: indexed(SWEEPING) });
  await loaded(own);
  const id = await payable(own, 'dolibarr');
  const { page, panel, ids } = await openDashboard(own, { view: { invoice: id, size: 100 } });
  const balance = () => panel.locator('.headline strong').textContent();
  await soon(balance).toBe(await balanceOf(own, id));
  const ageing = page.locator('.sums');
  const owed = await ageing.textContent();
  await pay(own, id, '3.00');
  await soon(balance).toBe(await balanceOf(own, id));
  await soon(() => ageing.textContent()).not.toBe(owed);

  await button(panel, 'Close').click();
  const office = await startOwn({}, { backends: { dolibarr: { ...own.backends.dolibarr, index: false } } });
  await soon(ids).toContain(await create(office, 'dolibarr'));
  expect(await page.getByRole('status', { name: 'Live updates' }).innerText()).toBe('Live');
});

test('at midnight an invoice falls overdue on the screen', async () => {
  const own = await startOwn({ dolibarr: { invoices: 0 } });
  const { id } = await issue(own, '100');
  const { dueOn } = await readInvoice(own, id, 'dueOn');
  const { page } = await openDashboard(own, { path: '/', prepare: (blank) => blank.clock.install() });
  const overdue = () =>
    page
      .getByRole('link', { name: /^Overdue/ })
      .locator('strong')
      .innerText();
  await soon(overdue).toBe('€0.00');
  await page.getByText('Live', { exact: true }).waitFor();

  vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true, now: Date.parse(dueOn) + 2 * 86_400_000 });
  onTestFinished(() => void vi.useRealTimers());
  await page.clock.fastForward(15_000);
  await soon(overdue).toBe('€100.00');
});

test('a gateway that is frozen is no longer called live', async () => {
  const own = await startOwn({ billing: { invoices: 5 } });
  const pipes = [];
  let frozen = false;
  const proxy = createServer((outer) => {
    const inner = connect(Number(new URL(own.url).port), '127.0.0.1');
    for (const [from, to] of [
      [outer, inner],
      [inner, outer],
    ]) {
      pipes.push([from.on('error', () => {}), to]);
      if (!frozen) from.pipe(to);
    }
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void (proxy.close(), pipes.forEach(([socket]) => socket.destroy())));
  const { page } = await openDashboard({ url: `http://127.0.0.1:${proxy.address().port}` });
  const connection = () => page.getByRole('status', { name: 'Live updates' }).innerText();
  await soon(connection).toBe('Live');
  frozen = true;
  for (const [from] of pipes) from.unpipe();
  await soon(connection).toBe('Reconnecting…');
  frozen = false;
  for (const [from, to] of pipes) from.pipe(to);
  await soon(connection).toBe('Live');
});

describe('trouble', () => {
  test('a banner names a backend that is down, the others stand, and it goes when the backend is back', async () => {
    const own = await startOwn({
      dolibarr: { invoices: 5 },
      simpro: { invoices: 5, settings: { retries: 0 } },
    });
    own.intercept = ({ sandbox }, apply) => (sandbox === 'simpro' ? 'drop' : apply());
    const { page, rows } = await openDashboard(own, { view: { size: 100 } });
    const backends = async () => [...new Set((await cellsOf(rows)).map((row) => row[2]))].sort();
    await soon(() => page.getByRole('alert').allInnerTexts()).toEqual([
      expect.stringMatching(/^simpro is down\./),
    ]);
    await page.getByText('Incomplete: simpro').waitFor();
    await soon(backends).toEqual(['dolibarr']);

    own.intercept = undefined;
    await soon(backends).toEqual(['dolibarr', 'simpro']);
    await soon(() => page.getByRole('alert').count()).toBe(0);
  });

  test('it shows that it is loading, then why it could not, and tries again', async () => {
    const release = latch();
    let broken = true;
    const answer = (route) => release.then(() => (broken ? route.fulfill(FAILURE) : route.fallback()));
    const prepare = (page) => onOperation(page, 'Invoices', answer);
    const { page, rows } = await openDashboard(await startOwn({ billing: { invoices: 30 } }), { prepare });
    await page.getByRole('progressbar', { name: 'Loading invoices' }).waitFor();
    release.open();
    await soon(() => page.getByRole('alert').allInnerTexts()).toEqual([
      expect.stringMatching(/^Could not load invoices\s+It broke\./),
    ]);
    broken = false;
    await button(page, 'Try again').first().click();
    await soon(() => rows.count()).toBe(25);
    await soon(() => page.getByRole('alert').count()).toBe(0);
  });

  test('it lists invoices while the store is down', async () => {
    const own = await startOwn({ billing: { invoices: 5 } });
    await own.gateway.services.store.close();
    const { page, ids } = await openDashboard(own);
    await soon(ids).toEqual((await own.allInvoices('id')).map(({ id }) => id));
    await soon(() => page.getByRole('status', { name: 'Live updates' }).innerText()).toBe('Reconnecting…');
  });

  test('empty books and an unknown invoice say so', async () => {
    const { page, panel } = await openDashboard(await startOwn({ billing: { invoices: 0 } }), {
      view: { invoice: 'made-up' },
    });
    await soon(() => panel.innerText()).toContain('There is no such invoice');
    await page.keyboard.press('Escape');
    await soon(() => page.locator('main').innerText()).toContain('No invoices yet');
    await page.getByRole('link', { name: 'Overview' }).click();
    await page.getByText('Nothing is owed').waitFor();
  });

  test('a backend that hangs does not hold up the others', async () => {
    const own = await startOwn(
      { dolibarr: { invoices: 5 }, simpro: { invoices: 5, settings: { timeoutMs: 120_000 } } },
      { limits: { requestTimeoutMs: 120_000 } },
    );
    await own.allInvoices('id');
    const release = latch();
    own.intercept = ({ sandbox }, apply) => (sandbox === 'simpro' ? release.then(apply) : apply());
    const { page, rows } = await openDashboard(own);
    const backends = async () => [...new Set((await cellsOf(rows)).map((row) => row[2]))].sort();
    await soon(backends).toEqual(['dolibarr']);
    await page.getByText('Incomplete: simpro').waitFor();
    release.open();
    await soon(backends).toEqual(['dolibarr', 'simpro']);
    expect(await page.getByText('Incomplete').count()).toBe(0);
  });

  test('on a later page too the banner goes, and the list offers to start again', async () => {
    const own = await startOwn({
      dolibarr: { invoices: 30 },
      simpro: { invoices: 5, settings: { retries: 0 } },
    });
    own.intercept = ({ sandbox }, apply) => (sandbox === 'simpro' ? 'drop' : apply());
    const { page } = await openDashboard(own, { view: { size: 10 } });
    await page.getByText('simpro is down.').waitFor();
    await button(page, 'Next').click();
    await page.getByText('Page 2').waitFor();
    own.intercept = undefined;
    await soon(() => page.getByRole('alert').count()).toBe(0);
    await page.getByRole('button', { name: /^Start again/ }).click();
    await soon(() => page.getByText('Incomplete').count()).toBe(0);
  });
});
