import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { button, openDashboard, soon, startOwn } from './dashboard-page.js';

vi.setConfig({ testTimeout: 180_000 });

test('an invoice downloads in each format, or the page says what is missing', async () => {
  const world = await startOwn({ billing: { invoices: 20 } });
  const invoices = await world.allInvoices('id document(format: UBL) { url problems { rule message } }', {
    filter: { statuses: ['OPEN'] },
  });
  const ready = invoices.find(({ document }) => document.url);
  const { page, panel, faults } = await openDashboard(world, { view: { invoice: ready.id } });
  for (const [name, ending, content] of [
    ['Download PDF', /\d\.pdf$/, /^%PDF-/],
    ['Download Factur-X e-invoice', /\.factur-x\.pdf$/, /factur-x\.xml/],
    ['Download UBL e-invoice', /\.ubl\.xml$/, /<Invoice /],
    ['Download CII e-invoice', /\.cii\.xml$/, /CrossIndustryInvoice/],
  ]) {
    const [download] = await Promise.all([page.waitForEvent('download'), button(panel, name).click()]);
    expect(download.suggestedFilename()).toMatch(ending);
    expect(readFileSync(await download.path(), 'latin1')).toMatch(content);
  }
  expect(faults).toEqual([]);

  const { id, document } = invoices.find(({ document }) => !document.url);
  const second = await openDashboard(world, { view: { invoice: id } });
  await button(second.panel, 'Download UBL e-invoice').click();
  await soon(() => second.panel.locator('.downloads').innerText()).toContain(document.problems[0].message);
});
