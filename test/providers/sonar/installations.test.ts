import { describe, expect, it, vi } from 'vitest';
import { createCallContext } from '../../../src/upstream/call-context.js';
import { indexesLoaded } from '../../support/indexes.js';
import { customerId, invoiceId, short, start } from './support.js';

const PAGE = `query ($filter: InvoiceFilter) {
  invoices(first: 250, filter: $filter) { nodes { number } sources { complete message } }
}`;
const incomplete = (words) => [{ complete: false, message: expect.stringContaining(words) }];
const connectorOf = (world) => world.gateway.services.backends.get('sonar').connector;

describe('a list that is not whole', () => {
  it.each([
    ['emptied', 'empty'],
    ['repeated', 'repeats its records'],
    ['short', 'and gives'],
  ])('says so where it is %s', async (lists, words) => {
    const world = await start({ invoices: 150, quirks: { accounts: 1, lists } });
    for (const filter of [{}, { customers: [customerId(1)] }])
      expect((await world.data(PAGE, { filter })).invoices.sources).toMatchObject(incomplete(words));
  });

  it('hides no invoice that its own route gives, and shows no total of zero', async () => {
    const world = await start({ quirks: { lists: 'emptied' } });
    const { data, errors } = await world.query(
      `{ invoice(id: "${invoiceId('1/1')}") { amountDue { amount } total { amount } } }`,
    );
    expect(data.invoice).toEqual({ amountDue: { amount: '693.61' }, total: null });
    expect(errors).toMatchObject([{ message: expect.stringContaining('proxy') }]);
  });

  it("gives no invoice under another account's id, though the route would", async () => {
    const world = await start({ quirks: { checksAccount: false } });
    expect(await world.read(invoiceId('2/1'))).toBeNull();
  });

  it('deletes nothing from the index, which says what is wrong', async () => {
    const world = await start({ invoices: 12, settings: { index: { intervalSeconds: 1 } } });
    await indexesLoaded(world);
    world.quirks.lists = 'emptied';
    await vi.waitFor(
      async () => {
        const { backends } = await world.data('{ backends { index { problems } } }');
        expect(backends[0].index.problems.join()).toContain('proxy');
      },
      { timeout: 20_000 },
    );
    expect((await world.data(PAGE)).invoices.nodes).toHaveLength(12);
  });

  it('is read again within the sweep after one web page', async () => {
    const world = await start();
    let pages = 1;
    world.intercept = (call, apply) =>
      short(call) === 'GET A/invoices' && pages-- > 0 ? { status: 200, text: '<html>' } : apply();
    const context = createCallContext({ priority: 'background' });
    const { invoices, problems } = await connectorOf(world).scan(null, new Set(), context);
    expect([invoices.length, problems]).toEqual([60, []]);
  });
});

describe("a customer's address", () => {
  it.each([
    [undefined, '2 Ledger Street'],
    [3, '3 Mast Hill'],
  ])('with addressTypeId %s is %s', async (addressTypeId, street) => {
    const world = await start({ settings: { addressTypeId } });
    await world.direct('POST', '/accounts/1/addresses', { address_type_id: 3, line1: '3 Mast Hill' });
    await world.direct('POST', '/accounts/1/addresses', { address_type_id: 2, line1: '2 Ledger Street' });
    const { customer } = await world.read(invoiceId('1/1'), 'customer { address { street } }');
    expect(customer.address).toEqual({ street });
  });
});

describe('Sonar v2', () => {
  it('is named by a list and by the check', async () => {
    const world = await start({ quirks: { version: 2 } });
    expect((await world.data(PAGE)).invoices.sources).toMatchObject(incomplete('Sonar v2'));
    await expect(connectorOf(world).check(createCallContext())).rejects.toThrow('Sonar v2');
  });
});

describe('the check', () => {
  async function diagnose(spec) {
    const world = await start(spec);
    const found = await connectorOf(world).diagnose(createCallContext());
    expect(world.writes()).toEqual([]);
    return found.filter(({ result, subject }) => result !== 'ok' && subject !== 'writing');
  }

  it('finds nothing wrong with the right settings', async () => {
    expect(await diagnose({ settings: { timeZone: 'America/Winnipeg' } })).toEqual([]);
  });

  it.each([
    [{ currency: 'EUR' }, 'currency', 'stands for USD'],
    [{ timeZone: 'UTC' }, 'timeZone', 'America/Chicago'],
    [{ serviceId: 99 }, 'serviceId', 'no service'],
    [{ serviceId: 7 }, 'serviceId', 'fixed price'],
    [{ servicesByTaxRate: { 8: 12 } }, 'servicesByTaxRate.8', '10 %'],
    [{ creditServiceIds: [20, 10] }, 'creditServiceIds', 'no active credit adjustment'],
    [{ creditServiceIds: [23] }, 'creditServiceIds', 'must have no tax'],
    [{ writeOffServiceId: 23 }, 'writeOffServiceId', 'has a tax'],
    [{ accountTypeId: 9 }, 'accountTypeId', '1 (Residential)'],
    [{ accountStatusId: 9 }, 'accountStatusId', '1 (Active)'],
    [{ addressTypeId: 9 }, 'addressTypeId', '2 (Billing)'],
  ])('finds %j wrong', async (settings, subject, words) => {
    expect(await diagnose({ settings })).toEqual([
      { subject, result: 'wrong', message: expect.stringContaining(words) },
    ]);
  });

  it.each([
    ['transactions/payments', 'payments', 'unavailable'],
    ['/pdf', 'PDFs', 'unavailable'],
    ['/contacts', 'contacts', 'unavailable'],
    ['/credits', 'invoices', 'wrong'],
  ])('names a user who may not read %s', async (forbidden, subject, result) => {
    expect(await diagnose({ quirks: { forbidden } })).toMatchObject([{ subject, result }]);
  });
});
