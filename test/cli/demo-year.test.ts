import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { DEFAULT_SANDBOXES, sandboxes } from '../../src/sandbox/registry.js';
import { startDemo } from '../support/demo.js';

// The day that the README names.
const TODAY = '2026-12-15';

let demo, invoices, entries;
const distinct = (values) => [...new Set(values)].sort();

beforeAll(async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date(`${TODAY}T12:00:00Z`), shouldAdvanceTime: true });
  demo = await startDemo();
  invoices = await demo.allInvoices(`backend { id } kind status paymentStatus issuedOn dueOn purchaseOrder
    total { currency } payments { paidOn } discrepancies { message }`);
  entries = [];
  for (let after, more = true; more;) {
    const { receivableEntries: page } = await demo.data(
      `query ($after: String) { receivableEntries(first: 100, after: $after) {
        nodes { kind day } pageInfo { hasNextPage endCursor } } }`,
      { after },
    );
    entries.push(...page.nodes);
    ({ hasNextPage: more, endCursor: after } = page.pageInfo);
  }
}, 120_000);
afterAll(async () => {
  await demo.close();
  vi.useRealTimers();
});

test("the README shows its query's real answer", async () => {
  const [, query, answer] = /```graphql\n(.*?)```.*?```json\n(.*?)```/s.exec(
    readFileSync('README.md', 'utf8'),
  );
  expect(await demo.data(query)).toEqual(JSON.parse(answer));
});

test('every backend invoices in each month up to today, in euros or dollars', () => {
  for (const name of DEFAULT_SANDBOXES) {
    const days = invoices.filter(({ backend }) => backend.id === name).map(({ issuedOn }) => issuedOn);
    expect(days, name).toHaveLength(120);
    expect(distinct(days.map((day) => day.slice(0, 7))), name).toHaveLength(13);
  }
  expect(distinct(entries.map(({ day }) => day)).at(-1)).toBe(TODAY);
  expect(distinct(invoices.map(({ total }) => total.currency))).toEqual(['EUR', 'USD']);
});

test('the books hold every ordinary event, and nothing unexplained', () => {
  expect(distinct(entries.map(({ kind }) => kind))).toEqual([
    'APPLICATION',
    'CREDIT_NOTE',
    'INVOICE',
    'PAYMENT',
    'VOID',
    'WRITE_OFF',
  ]);
  expect(invoices.flatMap(({ discrepancies }) => discrepancies)).toEqual([]);
  expect(distinct(invoices.map(({ kind }) => kind))).toEqual(['CREDIT_NOTE', 'DEPOSIT', 'STANDARD']);
  expect(invoices.map(({ paymentStatus }) => paymentStatus)).toEqual(
    expect.arrayContaining(['PARTIALLY_PAID', 'OVERPAID']),
  );
  expect(invoices.filter(({ purchaseOrder }) => purchaseOrder).length).toBeGreaterThan(100);
});

test('most invoices are paid near their due date, and most of what is owed is not yet due', async () => {
  const paid = invoices.filter(({ payments }) => payments.length > 0);
  const near = paid.filter(
    ({ payments, dueOn }) => Math.abs(Date.parse(payments[0].paidOn) - Date.parse(dueOn)) <= 14 * 86_400_000,
  );
  expect(near.length / paid.length).toBeGreaterThan(0.65);

  const { agedReceivables } = await demo.data(
    '{ agedReceivables(bucketDays: [30, 60, 90]) { totals { total { amount } buckets { amount { amount } } } } }',
  );
  for (const { total, buckets } of agedReceivables.totals) {
    const shares = buckets.map(({ amount }) => amount.amount / total.amount);
    expect(shares[1]).toBeGreaterThan(0.05);
    expect(shares.at(-1)).toBeGreaterThan(0);
    expect(shares[0]).toBeGreaterThan(0.5);
    expect(shares.at(-1)).toBeLessThan(0.15);
  }
});

test('revenue has several rates and cost centres, and companies recur across backends', async () => {
  const { revenue, customerGroupSuggestions } = await demo.data(`{
    revenue(from: "2025-12-01", to: "${TODAY}", groupBy: [TAX_RATE, COST_CENTER]) { rows { taxRate costCenter } }
    customerGroupSuggestions { customers { backend { id } name } }
  }`);
  expect(revenue.rows.map(({ taxRate }) => taxRate)).toEqual(
    expect.arrayContaining(['0', '5.5', '10', '20']),
  );
  expect(distinct(revenue.rows.flatMap(({ costCenter }) => costCenter ?? []))).toHaveLength(4);
  const bakery = customerGroupSuggestions.find(({ customers }) => /perrin/i.test(customers[0].name));
  expect(distinct(bakery.customers.map(({ backend }) => backend.id))).toEqual([
    'billing',
    'dolibarr',
    'simpro',
  ]);
});

test('every open invoice has an e-invoice', async () => {
  const open = await demo.allInvoices('document(format: FACTUR_X) { problems { message } }', {
    filter: { statuses: ['OPEN'] },
  });
  expect(open.length).toBeGreaterThan(40);
  expect(open.flatMap(({ document }) => document.problems)).toEqual([]);
});

test.each([0, 1, 7, 25, 333])('each sandbox starts with exactly %i invoices', (count) => {
  for (const [name, create] of Object.entries(sandboxes))
    expect(create({ invoices: count, yearEndingOn: '2028-02-29' }).counts().invoices, name).toBe(count);
});
