import assert from 'node:assert/strict';
import { add, subtract } from '../domain/decimal.js';
import { assertAddsUp, assertAmount } from './amounts.js';
import { type Check, Skip } from './check.js';

const PAYS = ['CREATE', 'RECORD_PAYMENT'];

function creditCheck(kind: 'discount' | 'deposit'): Check {
  return {
    id: `credit.${kind}`,
    title: `A ${kind} takes its amount off an invoice, once`,
    needs: ['CREATE', `APPLY_${kind.toUpperCase()}`],
    async run(session) {
      const customer = session.facts.creditCustomer;
      const available = kind === 'discount' ? 'availableDiscounts' : 'availableDeposits';
      const [credit] = (await session.credits(customer))[available];
      if (!credit) throw new Skip(`The fixture's customer has no unused ${kind}.`);
      const { amount, currency } = credit.remaining ?? credit.amount;
      const lines = [{ description: 'Installation', unitPrice: add(amount, '500') }];
      let before = await session.create({ customer, currency, lines });
      const allowed = before.actions.some(
        (entry) => entry.allowed && entry.action === `APPLY_${kind.toUpperCase()}`,
      );
      if (!allowed) before = await session.change('invoiceIssue', { id: before.id });

      const input = { invoice: before.id, [kind]: credit.id };
      const after = await session.change(`${kind}Apply`, input);
      assertAmount(after.amountDue, subtract(before.amountDue.amount, amount), 'The amount due');
      // A deposit that is an earlier payment shows under `payments`, and must not show twice.
      const shown = [...after[`${kind}s`], ...after.payments];
      assert.equal(shown.length, 1);
      assertAmount(shown[0]?.amount, amount, `The ${kind}`);
      assertAddsUp(after);
      assert.ok(!(await session.credits(customer))[available].some(({ id }) => id === credit.id));
      await session.refuse(`${kind}Apply`, input, ['NOT_FOUND', 'INVALID_STATE', 'INVALID_INPUT'], kind);
    },
  };
}

export const moneyChecks: Check[] = [
  {
    id: 'payment.all-due',
    title: 'A payment with no amount settles the invoice, and keeps its day and reference',
    needs: PAYS,
    async run(session) {
      const { id, total, issuedOn } = await session.createOpen();
      const input = { allocations: [{ invoice: id }], paidOn: issuedOn, reference: 'TR 2041/7' };
      const payload = await session.succeed('paymentRecord', input);
      const paid = await session.readBack(payload);
      assert.deepEqual([paid.status, paid.paymentStatus, paid.amountPaid], ['PAID', 'PAID', total]);
      assert.deepEqual(payload.payment, {
        id: payload.payment?.id,
        amount: total,
        paidOn: issuedOn,
        reference: 'TR 2041/7',
      });
      assert.deepEqual(paid.payments, [payload.payment]);
      assertAddsUp(paid);
    },
  },
  {
    id: 'payment.part',
    title: 'A part payment is recorded as asked, and the next one pays the remainder alone',
    needs: PAYS,
    async run(session) {
      const { id, total } = await session.createOpen({
        lines: [{ description: 'Rack', unitPrice: '2000.00' }],
      });
      const input = { allocations: [{ invoice: id, amount: '1250.50' }], reference: 'CHQ-88' };
      const part = await session.readBack(await session.succeedOrSkip('paymentRecord', input));
      const remainder = subtract(total.amount, '1250.50');
      assert.deepEqual([part.status, part.paymentStatus], ['OPEN', 'PARTIALLY_PAID']);
      assert.deepEqual(
        part.payments.map(({ reference }) => reference),
        ['CHQ-88'],
      );
      assertAmount(part.amountDue, remainder, 'The amount due');
      assertAddsUp(part);

      const rest = await session.succeed('paymentRecord', { allocations: [{ invoice: id }] });
      assertAmount(rest.payment?.amount, remainder, 'The second payment');
      assert.deepEqual((await session.readBack(rest)).amountPaid, total);
    },
  },
  {
    id: 'payment.twins',
    title: 'Two payments that differ only in their keys are both recorded',
    needs: PAYS,
    async run(session) {
      const input = { allocations: [{ invoice: (await session.createOpen()).id, amount: '10.00' }] };
      const first = await session.succeedOrSkip('paymentRecord', input);
      const second = await session.succeed('paymentRecord', input);
      assert.notEqual(first.payment?.id, second.payment?.id);
      assertAmount((await session.readBack(second)).amountPaid, '20', 'The amount paid');
    },
  },
  {
    id: 'payment.several',
    title: 'One payment is shared between two invoices as asked',
    needs: PAYS,
    async run(session) {
      const input = { customer: session.facts.sharingCustomer };
      const [first, second] = [await session.createOpen(input), await session.createOpen(input)];
      const allocations = [{ invoice: first.id, amount: '12.34' }, { invoice: second.id }];
      const { payment, invoices = [] } = await session.succeedOrSkip('paymentRecord', { allocations });
      assertAmount(payment?.amount, add('12.34', second.total.amount), 'The payment');
      assertAmount(invoices[0]?.amountPaid, '12.34', "The first invoice's share");
      assert.deepEqual(
        invoices.map(({ status }) => status),
        ['OPEN', 'PAID'],
      );
      for (const invoice of invoices) assertAddsUp(invoice);
    },
  },
  {
    id: 'payment.update',
    title: "A payment's reference changes, and nothing else of it",
    needs: [...PAYS, 'UPDATE_PAYMENT'],
    async run(session) {
      const allocations = [{ invoice: (await session.createOpen()).id }];
      const { payment } = await session.succeed('paymentRecord', { allocations, reference: 'OLD-1' });
      const after = await session.change('paymentUpdate', { id: payment?.id, reference: 'NEW-2' });
      assert.deepEqual(after.payments, [{ ...payment, reference: 'NEW-2' }]);
    },
  },
  {
    id: 'payment.race',
    title: 'Two keys that each pay all that is due make one payment and one refusal',
    needs: PAYS,
    async run(session) {
      const { id, total } = await session.createOpen();
      const both = await Promise.all(
        [1, 2].map(() => session.mutate('paymentRecord', { allocations: [{ invoice: id }] })),
      );
      assert.deepEqual(
        both.flatMap(({ userErrors }) => userErrors.map(({ code }) => code)),
        ['INVALID_STATE'],
      );
      assert.deepEqual(
        (await session.invoice(id))?.payments.map(({ amount }) => amount),
        [total],
      );
    },
  },
  creditCheck('discount'),
  creditCheck('deposit'),
];
