import { expect, it, onTestFinished, vi } from 'vitest';
import { providers } from '../../src/connectors/registry.js';
import { camt } from '../bank-statements/files.js';
import { clerkAt, DAY, share } from '../bank-statements/support.js';
import { startWorld } from '../support/harness.js';
import { indexesLoaded } from '../support/indexes.js';
import { soon } from './dashboard-page.js';
import { openPage } from './support.js';

vi.setConfig({ testTimeout: 180_000 });

async function openBank(invoices) {
  const backends = { dolibarr: { invoices, settings: { index: true } } };
  const world = await startWorld(backends, { dashboard: true }, { providers, sampleStatement: true });
  onTestFinished(world.close);
  await indexesLoaded(world);
  const { page, faults } = await openPage(world.url);
  await page.goto(`${world.url}/bank`);
  const detail = page.getByRole('region', { name: 'The line' });
  return {
    page,
    faults,
    detail,
    clerk: clerkAt(world),
    group: (name) => page.getByRole('button', { name }).waitFor(),
  };
}

it('takes a dropped file, records the certain lines at once, and the rest by keyboard', async () => {
  const { page, faults, detail, clerk, group } = await openBank(0);
  const customer = await clerk.customer('dolibarr', 'Verrerie Lambert SARL');
  const invoices = [];
  for (const amount of ['110.00', '220.00', '330.00', '330.00', '550.00', '660.00'])
    invoices.push(await clerk.bill(customer, amount));
  const [first, second, , twin, byHand, unnamed] = invoices;
  await clerk.write('paymentRecord', { allocations: [share(byHand, '550.00')], paidOn: DAY });
  const payer = 'VERRERIE LAMBERT';
  const file = camt(
    [
      { payer, amount: '110.00', text: first.number },
      { payer, amount: '220.00', text: second.number },
      { payer: 'Tax office', amount: '12.34', text: 'Refund' },
      { payer, amount: '330.00', text: 'Thanks' },
      { payer, amount: '550.00', text: byHand.number },
      { payer: 'Somebody', amount: '60.00', text: 'On account' },
    ].map((transfer) => ({ day: DAY, ...transfer })),
  );
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], 'statement.xml'));
    return transfer;
  }, file);
  await page.getByText('Drop a statement here').dispatchEvent('drop', { dataTransfer });

  await page.getByRole('button', { name: 'Record 2 certain lines' }).click();
  await page.getByRole('dialog').getByRole('button', { name: 'Record €330.00' }).click();
  await page.getByText('Recorded 2 lines.').waitFor();
  expect([await clerk.paymentsOf(first), await clerk.paymentsOf(second)]).toEqual([['110.00'], ['220.00']]);

  await detail.getByText('No open invoice fits').waitFor();
  await page.keyboard.press('ArrowDown');
  await detail.getByText('The amount is exactly the 330.00 EUR due.').first().waitFor();
  await page.keyboard.press('2');
  await page.keyboard.press('Enter');
  await detail.getByRole('button', { name: 'Link to this payment' }).waitFor();
  expect(await clerk.paymentsOf(twin)).toEqual(['330.00']);
  await page.keyboard.press('Enter');

  await detail.getByText('On account').waitFor();
  await detail.getByRole('button', { name: 'Find an invoice' }).waitFor();
  await page.keyboard.press('f');
  await page.keyboard.type(unnamed.number);
  await soon(() => page.getByRole('checkbox').count()).toBe(1);
  for (const key of ['Tab', 'Space', 'Enter']) await page.keyboard.press(key);
  await detail.getByText('Refund').waitFor();
  await detail.getByText('No open invoice fits').waitFor();
  await page.keyboard.press('i');

  await page.getByText('Nothing left to review').waitFor();
  await Promise.all([group('Recorded 5'), group('Ignored 1')]);
  expect([await clerk.paymentsOf(byHand), await clerk.paymentsOf(unnamed)]).toEqual([['550.00'], ['60.00']]);

  await page.getByRole('button', { name: 'Ignored 1' }).click();
  await page.reload();
  await detail.getByRole('button', { name: 'Bring back' }).waitFor();
  await page.goBack();
  await page.getByText('Nothing left to review').waitFor();
  expect(faults).toEqual([]);
});

it('asks what a file leaves open, and offers the sample', async () => {
  const { page, detail } = await openBank(40);
  const buffer = Buffer.from('Date,Text,Amount\n03/04/2024,Interest,1.00');
  await page.getByLabel('Choose a file').setInputFiles({ name: 'a.csv', mimeType: 'text/csv', buffer });
  await page.getByLabel('Order of dates').selectOption('DMY');
  await page.getByRole('button', { name: 'Import again' }).click();
  await page.getByLabel('Currency').fill('eur');
  await page.keyboard.press('Enter');
  await detail.getByText('3 Apr 2024').waitFor();

  await page.getByRole('link', { name: 'All statements' }).click();
  await soon(() => page.getByRole('table', { name: 'Statements' }).locator('tbody tr').count()).toBe(1);
  await page.getByRole('button', { name: 'Try the sample statement' }).click();
  await page.getByRole('button', { name: /^Record \d+ certain lines$/ }).waitFor();
});
