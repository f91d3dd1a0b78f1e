import { expect, test } from 'vitest';
import { range } from '../store/support.js';
import { flat } from '../support/flat.js';
import { customerId } from '../support/memory-provider.js';
import { bill, eur, share, startIndexed } from '../sync/books.js';
import { ONCE } from '../sync/support.js';
import { EXAMPLE, reportsOf, WITH_MOVEMENTS } from './support.js';

const ITEMS = `query ($on: Date, $fromDays: Int, $toDays: Int, $first: Int = 25, $after: String) {
  openItems(currency: "EUR", on: $on, fromDays: $fromDays, toDays: $toDays, first: $first, after: $after) {
    nodes { invoice { number } amount { amount } } totalCount total { amount } pageInfo { hasNextPage endCursor }
  }
}`;
const itemsOf = async (client, variables) => flat((await client.data(ITEMS, variables)).openItems);

test('open items are what was owed on each invoice, largest first and page by page', async () => {
  const gateway = await startIndexed(EXAMPLE, WITH_MOVEMENTS);
  const first = await itemsOf(gateway, { on: '2026-02-28', first: 1 });
  expect(first).toMatchObject({ nodes: [{ amount: '600.00' }], totalCount: 2, total: '1100.00' });
  expect(await itemsOf(gateway, { on: '2026-02-28', after: first.pageInfo.endCursor })).toMatchObject({
    nodes: [{ amount: '500.00' }],
    pageInfo: { hasNextPage: false },
  });
});

test('each bucket of the ageing has its own open items', async () => {
  const gateway = await startIndexed(EXAMPLE, WITH_MOVEMENTS);
  const ranges = [
    [null, 0],
    [1, 30],
    [31, 60],
    [61, 90],
    [91, null],
  ];
  for (const on of ['2026-01-10', '2026-02-28', '2026-03-13', '2026-03-31', '2026-04-30', undefined]) {
    const [{ buckets }] = (await reportsOf(gateway).ageing({ on })).totals;
    const lists = await Promise.all(
      ranges.map(([fromDays, toDays]) => itemsOf(gateway, { on, fromDays, toDays })),
    );
    expect(
      lists.map(({ total, totalCount }) => ({ amount: total, count: totalCount })),
      on,
    ).toEqual(buckets);
  }
});

test("a customer's token gets no other customer's open items", async () => {
  const apiKeys = [1, 2].map((n) => ({
    name: `c${n}`,
    key: `c${n}`,
    scopes: ['read'],
    customers: [customerId(n)],
  }));
  const staff = { name: 'staff', key: 'staff', scopes: ['read'] };
  const gateway = await startIndexed(EXAMPLE, { ...WITH_MOVEMENTS, auth: { apiKeys: [staff, ...apiKeys] } });
  expect(await itemsOf(gateway.as('c1'), { on: '2026-02-28' })).toMatchObject({ total: '1100.00' });
  expect(await itemsOf(gateway.as('c2'), { on: '2026-02-28' })).toMatchObject({ nodes: [], total: '0.00' });
});

test('long books give every open item once and in order, on a past day too', async () => {
  // Each was issued on 10 January. Amounts repeat, and some are negative. Every seventh has 5.00 retained until June.
  const facts = range(700).map((n) => {
    const total = n % 50 === 0 ? -n : 20 + ((n * 37) % 300);
    const paid = total < 0 ? 0 : [0, 10, total][n % 3];
    const paidOn = n % 2 ? '2026-02-01' : '2026-03-20';
    const dueOn = n % 5 ? '2026-02-18' : '2026-01-19';
    return { n, total, paid, paidOn, dueOn, retained: n % 7 === 0 && total > 0 ? 5 : 0 };
  });
  const gateway = await startIndexed(
    facts.map(({ n, total, paid, paidOn, dueOn, retained }) =>
      bill(n, `${total}.00`, `${total - paid}.00`, {
        number: `N${n}`,
        kind: total < 0 ? 'CREDIT_NOTE' : 'STANDARD',
        status: total === paid ? 'PAID' : 'OPEN',
        issuedOn: '2026-01-10',
        dueOn,
        payments: paid ? [share(`p${n}`, `${paid}.00`, paidOn)] : [],
        ...(retained && { retention: { amount: eur('5.00'), dueOn: '2026-06-30' } }),
      }),
    ),
    { index: ONCE },
  );
  const cases = [
    [{}, (fact, owed) => owed],
    [{ on: '2026-02-28' }, (fact, owed) => owed],
    [{ on: '2026-02-28', toDays: 0 }, ({ retained }) => retained],
    [{ on: '2026-02-28', fromDays: 31 }, ({ n, retained }, owed) => (n % 5 ? 0 : owed - retained)],
  ];
  for (const [asked, partOf] of cases) {
    const expected = facts.flatMap((fact) => {
      const owed = fact.total - (fact.paidOn <= (asked.on ?? '9999') ? fact.paid : 0);
      const amount = owed && partOf(fact, owed);
      return amount ? { number: `N${fact.n}`, amount } : [];
    });
    const listed = [];
    for (let after, more = true; more;) {
      const { nodes, pageInfo, totalCount, total } = await itemsOf(gateway, { ...asked, first: 40, after });
      expect([totalCount, Number(total)]).toEqual([
        expected.length,
        expected.reduce((sum, { amount }) => sum + amount, 0),
      ]);
      listed.push(
        ...nodes.map(({ invoice, amount }) => ({ number: invoice.number, amount: Number(amount) })),
      );
      [after, more] = [pageInfo.endCursor, pageInfo.hasNextPage];
    }
    expect(listed.map(({ amount }) => amount)).toEqual(
      expected.map(({ amount }) => amount).sort((a, b) => b - a),
    );
    expect(new Set(listed)).toEqual(new Set(expected));
  }
});

test('a range of days that is the wrong way round is refused, and another currency gives nothing', async () => {
  const gateway = await startIndexed(EXAMPLE, WITH_MOVEMENTS);
  await expect(itemsOf(gateway, { fromDays: 60, toDays: 31 })).rejects.toThrow(/is above/);
  expect(
    await gateway.data(
      '{ openItems(currency: "EUR", filter: { currencies: ["USD"] }) { totalCount nodes { daysOverdue } } }',
    ),
  ).toEqual({ openItems: { totalCount: 0, nodes: [] } });
});
