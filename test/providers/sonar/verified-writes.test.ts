import { describe, expect, it } from 'vitest';
import { customerId, expectRefused, invoiceId, refusal, short, start } from './support.js';

const mismatch = (words) => refusal('VERIFICATION_FAILED', undefined, words);
const bill = (world, line, input = {}) =>
  world.write('invoiceCreate', {
    customer: customerId(1),
    lines: [{ description: 'Work', unitPrice: '100', ...line }],
    ...input,
  });

/** Changes the body of each request on one route before the sandbox sees it. */
function alterRequests(world, route, change) {
  world.intercept = (call, apply) => {
    if (short(call) === route) change(call.request.body);
    return apply();
  };
}

describe('a write that Sonar answers with 200 and does not make', () => {
  it.each([
    ['invoiceVoid', { id: invoiceId('1/1') }, 'status is OPEN, and should be VOID'],
    ['invoiceDelete', { id: invoiceId('1/1') }, 'the record is still there'],
    ['invoiceFreeze', { id: invoiceId('1/1') }, 'frozen is false, and should be true'],
    ['invoiceUnfreeze', { id: invoiceId('1/7') }, 'frozen is true, and should be false'],
    ['invoiceLink', { id: invoiceId('1/1'), child: invoiceId('1/7') }, 'not linked'],
    ['creditReverse', { id: invoiceId('2/2'), creditId: '901' }, 'amountDue is 0'],
  ])('fails %s', async (name, input, words) => {
    const world = await start({ quirks: { ignoresWrites: '/invoices/' } });
    expect((await world.write(name, input, '')).userErrors).toMatchObject([mismatch(words)]);
  });

  it('fails a payment, and a credit, that reach no invoice', async () => {
    const world = await start({ quirks: { ignoresWrites: 'apply_' } });
    const invoice = await world.bill('100', 2);
    const { customer } = await world.read(invoice, 'customer { availableDiscounts { id } }');
    const discount = customer.availableDiscounts[0].id;
    expect((await world.write('discountApply', { invoice, discount })).userErrors).toMatchObject([
      mismatch('amountDue is 100, and should be 85'),
    ]);
    const { userErrors, operation } = await world.pay(invoice, '40');
    expect(userErrors).toMatchObject([{ message: expect.stringContaining('do not record it again') }]);
    expect(operation.state).not.toBe('SUCCEEDED');
  });

  it('fails a new reference', async () => {
    const world = await start();
    const { payment } = await world.pay(invoiceId('1/1'), '5', { reference: 'old' });
    world.quirks.ignoresWrites = 'payments/{id}';
    const { userErrors } = await world.write('paymentUpdate', { id: payment.id, reference: 'new' }, '');
    expect(userErrors).toMatchObject([mismatch('payment.reference is old, and should be new')]);
  });
});

describe('a new invoice that is not the one asked for', () => {
  it('is voided where its date was ignored, so that nothing is owed', async () => {
    const world = await start({ invoices: 0 });
    alterRequests(world, 'POST A/invoices', (body) => delete body.date);
    const { userErrors } = await bill(world, {}, { issuedOn: '2026-05-05' });
    expect(userErrors).toMatchObject([mismatch('should be 2026-05-05. The write was undone.')]);
    expect(await world.direct('GET', '/accounts/1')).toMatchObject({ balance_due: 0 });
  });

  it('is voided where a tax that the user may not read came out otherwise', async () => {
    const world = await start({ invoices: 0, quirks: { superUser: false } });
    await world.direct('POST', '/accounts/1/account_tax_overrides', { tax_id: 13, rate: 7 });
    expect((await bill(world, { taxRate: '20' })).userErrors).toMatchObject([
      mismatch('total is 107, and should be 120. The write was undone.'),
    ]);
  });

  it('is refused first where the tax can be read', async () => {
    const world = await start({ settings: { servicesByTaxRate: { 8: 12, 20: 13 } } });
    await world.direct('POST', '/accounts/1/account_tax_overrides', { tax_id: 13, rate: 7 });
    for (const [taxRate, words] of [
      ['8', 'has 10 %'],
      ['20', 'has 7 % on this account'],
    ])
      await expectRefused(
        world,
        () => bill(world, { taxRate }),
        refusal('INVALID_INPUT', 'lines.0.taxRate', words),
      );
  });
});

describe('a frozen invoice', () => {
  it('offers no void or delete', async () => {
    const world = await start();
    const id = invoiceId('1/7');
    const { actions } = await world.read(id, 'actions { action allowed }');
    expect(actions).toEqual(
      expect.arrayContaining(['VOID', 'DELETE'].map((action) => ({ action, allowed: false }))),
    );
    for (const name of ['invoiceVoid', 'invoiceDelete'])
      await expectRefused(
        world,
        () => world.write(name, { id }, ''),
        refusal('INVALID_STATE', undefined, 'Unfreeze'),
      );
  });
});

describe('a payment that is booked and not applied', () => {
  const frozen = invoiceId('1/7');
  const input = { reference: 'CHK 7', paidOn: '2026-06-02' };

  async function refusedOnce(given = input) {
    const world = await start({ quirks: { frozenTakesNoFunds: true } });
    const before = world.counts().payments;
    expect((await world.pay(frozen, '5', given)).operation.state).toBe('FAILED');
    return Object.assign(world, { booked: () => world.counts().payments - before });
  }

  it('is finished by the same input under a new key, and only once', async () => {
    const world = await refusedOnce();
    expect((await world.pay(frozen, '5', input)).operation.state).toBe('FAILED');
    await world.write('invoiceUnfreeze', { id: frozen });
    expect(await world.pay(frozen, '5', input)).toMatchObject({
      payment: { amount: '5.00', ...input },
      invoices: [{ amountPaid: '5.00' }],
    });
    expect(world.booked()).toBe(1);
    const [held] = await world.direct('GET', '/accounts/1/transactions/payments');
    expect(held.response_message).toBe('CHK 7');

    expect((await world.pay(frozen, '5', input)).invoices).toMatchObject([{ amountPaid: '10.00' }]);
    expect(world.booked()).toBe(2);
  });

  it('is not taken for other money', async () => {
    const world = await refusedOnce();
    await world.write('invoiceUnfreeze', { id: frozen });
    await world.pay(frozen, '6', input);
    await world.pay(frozen, '5', { ...input, reference: 'CHK 8' });
    await world.pay(frozen, '5', { ...input, paidOn: '2026-06-03' });
    await world.pay(invoiceId('1/1'), '5', input);
    expect(world.booked()).toBe(5);
  });

  it('holds up a repeat with no day, which could be either', async () => {
    const world = await refusedOnce();
    await expectRefused(
      world,
      () => world.pay(frozen, '5', { reference: 'CHK 7' }),
      refusal('INVALID_STATE', 'paidOn', 'of 2026-06-02'),
    );
  });

  it('is not booked again while the deposits cannot be listed', async () => {
    const world = await refusedOnce();
    for (const fault of [{ lists: 'emptied' }, { lists: 'short' }, { lists: '', forbidden: 'deposits' }]) {
      Object.assign(world.quirks, fault);
      expect(
        (
          await world.write(
            'paymentRecord',
            { allocations: [{ invoice: frozen, amount: '5' }], ...input },
            '',
          )
        ).userErrors,
      ).toHaveLength(1);
    }
    expect(world.booked()).toBe(1);
  });
});

describe('a search for a lost payment', () => {
  it.each([
    ['may not list payments', { forbidden: 'GET /api/v1/accounts/{account}/transactions/payments' }],
    ['gets emptied lists', { lists: 'emptied' }],
    ['gets a short list', { lists: 'short' }],
  ])('says that it could not look where it %s', async (_, fault) => {
    const world = await start({ invoices: 0 });
    const invoice = await world.bill('100');
    world.intercept = (call, apply) => {
      const reply = apply();
      if (short(call) !== 'POST A/transactions/payments') return reply;
      Object.assign(world.quirks, fault);
      return 'drop';
    };
    const input = { idempotencyKey: 'pay', allocations: [{ invoice }] };
    const { operation } = await world.write('paymentRecord', input, 'operation { lastLookup }');
    expect(operation).toMatchObject({ state: 'UNCERTAIN', lastLookup: 'COULD_NOT_LOOK' });

    Object.assign(world.quirks, { forbidden: '', lists: '' });
    expect((await world.write('paymentRecord', input, '')).operation.state).toBe('SUCCEEDED');
    expect(world.counts().payments).toBe(1);
  });
});

describe('a phone number', () => {
  const create = (world, phone) =>
    world.write('customerCreate', { backend: 'sonar', name: 'Mill Co', phone }, 'customer { phone }');

  it('goes as digits, with its extension apart', async () => {
    const world = await start();
    expect((await create(world, '+1 (202) 555-0100 ext. 12')).customer).toEqual({ phone: '12025550100' });
    expect(world.writes()[0].request.body.phone_numbers).toEqual({
      work: { number: '12025550100', extension: 12 },
    });
    await expectRefused(world, () => create(world, 'ask Robin'), refusal('INVALID_INPUT', 'phone'));
  });

  it('that Sonar drops fails the write', async () => {
    const world = await start();
    alterRequests(world, 'POST /accounts', (body) => delete body.phone_numbers);
    expect((await create(world, '2025550100')).userErrors).toMatchObject([mismatch('phone is empty')]);
  });
});
