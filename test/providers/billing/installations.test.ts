import { describe, expect, it } from 'vitest';
import { createCallContext } from '../../../src/upstream/call-context.js';
import { billingWorld, invoiceId } from './support.js';

const PAGE = `query ($filter: InvoiceFilter) {
  invoices(first: 250, filter: $filter) { nodes { externalId total { amount } } sources { complete message } }
}`;
const incomplete = (words) => [{ complete: false, message: expect.stringContaining(words) }];
const connectorOf = (world) => world.gateway.services.backends.get('billing').connector;

describe('a list that is not whole', () => {
  it.each([
    [{ emptiedLists: true }, 'proxy'],
    [{ maxRows: 10 }, 'it has more'],
    [{ maxRows: 7, nestedList: true }, 'it has more'],
  ])('says so with %j', async (quirks, words) => {
    const world = await billingWorld({ quirks });
    expect((await world.data(PAGE)).invoices.sources).toMatchObject(incomplete(words));
    await expect(connectorOf(world).scan(null, new Set(), createCallContext())).rejects.toThrow(words);
  });

  it('says so where every page is the first', async () => {
    const world = await billingWorld({ invoices: 120, quirks: { repeatsFirstPage: true } });
    const { customers } = await world.data('{ customers { sources { complete message } } }');
    expect(customers.sources).toMatchObject(incomplete('do not follow on'));
  });

  it('names an invoice with no total, and is whole where the filter leaves that out', async () => {
    const world = await billingWorld({ invoices: 8 });
    world.rewrite((invoice) => invoice.id === 2 && (invoice.total = null));
    const { nodes, sources } = (await world.data(PAGE)).invoices;
    expect(nodes).toHaveLength(7);
    expect(sources).toMatchObject(incomplete('Invoice 2'));
    const open = await world.data(PAGE, { filter: { statuses: ['OPEN'] } });
    expect(open.invoices.sources).toMatchObject([{ complete: true }]);
  });
});

describe('an invoice is gone', () => {
  it('only where its own route says so, whatever the list says', async () => {
    const world = await billingWorld({ quirks: { emptiedLists: true } });
    expect(await world.read(5, 'externalId')).toEqual({ externalId: '5' });
    expect(await world.read(999, 'externalId')).toBeNull();
    world.quirks.forbiddenAction = 'GetInvoice';
    const { errors } = await world.query(`{ invoice(id: "${invoiceId(5)}") { id } }`);
    expect(errors).toMatchObject([{ extensions: { code: 'BACKEND_UNAUTHORIZED' } }]);
  });
});

describe('WISECP 5', () => {
  it('is named by a list and by the check', async () => {
    const world = await billingWorld({ quirks: { version: 5 } });
    expect((await world.data(PAGE)).invoices.sources).toMatchObject(incomplete('WISECP 5'));
    await expect(connectorOf(world).check(createCallContext())).rejects.toThrow('WISECP 5');
  });

  it('is not blamed for a wrong address', async () => {
    const world = await billingWorld();
    world.intercept = () => ({ status: 404, text: '<h1>Not Found</h1>' });
    expect((await world.data(PAGE)).invoices.sources).toMatchObject(incomplete('Check the URL'));
  });
});

describe('the check', () => {
  async function findWrong(world) {
    const found = await connectorOf(world).diagnose(createCallContext());
    expect(world.calls.filter(({ request }) => request.method !== 'GET')).toEqual([]);
    return found.filter(({ result }) => result === 'wrong');
  }

  it('finds a currency that no invoice has', async () => {
    expect(await findWrong(await billingWorld())).toEqual([]);
    expect(await findWrong(await billingWorld({ settings: { currency: 'CHF' } }))).toMatchObject([
      { subject: 'currency', message: expect.stringContaining('EUR, GBP, JPY, USD') },
    ]);
  });

  it('finds a time zone in which the newest invoice is still to be made', async () => {
    const world = await billingWorld({ settings: { timeZone: 'America/Chicago' } });
    world.direct('POST /api/Billing/CreateInvoice', undefined, {
      user_id: 1,
      currency: 'USD',
      due_date: '2031-01-31 23:59:59',
    });
    expect(await findWrong(world)).toMatchObject([
      { subject: 'timeZone', message: expect.stringContaining('Invoice 61') },
    ]);
  });
});
