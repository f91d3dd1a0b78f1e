import { expect, test } from 'vitest';
import { customerId, invoiceId, LIST, route, SEEDED, simproWorld, succeeded } from './support.js';

const twin = { description: 'Call-out', unitPrice: '100', taxRate: '10' };
const retention = (world) =>
  world.direct('POST', '/invoices/', { Jobs: [5001], Retainage: [{ JobID: 5001, ExTax: 20 }] });

/** The mutation, its input, what it adds to the backend, how many writes it needs, and what must exist first. */
const CASES = [
  [
    'invoiceCreate',
    { customer: customerId(1), lines: [twin, twin, { ...twin, taxRate: '0' }] },
    { invoices: 1, lines: 3, jobs: 1, sections: 1, jobCostCenters: 2, jobItems: 3 },
    8,
  ],
  [
    'invoiceCreate',
    { customer: customerId(1), kind: 'PROGRESS', simpro: { jobs: ['5001'], releaseRetainage: '5' } },
    { invoices: 1 },
    1,
    retention,
  ],
  [
    'invoiceUpdate',
    { id: invoiceId(SEEDED.open), note: 'New', simpro: { customFields: [{ id: '2', value: 'Sam' }] } },
    {},
    2,
  ],
  ['invoiceIssue', { id: invoiceId(SEEDED.pendingYen) }, {}, 1],
  [
    'invoiceDelete',
    { id: invoiceId(SEEDED.requestForClaim) },
    { invoices: -1, lines: expect.any(Number) },
    1,
  ],
  ['invoiceVoid', { id: invoiceId(SEEDED.credited) }, { creditNotes: 1 }, 1],
  [
    'paymentRecord',
    { allocations: [{ invoice: invoiceId(SEEDED.partPaid), amount: '5' }] },
    { payments: 1 },
    1,
  ],
  ['creditNoteCreate', { invoice: invoiceId(SEEDED.partPaid), amount: '11' }, { creditNotes: 1 }, 2],
  ['customerUpdate', { id: customerId(1), name: 'Alder Ltd', address: { city: 'Cairns' } }, {}, 1],
  ['customerCreate', { backend: 'simpro', name: 'Alder Bakery' }, { customers: 1 }, 1],
].map(([mutation, input, added, writes, prepare]) => ({ mutation, input, added, writes, prepare }));

const addedSince = (before, world) =>
  Object.fromEntries(
    Object.entries(world.counts()).flatMap(([name, count]) =>
      count === before[name] ? [] : [[name, count - before[name]]],
    ),
  );

test.each(CASES)(
  '$mutation finds each of its $writes writes when every reply is lost',
  async ({ mutation, input, added, writes, prepare }) => {
    const world = await simproWorld({ invoices: 16 });
    await prepare?.(world);
    const before = world.counts();
    const losses = ['drop', { status: 502, text: 'Bad gateway' }, { status: 201, text: '<html>' }];
    let sent = 0;
    world.intercept = (call, apply) => {
      const reply = apply();
      return call.request.method === 'GET' ? reply : losses[sent++ % losses.length];
    };
    expect(await world.write(mutation, input, '')).toMatchObject({
      userErrors: [],
      operation: { state: 'SUCCEEDED' },
    });
    // Taking the marker off a new invoice is not looked for, but sent a second time.
    const tidying = mutation === 'invoiceCreate' ? 2 : 0;
    expect([sent, addedSince(before, world)]).toEqual([writes + tidying, added]);
  },
);

test.each(CASES)(
  '$mutation is uncertain, and is not sent again, when any of its $writes writes is lost on the way',
  async ({ mutation, input, writes, prepare }) => {
    for (let lost = 1; lost <= writes; lost++) {
      const world = await simproWorld({ invoices: 16 });
      await prepare?.(world);
      let sent = 0;
      world.intercept = (call, apply) =>
        call.request.method !== 'GET' && ++sent === lost ? 'drop' : apply();
      for (let attempt = 0; attempt < 2; attempt++) {
        const { userErrors } = await world.write(mutation, { ...input, idempotencyKey: 'one key' }, '');
        expect(userErrors, `write ${lost}`).toMatchObject([{ code: 'OUTCOME_UNCERTAIN' }]);
      }
      expect(sent).toBe(lost);
    }
  },
);

test('a note that was changed while a create was in doubt stays when the create is finished', async () => {
  const world = await simproWorld({ invoices: 0 });
  const input = { idempotencyKey: 'one key', customer: customerId(1), note: 'First', lines: [twin] };
  world.intercept = (call, apply) => {
    if (call.route === LIST) return { status: 503 };
    const reply = apply();
    return call.route === route('POST /invoices/') ? 'drop' : reply;
  };
  expect((await world.write('invoiceCreate', input)).operation.state).toBe('UNCERTAIN');
  succeeded(await world.write('invoiceUpdate', { id: invoiceId(1), note: 'Second' }));
  world.intercept = undefined;
  await expect
    .poll(async () => (await world.write('invoiceCreate', input)).invoice, { timeout: 20_000 })
    .toMatchObject({ number: '1', note: 'Second' });
  expect([world.counts().invoices, (await world.direct('GET', '/invoices/1')).body.Notes]).toEqual([
    1,
    'Second',
  ]);
});

test('an equal, earlier payment is not taken for the lost one', async () => {
  const world = await simproWorld({ invoices: 2 });
  const pay = () => world.pay(invoiceId(SEEDED.open), '5', { reference: 'TRF-1' });
  expect((await pay()).userErrors).toEqual([]);
  world.intercept = (call, apply) => (call.request.method === 'POST' ? 'drop' : apply());
  expect((await pay()).operation.state).toBe('UNCERTAIN');
});
