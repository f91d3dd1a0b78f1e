import { describe, expect, it } from 'vitest';
import { customerId, expectRefused, FIGURES, invoiceId, refusal, short, start } from './support.js';

const LINES = [
  { description: 'Cable', quantity: '3', unitPrice: '33.33', taxRate: '20' },
  { description: 'Permit', unitPrice: '30', taxRate: '0' },
];

/** An empty Sonar with one invoice of 99.99 + 20.00 tax, and 30.00 untaxed: 149.99. */
async function billed(spec = {}, lines = LINES) {
  const world = await start({ invoices: 0, ...spec });
  const made = await world.write(
    'invoiceCreate',
    { customer: customerId(1), lines },
    'invoice { id lines { id } }',
  );
  const { id, lines: ids } = made.invoice;
  return Object.assign(world, {
    id,
    lineIds: ids.map((line) => line.id),
    credit: (input = {}) => world.write('creditNoteCreate', { invoice: id, ...input }),
    funds: async () => (await world.direct('GET', '/accounts/1/billing_details')).available_funds,
    /** Each of the account's discounts in Sonar, the oldest first: its amount, its taxes and its description. */
    discounts: async () =>
      (await world.direct('GET', '/accounts/1/transactions/discounts'))
        .reverse()
        .map(({ amount, taxes, description }) => [amount, ...taxes.map((tax) => tax.amount), description]),
  });
}

describe('creditNoteCreate', () => {
  it('credits the whole invoice line by line, with its own tax', async () => {
    const world = await billed();
    expect((await world.credit({ reason: 'Not delivered' })).invoice).toMatchObject({
      status: 'PAID',
      total: '149.99',
      amountCredited: '149.99',
      amountDue: '0.00',
      discrepancies: [],
    });
    expect(await world.discounts()).toEqual([
      [99.99, 20, 'Credit for invoice 1: Cable, Not delivered'],
      [30, 'Credit for invoice 1: Permit, Not delivered'],
    ]);
    await expectRefused(world, world.credit, refusal('INVALID_STATE', undefined, 'Nothing is left'));
  });

  it('credits part of a line, and no tax twice', async () => {
    const world = await billed();
    const cable = (quantity) => world.credit({ lines: [{ line: world.lineIds[0], quantity }] });
    expect((await cable('2')).invoice).toMatchObject({ amountCredited: '79.99', amountDue: '70.00' });
    expect(await world.discounts()).toEqual([[66.66, 13.33, 'Credit for invoice 1: Cable']]);
    await expectRefused(world, () => cable('1.5'), refusal('INVALID_INPUT', 'lines', '40 is left'));
  });

  it('spreads an amount over the taxes', async () => {
    const world = await billed();
    expect((await world.credit({ amount: '15' })).invoice).toMatchObject({ amountDue: '134.99' });
    expect(await world.discounts()).toEqual([
      [10, 2, 'Credit for invoice 1'],
      [3, 'Credit for invoice 1'],
    ]);
  });

  it('makes up a cent that no taxed amount gives', async () => {
    // 10.02 with tax is 12.02, and 10.03 is 12.04.
    const world = await billed({}, LINES.slice(0, 1));
    expect((await world.credit({ amount: '12.03' })).invoice).toMatchObject({ amountCredited: '12.03' });
    expect(await world.discounts()).toEqual([
      [10.02, 2, 'Credit for invoice 1'],
      [0.01, 'Credit for invoice 1: rounding'],
    ]);
  });

  it('leaves what a paid invoice cannot take on the account, and still counts it', async () => {
    const world = await billed();
    await world.pay(world.id, '140');
    expect((await world.credit({ amount: '100' })).invoice).toMatchObject({
      amountCredited: '9.99',
      amountDue: '0.00',
    });
    expect(await world.funds()).toBe(90.01);
    await expectRefused(
      world,
      () => world.credit({ amount: '50' }),
      refusal('INVALID_INPUT', 'amount', '49.99'),
    );
    await world.credit();
    expect(await world.funds()).toBe(140);
  });

  it.each([undefined, '/financial/taxes'])(
    "gives back both taxes of the billing run's charge, where the user may not read %s",
    async (forbidden) => {
      const world = await billed({ quirks: { forbidden } }, [
        { description: 'Fibre', unitPrice: '200', sonar: { serviceId: '14' } },
      ]);
      expect((await world.credit({ amount: '105.50' })).invoice).toMatchObject({ amountDue: '105.50' });
      expect(await world.discounts()).toEqual([[100, 5, 0.5, 'Credit for invoice 1']]);
    },
  );

  it('refuses a tax that has no credit service or has changed, and a day', async () => {
    const lacking = await billed({ settings: { creditServiceIds: [20] } });
    await expectRefused(lacking, lacking.credit, refusal('NOT_SUPPORTED', 'invoice', 'has Tax 20%'));
    const world = await billed();
    await expectRefused(
      world,
      () => world.credit({ issuedOn: '2031-01-01' }),
      refusal('NOT_SUPPORTED', 'issuedOn'),
    );
    await world.direct('POST', '/accounts/1/account_tax_overrides', { tax_id: 13, rate: 25 });
    await expectRefused(world, world.credit, refusal('NOT_SUPPORTED', 'invoice', 'have changed'));
  });

  it('is not given twice after Sonar refused to apply it', async () => {
    const world = await billed({ quirks: { forbidden: 'apply_discount' } });
    const credit = () => world.credit({ amount: '15' });
    expect((await credit()).operation.state).toBe('FAILED');
    await expectRefused(world, credit, refusal('INVALID_STATE', undefined, 'Apply it first'));
  });

  it('applies nothing where Sonar adds another tax than could be foreseen', async () => {
    const world = await billed({ quirks: { superUser: false } }, LINES.slice(0, 1));
    await world.direct('POST', '/accounts/1/account_tax_overrides', { tax_id: 13, rate: 25 });
    expect((await world.credit()).userErrors).toMatchObject([
      {
        code: 'VERIFICATION_FAILED',
        message: expect.stringMatching(/124\.99, and should be 119\.99.*discount 501/s),
      },
    ]);
    expect(await world.read(world.id)).toMatchObject({ amountDue: '119.99' });
  });
});

describe('invoiceWriteOff', () => {
  const WRITTEN_OFF = `invoice { ${FIGURES} discounts { id } }`;

  it('gives up the remainder, which is no credit and cannot be credited again', async () => {
    const world = await billed();
    await world.pay(world.id, '100');
    const { invoice } = await world.write(
      'invoiceWriteOff',
      { id: world.id, reason: 'Insolvent' },
      WRITTEN_OFF,
    );
    expect(invoice).toMatchObject({
      amountPaid: '100.00',
      amountCredited: '0.00',
      amountDue: '0.00',
      discounts: [],
      discrepancies: [],
    });
    expect(await world.discounts()).toEqual([[49.99, 'Write-off for invoice 1: Insolvent']]);
    await expectRefused(
      world,
      () => world.credit({ amount: '100.01' }),
      refusal('INVALID_INPUT', 'amount', '100.00'),
    );
  });

  it('finishes an attempt that Sonar did not apply', async () => {
    const world = await billed({ quirks: { forbidden: 'apply_discount' } });
    expect((await world.write('invoiceWriteOff', { id: world.id })).operation.state).toBe('FAILED');
    world.quirks.forbidden = '';
    expect((await world.write('invoiceWriteOff', { id: world.id })).invoice).toMatchObject({
      amountDue: '0.00',
    });
    expect(await world.discounts()).toHaveLength(1);
  });

  it('names its setting, as does a credit note', async () => {
    const world = await billed({ settings: { writeOffServiceId: undefined, creditServiceIds: [] } });
    const writeOff = () => world.write('invoiceWriteOff', { id: world.id });
    await expectRefused(world, writeOff, refusal('NOT_SUPPORTED', undefined, 'writeOffServiceId'));
    await expectRefused(world, world.credit, refusal('NOT_SUPPORTED', undefined, 'creditServiceIds'));
  });
});

describe('paymentReverse', () => {
  it('takes the whole payment back, with its excess, and refunds nothing', async () => {
    const world = await billed();
    const { payment } = await world.pay(world.id, '160', { allowOverpayment: true });
    const reversed = await world.write('paymentReverse', { payment: payment.id }, `invoices { ${FIGURES} }`);
    expect(reversed.invoices).toMatchObject([{ status: 'OPEN', amountPaid: '0.00', amountDue: '149.99' }]);
    expect(await world.funds()).toBe(0);
    expect(short(world.writes().at(-1))).toBe('POST A/transactions/payments/{id}/reverse');
  });

  it('refuses one share of a payment that covers two invoices', async () => {
    const world = await billed();
    const allocations = [{ invoice: world.id }, { invoice: await world.bill('10') }];
    const { payment } = await world.pay(null, null, { allocations });
    const reverse = () => world.write('paymentReverse', { payment: payment.id }, '');
    await expectRefused(world, reverse, refusal('INVALID_INPUT', 'payment', 'several invoices'));
  });
});

it('money with no invoice goes on the account, with its whole reference', async () => {
  const world = await billed();
  const reference = `O'Brien "Q3" \\ ${'9'.repeat(125)}`;
  const input = {
    customer: customerId(1),
    amount: '75.50',
    currency: 'USD',
    paidOn: '2026-06-02',
    method: 'CHEQUE',
    reference,
  };
  expect((await world.write('accountPaymentRecord', input, '')).userErrors).toEqual([]);
  expect(await world.direct('GET', '/accounts/1/transactions/payments')).toMatchObject([
    { amount: 75.5, type: 'check', date: '2026-06-02 00:00:00', response_message: reference },
  ]);
  expect(await world.funds()).toBe(75.5);
});

describe('a correction', () => {
  const INPUTS = {
    creditNoteCreate: { invoice: invoiceId('1/1'), amount: '15' },
    invoiceWriteOff: { id: invoiceId('1/1') },
    accountPaymentRecord: { customer: customerId(1), amount: '5', currency: 'USD' },
    customerUpdate: {
      id: customerId(1),
      name: 'Mill Co',
      email: 'a@mill.example',
      phone: '555 0100',
      address: { city: 'Verona' },
    },
  };
  const run = async (world, name) => {
    const [{ id }] = (await world.read(world.id, 'payments { id }')).payments;
    return world.write(name, INPUTS[name] ?? { payment: id }, '');
  };

  it.each([
    ['creditNoteCreate', { discounts: 2, credits: 3, payments: 1 }],
    ['invoiceWriteOff', { discounts: 1, credits: 2, payments: 1 }],
    ['paymentReverse', { discounts: 0, credits: 0, payments: 1 }],
    ['accountPaymentRecord', { discounts: 0, credits: 1, payments: 2 }],
    ['customerUpdate', { customers: 3 }],
  ])('%s happens once with every reply lost', async (name, counts) => {
    const world = await billed();
    await world.pay(world.id, '40');
    world.intercept = (call, apply) => {
      const reply = apply();
      return call.request.method === 'GET' || call.route.includes('_data') ? reply : 'drop';
    };
    expect(await run(world, name)).toMatchObject({ operation: { state: 'SUCCEEDED' }, userErrors: [] });
    expect(world.counts()).toMatchObject(counts);
  });

  it.each([
    ['creditNoteCreate', 'apply_discount'],
    ['invoiceWriteOff', 'apply_discount'],
    ['paymentReverse', '/reverse'],
    ['customerUpdate', 'contacts'],
  ])('%s fails where Sonar ignores %s', async (name, route) => {
    const world = await billed();
    await world.pay(world.id, '40');
    world.quirks.ignoresWrites = route;
    expect((await run(world, name)).userErrors).toMatchObject([{ code: 'VERIFICATION_FAILED' }]);
  });
});
