import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { billingWorld, customerId, invoiceId } from './support.js';

const mismatch = (...words) => [
  { code: 'VERIFICATION_FAILED', message: expect.stringMatching(new RegExp(words.join('.*'))) },
];

describe('a field that Billing takes and ignores', () => {
  it.each([
    ['due_date', 'invoiceUpdate', { dueOn: '2031-01-31' }, 'should be 2031-01-31'],
    ['notes', 'invoiceUpdate', { note: 'Call first' }, 'note is empty'],
    ['send_bill_to_address', 'invoiceUpdate', { billing: { postage: '2' } }, 'postage is 0, and should be 2'],
    ['user', 'invoiceUpdate', { billing: { billedTo: { city: 'Salem' } } }, 'should be Salem'],
    ['status', 'invoiceVoid', {}, 'status is OPEN, and should be VOID'],
    ['status', 'invoiceMarkPaid', {}, 'status is OPEN, and should be PAID'],
    ['status', 'invoiceMarkPending', {}, 'should be pending'],
  ])('%s fails %s', async (field, name, input, words) => {
    const world = await billingWorld({ invoices: 6 });
    const { id } = await world.create();
    world.quirks.ignoredField = field;
    expect((await world.write(name, { id, ...input }, '')).userErrors).toMatchObject(mismatch(words));
  });

  it('fails a payment, which must not be recorded again', async () => {
    const world = await billingWorld({ invoices: 6, quirks: { ignoredField: 'payment_method_data' } });
    const input = { allocations: [{ invoice: (await world.create()).id }], reference: 'R-1' };
    expect((await world.write('paymentRecord', input, '')).userErrors).toMatchObject([
      { message: expect.stringMatching(/reference is empty.*do not record it again/) },
    ]);
  });

  it('takes the rest of an update back', async () => {
    const world = await billingWorld({ invoices: 6 });
    const before = await world.create();
    world.quirks.ignoredField = 'due_date';
    const input = { id: before.id, dueOn: '2031-01-31', note: 'Later', billing: { postage: '2' } };
    expect((await world.write('invoiceUpdate', input)).userErrors).toMatchObject(mismatch('was undone'));
    expect(await world.read(before.externalId)).toEqual(before);
  });

  it('takes a change of a line back', async () => {
    const world = await billingWorld({ invoices: 6 });
    const before = await world.create();
    world.quirks.ignoredField = 'quantity';
    const { userErrors } = await world.write('invoiceLineUpdate', { id: before.lines[0].id, quantity: '3' });
    expect(userErrors).toMatchObject(mismatch('quantity is 2, and should be 3', 'was undone'));
    expect(await world.read(before.externalId)).toEqual(before);
  });

  it('deletes a new invoice, unless the customer has heard of it', async () => {
    const world = await billingWorld({ invoices: 6, quirks: { ignoredField: 'created_at' } });
    const lines = [{ description: 'Hosting', unitPrice: '50' }];
    const create = async (billing) =>
      (
        await world.write('invoiceCreate', {
          customer: customerId(1),
          issuedOn: '2026-05-05',
          lines,
          billing,
        })
      ).userErrors;
    expect(await create({})).toMatchObject(mismatch('should be 2026-05-05', 'was undone'));
    expect(world.counts().invoices).toBe(6);
    expect(await create({ notify: true })).toMatchObject(mismatch('left like that'));
    expect(world.counts().invoices).toBe(7);
  });
});

it('any edit of an unpaid invoice changes only what it names', async () => {
  const world = await billingWorld({ invoices: 48 });
  const text = fc.stringMatching(/^[A-Za-zé&"<][a-z é&"]{0,12}[a-z]$/);
  const edit = fc.oneof(
    text.map((note) => ({ head: { note }, changes: ['notes'] })),
    fc.constant({ head: { dueOn: '2031-01-31' }, changes: ['due_date'] }),
    text.map((city) => ({ head: { billing: { billedTo: { city } } }, changes: ['user.address.city'] })),
    text.map((description) => ({ line: { description }, changes: ['items.0.description'] })),
    fc.integer({ min: 4, max: 9 }).map((quantity) => ({
      line: { quantity: String(quantity) },
      changes: ['items.0.quantity', 'items.0.total', 'subtotal', 'tax', 'total'],
    })),
  );
  // Every value that Billing holds, by its path, without the gateway's tags.
  const leaves = (value, path = []) =>
    typeof value === 'object' && value !== null
      ? Object.entries(value).flatMap(([name, inner]) =>
          name === 'gateway_ref' ? [] : leaves(inner, [...path, name]),
        )
      : [[path.join('.'), String(value).replace(/\n?\[gateway ref.*/, '')]];
  const unpaid = Array.from({ length: 48 }, (_, n) => n + 1).filter(
    (key) => world.held(key).status === 'unpaid',
  );

  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...unpaid), edit, async (key, { head, line, changes }) => {
      const others = () => leaves(world.held(key)).filter(([path]) => !changes.includes(path));
      const before = others();
      if (head) await world.succeed('invoiceUpdate', { id: invoiceId(key), ...head });
      else await world.succeed('invoiceLineUpdate', { id: (await world.read(key)).lines[0].id, ...line });
      expect(others()).toEqual(before);
    }),
    { seed: 11, numRuns: 40 },
  );
});

it('a due date in the past is refused where no invoice date is given', async () => {
  const world = await billingWorld({ invoices: 6 });
  const input = {
    customer: customerId(1),
    dueOn: '2020-01-01',
    lines: [{ description: 'A', unitPrice: '1' }],
  };
  await world.refuse('invoiceCreate', input, 'INVALID_INPUT', 'dueOn');
});

it('a phone number goes as digits, the country code first', async () => {
  const world = await billingWorld({ invoices: 6 });
  const change = (phone) => ({ id: invoiceId(1), billing: { billedTo: { phone } } });
  await world.succeed('invoiceUpdate', change('+44 (0)20 7946-0958'));
  expect(world.held(1).user.phone).toBe('442079460958');
  for (const phone of ['020 7946 0958', '+1 202 555 0100 x12', 'none'])
    await world.refuse('invoiceUpdate', change(phone), 'INVALID_INPUT', 'billing.billedTo.phone');
});

describe('a search for a lost invoice', () => {
  it.each([
    ['gets emptied lists', { emptiedLists: true }],
    ['may not list', { forbiddenAction: 'GetInvoices' }],
  ])('says that it could not look where it %s', async (_, fault) => {
    const world = await billingWorld({ invoices: 6 });
    world.intercept = (call, apply) => {
      const reply = apply();
      if (call.request.method !== 'POST') return reply;
      Object.assign(world.quirks, fault);
      return 'drop';
    };
    const input = {
      idempotencyKey: 'k',
      customer: customerId(1),
      lines: [{ description: 'A', unitPrice: '1' }],
    };
    const { operation } = await world.write('invoiceCreate', input, 'operation { lastLookup }');
    expect(operation).toMatchObject({ state: 'UNCERTAIN', lastLookup: 'COULD_NOT_LOOK' });

    Object.assign(world.quirks, { emptiedLists: false, forbiddenAction: undefined });
    await world.succeed('invoiceCreate', input);
    expect(world.counts().invoices).toBe(7);
  });
});

it('an invoice with an uncertain payment cannot be deleted', async () => {
  const world = await billingWorld({ invoices: 6 });
  world.intercept = (call, apply) => (call.request.method === 'PUT' ? 'drop' : apply());
  const paid = await world.write('paymentRecord', { allocations: [{ invoice: invoiceId(1) }] }, '');
  expect(paid.operation.state).toBe('UNCERTAIN');
  world.intercept = undefined;
  expect((await world.read(1, 'actions { action allowed }')).actions).toContainEqual({
    action: 'DELETE',
    allowed: false,
  });
  expect((await world.write('invoiceDelete', { id: invoiceId(1) }, '')).userErrors).toHaveLength(1);
  expect(world.counts().invoices).toBe(6);
});
