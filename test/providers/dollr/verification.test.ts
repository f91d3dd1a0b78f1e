import { describe, expect, test } from 'vitest';
import { createDice } from '../../../src/sandbox/invent.js';
import { dollrWorld, INVOICE, LINES, LIST } from './support.js';

const CREATE = 'POST /v1/invoices/create';
const ADD = 'POST /v1/invoices/{invoice_id}/items/add';
const UPDATE_ITEM = 'PUT /v1/invoices/{invoice_id}/items/{id}/update';

const mismatch = (...parts) => [
  { code: 'VERIFICATION_FAILED', message: expect.stringMatching(new RegExp(parts.join('.*'))) },
];
const reread = async (world, { id }) =>
  (await world.data(`query ($id: ID!) { ${INVOICE.replace('invoice', 'invoice(id: $id)')} }`, { id }))
    .invoice;

/** Changes the body of the next call to a route, as a Dollr that misreads it would. */
function spoilOnce(world, route, changes) {
  world.intercept = (call, apply) => {
    if (call.route === route) {
      Object.assign(call.request.body, changes);
      world.intercept = undefined;
    }
    return apply();
  };
}

describe('a write that Dollr spoils', () => {
  test.each([
    [ADD, { amount: 20 }, 'unitPrice is 20, and should be 19.99'],
    [CREATE, { fee_bearer: 'PAYER' }, 'feeBearer is PAYER, and should be PAYEE'],
    [CREATE, { counterparty_id: 2 }, 'customer is 2, and should be 1'],
  ])('in %s with %o cancels the new draft', async (route, changes, difference) => {
    const world = await dollrWorld({ invoices: 0 });
    spoilOnce(world, route, changes);
    expect((await world.create()).userErrors).toMatchObject(mismatch(difference, 'was undone'));
    expect(await world.read(1, 'status')).toEqual({ status: 'VOID' });
  });

  test.each([
    ['invoiceLineAdd', ADD, { qty: 2 }, ({ id }) => ({ invoice: id, line: LINES[0] }), 'quantity is 2'],
    [
      'invoiceLineUpdate',
      UPDATE_ITEM,
      { amount: 20 },
      ({ lines }) => ({ id: lines[0].id, description: 'Lamp' }),
      'is 60.1',
    ],
    [
      'invoiceUpdate',
      'PUT /v1/invoices/update/{id}',
      { fee_bearer: 'PAYER' },
      ({ id }) => ({ id, note: 'New' }),
      'feeBearer is PAYER',
    ],
  ])('in %s is undone', async (name, route, changes, toInput, difference) => {
    const world = await dollrWorld({ invoices: 0 });
    const draft = await world.draft();
    spoilOnce(world, route, changes);
    expect((await world.write(name, toInput(draft))).userErrors).toMatchObject(
      mismatch(difference, 'was undone'),
    );
    expect(await reread(world, draft)).toEqual(draft);
  });

  test('by dropping a field is undone', async () => {
    const world = await dollrWorld({ invoices: 0, quirks: { ignoredFields: 'due_date' } });
    const draft = await world.draft();
    const { userErrors } = await world.write('invoiceUpdate', {
      id: draft.id,
      note: 'New',
      dueOn: '2030-01-31',
    });
    expect(userErrors).toMatchObject(mismatch('dueOn is empty, and should be 2030-01-31', 'was undone'));
    expect(await reread(world, draft)).toEqual(draft);
  });

  test.each([
    ['invoiceIssue', ({ id }) => id, 'status is DRAFT'],
    ['invoiceVoid', ({ id }) => id, 'status is DRAFT'],
    ['invoiceLineRemove', ({ lines }) => lines[0].id, 'lineCount is 2'],
  ])('by answering 200 to %s and doing nothing fails', async (name, toId, difference) => {
    const world = await dollrWorld({ invoices: 0 });
    const draft = await world.draft();
    world.intercept = (call, apply) => (call.request.method === 'GET' ? apply() : { status: 200, body: {} });
    expect((await world.write(name, { id: toId(draft) })).userErrors).toMatchObject(mismatch(difference));
  });

  test('in a new customer fails, and says what differs', async () => {
    const world = await dollrWorld({ invoices: 0 });
    spoilOnce(world, 'POST /v1/parties/create', { email: null });
    const input = {
      backend: 'dollr',
      name: 'Alder Bakery',
      phone: '+250 78 000 0000',
      email: 'pay@alder.example',
    };
    expect((await world.write('customerCreate', input, '')).userErrors).toMatchObject(
      mismatch('email is empty'),
    );
  });
});

test('any edit of a draft changes only what it names', async () => {
  const world = await dollrWorld({ invoices: 0 });
  const dice = createDice(11);
  let draft = await world.draft({ dueOn: '2030-01-01', dollr: { referenceId: 'PO-1', feeBearer: 'PAYER' } });
  for (let n = 1; n <= 25; n++) {
    const expected = structuredClone(draft);
    const line = dice.pick(expected.lines);
    const [name, input] = dice.pick([
      () => ['invoiceUpdate', { id: draft.id, note: (expected.note = `Note ${n}`) }],
      () => [
        'invoiceUpdate',
        { id: draft.id, dollr: { referenceId: (expected.details.referenceId = `PO-${n}`) } },
      ],
      () => ['invoiceLineUpdate', { id: line.id, description: (line.description = `Item ${n}`) }],
      () => ['invoiceLineUpdate', { id: line.id, quantity: (line.quantity = String(n)) }],
      () => ['invoiceLineUpdate', { id: line.id, unitPrice: (line.unitPrice.amount = `${n}.35`) }],
    ])();
    const cents = expected.lines.reduce(
      (sum, one) => sum + one.quantity * Number(one.unitPrice.amount.replace('.', '')),
      0,
    );
    expected.total.amount = expected.amountDue.amount = (cents / 100).toFixed(2);
    draft = (await world.write(name, input)).invoice;
    expect(draft).toEqual(expected);
  }
});

describe('a list', () => {
  const SOURCES = '{ invoices { sources { complete message } } }';

  test.each([
    ['is emptied', () => []],
    ['is cut short', (rows) => rows.slice(0, 5)],
  ])('that %s while its invoices still answer is incomplete', async (_, spoil) => {
    const world = await dollrWorld({ invoices: 8 });
    expect((await world.data(SOURCES)).invoices.sources).toMatchObject([{ complete: true }]);
    world.rewrite(LIST, spoil);
    expect((await world.data(SOURCES)).invoices.sources).toEqual([
      { complete: false, message: expect.stringContaining('lacks invoice 1, which exists') },
    ]);
  });

  test('of customers that is emptied is incomplete', async () => {
    const world = await dollrWorld({ invoices: 0 });
    const sources = async () =>
      (await world.data('{ customers { sources { complete } } }')).customers.sources;
    expect(await sources()).toEqual([{ complete: true }]);
    world.rewrite('GET /v1/counterparties/list', () => []);
    expect(await sources()).toEqual([{ complete: false }]);
  });

  test('that outgrows a hidden cap is incomplete', async () => {
    const world = await dollrWorld({ invoices: 8, quirks: { listCap: 8 } });
    await world.data(SOURCES);
    await world.draft();
    expect((await world.data(SOURCES)).invoices.sources).toMatchObject([{ complete: false }]);
  });

  test.each([
    ['is empty', () => []],
    ['lacks the field of the marker', (rows) => rows.map(({ reference_id: _, ...row }) => row)],
  ])('that %s does not show that a lost create is absent', async (_, spoil) => {
    const world = await dollrWorld({ invoices: 3 });
    world.intercept = (call, apply) => {
      const reply = apply();
      if (call.route === CREATE) return 'drop';
      return call.route === LIST ? { ...reply, body: spoil(reply.body) } : reply;
    };
    await world.create({ idempotencyKey: 'lost' });
    const { operation } = await world.data('{ operation(idempotencyKey: "lost") { state lastLookup } }');
    expect(operation).toEqual({ state: 'UNCERTAIN', lastLookup: 'COULD_NOT_LOOK' });
  });
});
