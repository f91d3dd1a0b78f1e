import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { flat } from '../../support/flat.js';
import { startWorld } from '../../support/harness.js';
import { indexesLoaded } from '../../support/indexes.js';
import { billingWorld, customerId, invoiceId } from './support.js';

const settings = { index: { intervalSeconds: 3600 } };
const units = (amount) => Math.round(Number(amount) * 10_000);
const total = (amounts) => amounts.reduce((sum, amount) => sum + units(amount), 0);
const ENTRIES = `query ($filter: EntryFilter) {
  receivableEntries(first: 250, filter: $filter) { nodes { kind day dayInferred amount { amount } invoice { externalId } } }
}`;
const TOTALS = `subtotal { amount } tax { amount } total { amount } adjustments { description amount { amount } }
  taxBreakdown { rate net { amount } tax { amount } }`;

describe('on the seeded invoices', () => {
  let world;
  beforeAll(async () => {
    world = await startWorld({ billing: { settings } });
    await indexesLoaded(world);
  });
  afterAll(() => world.close());

  it('subtotal, tax and named adjustments make the total, from the index as live', async () => {
    const invoices = flat(await world.allInvoices(TOTALS));
    for (const { subtotal, tax, adjustments, total: stated } of invoices)
      expect(total([subtotal, tax, ...adjustments.map(({ amount }) => amount)])).toBe(units(stated));
    const names = invoices.flatMap(({ adjustments }) =>
      adjustments.map(({ description }) => description.split(':')[0]),
    );
    expect(new Set(names)).toEqual(
      new Set(['Discount', 'Postage', 'Payment method commission', 'Tax included in the prices']),
    );
    expect(flat(await world.allInvoices(TOTALS, { live: true }))).toEqual(invoices);
  });

  it('the entries leave the total of an unpaid or pending invoice, and nothing of any other', async () => {
    const entries = flat((await world.data(ENTRIES)).receivableEntries.nodes);
    for (const { externalId, raw } of await world.allInvoices('externalId raw')) {
      const own = entries.filter(({ invoice }) => invoice.externalId === externalId);
      expect(total(own.map(({ amount }) => amount))).toBe(
        ['unpaid', 'pending'].includes(raw.status) ? units(raw.total) : 0,
      );
    }
    // Billing does not tell when an invoice was cancelled.
    expect(new Set(entries.filter(({ dayInferred }) => dayInferred).map(({ kind }) => kind))).toEqual(
      new Set(['VOID']),
    );
    expect(entries.map(({ kind }) => kind)).not.toContain('ADJUSTMENT');
  });

  it('an open invoice has its pay link, and a customer its tax number and country', async () => {
    const read = async (key) =>
      (
        await world.data(
          `{ invoice(id: "${invoiceId(key)}") { payUrl customer { taxId address { countryCode } } } }`,
        )
      ).invoice;
    expect((await read(1)).payUrl).toMatch(/\/en\/invoice\?token=\w+$/);
    expect(await read(2)).toEqual({
      payUrl: null,
      customer: { taxId: 'GB400101', address: { countryCode: 'GB' } },
    });
  });
});

it('the tax breakdown is after discounts, and keeps exempt lines apart', async () => {
  const world = await billingWorld({ invoices: 6 });
  const { externalId } = await world.create({
    customer: customerId(2),
    lines: [
      { description: 'Hosting', unitPrice: '100' },
      { description: 'Domain', unitPrice: '12', taxRate: '0' },
    ],
    billing: {
      postage: '2.5',
      discounts: [{ type: 'COUPON', lineNumber: 1, description: 'TEN', amount: '10' }],
    },
  });
  const invoice = flat(await world.read(externalId, TOTALS));
  expect(invoice).toMatchObject({
    total: '122.50',
    adjustments: [
      { description: 'Discount: TEN', amount: '-10.00' },
      { description: 'Postage', amount: '2.50' },
    ],
  });
  expect(invoice.taxBreakdown.toSorted((a, b) => a.rate - b.rate)).toEqual([
    { rate: '0', net: '12.00', tax: '0.00' },
    { rate: '20', net: '90.00', tax: '18.00' },
  ]);
});

it('successive payments have ids of their own, and a refund sends the money back', async () => {
  const world = await billingWorld({ invoices: 0, settings });
  await indexesLoaded(world);
  const payments = async () =>
    flat((await world.data('{ payments { nodes { id amount { amount } paidOn } } }')).payments.nodes);
  const invoice = await world.create({ issuedOn: '2026-03-01' });
  await world.pay(invoice, { paidOn: '2026-03-05' });
  const [first] = await payments();
  await world.succeed('paymentReverse', { payment: first.id }, '');
  await world.pay(invoice, { paidOn: '2026-03-05' });
  expect(
    flat(await world.succeed('invoiceMarkRefunded', { id: invoice.id, refundedOn: '2026-04-02' })),
  ).toMatchObject({
    paymentStatus: 'REFUNDED',
    amountPaid: '0.00',
    amountDue: '0.00',
    discrepancies: [],
  });

  const after = await payments();
  expect(after).toMatchObject([
    { amount: '-100.00', paidOn: '2026-04-02' },
    { amount: '100.00', paidOn: '2026-03-05' },
  ]);
  expect(after.map(({ id }) => id)).not.toContain(first.id);
  const entries = flat((await world.data(ENTRIES)).receivableEntries.nodes);
  expect(entries.map(({ day, kind, amount }) => `${day} ${kind} ${amount}`).sort()).toEqual([
    '2026-03-01 INVOICE 100.00',
    '2026-03-05 PAYMENT -100.00',
    '2026-04-02 CREDIT_NOTE -100.00',
    '2026-04-02 REFUND 100.00',
  ]);
});
