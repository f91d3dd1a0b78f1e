import { expect, onTestFinished, test } from 'vitest';
import { startGateway } from '../../../support/harness.js';
import { ONCE, swept } from '../../../sync/support.js';
import { FIGURES, line, refusal } from '../support.js';

export function payments(world) {
  const open = async (price, input = {}) =>
    world.issued(await world.rest.createCustomer(), { lines: [line(price)], ...input });
  const paying = ({ id }, amount?, more = {}) => ({ allocations: [{ invoice: id, amount }], ...more });

  test('records 1250.50 of 2000.00 with its reference, and then the remainder', async () => {
    const invoice = await world.pay(await open('2000'), '1250.50', {
      reference: 'TR-1',
      paidOn: '2026-03-29',
    });
    expect(invoice).toMatchObject({
      status: 'OPEN',
      paymentStatus: 'PARTIALLY_PAID',
      amountPaid: '1250.50',
      amountDue: '749.50',
      payments: [{ amount: '1250.50', reference: 'TR-1', paidOn: '2026-03-29', method: 'VIR' }],
    });
    expect((await world.held(invoice)).remaintopay).toBe('749.5');
    const settled = await world.pay(invoice);
    expect(settled).toMatchObject({
      status: 'PAID',
      amountPaid: '2000.00',
      amountDue: '0.00',
      discrepancies: [],
    });
    expect(settled.payments.map(({ amount }) => amount)).toEqual(['1250.50', '749.50']);
  });

  test("gives another process's index the exact part paid in a foreign currency", async () => {
    const { id, number } = await world.pay(await open('100', { currency: 'USD' }), '40.02');
    const other = await startGateway({ backends: { dolibarr: { ...world.backends.dolibarr, index: ONCE } } });
    onTestFinished(other.close);
    await swept(other, 0);
    const listed = await other.allInvoices('id amountDue { amount }', { filter: { numberContains: number } });
    expect(listed).toEqual([{ id, amountDue: { amount: '59.98' } }]);
  });

  test.for([
    ['USD', '100', '40.00', '60.00'],
    ['USD', '100', '40.02', '59.98'],
    ['USD', '100.04', '50.02', '50.02'],
    ['JPY', '30000', '10001', '19999'],
  ])('records a part in %s: of %s, %s paid and %s due', async ([currency, price, amountPaid, amountDue]) => {
    const invoice = await world.pay(await open(price, { currency }), amountPaid);
    const expected = {
      currency,
      status: 'OPEN',
      amountPaid,
      amountDue,
      payments: [{ amount: amountPaid }],
      discrepancies: [],
    };
    expect(invoice).toMatchObject(expected);
    const listed = await world.allInvoices('amountDue { amount currency }', {
      filter: { numberContains: invoice.number },
    });
    expect(listed).toEqual([{ amountDue: { amount: amountDue, currency } }]);
    expect(await world.pay(invoice)).toMatchObject({
      status: 'PAID',
      paymentStatus: 'PAID',
      amountPaid: invoice.total,
      payments: [{ amount: amountPaid }, { amount: amountDue }],
      discrepancies: [],
    });
    const listedPaid = await world.allInvoices('paymentStatus amountPaid { amount }', {
      filter: { numberContains: invoice.number },
    });
    expect(listedPaid).toEqual([{ paymentStatus: 'PAID', amountPaid: { amount: invoice.total } }]);
  });

  test("keeps a foreign invoice open for its last cent, though none is left in the company's currency", async () => {
    const invoice = await world.pay(await open('100.03', { currency: 'USD' }), '100.02');
    expect(invoice).toMatchObject({ status: 'OPEN', amountDue: '0.01' });
    expect(await world.pay(invoice)).toMatchObject({
      status: 'PAID',
      amountPaid: '100.03',
      discrepancies: [],
    });
  });

  test('converts a foreign payment that was made in Dolibarr', async () => {
    const invoice = await open('100', { currency: 'USD' });
    await world.payDirectly(invoice, { multicurrency_amount: '40' });
    expect((await world.held(invoice)).remaintopay).toBe('48');
    expect(await world.read(invoice)).toMatchObject({
      amountPaid: '40.00',
      amountDue: '60.00',
      payments: [{ amount: '40.00' }],
    });
    expect(await world.pay(invoice)).toMatchObject({ status: 'PAID', amountPaid: '100.00' });
  });

  test('settles a foreign invoice whose earlier payment can only be told to the cent', async () => {
    const invoice = await open('100', { currency: 'USD' });
    await world.payDirectly(invoice, { multicurrency_amount: '40.03' });
    await world.payDirectly(invoice, { multicurrency_amount: '10.07' });
    await world.payDirectly(invoice, { multicurrency_amount: '20.02' });
    expect(await world.pay(invoice)).toMatchObject({
      status: 'PAID',
      amountPaid: '100.00',
      discrepancies: [],
    });
    const other = await open('100', { currency: 'USD' });
    await world.payDirectly(other, { multicurrency_amount: '40.04' });
    expect(await world.pay(other)).toMatchObject({ status: 'PAID', amountPaid: '100.00', discrepancies: [] });
  });

  test.for(['EUR', 'USD'])('spreads one payment in %s over several invoices', async (currency) => {
    const customer = await world.rest.createCustomer();
    const [a, b] = [await world.issued(customer, { currency }), await world.issued(customer, { currency })];
    const allocations = [{ invoice: a.id }, { invoice: b.id, amount: '25.02' }];
    const selection = `payment { amount { amount } reference } invoices { ${FIGURES} }`;
    expect(await world.succeed('paymentRecord', { allocations, reference: 'Both' }, selection)).toMatchObject(
      {
        payment: { amount: '125.02', reference: 'Both' },
        invoices: [
          { status: 'PAID', payments: [{ amount: '100.00' }] },
          { status: 'OPEN', amountDue: '74.98', payments: [{ amount: '25.02' }] },
        ],
      },
    );
    const [[first], [second]] = [
      await world.rest.get(`/invoices/${a.externalId}/payments`),
      await world.rest.get(`/invoices/${b.externalId}/payments`),
    ];
    expect(first.ref).toBe(second.ref);
  });

  test.for(['EUR', 'USD'])(
    'refunds 30.00 of a credit note of -100.00 %s, and then the rest',
    async (currency) => {
      const note = await world.pay(await open('-100', { kind: 'CREDIT_NOTE', currency }), '30');
      expect(note).toMatchObject({
        status: 'OPEN',
        paymentStatus: 'PARTIALLY_PAID',
        amountPaid: '-30.00',
        amountDue: '-70.00',
        payments: [{ amount: '-30.00' }],
        discrepancies: [],
      });
      expect((await world.held(note)).remaintopay).toBe(currency === 'EUR' ? '-70' : '-56');
      await world.refuses('paymentRecord', paying(note, '70.01'), 'OVERPAYMENT');
      expect(await world.pay(note)).toMatchObject({
        status: 'PAID',
        amountPaid: '-100.00',
        amountDue: '0.00',
      });
    },
  );

  test('takes more than is due only when told to', async () => {
    const invoice = await open('100');
    await world.refuses('paymentRecord', paying(invoice, '110'), 'OVERPAYMENT', 'allocations.0.amount');
    expect(await world.pay(invoice, '110', { allowOverpayment: true })).toMatchObject({
      paymentStatus: 'OVERPAID',
      amountPaid: '110.00',
      amountDue: '-10.00',
    });
  });

  test('is refused by Dolibarr where another payment lands between the check and the write', async () => {
    const invoice = await open('100');
    world.standBetween(async ({ request }, apply) => {
      if (request.body?.ref_ext) await world.payDirectly(invoice, { amount: '60' });
      return apply();
    });
    expect((await world.attempt('paymentRecord', paying(invoice))).userErrors).toMatchObject([
      refusal('REJECTED_BY_BACKEND', undefined, 'higher than remain to pay'),
    ]);
    expect((await world.read(invoice)).amountDue).toBe('40.00');
  });

  test('records a cheque, and leaves the invoice open when told to', async () => {
    const invoice = await open('100');
    const dolibarr = { paymentMode: 'chq', comment: 'By post', chequeBank: 'BNP', closePaidInvoices: false };
    await world.refuses(
      'paymentRecord',
      paying(invoice, '1', { dolibarr }),
      'INVALID_INPUT',
      'dolibarr.chequeIssuer',
    );
    expect(
      await world.pay(invoice, undefined, { dolibarr: { ...dolibarr, chequeIssuer: 'A. Payer' } }),
    ).toMatchObject({
      status: 'OPEN',
      paymentStatus: 'PAID',
      amountDue: '0.00',
      payments: [{ method: 'CHQ' }],
    });
  });

  test.for([
    ['dolibarr.paymentMode', { dolibarr: { paymentMode: 'GOLD' } }],
    ['dolibarr.bankAccountId', { dolibarr: { bankAccountId: 2_000_000_000 } }],
    ['reference', { reference: 'x'.repeat(251) }],
  ])('refuses a bad %s', async ([field, input]) => {
    await world.refuses('paymentRecord', paying(await open('100'), '1', input), 'INVALID_INPUT', field);
  });

  test('refuses two currencies in one payment', async () => {
    const customer = await world.rest.createCustomer();
    const invoices = [await world.issued(customer), await world.issued(customer, { currency: 'USD' })];
    await world.refuses(
      'paymentRecord',
      { allocations: invoices.map(({ id }) => ({ invoice: id })) },
      'INVALID_INPUT',
      'allocations.1.invoice',
    );
  });

  test("changes a payment's number", async () => {
    const invoice = await world.pay(await world.pay(await open('100'), '10', { reference: 'A' }), '20', {
      reference: 'B',
    });
    const { id } = invoice.payments.find(({ reference }) => reference === 'B');
    const { payment } = await world.succeed(
      'paymentUpdate',
      { id, reference: "C's" },
      'payment { id reference amount { amount } }',
    );
    expect(payment).toEqual({ id, reference: "C's", amount: '20.00' });
    const rows = await world.rest.get(`/invoices/${invoice.externalId}/payments`);
    expect(rows.map(({ num }) => num).sort()).toEqual(['A', "C's"]);
  });

  test('says why it cannot change the number of a payment that was made in Dolibarr', async () => {
    const invoice = await open('100');
    await world.payDirectly(invoice, { amount: '10' });
    const [{ id }] = (await world.read(invoice)).payments;
    await world.refuses('paymentUpdate', { id, reference: 'X' }, 'NOT_SUPPORTED', 'id', "payment's id");
  });
}
