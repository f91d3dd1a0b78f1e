import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { createClient, InvoiceSendDocument } from '../../../src/client/index.js';
import { customerId, line, startSonar2 } from './support.js';
import { tour } from './tour.js';

let world;
beforeAll(async () => {
  world = await startSonar2({ index: true, quirks: { exemptAccount: 2 } });
});
afterAll(() => world.close());
afterEach(() => {
  world.intercept = undefined;
  for (const name of ['forbidden', 'fundsOrder', 'ignoresWrites', 'failsAfter']) delete world.quirks[name];
});

const payOnAccount = ({ id }, amount) =>
  world.succeed('accountPaymentRecord', { customer: id, amount, currency: 'USD' }, '');

test('every kind of write goes through, and one that is refused halfway leaves nothing', () => tour(world));

describe('a new invoice', () => {
  test('is sent in cents, with a service for each rate and no mark left on a line', async () => {
    // 3 × 19.99 = 59.97, with 5 % (3.00) and 0.5 % (0.30). 1.5 × 80.00 = 120.00, with 10 %.
    const lines = [
      line('19.99', { quantity: '3', taxRate: '5.5' }),
      line('80.00', { quantity: '1.5', taxRate: '10' }),
    ];
    const invoice = await world.bill(await world.newCustomer(), lines);
    expect(invoice).toMatchObject({ subtotal: '179.97', tax: '15.30', total: '195.27', discrepancies: [] });
    expect(
      (
        await world.direct(
          `{ debits(invoice_id: ${invoice.number}) { entities { amount service_id description } } }`,
        )
      ).entities,
    ).toEqual([
      { amount: 12000, service_id: '13', description: 'Cabling (1.5 x 80.00)' },
      { amount: 5997, service_id: '12', description: 'Cabling (3 x 19.99)' },
    ]);
  });

  test.each([
    [
      'a rate that no service has',
      1,
      line('10.00', { taxRate: '7' }),
      'taxRate',
      '0 %, 5 %, 5.5 %, 10 %, not 7 %',
    ],
    ['tax for an exempt account', 2, line('10.00', { taxRate: '5' }), 'taxRate', 'have 0 %, not 5 %'],
    ['an amount beyond 32 bits', 1, line('21474836.48'), 'unitPrice', 'more than Sonar can hold'],
    ['a recurring service', 1, line('10.00', { sonar2: { serviceId: '1' } }), 'serviceId', 'neither'],
  ])('with %s is refused before any charge', async (_, account, bad, field, words) => {
    const before = world.counts();
    const { userErrors } = await world.write('invoiceCreate', {
      customer: customerId(account),
      lines: [line('1.00'), bad],
    });
    expect(userErrors).toMatchObject([{ code: 'INVALID_INPUT', message: expect.stringContaining(words) }]);
    expect(userErrors[0].field.at(-1)).toBe(field);
    expect(world.counts()).toEqual(before);
  });
});

describe('a payment', () => {
  test('is shared as asked, though Sonar would fill the oldest invoice first', async () => {
    const customer = await world.newCustomer();
    const [older, newer] = [
      await world.bill(customer, [line('100.00')]),
      await world.bill(customer, [line('50.00')]),
    ];
    const allocations = [{ invoice: older.id, amount: '30.00' }, { invoice: newer.id }];
    const { invoices, customerPaymentId } = await world.pay(allocations);
    expect(invoices).toMatchObject([{ amountDue: '70.00' }, { amountDue: '0.00' }]);
    await world.succeed('paymentReverse', { payment: customerPaymentId }, '');
    await world.expectEntries(customer, [
      'INVOICE 100.00',
      'INVOICE 50.00',
      'PAYMENT -80.00',
      'REVERSAL 80.00',
    ]);

    await payOnAccount(customer, '5.00');
    expect((await world.pay(allocations)).userErrors).toMatchObject([
      { code: 'NOT_SUPPORTED', field: ['input', 'allocations', '0', 'amount'] },
    ]);
  });

  test('of a past day lowers the invoice from that day, and its excess stays on the account', async () => {
    const customer = await world.newCustomer();
    const { id } = await world.bill(customer, [line('100.00')], { issuedOn: '2026-02-01' });
    await world.pay([{ invoice: id, amount: '120.00' }], { paidOn: '2026-02-10', allowOverpayment: true });
    const document = `query ($id: ID!, $customer: ID!) {
      receivableEntries(filter: { invoices: [$id], kinds: [APPLICATION] }) { nodes { day amount { amount } } }
      customer(id: $customer) { availableDeposits { remaining { amount } } }
    }`;
    expect(await world.data(document, { id, customer: customer.id })).toEqual({
      receivableEntries: { nodes: [{ day: '2026-02-10', amount: { amount: '-100.00' } }] },
      customer: { availableDeposits: [{ remaining: { amount: '20.00' } }] },
    });
  });

  test('that Sonar books and then answers with an error is found, and not called refused', async () => {
    const { id } = await world.bill(await world.newCustomer(), [line('100.00')]);
    world.quirks.failsAfter = 'createPayment';
    const { payments } = world.counts();
    expect(await world.pay([{ invoice: id, amount: '40.00' }])).toMatchObject({
      userErrors: [],
      invoices: [{ amountDue: '60.00' }],
    });
    expect(world.counts().payments).toBe(payments + 1);
  });

  test('that was reversed in part and refunded counts that once, and the rest can be reversed', async () => {
    const customer = await world.newCustomer();
    const { id } = await world.bill(customer, [line('100.00')]);
    const { payment } = await world.pay([{ invoice: id }]);
    const [own] = (await world.direct(`{ payments(account_id: ${customer.externalId}) { entities { id } } }`))
      .entities;
    for (const name of ['reversePayment', 'refundPayment'])
      await world.direct(`mutation { ${name}(id: ${own.id}, input: { amount: 2500 }) { id } }`);
    await world.succeed('paymentReverse', { payment: payment.id }, '');
    await world.expectEntries(customer, [
      'INVOICE 100.00',
      'PAYMENT -100.00',
      'REVERSAL 25.00',
      'REVERSAL 75.00',
    ]);
  });
});

describe('a correction', () => {
  test('credits an amount at each rate, and a void frees what was paid', async () => {
    const customer = await world.newCustomer();
    const { id } = await world.bill(customer, [
      line('100.00', { taxRate: '10' }),
      line('110.00', { taxRate: '0' }),
    ]);
    await world.pay([{ invoice: id, amount: '20.00' }]);
    const { invoice } = await world.succeed('creditNoteCreate', { invoice: id, amount: '44.00' });
    expect(invoice).toMatchObject({ amountPaid: '20.00', amountCredited: '44.00', amountDue: '156.00' });
    await world.succeed('invoiceVoid', { id });
    await world.expectEntries(customer, [
      'INVOICE 220.00',
      'PAYMENT -20.00',
      'CREDIT_NOTE -22.00',
      'CREDIT_NOTE -22.00',
      'VOID -220.00',
    ]);
  });

  test('warns where Sonar may take older funds, and the books are right if it does', async () => {
    const customer = await world.newCustomer();
    await payOnAccount(customer, '15.00');
    const { id } = await world.bill(customer, [line('100.00')]);
    world.quirks.fundsOrder = 'oldest';
    expect(await world.succeed('creditNoteCreate', { invoice: id, amount: '40.00' })).toMatchObject({
      invoice: { amountPaid: '15.00', amountCredited: '25.00', amountDue: '60.00' },
      warnings: [{ message: expect.stringContaining('15.00 USD of unapplied funds') }],
    });
    await world.expectEntries(customer, ['INVOICE 100.00', 'PAYMENT -15.00', 'CREDIT_NOTE -40.00']);
    expect(
      (await world.write('creditNoteCreate', { invoice: id, amount: '60.01' })).userErrors,
    ).toMatchObject([{ code: 'INVALID_INPUT' }]);
  });

  test('that Sonar ignores is no success', async () => {
    const { id } = await world.bill(await world.newCustomer(), [line('1.00')]);
    world.quirks.ignoresWrites = 'voidInvoice';
    expect((await world.write('invoiceVoid', { id })).userErrors).toMatchObject([
      { code: 'VERIFICATION_FAILED' },
    ]);
  });
});

test("a customer's phone goes with its country, and a region by code or name", async () => {
  const address = {
    street: '1 rue Neuve\nBât. B',
    city: 'Lyon',
    region: 'rhone',
    postalCode: '69002',
    countryCode: 'FR',
  };
  const { id, externalId } = await world.newCustomer({ phone: '04 78 00 00 00', address });
  const { entities } = await world.direct(`{ accounts(id: ${externalId}) { entities {
    addresses { entities { line2 subdivision } } contacts { entities { phone_numbers { entities { number country } } } } } } }`);
  expect(entities[0].addresses.entities).toEqual([{ line2: 'Bât. B', subdivision: 'FR_69' }]);
  expect(entities[0].contacts.entities[0].phone_numbers.entities).toEqual([
    { number: '478000000', country: 'FR' },
  ]);
  expect((await world.data('query ($id: ID!) { customer(id: $id) { phone } }', { id })).customer.phone).toBe(
    '+33478000000',
  );
  const { userErrors } = await world.write('customerUpdate', { id, address: { region: 'Atlantis' } }, '');
  expect(userErrors).toMatchObject([{ code: 'INVALID_INPUT', field: ['input', 'address', 'region'] }]);
});

describe('invoiceSend', () => {
  test('mails once for each key, through the typed client too, and needs an address', async () => {
    const { id } = await world.bill({ id: customerId(1) }, [line('1.00')]);
    const { emails } = world.counts();
    const client = createClient({ url: `${world.url}/graphql` });
    for (const idempotencyKey of ['mail', 'mail', 'reminder'])
      await client.mutate(InvoiceSendDocument, { input: { id, idempotencyKey } });
    expect(world.counts().emails).toBe(emails + 2);
    const unreachable = await world.bill(await world.newCustomer(), [line('1.00')]);
    expect((await world.write('invoiceSend', { id: unreachable.id })).userErrors).toMatchObject([
      { code: 'INVALID_STATE' },
    ]);
  });

  test('never repeats one that may have gone, even after an operator has failed it', async () => {
    const { id } = await world.bill({ id: customerId(1) }, [line('1.00')]);
    const input = { id, idempotencyKey: 'lost mail' };
    const { emails } = world.counts();
    world.quirks.forbidden = 'emails';
    world.intercept = (call, apply) => (call.operation.writes ? (apply(), 'drop') : apply());
    expect((await world.write('invoiceSend', input)).operation.state).toBe('UNCERTAIN');
    world.intercept = undefined;
    const settle = (force) =>
      world.mutate('operationSettle', { idempotencyKey: input.idempotencyKey, outcome: 'FAILED', force });
    expect((await settle(false)).userErrors).toMatchObject([{ code: 'INVALID_STATE' }]);
    expect((await settle(true)).operation.state).toBe('FAILED');
    expect((await world.write('invoiceSend', input)).userErrors).toMatchObject([
      { message: expect.stringContaining('use a new key') },
    ]);
    expect(world.counts().emails).toBe(emails + 1);
  });
});
