import { describe, expect, it } from 'vitest';
import { idOf } from '../../support/harness.js';
import { customerId, details, expectRefused, FIGURES, invoiceId, refusal, short, start } from './support.js';

const customer = customerId(1);
const LINES = `invoice { ${FIGURES} issuedOn dueOn lines { description quantity unitPrice { amount } taxRate total { amount } } }`;
const line = (fields = {}) => ({ description: 'Work', unitPrice: '10', ...fields });

describe('invoiceCreate', () => {
  it('bills lines, with the tax that their services give, and leaves no mark', async () => {
    const world = await start();
    const lines = ['299.33', '179.33', '99.34'].map((unitPrice) => line({ unitPrice, taxRate: '20.0' }));
    const input = { customer, lines, issuedOn: '2026-05-05', dueOn: '2026-06-01', currency: 'USD' };
    const { invoice } = await world.write('invoiceCreate', input, LINES);
    expect(invoice).toMatchObject({
      status: 'OPEN',
      issuedOn: '2026-05-05',
      dueOn: '2026-06-01',
      tax: '115.61',
      amountDue: '693.61',
    });
    const debits = await world.direct('GET', '/accounts/1/transactions/debits');
    expect(debits.slice(0, 3).map(({ description }) => description)).toEqual(['Work', 'Work', 'Work']);
  });

  it('keeps a quantity, which an adjustment has no field for', async () => {
    const world = await start();
    const lines = [line({ quantity: '2.5', unitPrice: '80' }), line({ description: 'Pipe (2 x 4)' })];
    const { invoice } = await world.write('invoiceCreate', { customer, lines }, LINES);
    expect(invoice.lines).toEqual([
      { description: 'Work', quantity: '2.5', unitPrice: '80.00', taxRate: '0', total: '200.00' },
      { description: 'Pipe (2 x 4)', quantity: '1', unitPrice: '10.00', taxRate: '0', total: '10.00' },
    ]);
  });

  it("bills the account's debits and a one-time service together", async () => {
    const world = await start();
    const { uninvoicedDebits } = await world.account(1, 'uninvoicedDebits { externalId }');
    const sonar = { debitIds: uninvoicedDebits.map(({ externalId }) => externalId) };
    const lines = [line({ quantity: '3', unitPrice: '60.50', sonar: { serviceId: '7' } })];
    const { invoice } = await world.write('invoiceCreate', { customer, sonar, lines }, LINES);
    expect(invoice.lines).toMatchObject([
      { description: 'Cable repair', total: '45.00' },
      { description: 'Work', quantity: '3', unitPrice: '60.50', total: '181.50' },
    ]);
    expect(await world.account(1, 'uninvoicedDebits { externalId }')).toEqual({ uninvoicedDebits: [] });
  });

  it('reports the balance that Sonar gives, where a new invoice draws on funds', async () => {
    const world = await start({ quirks: { drawsOnFunds: true } });
    expect(await world.read(await world.bill('100', 2))).toMatchObject({
      amountPaid: '25.00',
      amountCredited: '15.00',
      amountDue: '60.00',
    });
  });

  it('refuses what Sonar would reject, ignore or round, before the first charge', async () => {
    const world = await start();
    const second = (fields) => ({ lines: [line(), line(fields)] });
    const service = (serviceId, fields = {}) => second({ sonar: { serviceId }, ...fields });
    const cases = [
      [{ lines: [] }, refusal('INVALID_INPUT', 'lines')],
      [{ currency: 'EUR' }, refusal('INVALID_INPUT', 'currency', 'USD')],
      [{ note: 'Thanks' }, refusal('NOT_SUPPORTED', 'note')],
      [{ kind: 'CREDIT_NOTE' }, refusal('NOT_SUPPORTED', 'kind')],
      [second({ unitPrice: '-5' }), refusal('INVALID_INPUT', 'lines.1.unitPrice')],
      [second({ unitPrice: '0.495' }), refusal('INVALID_INPUT', 'lines.1.unitPrice', '0.495')],
      [second({ taxRate: '7' }), refusal('INVALID_INPUT', 'lines.1.taxRate', '0, 5, 10, 20')],
      [service('10', { taxRate: '20' }), refusal('INVALID_INPUT', 'lines.1.taxRate')],
      [service('1'), refusal('INVALID_INPUT', 'lines.1.sonar.serviceId', 'neither')],
      [service('20'), refusal('INVALID_INPUT', 'lines.1.sonar.serviceId', 'neither')],
      [service('99'), refusal('NOT_FOUND', 'lines.1.sonar.serviceId')],
      [service('../10'), refusal('NOT_FOUND', 'lines.1.sonar.serviceId')],
      [service('7'), refusal('INVALID_INPUT', 'lines.1.unitPrice', '60.5')],
      [service('7', { unitPrice: '60.5', quantity: '1.5' }), refusal('INVALID_INPUT', 'lines.1.quantity')],
      [service('15', { unitPrice: '50.01' }), refusal('INVALID_INPUT', 'lines.1.unitPrice', 'at most 50')],
      [
        { lines: ['30', '20.01'].map((unitPrice) => line({ unitPrice, sonar: { serviceId: '15' } })) },
        refusal('INVALID_INPUT', 'lines.1.unitPrice', 'at most 50'),
      ],
      [{ dueOn: '2020-01-01' }, refusal('INVALID_INPUT', 'dueOn', 'before the invoice date')],
      [{ sonar: { debitIds: ['201'] } }, refusal('INVALID_STATE', 'sonar.debitIds.0', 'invoice 1')],
      [{ sonar: { debitIds: ['204'] } }, refusal('NOT_FOUND', 'sonar.debitIds.0')],
    ];
    for (const [input, expected] of cases) {
      await expectRefused(
        world,
        () => world.write('invoiceCreate', { customer, lines: [line()], ...input }),
        expected,
      );
    }
    world.rewrite('GET A/billing_parameters', ({ data }) => (data.tax_exempt = true));
    const taxed = () => world.write('invoiceCreate', { customer, ...second({ taxRate: '5' }) });
    await expectRefused(world, taxed, refusal('INVALID_INPUT', 'lines.1.taxRate', 'exempt'));
  });

  it('names the setting that is missing', async () => {
    const world = await start({ settings: { serviceId: undefined } });
    const create = () => world.write('invoiceCreate', { customer, lines: [line()] });
    await expectRefused(world, create, refusal('INVALID_INPUT', 'lines.0', 'serviceId'));
  });

  it.each([
    ['8.25', 10, 'no tax'],
    ['0', 13, 'a tax'],
  ])('refuses a rate of %s whose service %i has %s', async (taxRate, service, words) => {
    const world = await start({ settings: { servicesByTaxRate: { [taxRate]: service } } });
    const write = () => world.write('invoiceCreate', { customer, lines: [line({ taxRate })] });
    await expectRefused(world, write, refusal('INVALID_INPUT', 'lines.0.taxRate', words));
  });

  it("takes a service's cap of 0 for none", async () => {
    const world = await start();
    world.rewrite('GET /system/services/{id}', ({ data }) => (data.limit_adjustments = true));
    expect(await world.read(await world.bill('10'))).toMatchObject({ total: '10.00' });
  });

  it("passes on that earlier charges have used up a service's cap", async () => {
    const world = await start();
    const input = { customer, lines: [line({ unitPrice: '30', sonar: { serviceId: '15' } })] };
    expect((await world.write('invoiceCreate', input)).userErrors).toEqual([]);
    expect((await world.write('invoiceCreate', input)).userErrors).toMatchObject([
      refusal('REJECTED_BY_BACKEND', undefined, 'limit for the period'),
    ]);
  });

  it('names the charge that stays where Sonar refuses a later one', async () => {
    const world = await start();
    const lines = [line(), line({ sonar: { serviceId: '16' } })];
    const { userErrors, operation } = await world.write('invoiceCreate', { customer: customerId(2), lines });
    const { uninvoicedDebits } = await world.account(2, 'uninvoicedDebits { externalId description }');
    expect(uninvoicedDebits).toMatchObject([{ description: 'Work' }]);
    expect(operation.state).toBe('FAILED');
    expect(userErrors).toMatchObject([refusal('REJECTED_BY_BACKEND', undefined, 'do not have permission')]);
    expect(userErrors[0].message).toContain(`debit ${uninvoicedDebits[0].externalId}`);
  });

  it('keeps equal lines of simultaneous invoices apart', async () => {
    const world = await start();
    const before = world.counts();
    const ids = await Promise.all([1, 2, 3].map(() => world.bill('10')));
    expect(new Set(ids).size).toBe(3);
    expect(world.counts()).toMatchObject({
      lines: before.lines + 3,
      uninvoicedDebits: before.uninvoicedDebits,
    });
  });
});

describe('paymentRecord', () => {
  it('records a part exactly, on that invoice alone, and charges no card', async () => {
    const world = await start();
    const id = await world.bill('2000');
    const input = { reference: 'CHK 1042', paidOn: '2026-06-02', sonar: { method: 'CHECK' } };
    expect(await world.pay(id, '1250.50', input)).toMatchObject({
      payment: { amount: '1250.50', reference: 'CHK 1042', paidOn: '2026-06-02', method: 'check' },
      invoices: [
        { status: 'OPEN', paymentStatus: 'PARTIALLY_PAID', amountPaid: '1250.50', amountDue: '749.50' },
      ],
    });
    const sent = world.calls.find((call) => short(call) === 'POST A/transactions/payments').request.body;
    expect(sent).toEqual({
      amount: 1250.5,
      payment_method: 'check',
      auto_apply: false,
      date: '2026-06-02',
      reference: expect.any(String),
    });
    expect((await world.direct('GET', '/accounts/1/transactions/payments'))[0].response_message).toBe(
      'CHK 1042',
    );
    expect(await world.read(invoiceId('1/1'))).toMatchObject({ amountPaid: '0.00' });
    expect(await world.pay(id)).toMatchObject({
      payment: { amount: '749.50', reference: null, method: 'wire' },
      invoices: [{ status: 'PAID' }],
    });
  });

  it('spreads one payment over several invoices, whichever gets a part', async () => {
    const world = await start();
    const allocations = [
      { invoice: await world.bill('100'), amount: '30' },
      { invoice: await world.bill('50') },
    ];
    const { payments } = world.counts();
    expect(await world.pay(null, null, { allocations })).toMatchObject({
      payment: { amount: '80.00' },
      invoices: [{ amountDue: '70.00' }, { amountDue: '0.00' }],
    });
    expect(world.counts().payments).toBe(payments + 1);
  });

  it('leaves an allowed excess as a deposit, which pays a later invoice and is counted once', async () => {
    const world = await start({ invoices: 0 });
    await world.pay(await world.bill('100'), '130', { allowOverpayment: true });
    const invoice = await world.bill('50');
    const { customer: owner } = await world.read(
      invoice,
      'customer { availableDeposits { id remaining { amount } } }',
    );
    expect(owner.availableDeposits).toMatchObject([{ remaining: '30.00' }]);
    const deposit = owner.availableDeposits[0].id;
    const applied = await world.write(
      'depositApply',
      { invoice, deposit },
      `invoice { ${FIGURES} payments { amount { amount } } deposits { id } }`,
    );
    expect(applied.invoice).toMatchObject({
      amountPaid: '30.00',
      amountCredited: '0.00',
      amountDue: '20.00',
      payments: [{ amount: '30.00' }],
      deposits: [],
      discrepancies: [],
    });
    expect((await world.write('depositApply', { invoice, deposit })).userErrors).toHaveLength(1);
  });

  it('refuses what Sonar cannot record as asked', async () => {
    const world = await start();
    const [first, second] = [await world.bill('100'), await world.bill('100')];
    const parts = [first, second].map((invoice) => ({ invoice, amount: '10' }));
    const cases = [
      [() => world.pay(first, '10.005'), refusal('INVALID_INPUT', 'allocations.0.amount')],
      [() => world.pay(first, '100.01'), refusal('OVERPAYMENT')],
      [() => world.pay(first, '10', { paidOn: '2999-01-01' }), refusal('INVALID_INPUT', 'paidOn')],
      [() => world.pay(null, null, { allocations: parts }), refusal('NOT_SUPPORTED', 'allocations.1.amount')],
      [() => world.pay(invoiceId('4/4'), '10'), refusal('INVALID_STATE')],
    ];
    for (const [write, expected] of cases) await expectRefused(world, write, expected);
  });

  it('says where the money is if Sonar will not apply it', async () => {
    const world = await start();
    world.intercept = (call, apply) =>
      call.route.includes('apply_deposit')
        ? { status: 422, body: { error: { message: { invoice: ['Frozen.'] } } } }
        : apply();
    const { userErrors } = await world.pay(invoiceId('1/7'), '5');
    expect(userErrors).toMatchObject([
      {
        code: 'REJECTED_BY_BACKEND',
        message: expect.stringMatching(/Frozen.*5\.00 USD.*availableDeposits/s),
      },
    ]);
  });
});

describe('paymentUpdate', () => {
  it("changes a manual payment's reference, and refuses a card payment's", async () => {
    const world = await start();
    const invoice = await world.bill('100');
    const { payment } = await world.pay(invoice, '10', { reference: 'old' });
    const update = (id) => world.write('paymentUpdate', { id, reference: 'new' }, 'payment { reference }');
    expect((await update(payment.id)).payment).toEqual({ reference: 'new' });

    const card = await world.direct('POST', '/accounts/1/transactions/payments', {
      amount: 5,
      payment_method_id: 1,
      auto_apply: false,
    });
    const [deposit] = await world.direct('GET', '/accounts/1/transactions/deposits');
    await world.write('depositApply', { invoice, deposit: idOf('Deposit', 'sonar', 1, String(deposit.id)) });
    await expectRefused(
      world,
      () => update(idOf('Payment', 'sonar', '1/61', String(card.id))),
      refusal('INVALID_STATE', 'id', 'manual'),
    );
  });
});

describe('transitions', () => {
  it('applies a discount, and reverses its credit', async () => {
    const world = await start();
    const id = await world.bill('100', 2);
    const discounts = async () =>
      (await world.read(id, 'customer { availableDiscounts { id } }')).customer.availableDiscounts;
    const [discount] = await discounts();
    const selection = `invoice { ${FIGURES} ${details('credits { externalId amount { amount } void }')} }`;
    const { invoice } = await world.write('discountApply', { invoice: id, discount: discount.id }, selection);
    expect(invoice).toMatchObject({ amountCredited: '15.00', amountPaid: '0.00', amountDue: '85.00' });
    expect(await discounts()).toEqual([]);

    const reverse = (creditId) => world.write('creditReverse', { id, creditId }, selection);
    await expectRefused(world, () => reverse('901'), refusal('NOT_FOUND', 'creditId'));
    const creditId = invoice.details.credits[0].externalId;
    expect((await reverse(creditId)).invoice).toMatchObject({
      amountDue: '100.00',
      details: { credits: [{ amount: '15.00', void: true }] },
    });
    expect(await discounts()).toEqual([discount]);
    await expectRefused(world, () => reverse(creditId), refusal('INVALID_STATE'));
  });

  it('voids, which frees the payment, and then allows nothing that could revive the debt', async () => {
    const world = await start({ invoices: 0 });
    const id = await world.bill('100');
    await world.pay(id, '40');
    const selection = `invoice { ${FIGURES} actions { allowed } customer { availableDeposits { remaining { amount } } } }`;
    const { invoice } = await world.write('invoiceVoid', { id }, selection);
    expect(invoice).toMatchObject({
      status: 'VOID',
      amountPaid: '0.00',
      amountDue: '0.00',
      customer: { availableDeposits: [{ remaining: '40.00' }] },
    });
    expect(invoice.actions).not.toContainEqual({ allowed: true });
    await expectRefused(world, () => world.write('invoiceVoid', { id }), refusal('INVALID_STATE'));
  });

  it('deletes a manual invoice, whose charges stay on the account', async () => {
    const world = await start();
    const id = await world.bill('100', 2);
    expect(await world.write('invoiceDelete', { id }, 'deletedId')).toMatchObject({ deletedId: id });
    expect(await world.read(id)).toBeNull();
    expect(await world.account(2, 'uninvoicedDebits { total { amount } }')).toEqual({
      uninvoicedDebits: [{ total: '100.00' }],
    });
  });

  it("passes on Sonar's reasons", async () => {
    const world = await start({ quirks: { closedThrough: '2026-12-31', superUser: false } });
    const cases = [
      ['invoiceDelete', '2/2', 'automatic billing process'],
      ['invoiceDelete', '1/1', 'accounting period is closed'],
      ['invoiceFreeze', '1/1', 'super user'],
    ];
    for (const [name, key, reason] of cases) {
      const { userErrors } = await world.write(name, { id: invoiceId(key) }, '');
      expect(userErrors).toMatchObject([refusal('REJECTED_BY_BACKEND', undefined, reason)]);
    }
  });

  it('freezes and unfreezes, each once', async () => {
    const world = await start();
    for (const [name, frozen] of [
      ['invoiceFreeze', true],
      ['invoiceUnfreeze', false],
    ]) {
      const change = () => world.write(name, { id: invoiceId('1/1') }, `invoice { ${details('frozen')} }`);
      expect((await change()).invoice.details).toEqual({ frozen });
      await expectRefused(world, change, refusal('INVALID_STATE', undefined, 'frozen'));
    }
  });

  it("links a sub-account's invoice, and no stranger's", async () => {
    const world = await start();
    const [id, child] = [await world.bill('100', 2), await world.bill('40', 3)];
    const selection = `invoice { amountDue { amount } ${details('childRemainingDue { amount } childInvoices { id }')} }`;
    const link = (input) => () => world.write('invoiceLink', { id, child, ...input }, selection);
    await expectRefused(
      world,
      link({ child: invoiceId('1/1') }),
      refusal('INVALID_INPUT', 'child', 'sub-accounts'),
    );
    await expectRefused(world, link({ child: id }), refusal('INVALID_INPUT', 'child'));
    expect((await link({})()).invoice).toEqual({
      amountDue: '100.00',
      details: { childRemainingDue: '40.00', childInvoices: [{ id: child }] },
    });
    await expectRefused(world, link({}), refusal('INVALID_STATE', 'child', 'already'));
    await expectRefused(
      world,
      link({ id: child, child: id }),
      refusal('INVALID_STATE', undefined, 'no children'),
    );
  });

  it.each(['invoiceIssue', 'invoiceUpdate', 'invoiceMarkPaid'])(
    '%s is not supported, before any call',
    async (name) => {
      const world = await start();
      expect((await world.write(name, { id: invoiceId('1/1') })).userErrors).toMatchObject([
        refusal('NOT_SUPPORTED', undefined, 'Sonar'),
      ]);
      expect(world.calls).toEqual([]);
    },
  );
});

describe('customerCreate', () => {
  const address = {
    line1: '5 Mill Lane',
    line2: 'Unit 2',
    city: 'Guelph',
    state: 'ON',
    zip: 'N1H 1A1',
    country: 'ca',
    latitude: '43.54',
    longitude: '-80.25',
  };
  const create = (world, input) =>
    world.write(
      'customerCreate',
      { backend: 'sonar', name: 'Mill Co', ...input },
      'customer { externalId name email phone address { street country } }',
    );

  it('goes from nothing to a paid invoice, and signs nobody up for e-mail', async () => {
    const world = await start({ invoices: 0 });
    const { customer: made } = await create(world, {
      email: 'pay@mill.example',
      phone: '5195550100',
      sonar: { address },
    });
    expect(made).toEqual({
      externalId: '4',
      name: 'Mill Co',
      email: 'pay@mill.example',
      phone: '5195550100',
      address: { street: '5 Mill Lane\nUnit 2', country: 'CA' },
    });
    expect(world.writes()[0].request.body.email_message_categories).toEqual([]);
    expect((await world.pay(await world.bill('10', 4))).invoices).toMatchObject([{ status: 'PAID' }]);
  });

  it("uses the backend's default address", async () => {
    const world = await start();
    expect((await create(world, {})).customer).toMatchObject({
      email: null,
      phone: null,
      address: { street: '1 Lakeshore Road' },
    });
  });

  it('refuses a missing or wrong address, and passes on what Sonar refuses', async () => {
    const world = await start({ settings: { defaultAddress: undefined } });
    await expectRefused(
      world,
      () => create(world, {}),
      refusal('INVALID_INPUT', 'sonar.address', 'defaultAddress'),
    );
    const offTheMap = { sonar: { address: { ...address, latitude: '91' } } };
    await expectRefused(
      world,
      () => create(world, offTheMap),
      refusal('INVALID_INPUT', 'sonar.address.latitude'),
    );
    const { userErrors } = await create(world, { sonar: { address, accountStatusId: '9' } });
    expect(userErrors).toMatchObject([
      refusal('REJECTED_BY_BACKEND', undefined, 'account status id is not valid'),
    ]);
  });
});
