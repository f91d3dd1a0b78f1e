import { randomUUID } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { customerId, line, short } from '../support.js';

const NOON = Date.UTC(2026, 2, 10, 12) / 1000;
const PAGE = `query ($filter: InvoiceFilter, $after: String) {
  invoices(filter: $filter, first: 10, after: $after) {
    nodes { externalId } totalCount pageInfo { hasNextPage endCursor } sources { complete }
  }
}`;

export function lists(world) {
  const draftDirectly = async (socid) => {
    const lines = [{ desc: 'Work', subprice: 10, qty: 1, tva_tx: 20, product_type: 1 }];
    return String(await world.rest.post('/invoices', { socid, date: NOON, lines }));
  };

  test('gives an empty, complete page where nothing matches', async () => {
    const filter = { customers: [customerId(await world.rest.createCustomer())] };
    expect((await world.data(PAGE, { filter })).invoices).toMatchObject({
      nodes: [],
      totalCount: 0,
      sources: [{ complete: true }],
    });
  });

  describe('of 50 invoices on one day', () => {
    const customers = [];
    const keys = [];
    const routesOf = async (selection) => {
      const document = `query ($filter: InvoiceFilter) { invoices(filter: $filter, first: 50) { nodes { ${selection} } } }`;
      const calls = await world.callsOf(async () => {
        const { invoices } = await world.data(document, { filter: { customers: customers.map(customerId) } });
        expect(invoices.nodes).toHaveLength(50);
      });
      return calls.map(short).sort();
    };

    beforeAll(async () => {
      for (let n = 0; n < 5; n++) customers.push(await world.rest.createCustomer());
      // On version 16, a page costs a second call where each invoice has its customer's id. That must not happen by chance.
      const spare = await draftDirectly(customers[0]);
      await world.rest.send('DELETE', `/invoices/${spare}`);
      if (Number(spare) + 1 === Number(customers[0])) customers.reverse();
      for (let n = 0; n < 50; n++) keys.push(await draftDirectly(customers[n < 21 ? 0 : 1 + (n % 4)]));
      await world.payDirectly({ externalId: keys[0] }, { amount: '1' });
      await routesOf('id');
    }, 300_000);

    test('reads them with customers and lines in two calls', async () => {
      const selection = 'total { amount } amountDue { amount } customer { name email } lines { description }';
      expect(await routesOf(selection)).toEqual(['GET /invoices', 'GET /thirdparties']);
    });

    test('makes no call for a field that is not asked for', async () => {
      const selection =
        'number status overdue total { amount } lines { id } discounts { id } actions { allowed } pdfUrl';
      expect(await routesOf(selection)).toEqual(['GET /invoices']);
    });

    test('reads payments only of the invoices that have any', async () => {
      expect(await routesOf('payments { id }')).toEqual(['GET /invoices', 'GET /invoices/{id}/payments']);
    });

    test('gives 21 of them as pages of 10, 10 and 1, though others are added meanwhile', async () => {
      const filter = { customers: [customerId(customers[0])] };
      const pages = [];
      for (let after, more = true; more;) {
        let invoices;
        const calls = await world.callsOf(async () => {
          ({ invoices } = await world.data(PAGE.replace('totalCount', ''), { filter, after }));
        });
        expect(calls).toHaveLength(1);
        pages.push(invoices.nodes.map(({ externalId }) => externalId));
        ({ endCursor: after, hasNextPage: more } = invoices.pageInfo);
        await draftDirectly(customers[0]);
      }
      expect(pages.map((page) => page.length)).toEqual([10, 10, 1]);
      expect(pages.flat()).toEqual(keys.slice(0, 21).reverse());
      const { totalCount } = (await world.data(PAGE, { filter })).invoices;
      expect(totalCount).toBe((await world.majorVersion()) >= 22 ? 24 : null);
    });
  });

  describe('of invoices in every state', () => {
    const word = randomUUID();
    const made = {};
    let customers;
    const namesOf = async (filter, more = {}) => {
      const found = await world.allInvoices('id', { filter: { customers, ...filter }, ...more });
      return found.map(({ id }) => Object.keys(made).find((name) => made[name].id === id));
    };

    beforeAll(async () => {
      const customer = await world.rest.createCustomer(`Firm ${word}`);
      customers = [customerId(customer)];
      const on = (day, dueOn, more = {}) => ({ issuedOn: `2025-03-0${day}`, dueOn, ...more });
      made.draft = await world.draft(customer, on(1, '2025-04-07'));
      made.late = await world.issued(customer, on(2, '2025-04-06'));
      made.dollars = await world.issued(customer, on(3, '2099-01-01', { currency: 'USD' }));
      made.paid = await world.pay(await world.issued(customer, on(4, '2025-04-04')));
      made.void = await world.change('invoiceVoid', {
        id: (await world.issued(customer, on(5, '2025-04-03'))).id,
      });
      const lost = await world.issued(customer, on(6, '2025-04-02'));
      made.lost = await world.change('invoiceMarkPaid', {
        id: lost.id,
        dolibarr: { closeCode: 'BAD_CUSTOMER' },
      });
      made.credit = await world.issued(
        customer,
        on(7, '2025-04-01', { kind: 'CREDIT_NOTE', lines: [line('-30')] }),
      );
      for (const name of ['undated', 'undated2']) {
        const { id } = await world.issued(customer, on(8, '2025-04-01'));
        made[name] = await world.change('invoiceUpdate', { id, dueOn: null });
      }
    }, 300_000);

    test.for([
      [{ statuses: ['DRAFT', 'PAID'] }, ['paid', 'draft']],
      [{ statuses: ['VOID'] }, ['void']],
      [{ statuses: ['UNCOLLECTIBLE'] }, ['lost']],
      [{ kinds: ['CREDIT_NOTE'] }, ['credit']],
      [{ currencies: ['USD'] }, ['dollars']],
      [{ currencies: ['EUR'], issuedOn: { to: '2025-03-03' } }, ['late', 'draft']],
      [{ overdue: true }, ['late']],
      [{ issuedOn: { from: '2025-03-02', to: '2025-03-04' } }, ['paid', 'dollars', 'late']],
      [{ dueOn: { from: '2025-04-07' } }, ['dollars', 'draft']],
      [{ numberContains: '(prov' }, ['draft']],
      [{ customers: undefined, search: word.toUpperCase(), statuses: ['PAID'] }, ['paid']],
    ])('filters by %j', async ([filter, expected]) => {
      expect(await namesOf(filter)).toEqual(expected);
    });

    test.for([1, 4, 100])('puts those with no due date last, in pages of %i', async (first) => {
      const rising = ['credit', 'lost', 'void', 'paid', 'late', 'draft', 'dollars'];
      expect(await namesOf({}, { sort: 'DUE_ON_ASC', first })).toEqual([...rising, 'undated', 'undated2']);
      expect(await namesOf({}, { sort: 'DUE_ON_DESC', first })).toEqual([
        ...rising.reverse(),
        'undated2',
        'undated',
      ]);
    });

    test('ages what is open, less the credit note', async () => {
      const document = `query ($filter: InvoiceFilter) {
        agedReceivables(filter: $filter, asOf: "2025-05-06") { totals { currency buckets { amount { amount } } } }
      }`;
      const { totals } = (await world.data(document, { filter: { customers } })).agedReceivables;
      expect(
        totals.map(({ currency, buckets }) => [currency, ...buckets.map(({ amount }) => amount.amount)]),
      ).toEqual([
        ['EUR', '200.00', '100.00', '-30.00', '0.00', '0.00'],
        ['USD', '100.00', '0.00', '0.00', '0.00', '0.00'],
      ]);
    });
  });
}
