import { expect, test } from 'vitest';
import { flat } from '../support/flat.js';
import { bill, share, startIndexed } from './books.js';

const PAGE = `query ($filter: PaymentFilter, $after: String) {
  payments(filter: $filter, sort: AMOUNT_DESC, first: 2, after: $after) { nodes { amount { amount } } pageInfo { hasNextPage endCursor } }
}`;

test('payments of one currency come largest first, page by page and within a filter', async () => {
  const paid = ['9.00', '100.00', '-5.00', '20.50', '100.00'];
  const payments = paid.map((amount, n) => share(`p${n}`, amount, `2026-03-0${n + 1}`));
  const gateway = await startIndexed([bill(1, '300.00', '75.50', { payments })]);
  async function list(filter, after?) {
    const { nodes, pageInfo } = flat((await gateway.data(PAGE, { filter, after })).payments);
    const rest = pageInfo.hasNextPage ? await list(filter, pageInfo.endCursor) : [];
    return [...nodes.map(({ amount }) => amount), ...rest];
  }
  const currencies = ['EUR'];
  expect(await list({ currencies })).toEqual(['100.00', '100.00', '20.50', '9.00', '-5.00']);
  expect(await list({ currencies, paidOn: { from: '2026-03-03', to: '2026-03-04' } })).toEqual([
    '20.50',
    '-5.00',
  ]);
  await expect(list({})).rejects.toThrow('exactly one currency');
});
