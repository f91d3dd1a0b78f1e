import { describe, expect, it } from 'vitest';
import { flat } from '../../support/flat.js';
import { idOf } from '../../support/harness.js';
import { billingWorld, customerId, INVOICE } from './support.js';

describe('paymentReverse', () => {
  it('erases the payment, also where the reply is lost', async () => {
    const world = await billingWorld({ invoices: 6 });
    const { payment } = await world.pay(await world.create());
    world.intercept = (call, apply) => (call.request.method === 'PUT' ? apply() && 'drop' : apply());
    const { invoices } = await world.succeed(
      'paymentReverse',
      { payment: payment.id },
      `invoices { ${INVOICE} }`,
    );
    expect(flat(invoices)).toMatchObject([{ status: 'OPEN', amountDue: '100.00', payments: [] }]);
  });

  it('does not take a later payment for an earlier one', async () => {
    const world = await billingWorld({ invoices: 6 });
    const invoice = await world.create();
    const ids = [];
    for (let round = 0; round < 3; round++) {
      if (round > 0) await world.succeed('invoiceMarkUnpaid', { id: invoice.id });
      ids.push((await world.pay(invoice, { paidOn: invoice.issuedOn })).payment.id);
    }
    expect(new Set(ids).size).toBe(3);
    await world.refuse('paymentReverse', { payment: ids[0] }, 'NOT_FOUND', 'payment');
    await world.refuse(
      'paymentReverse',
      { payment: ids[2], reversedOn: '2031-01-01' },
      'NOT_SUPPORTED',
      'reversedOn',
    );
  });
});

it("a payment's id of the first release still finds it", async () => {
  const world = await billingWorld({ invoices: 6 });
  const id = idOf('Payment', 'billing', 2, '1');
  const { payment } = await world.succeed('paymentUpdate', { id, reference: 'R-9' }, 'payment { reference }');
  expect(payment).toEqual({ reference: 'R-9' });
});

it('a fractional quantity, a discount and a purchase order are written in the line', async () => {
  const world = await billingWorld({ invoices: 6 });
  const lines = [{ description: 'Work', quantity: '1.5', unitPrice: '80', discountPercent: '10' }];
  const input = { customer: customerId(2), currency: 'GBP', purchaseOrder: 'PO-7', lines };
  const { invoice, warnings } = await world.write(
    'invoiceCreate',
    input,
    `invoice { ${INVOICE} } warnings { code }`,
  );
  expect(flat(invoice)).toMatchObject({
    subtotal: '108.00',
    total: '129.60',
    lines: [{ description: 'Work (1.5 × 80.00, less 10 %) (Purchase order: PO-7)', quantity: '1' }],
  });
  expect(warnings).toEqual(Array(2).fill({ code: 'WRITTEN_DIFFERENTLY' }));
});

it('a payment keeps its method, and a long reference with quotes', async () => {
  const world = await billingWorld({ invoices: 6 });
  const invoice = await world.create();
  const differing = {
    allocations: [{ invoice: invoice.id }],
    method: 'CASH',
    billing: { paymentMethod: 'PayPal' },
  };
  await world.refuse('paymentRecord', differing, 'INVALID_INPUT', 'billing.paymentMethod');
  const reference = `O'Brien "Q3" \\ ${'9'.repeat(125)}`;
  expect((await world.pay(invoice, { method: 'CASH', reference })).payment).toMatchObject({
    method: 'Cash',
    reference,
  });
});

it('says what each action does to money, and what to do in place of those that it lacks', async () => {
  const world = await billingWorld({ invoices: 6 });
  const actionsOf = async (key) =>
    Object.fromEntries(
      (await world.read(key, 'actions { action reason consequence }')).actions.map((entry) => [
        entry.action,
        entry,
      ]),
    );
  const [unpaid, paid] = [await actionsOf(1), await actionsOf(2)];
  expect(unpaid.MARK_PAID.consequence).toContain('Records a payment');
  expect(paid.MARK_UNPAID.consequence).toContain('Erases the payment');
  const { id } = await world.read(1);
  expect(await world.refuse('invoiceWriteOff', { id }, 'NOT_SUPPORTED')).toContain('Void it');
  expect(await world.refuse('creditNoteCreate', { invoice: id }, 'NOT_SUPPORTED')).toContain('refunded');
});
