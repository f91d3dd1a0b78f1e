import { expect, test } from 'vitest';
import { indexed, indexesOf, listOf, loaded, ONCE, setUp, eventually } from '../../sync/support.js';
import { invoiceId, LIST, route, SEEDED, simproWorld } from './support.js';

const PAGE = `query ($sort: InvoiceSort, $after: String) {
  invoices(first: 250, sort: $sort, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } sources { complete message } }
}`;
const PAYMENTS = route('GET /customerPayments/');

test.each(['ISSUED_ON_DESC', 'DUE_ON_ASC'])(
  'a Simpro that repeats its first page never ends a list by %s as complete',
  async (sort) => {
    const world = await simproWorld({ invoices: 600, quirks: { listFault: 'repeat' } });
    let page;
    do page = (await world.data(PAGE, { sort, after: page?.pageInfo.endCursor })).invoices;
    while (page.sources[0].complete && page.pageInfo.hasNextPage);
    expect(page.sources).toEqual([
      { complete: false, message: expect.stringContaining('repeated earlier rows') },
    ]);
  },
);

test.each([
  ['empty', 'gave 0 rows where its own count says'],
  ['blank', 'without the Result-Total header'],
])(
  'lists that a proxy makes %s are incomplete, and records are still found by id',
  async (listFault, cause) => {
    const world = await simproWorld({ invoices: 3, quirks: { listFault } });
    const { invoices, customers, nodes } = await world.data(
      `query ($ids: [ID!]!) {
      invoices { sources { complete message } }
      customers { sources { complete message } }
      nodes(ids: $ids) { ... on Invoice { number } }
    }`,
      { ids: [invoiceId(1), invoiceId(2), invoiceId(99)] },
    );
    const sources = [{ complete: false, message: expect.stringContaining(cause) }];
    expect([invoices, customers]).toEqual([{ sources }, { sources }]);
    expect(nodes).toEqual([{ number: '1' }, { number: '2' }, null]);
  },
);

test("an index keeps its invoices where the list says 'none' and their own routes answer", async () => {
  const upstream = await setUp({ simpro: indexed(ONCE) });
  const gateway = await upstream.start();
  await loaded(gateway);
  const headers = { 'Result-Total': '0', 'Result-Pages': '0', 'Result-Count': '0' };
  upstream.intercept = (call, apply) => (call.route === LIST ? { status: 200, headers, body: [] } : apply());
  const { sync, backends } = gateway.gateway.services;
  const before = upstream.calls.length;
  await sync.askForSweep(backends.get('simpro'));
  await eventually(async () => {
    const asked = upstream.calls
      .slice(before)
      .filter((call) => call.route === route('GET /invoices/{invoiceID}'));
    expect(asked.length).toBeGreaterThan(0);
    expect((await indexesOf(gateway))[0].sweep).toBeNull();
  });
  expect((await listOf(gateway)).ids).toHaveLength(20);
});

test.each([
  ['is blank', () => ({ status: 200, body: [] })],
  ['lacks the column of the marker', (reply) => ({ ...reply, body: reply.body.map(({ ID }) => ({ ID })) })],
  ['hides the payment', () => ({ status: 200, headers: { 'Result-Total': '0' }, body: [] })],
])('a lost payment is not called absent where the list %s', async (_, spoil) => {
  const world = await simproWorld({ invoices: 2 });
  world.intercept = (call, apply) => {
    const reply = apply();
    if (call.request.method === 'POST') return 'drop';
    return call.route === PAYMENTS ? spoil(reply) : reply;
  };
  await world.pay(invoiceId(SEEDED.open), '5', { idempotencyKey: 'lost' });
  const { operation } = await world.data('{ operation(idempotencyKey: "lost") { state lastLookup } }');
  expect(operation).toEqual({ state: 'UNCERTAIN', lastLookup: 'COULD_NOT_LOOK' });
});

test('a repeat finds a payment that landed and was forced to FAILED', async () => {
  const world = await simproWorld({ invoices: 2 });
  const pay = () => world.pay(invoiceId(SEEDED.open), '5', { idempotencyKey: 'lost' });
  world.intercept = (call, apply) => {
    const reply = apply();
    return call.request.method === 'POST' || call.route === PAYMENTS ? 'drop' : reply;
  };
  await pay();
  const forced = { idempotencyKey: 'lost', outcome: 'FAILED', force: true };
  expect(await world.mutate('operationSettle', forced)).toMatchObject({ operation: { state: 'FAILED' } });
  world.intercept = undefined;
  const calls = await world.callsOf(pay);
  expect(calls.filter(({ request }) => request.method === 'POST')).toEqual([]);
  expect(await world.data('{ operation(idempotencyKey: "lost") { state } }')).toEqual({
    operation: { state: 'SUCCEEDED' },
  });
});

test.each([{}, { unappliedUntilComplete: true }])(
  'a pending payment is not received, with %o',
  async (quirks) => {
    const world = await simproWorld({ invoices: 0, quirks: { us: true, ...quirks } });
    const { id, number } = await world.issued('100.00');
    await world.pay(id, '100.00');
    const standing = async (Status) => {
      await world.direct('PUT', '/sandbox/customerPayments/1', { Status });
      const invoice = await world.invoice(
        number,
        'status paymentStatus amountPaid { amount } amountDue { amount } payments { id }',
      );
      const open = await world.allInvoices('id', { filter: { statuses: ['OPEN'] } });
      return [
        invoice.status,
        invoice.paymentStatus,
        invoice.amountPaid.amount,
        invoice.amountDue.amount,
        invoice.payments.length,
        open.length,
      ];
    };
    expect(await standing('Pending')).toEqual(['OPEN', 'PROCESSING', '0.00', '100.00', 0, 1]);
    expect(await standing('Failed')).toEqual(['OPEN', 'UNPAID', '0.00', '100.00', 0, 1]);
    expect(await standing('Complete')).toEqual(['PAID', 'PAID', '100.00', '0.00', 1, 0]);
  },
);
