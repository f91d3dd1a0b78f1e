import { Decimal } from 'decimal.js';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { allFive, startWorld } from '../support/harness.js';

const TOTALS = 'currency total { amount } buckets { fromDays toDays amount { amount } count }';
const AGEING = `query ($filter: InvoiceFilter, $asOf: Date, $bucketDays: [Int!], $first: Int = 250, $after: ID) {
  agedReceivables(filter: $filter, asOf: $asOf, bucketDays: $bucketDays) {
    totals { ${TOTALS} }
    byBackend { backend { id } totals { ${TOTALS} } }
    byCustomer(first: $first, after: $after) { customerId customer { id } totals { ${TOTALS} } }
    customerCount
    sources { backend { id } complete }
  }
}`;

let world;
let debts;
const ageing = async (variables) => (await world.data(AGEING, variables)).agedReceivables;

beforeAll(async () => {
  world = await startWorld(allFive({ invoices: 40, settings: { retries: 0 } }));
  const all = await world.allInvoices(
    'status kind currency dueOn amountDue { amount } backend { id } customer { id }',
  );
  debts = all.filter(
    (i) =>
      i.status === 'OPEN' &&
      !['CLAIM_REQUEST', 'PROFORMA'].includes(i.kind) &&
      Number(i.amountDue.amount) !== 0,
  );
});
afterAll(() => world.close());

const sumOf = (invoices) => Decimal.sum(0, ...invoices.map((invoice) => invoice.amountDue.amount)).toFixed();

function expectTotals(totals, invoices, asOf) {
  expect(totals.map(({ currency }) => currency)).toEqual(
    [...new Set(invoices.map(({ currency }) => currency))].sort(),
  );
  for (const { currency, total, buckets } of totals) {
    const own = invoices.filter((invoice) => invoice.currency === currency);
    expect(new Decimal(total.amount).toFixed()).toBe(sumOf(own));
    for (const { fromDays, toDays, amount, count } of buckets) {
      const inside = own.filter(({ dueOn }) => {
        const late = dueOn ? (Date.parse(asOf) - Date.parse(dueOn)) / 86_400_000 : 0;
        return late >= (fromDays ?? -Infinity) && late <= (toDays ?? Infinity);
      });
      expect([new Decimal(amount.amount).toFixed(), count]).toEqual([sumOf(inside), inside.length]);
    }
  }
}

test.each(['2026-10-01', '2026-10-02', '2026-12-24'])(
  'as of %s it equals the sum over the list',
  async (asOf) => {
    const { totals, byBackend, byCustomer, customerCount } = await ageing({ asOf });
    expect(debts.some((invoice) => invoice.kind === 'CREDIT_NOTE')).toBe(true);
    expectTotals(totals, debts, asOf);
    expect(byBackend).toHaveLength(5);
    for (const entry of byBackend) {
      expectTotals(
        entry.totals,
        debts.filter(({ backend }) => backend.id === entry.backend.id),
        asOf,
      );
    }
    expect(customerCount).toBe(new Set(debts.map(({ customer }) => customer.id)).size);
    for (const entry of byCustomer) {
      expectTotals(
        entry.totals,
        debts.filter(({ customer }) => customer.id === entry.customer.id),
        asOf,
      );
    }
  },
);

test('buckets meet with no gap, and a filter narrows the sums', async () => {
  const asOf = '2026-10-15';
  const { totals } = await ageing({ asOf, bucketDays: [14, 45], filter: { currencies: ['usd'] } });
  expect(totals[0].buckets.map(({ fromDays, toDays }) => [fromDays, toDays])).toEqual([
    [null, 0],
    [1, 14],
    [15, 45],
    [46, null],
  ]);
  expectTotals(
    totals,
    debts.filter(({ currency }) => currency === 'USD'),
    asOf,
  );
  expect((await ageing({ filter: { statuses: ['DRAFT', 'VOID'] } })).totals).toEqual([]);
});

test('customers come in pages', async () => {
  const { byCustomer } = await ageing({});
  expect((await ageing({ first: 4, after: byCustomer[5].customerId })).byCustomer).toEqual(
    byCustomer.slice(6, 10),
  );
});

test.each([[[30, 30]], [[60, 30]], [[0]]])('buckets of %j are refused', async (bucketDays) => {
  const { errors } = await world.query(AGEING, { bucketDays });
  expect(errors[0].message).toContain('above zero and rising');
});

test('a backend that is down is named, and the rest is summed', async () => {
  world.intercept = ({ sandbox }, apply) => (sandbox === 'sonar' ? 'drop' : apply());
  const { totals, sources } = await ageing({ asOf: '2026-12-24' });
  expect(sources.filter(({ complete }) => !complete)).toEqual([
    { backend: { id: 'sonar' }, complete: false },
  ]);
  expectTotals(
    totals,
    debts.filter(({ backend }) => backend.id !== 'sonar'),
    '2026-12-24',
  );
});
