import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { idOf } from '../support/harness.js';
import { bill, eur, share, startIndexed } from './books.js';
import { startReceiver } from './receiver.js';
import { create, eventually, indexed, loaded, ONCE, setUp, swept } from './support.js';

const FIELDS = {
  invoices:
    '... on Invoice { id status dueOn note total { amount } amountDue { amount } payments { id reference } customer { id } }',
  payments:
    '... on CustomerPayment { id paidOn reference amount { amount } unapplied { amount } allocations { amount { amount } } }',
  customers: '... on Customer { id name email }',
};
const CHANGES = `query ($after: String!) {
  changes(after: $after, first: 7) {
    nodes { recordId record { ${Object.values(FIELDS).join(' ')} } }
    pageInfo { hasNextPage endCursor }
  }
}`;

async function readAll(client) {
  const lists = Object.entries(FIELDS).map(
    ([name, fields]) => `${name}(first: 250) { nodes { ${fields} } sources { complete } }`,
  );
  const data = Object.values(await client.data(`{ ${lists.join(' ')} }`));
  for (const { sources } of data) expect(sources.every(({ complete }) => complete)).toBe(true);
  return Object.fromEntries(data.flatMap(({ nodes }) => nodes.map((node) => [node.id, node])));
}

/** What a warehouse does. */
async function follower(client, copy = {}) {
  let after = (await client.data('{ changeCursor }')).changeCursor;
  return async function catchUp() {
    for (let more = true; more;) {
      const { nodes, pageInfo } = (await client.data(CHANGES, { after })).changes;
      for (const { recordId, record } of nodes) {
        if (record) copy[recordId] = record;
        else delete copy[recordId];
      }
      [more, after] = [pageInfo.hasNextPage, pageInfo.endCursor];
    }
    return copy;
  };
}

const key = fc.integer({ min: 1, max: 8 });
const person = fc.constantFrom('1', '2');
const edit = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({
      key,
      customerKey: person,
      note: fc.constantFrom(null, 'A'),
      transfers: fc.subarray(['t1', 't2', 't3']),
    }),
  },
  fc.record({ remove: key }),
  fc.record({ customer: fc.constantFrom('1', '2', '3'), name: fc.constantFrom('Ash', 'Birch', null) }),
);

test('after any edits, a client that follows `changes` has an exact copy', async () => {
  const names = new Map([
    ['1', 'Ash'],
    ['2', 'Birch'],
  ]);
  const customer = (id) =>
    names.has(id)
      ? { key: id, externalId: id, name: names.get(id), contact: { email: null, phone: null }, address: null }
      : null;
  const gateway = await startIndexed([], {
    connector: {
      listCustomers: async () => ({ customers: [...names.keys()].map(customer), more: false }),
      getCustomers: async (keys) => keys.map(customer),
    },
  });
  const catchUp = await follower(gateway, await readAll(gateway));
  for (const edits of fc.sample(fc.array(edit, { minLength: 3, maxLength: 6 }), { seed: 3, numRuns: 12 })) {
    for (const { key, transfers, remove, customer: id, name, ...fields } of edits) {
      if (remove) gateway.books.invoices.delete(String(remove));
      else if (id && name) names.set(id, name);
      else if (id) names.delete('3');
      else {
        const payments = transfers.map((sourceKey) => share(sourceKey, '1.00', '2026-03-02', { sourceKey }));
        const paid = { payments, amountPaid: eur(`${payments.length}.00`) };
        gateway.books.invoices.set(
          String(key),
          bill(key, '9.00', `${9 - payments.length}.00`, { ...fields, ...paid }),
        );
      }
    }
    await swept(gateway);
    await eventually(async () => expect(await catchUp()).toEqual(await readAll(gateway)));
  }
  expect(Object.keys(await catchUp()).length).toBeGreaterThan(8);
});

test.each(['dolibarr', 'simpro', 'dollr', 'billing', 'sonar'])(
  '%s: a client that follows from before the first load has an exact copy, after writes too',
  async (provider) => {
    const world = await setUp({
      [provider]: indexed(ONCE, { invoices: 12, settings: { requestsPerSecond: 10_000 } }),
    });
    const idle = await world.start({
      backends: { [provider]: { ...world.backends[provider], index: false } },
    });
    const after = (await idle.data('{ changeCursor }')).changeCursor;
    const gateway = await world.start();
    const catchUp = await follower({
      data: (document, variables) =>
        variables ? gateway.data(document, variables) : { changeCursor: after },
    });
    await loaded(gateway);
    const [kept, dropped] = [await create(gateway, provider), await create(gateway, provider)];
    for (const [name, input] of [
      ['invoiceIssue', { id: kept }],
      ['paymentRecord', { allocations: [{ invoice: kept }] }],
      ['invoiceDelete', { id: dropped }],
      [
        'customerCreate',
        { backend: provider, name: 'Larch Joinery', email: 'larch@example.com', phone: '5550100123' },
      ],
    ])
      await gateway.mutate(name, { idempotencyKey: randomUUID(), ...input });
    const copy = await catchUp();
    expect(copy[kept]).toBeDefined();
    expect(copy).toEqual(await readAll(gateway));
  },
);

test('a rebuild expires the cursors from before it', async () => {
  const gateway = await startIndexed([bill(1, '9.00', '9.00')]);
  const { changeCursor: after } = await gateway.data('{ changeCursor }');
  await gateway.gateway.services.sync.rebuild({ id: 'books' });
  const { errors } = await gateway.query(CHANGES, { after });
  expect(errors).toMatchObject([
    { message: expect.stringContaining('was rebuilt'), extensions: { code: 'CURSOR_EXPIRED' } },
  ]);
});

test('a webhook hears of payments and customers only where it asks to, and never of a load', async () => {
  const [plain, keen] = [await startReceiver(), await startReceiver()];
  const webhooks = [plain.webhook, { ...keen.webhook, types: ['PAYMENT'] }];
  const gateway = await startIndexed([bill(1, '9.00', '9.00')], { changes: { pollMs: 25, webhooks } });
  gateway.books.invoices.set(
    '1',
    bill(1, '9.00', '8.00', { amountPaid: eur('1.00'), payments: [share('a', '1.00', '2026-03-02')] }),
  );
  await eventually(() => expect([plain.accepted().length, keen.accepted().length]).toEqual([1, 1]));
  const { payments } = await gateway.data('{ payments { nodes { id } } }');
  expect(plain.accepted()).toMatchObject([{ type: 'invoice.changed' }]);
  expect(keen.accepted()).toMatchObject([
    {
      type: 'payment.changed',
      data: { paymentId: payments.nodes[0].id, customerId: idOf('Customer', 'books', 1) },
    },
  ]);
});
