import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { addDays } from '../../src/domain/day.js';
import { isWrite } from '../faults/saboteur.js';
import { idOf, startWorld } from '../support/harness.js';

const customer = idOf('Customer', 'dolibarr', 1);
const keyOf = (name) => `${name}-key-0123456789abcdef0123456789`;
const line = { description: 'Rent', unitPrice: '100' };

describe.each(['warn', 'refuse'])('with doubtfulInput: %s', (doubtfulInput) => {
  let world, staff;
  const send = (name, input, selection = '') =>
    staff.mutate(name, { idempotencyKey: randomUUID(), ...input }, `${selection} warnings { code field }`);
  const open = async () =>
    (await send('invoiceCreate', { customer, lines: [line], issue: true }, 'invoice { id issuedOn }'))
      .invoice;
  const paying = ({ id }, more = {}) => ({ allocations: [{ invoice: id, amount: '10' }], ...more });

  beforeAll(async () => {
    const apiKeys = [
      { name: 'staff', key: keyOf('staff'), scopes: ['read', 'write'] },
      { name: 'portal', key: keyOf('portal'), scopes: ['read', 'write'], customers: [customer] },
    ];
    world = await startWorld(
      { dolibarr: { invoices: 0 } },
      { operations: { doubtfulInput }, auth: { apiKeys } },
    );
    staff = world.as(keyOf('staff'));
  });
  afterAll(() => world.close());

  /** The write goes ahead with its warning: at once, or when it is confirmed under the same key. */
  async function expectDoubt(name, given, code, field) {
    const input = { idempotencyKey: randomUUID(), ...given };
    const warnings = [{ code, field: ['input', ...field.split('.')] }];
    if (doubtfulInput === 'refuse') {
      const calls = await world.callsOf(async () =>
        expect(await send(name, { ...input, confirm: ['CREDIT_ABOVE_INVOICE'] })).toMatchObject({
          userErrors: [{ code: 'NEEDS_CONFIRMATION', field: warnings[0].field }],
          operation: null,
          warnings,
        }),
      );
      expect(calls.filter(isWrite)).toEqual([]);
    }
    const confirm = doubtfulInput === 'refuse' ? [code] : undefined;
    expect(await send(name, { ...input, confirm })).toMatchObject({ userErrors: [], warnings });
    expect(await send(name, input)).toMatchObject({
      userErrors: [],
      warnings,
      operation: { replayed: true },
    });
  }
  const expectNoDoubt = async (name, input) =>
    expect(await send(name, input)).toMatchObject({ userErrors: [], warnings: [] });

  test('a payment dated tomorrow, or more than 30 days before its invoice', async () => {
    const invoice = await open();
    const dated = (days) => paying(invoice, { paidOn: addDays(invoice.issuedOn, days) });
    await expectDoubt('paymentRecord', dated(1), 'PAYMENT_IN_FUTURE', 'paidOn');
    await expectDoubt('paymentRecord', dated(-31), 'PAYMENT_BEFORE_INVOICE', 'paidOn');
    await expectNoDoubt('paymentRecord', dated(-30));
  });

  test('the same reference, amount and day, on this invoice or another, unless it was reversed', async () => {
    const [first, second] = [await open(), await open()];
    await expectNoDoubt('paymentRecord', paying(first, { reference: 'TR-9' }));
    await expectDoubt(
      'paymentRecord',
      paying(first, { reference: 'tr-9' }),
      'DUPLICATE_PAYMENT',
      'reference',
    );
    await expectDoubt(
      'paymentRecord',
      paying(second, { reference: 'TR-9' }),
      'DUPLICATE_PAYMENT',
      'reference',
    );
    await expectNoDoubt(
      'paymentRecord',
      paying(first, { reference: 'TR-9', paidOn: addDays(first.issuedOn, -1) }),
    );

    const both = {
      allocations: [first, second].map(({ id }) => ({ invoice: id, amount: '5' })),
      reference: 'TR-10',
    };
    const { customerPaymentId } = await send('paymentRecord', both, 'customerPaymentId');
    const reversed = await send(
      'paymentReverse',
      { payment: customerPaymentId },
      'payment { amount { amount } }',
    );
    expect(reversed.payment.amount.amount).toBe('-10.00');
    await expectNoDoubt('paymentRecord', paying(second, { reference: 'TR-10' }));
  });

  test('a tax rate of 0.2', async () => {
    const taxed = (taxRate) => ({ customer, lines: [line, { ...line, taxRate }] });
    await expectDoubt('invoiceCreate', taxed('0.2'), 'TAX_RATE_AS_FRACTION', 'lines.1.taxRate');
    await expectNoDoubt('invoiceCreate', taxed('0'));
  });

  test.runIf(doubtfulInput === 'warn')(
    "a customer's token cannot correct its own invoice, or see the price list",
    async () => {
      const portal = world.as(keyOf('portal'));
      const { id } = await open();
      const { payment } = await send('paymentRecord', paying({ id }), 'payment { id }');
      const inputs = {
        creditNoteCreate: { invoice: id },
        paymentReverse: { payment: payment.id },
        invoiceWriteOff: { id },
        customerUpdate: { id: customer, name: 'Other' },
        accountPaymentRecord: { customer, amount: '1', currency: 'EUR' },
      };
      for (const [name, input] of Object.entries(inputs)) {
        const { userErrors } = await portal.mutate(name, { idempotencyKey: name, ...input });
        expect(userErrors).toMatchObject([
          { code: 'NOT_SUPPORTED', message: expect.stringContaining('token') },
        ]);
      }
      const batch =
        'mutation { batchStart(input: { idempotencyKey: "k", items: [] }) { userErrors { code } } }';
      expect((await portal.data(batch)).batchStart.userErrors).toEqual([{ code: 'NOT_SUPPORTED' }]);
      const document =
        'query ($id: ID!) { invoice(id: $id) { actions { action allowed } } backends { products { nodes { id } } } }';
      const { invoice, backends } = await portal.data(document, { id });
      for (const action of ['CREDIT', 'REVERSE_PAYMENT', 'WRITE_OFF'])
        expect(invoice.actions).toContainEqual({ action, allowed: false });
      expect(backends).toEqual([{ products: null }]);
    },
  );
});
