import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { add, divide, multiply, negate, subtract } from '../domain/decimal.js';
import { assertAddsUp, assertAmount } from './amounts.js';
import { type Check, Skip } from './check.js';
import { LINES, type Session } from './session.js';

const CREDITS = ['CREATE', 'CREDIT'];

function taxedLines({ fixture: { taxRate } }: Session): Record<string, unknown> {
  return { lines: LINES.map((line) => ({ ...line, taxRate })) };
}

export const correctionChecks: Check[] = [
  {
    id: 'credit-note.whole',
    title: 'A credit note for the whole invoice leaves nothing due, and nothing to credit',
    needs: CREDITS,
    async run(session) {
      const { id, total, tax } = await session.createOpen(taxedLines(session));
      const payload = await session.succeed('creditNoteCreate', { invoice: id });
      const after = await session.readBack(payload);
      assertAmount(after.amountDue, '0', 'The amount due');
      assertAmount(after.amountCredited, total.amount, 'The amount credited');
      assertAddsUp(after);
      if (payload.creditNote) {
        assertAmount(payload.creditNote.total, negate(total.amount), "The credit note's total");
        assertAmount(payload.creditNote.tax, negate(tax.amount), "The credit note's tax");
      }
      await session.refuse('creditNoteCreate', { invoice: id, amount: '0.01' }, ['INVALID_STATE']);
    },
  },
  {
    id: 'credit-note.amount',
    title: 'A credit note for an amount takes just that off, once, and no more than is left',
    needs: CREDITS,
    async run(session) {
      const { id, total } = await session.createOpen(taxedLines(session));
      const input = { invoice: id, amount: '33.33', idempotencyKey: randomUUID() };
      await session.succeedOrSkip('creditNoteCreate', input);
      const after = await session.change('creditNoteCreate', input);
      const left = subtract(total.amount, '33.33');
      assertAmount(after.amountDue, left, 'The amount due');
      assertAddsUp(after);
      const tooMuch = { invoice: id, amount: add(left, '0.01') };
      await session.refuse('creditNoteCreate', tooMuch, ['INVALID_INPUT'], 'amount');
    },
  },
  {
    id: 'credit-note.lines',
    title: "A credit note for a line takes off that line's price and tax",
    needs: CREDITS,
    async run(session) {
      const { taxRate } = session.fixture;
      const lines = [{ description: 'Router', quantity: '3', unitPrice: '40.00', taxRate }];
      const before = await session.createOpen({ lines });
      const part = (quantity: string): Record<string, unknown> => ({
        invoice: before.id,
        lines: [{ line: before.lines[0]?.id, quantity }],
      });
      const after = await session.readBack(await session.succeedOrSkip('creditNoteCreate', part('1')));
      assertAmount(after.amountDue, divide(multiply(before.total.amount, '2'), '3', 2), 'The amount due');
      assertAddsUp(after);
      await session.refuse('creditNoteCreate', part('3'), ['INVALID_INPUT']);
    },
  },
  {
    id: 'payment.reverse',
    title: 'A reversed payment is due again, and cannot be reversed twice',
    needs: ['CREATE', 'RECORD_PAYMENT', 'REVERSE_PAYMENT'],
    async run(session) {
      const { id, total } = await session.createOpen();
      const { payment } = await session.succeed('paymentRecord', { allocations: [{ invoice: id }] });
      const input = { payment: payment?.id, reason: 'Entered by mistake' };
      const repeated = { ...input, idempotencyKey: randomUUID() };
      await session.succeed('paymentReverse', repeated);
      const after = await session.change('paymentReverse', repeated);
      assert.equal(after.status, 'OPEN');
      assertAmount(after.amountPaid, '0', 'The amount paid');
      assertAmount(after.amountDue, total.amount, 'The amount due');
      assertAddsUp(after);
      await session.refuse('paymentReverse', input, ['INVALID_STATE', 'NOT_FOUND']);
    },
  },
  {
    id: 'write-off',
    title: 'A write-off leaves nothing due, and records no payment',
    needs: ['CREATE', 'WRITE_OFF'],
    async run(session) {
      const { id, total } = await session.createOpen();
      const after = await session.change('invoiceWriteOff', { id, reason: 'Insolvent' });
      assertAmount(after.amountDue, '0', 'The amount due');
      assertAmount(after.amountPaid, '0', 'The amount paid');
      assert.deepEqual(after.total, total);
      await session.refuse('invoiceWriteOff', { id }, ['INVALID_STATE']);
    },
  },
  {
    id: 'send',
    title: 'Sending an invoice changes nothing on it, and a repeat is answered from the first result',
    needs: ['CREATE', 'SEND'],
    async run(session) {
      const before = await session.createOpen();
      const input = { id: before.id, idempotencyKey: randomUUID() };
      assert.deepEqual(await session.change('invoiceSend', input), before);
      assert.equal((await session.succeed('invoiceSend', input)).operation?.replayed, true);
    },
  },
  {
    id: 'create.issue',
    title: '`issue: true` ends with an open invoice',
    needs: ['CREATE'],
    async run(session) {
      const invoice = await session.create({ issue: true });
      assert.equal(invoice.status, 'OPEN');
      assertAmount(invoice.subtotal, '100', 'The subtotal');
    },
  },
  {
    id: 'create.discount',
    title: 'A discount is taken off, or else refused as `unsupportedInputs` says',
    needs: ['CREATE'],
    async run(session) {
      const input = { lines: [{ ...LINES[0], unitPrice: '40.00', discountPercent: '12.5' }] };
      if (session.takes('InvoiceLineInput.discountPercent'))
        return assertAmount((await session.create(input)).subtotal, '70', 'The subtotal');
      const field = 'lines.0.discountPercent';
      await session.refuse('invoiceCreate', session.createInput(input), ['NOT_SUPPORTED'], field);
    },
  },
  {
    id: 'create.purchase-order',
    title: 'A purchase order can be read back, or else is refused as `unsupportedInputs` says',
    needs: ['CREATE'],
    async run(session) {
      const input = { purchaseOrder: 'PO-4471' };
      if (!session.takes('InvoiceCreateInput.purchaseOrder'))
        return session.refuse(
          'invoiceCreate',
          session.createInput(input),
          ['NOT_SUPPORTED'],
          'purchaseOrder',
        );
      const { id } = await session.create(input);
      const document = 'query ($id: ID!) { invoice(id: $id) { purchaseOrder note lines { description } } }';
      assert.match(JSON.stringify(await session.data(document, { id })), /PO-4471/);
    },
  },
  {
    id: 'customer.update',
    title: "A customer's e-mail address changes, and its name stays",
    async run(session) {
      if (!session.takes('CustomerUpdateInput.email'))
        throw new Skip('The provider cannot change a customer.');
      const name = `Conformance ${randomUUID().slice(0, 8)}`;
      const input = { backend: session.backend, name, email: 'old@example.com', phone: '+33123456789' };
      const id = (await session.succeedOrSkip('customerCreate', input)).customer?.id;
      const { customer } = await session.succeed('customerUpdate', { id, email: 'new@example.com' });
      assert.deepEqual(customer, { id, name, email: 'new@example.com' });
    },
  },
];
