import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { indexed, loaded, pay, ONCE } from '../sync/support.js';
import {
  button,
  cellsOf,
  issue,
  openDashboard,
  readInvoice,
  soon,
  startFive,
  startOwn,
  submit,
  toastOf,
  unitsOf,
} from './dashboard-page.js';

vi.setConfig({ testTimeout: 180_000 });

let world;
beforeAll(async () => void (world = await startFive()));
afterAll(() => world.close());

const read = (id, selection) => readInvoice(world, id, selection);
const totalsOf = (panel) =>
  panel
    .locator('.totals > div')
    .evaluateAll((all) => all.map(({ children }) => [...children].map((each) => each.textContent.trim())));

describe('the detail view', () => {
  test.each([
    ['Lines', 'lines', 'subtotal', 'sonar'],
    ['Payments', 'payments', 'amount', 'billing'],
    ['Discounts', 'discounts', 'amount', 'dolibarr'],
    ['Deposits', 'deposits', 'amount', 'dolibarr'],
    ['Cost centres', 'costCenters', 'claimed', 'simpro'],
  ])('shows %s', async (title, part, money, backend) => {
    const invoices = await world.allInvoices(`id rows: ${part} { money: ${money} { formatted } }`, {
      filter: { backends: [backend] },
    });
    const { id, rows } = invoices.find(({ rows }) => rows.length > 0);
    const { panel, faults } = await openDashboard(world, { view: { invoice: id } });
    await soon(() => cellsOf(panel.getByRole('region', { name: title }).locator('tbody tr'))).toEqual(
      rows.map(({ money }) => expect.arrayContaining([money.formatted])),
    );
    expect(faults).toEqual([]);
  });

  test('shows where the backend’s own figures disagree', async () => {
    const own = await startOwn({ dolibarr: { invoices: 0 } });
    const { id } = await issue(own, '100');
    own.intercept = async (_, apply) => {
      const reply = await apply();
      const body = reply.body ?? JSON.parse(reply.text);
      for (const { lines } of [body].flat())
        for (const line of lines ?? []) line.total_ht = line.multicurrency_total_ht = '90';
      return { status: reply.status, body };
    };
    const { panel } = await openDashboard(own, { view: { invoice: id } });
    await soon(() =>
      cellsOf(panel.getByRole('region', { name: 'Discrepancies' }).locator('tbody tr')),
    ).toEqual([[expect.any(String), '€90.00', '€100.00']]);
  });

  test('offers what `actions` allows, and gives the reason for the rest', async () => {
    const invoices = await world.allInvoices('id actions { action allowed reason }', {
      filter: { backends: ['dolibarr'], statuses: ['DRAFT'] },
    });
    const { id, actions } = invoices.find(({ actions }) =>
      actions.some(({ action, allowed }) => action === 'ISSUE' && allowed),
    );
    const { page, panel, form } = await openDashboard(world, { view: { invoice: id } });
    await panel.getByText('unavailable actions').click();
    for (const [label, name] of Object.entries({
      'Record payment': 'RECORD_PAYMENT',
      'Mark paid': 'MARK_PAID',
    })) {
      const refused = button(panel, label);
      expect(await refused.isDisabled()).toBe(true);
      const reason = page.locator(`[id="${await refused.getAttribute('aria-describedby')}"]`);
      expect(await reason.innerText()).toBe(actions.find(({ action }) => action === name).reason);
    }
    await button(panel, 'Issue').click();
    await button(form, 'Issue').click();
    await soon(() => toastOf(page)).toEqual([expect.stringMatching(/^Issued the draft for [^()]+\.$/)]);
    await soon(() => button(panel, 'Record payment').isEnabled()).toBe(true);
    expect(await read(id, 'status')).toEqual({ status: 'OPEN' });
    await soon(() => panel.locator('.actions:focus-within').count()).toBe(1);
  });

  test('gives the pay link of an invoice that is paid through it', async () => {
    const invoices = await world.allInvoices('id details { ... on DollrInvoiceDetails { payUrl } }', {
      filter: { backends: ['dollr'], statuses: ['OPEN'] },
    });
    const { id, details } = invoices.find(({ details }) => details.payUrl);
    const { panel } = await openDashboard(world, { view: { invoice: id } });
    expect(await panel.locator('.pay-link a').getAttribute('href')).toBe(details.payUrl);
  });
});

test.each([
  ['adjustments', ({ adjustments }) => adjustments.length > 0],
  ['credit', ({ amountCredited }) => Number(amountCredited.amount) > 0],
  ['a void', ({ status }) => status === 'VOID'],
])('the totals of an invoice with %s add up', async (_, fits) => {
  const invoices = await world.allInvoices('id status adjustments { description } amountCredited { amount }');
  const { id, adjustments, amountCredited } = invoices.find(fits);
  const { panel } = await openDashboard(world, { view: { invoice: id } });
  await panel.locator('.totals').waitFor();
  const steps = await totalsOf(panel);
  const labels = steps.map(([label]) => label);
  const amounts = steps.map(([, amount]) => unitsOf(amount));
  const total = labels.indexOf('Total');
  const add = (from, to) => amounts.slice(from, to).reduce((a, b) => a + b);
  expect([add(0, total), add(total, -1)]).toEqual([amounts[total], amounts.at(-1)]);
  expect(labels.slice(2, total)).toEqual(adjustments.map(({ description }) => description));
  expect(labels.some((label) => /^Credited \w/.test(label))).toBe(Number(amountCredited.amount) > 0);
});

test('no reason or consequence names a mutation', async () => {
  const invoices = await world.allInvoices('actions { reason consequence }');
  const texts = new Set(invoices.flatMap(({ actions }) => actions.flatMap(Object.values)));
  const naming = /\b(invoice|payment|creditNote|operation|discount|deposit)[A-Z]|`/;
  expect([...texts].filter((text) => naming.test(text ?? ''))).toEqual([]);
});

test('an invoice is credited, its payment reversed and the rest written off, as its timeline tells', async () => {
  const own = await startOwn({ dolibarr: indexed(ONCE) });
  await loaded(own);
  const { id } = await issue(own, '100', '10');
  await pay(own, id, '300');
  const { page, panel, form, faults } = await openDashboard(own, { view: { invoice: id } });
  async function act(label, action, fill, balance) {
    const { actions } = await readInvoice(own, id, 'actions { action consequence }');
    await button(panel, label).click();
    await form.getByText(actions.find((each) => each.action === action).consequence).waitFor();
    await fill();
    await submit(form);
    await soon(() => panel.locator('.headline strong').textContent()).toBe(balance);
  }
  async function creditPart(scope, label, text) {
    await form.getByLabel('What to credit').selectOption(scope);
    await form.getByLabel(label).fill(text);
  }
  await act(
    'Reverse payment',
    'REVERSE_PAYMENT',
    () => form.getByLabel('Reason').fill('Bounced'),
    '€1,000.00',
  );
  await act('Credit', 'CREDIT', () => creditPart('Some lines', 'Survey', '2'), '€800.00');
  await act('Credit', 'CREDIT', () => creditPart('An amount', 'Amount with tax', '50 EUR'), '€750.00');
  await act('Write off', 'WRITE_OFF', () => button(form, 'Write off €750.00').waitFor(), '€0.00');
  expect(await toastOf(page)).toEqual([expect.stringMatching(/^Wrote off €750.00 on /)]);

  await soon(async () => (await totalsOf(panel)).slice(2)).toEqual([
    ['Total', '€1,000.00'],
    [expect.stringMatching(/^Credited Credit .*: -€(200|50).00\nCredit .*: -€(200|50).00$/), '-€250.00'],
    ['Written off', '-€750.00'],
    ['Balance', '€0.00'],
  ]);
  await panel.locator('.timeline').getByText('Write-off').waitFor();
  const steps = await panel.locator('.timeline .number').allInnerTexts();
  expect(steps.map((step) => step.split('\n')[0]).sort()).toEqual(
    ['€1,000.00', '-€300.00', '€300.00', '-€200.00', '-€50.00', '-€750.00'].sort(),
  );
  expect([steps[0], steps.at(-1)]).toEqual([
    '€1,000.00\nleaves €1,000.00',
    expect.stringContaining('leaves €0.00'),
  ]);
  expect(faults).toEqual([]);
});
