import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { startWorld } from '../support/harness.js';
import { ONCE, swept } from '../sync/support.js';

async function worldWith(settings) {
  const world = await startWorld({ dolibarr: { invoices: 10, settings } });
  onTestFinished(world.close);
  const customerCalls = async (query) => {
    const calls = await world.callsOf(() => world.data(query));
    return calls.filter(({ route }) => route.endsWith('/thirdparties')).length;
  };
  return { world, customerCalls };
}

const page = (fields, live = false) => `{ invoices(live: ${live}) { nodes { customer { ${fields} } } } }`;

test("an invoice's customer is read once, and afresh where the caller asks for that", async () => {
  const { world, customerCalls } = await worldWith({ customerCacheMs: 3_600_000 });
  const first = await world.data(page('id name email'));
  expect(await customerCalls(page('id name email'))).toBe(0);
  expect(await world.data(page('id name email'))).toEqual(first);

  expect(await customerCalls(page('address { city }'))).toBe(1);
  expect(await customerCalls(page('name', true))).toBe(1);
  expect(await customerCalls(`{ customer(id: "${first.invoices.nodes[0].customer.id}") { name } }`)).toBe(1);
});

test('available credit is never kept', async () => {
  const { world } = await worldWith({ customerCacheMs: 3_600_000 });
  const query = page('availableDiscounts { id }');
  await world.data(query);
  const calls = await world.callsOf(() => world.data(query));
  expect(calls.some(({ route }) => /fixedamountdiscounts/.test(route))).toBe(true);
});

test.each([0, 1])('with customerCacheMs: %i, a later request reads again', async (customerCacheMs) => {
  const { customerCalls } = await worldWith({ customerCacheMs });
  expect(await customerCalls(page('name'))).toBe(1);
  await sleep(20);
  expect(await customerCalls(page('name'))).toBe(1);
});

test('a page from the index names its customers with no call', async () => {
  const { world, customerCalls } = await worldWith({ customerCacheMs: 0, index: ONCE });
  await swept(world, 0);
  expect(await world.callsOf(() => world.data(page('id name')))).toEqual([]);
  expect(await world.data(page('id name'))).toEqual(await world.data(page('id name', true)));
  expect(await customerCalls(page('name externalId'))).toBe(0);
  expect(await world.data(page('name externalId'))).toEqual(await world.data(page('name externalId', true)));
});
