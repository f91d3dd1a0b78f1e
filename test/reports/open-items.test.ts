import { expect, test } from 'vitest';
import { flat } from '../support/flat.js';
import { customerId } from '../support/memory-provider.js';
import { startIndexed } from '../sync/books.js';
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
