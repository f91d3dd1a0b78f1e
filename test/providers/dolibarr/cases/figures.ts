import { expect, test } from 'vitest';
import { flat } from '../../../support/flat.js';
import { customerId, line, noonOf, rawLine } from '../support.js';
import { grantDiscount } from './credits.js';

const LONG_AGO = { issuedOn: '2020-01-10', dueOn: '2020-02-10' };

export async function ageingOf(world, customers) {
  const { agedReceivables } = await world.data(
    `query ($customers: [ID!]) {
      agedReceivables(filter: { customers: $customers }) { totals { total { amount } } sources { complete } }
    }`,
    { customers },
  );
  expect(agedReceivables.sources).toEqual([{ complete: true }]);
  return flat(agedReceivables.totals).map(({ total }) => total);
}

/** Each figure means what its name says. */
export function figures(world) {
  test('a pro forma is never overdue, and does not age beside its real invoice', async () => {
    const customer = await world.rest.createCustomer();
    const proforma = await world.issued(customer, { kind: 'PROFORMA', ...LONG_AGO });
    const real = await world.issued(customer, LONG_AGO);
    expect([await world.read(proforma, 'overdue'), await world.read(real, 'overdue')]).toEqual([
      { overdue: false },
      { overdue: true },
    ]);
    expect(await ageingOf(world, [customerId(customer)])).toEqual(['100.00']);
  });

  test('1000.00 with 5% retained is overdue until 950.00 is paid', async () => {
    const members = {
      date: noonOf(LONG_AGO.issuedOn),
      lines: [rawLine(1000)],
      retained_warranty: 5,
      retained_warranty_date_limit: noonOf('2037-01-10'),
    };
    const invoice = await world.createDirectly(await world.rest.createCustomer(), members, { issue: true });
    await world.pay(invoice, '949.99');
    expect(await world.read(invoice, 'overdue')).toEqual({ overdue: true });
    await world.pay(invoice, '0.01');
    expect(await world.read(invoice, 'overdue amountDue { amount }')).toEqual({
      overdue: false,
      amountDue: '50.00',
    });
  });

  test.for([
    ['discount_vat', 'PAID'],
    ['bankcharge', 'PAID'],
    ['withholdingtax', 'PAID'],
    ['badcustomer', 'UNCOLLECTIBLE'],
  ])('98.00 of 100.00 paid and closed as %s is %s', async ([close_code, status]) => {
    const invoice = await world.pay(await world.issued(await world.rest.createCustomer()), '98');
    await world.rest.post(`/invoices/${invoice.externalId}/settopaid`, { close_code });
    expect(await world.read(invoice)).toMatchObject({
      status,
      amountPaid: '98.00',
      amountDue: '0.00',
      discrepancies: [],
    });
  });

  test('a second situation, 70% after 30% of 1000.00 + 20%, is 480.00 with no discrepancy', async () => {
    const customer = await world.rest.createCustomer();
    const situation = (percent, cycle, counter, fk_prev_id = 0) => {
      const lines = [rawLine(1000, { tva_tx: 20, situation_percent: percent, fk_prev_id })];
      const members = { type: 5, situation_cycle_ref: cycle, situation_counter: counter, lines };
      return world.createDirectly(customer, members, { issue: true });
    };
    const cycles = await world.rest.list('/invoices', { sqlfilters: '(t.situation_cycle_ref:>:0)' });
    const cycle = Math.max(0, ...cycles.map((row) => Number(row.situation_cycle_ref))) + 1;
    const first = await world.held(await situation(30, cycle, 1));
    const second = await situation(70, cycle, 2, first.lines[0].id);
    expect((await world.held(second)).lines[0].total_ttc).toBe('840.00000000');
    expect(await world.read(second)).toMatchObject({
      total: '480.00',
      lines: [{ total: '480.00' }],
      discrepancies: [],
    });

    // Without its line, the second situation would come to -360.00.
    const { lines } = await world.change('invoiceRevertToDraft', { id: second.id });
    await world.refuses('invoiceLineRemove', { id: lines[0].id }, 'INVALID_STATE', 'id', 'progress');
  });

  test('a credit note and an overpayment that became credit have no discrepancy', async () => {
    const customer = await world.rest.createCustomer();
    await grantDiscount(world, customer, '30');
    const { id } = await world.pay(await world.issued(customer), '110', { allowOverpayment: true });
    await world.change('invoiceMakeCreditAvailable', { id });
    const filter = { customers: [customerId(customer)] };
    expect(await world.allInvoices('status discrepancies { code }', { filter })).toEqual(
      Array(2).fill({ status: 'PAID', discrepancies: [] }),
    );
  });

  test('a list shows what is due on a part-paid foreign invoice exactly, before and after a read by id', async () => {
    const customer = await world.rest.createCustomer();
    const invoice = await world.issued(customer, { currency: 'USD', lines: [line('100')] });
    // As another gateway records it. 40.02 USD is booked as 32.02 EUR, which converts back to 40.03.
    await world.payDirectly(
      invoice,
      { multicurrency_amount: '40.02' },
      { ref_ext: `other ${invoice.externalId}=40.02` },
    );
    const filter = { customers: [customerId(customer)] };
    const listed = async () => flat(await world.allInvoices('amountDue { amount }', { filter }));
    expect(await listed()).toEqual([{ amountDue: '59.98' }]);
    expect((await world.read(invoice)).amountDue).toBe('59.98');
    expect(await listed()).toEqual([{ amountDue: '59.98' }]);
    expect(await ageingOf(world, filter.customers)).toEqual(['59.98']);
  });
}
