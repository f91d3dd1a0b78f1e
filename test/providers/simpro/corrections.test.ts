import { describe, expect, test } from 'vitest';
import { loaded } from '../../sync/support.js';
import {
  customerId,
  details,
  invoiceId,
  route,
  SEEDED,
  simproWorld,
  succeeded,
  writesAmong,
} from './support.js';

const BALANCE = `id number status amountPaid { amount } amountCredited { amount } amountDue { amount }
  lines { id } ${details('creditNotes { stage issuedOn amounts { subtotal { amount } tax { amount } } }')}`;
/** 300.00 + 10 % and 50.00 + 20 %: 390.00. */
const LINES = [
  { description: 'Labour', quantity: '3', unitPrice: '100.00', taxRate: '10' },
  { description: 'Parts', unitPrice: '50.00', taxRate: '20' },
];

const bill = async (world, input = { lines: LINES }) =>
  succeeded(
    await world.write(
      'invoiceCreate',
      { customer: customerId(1), issue: true, issuedOn: '2026-10-01', ...input },
      `invoice { ${BALANCE} }`,
    ),
  ).invoice;
const credit = (world, { id }, input = {}) =>
  world.write('creditNoteCreate', { invoice: id, ...input }, `invoice { ${BALANCE} } creditNote { id }`);
const lastNote = ({ invoice }) => {
  const { subtotal, tax } = invoice.details.creditNotes.at(-1).amounts;
  return `${subtotal.amount} ${tax.amount}, due ${invoice.amountDue.amount}`;
};
const refusal = (code, text) => [{ code, message: expect.stringContaining(text) }];

describe('a credit note', () => {
  test("takes lines, an amount and the rest, each at the invoice's own rates", async () => {
    const world = await simproWorld({ invoices: 0 });
    const invoice = await bill(world);
    const lines = [{ line: invoice.lines[0].id, quantity: '1' }];
    const first = succeeded(
      await credit(world, invoice, { lines, issuedOn: '2026-10-05', reason: 'Late <2 h>' }),
    );
    expect([lastNote(first), first.creditNote]).toEqual(['-100.00 -10.00, due 280.00', null]);
    expect((await world.direct('GET', '/creditNotes/900001')).body).toMatchObject({
      Stage: 'Approved',
      DateIssued: '2026-10-05',
      Description: 'Late &lt;2 h&gt;',
    });
    // A tenth of what is left: 20.00 + 2.00 and 5.00 + 1.00.
    expect(lastNote(succeeded(await credit(world, invoice, { amount: '28.00' })))).toBe(
      '-25.00 -3.00, due 252.00',
    );
    expect(lastNote(succeeded(await credit(world, invoice)))).toBe('-225.00 -27.00, due 0.00');
    expect((await credit(world, invoice, { amount: '0.01' })).userErrors).toMatchObject(
      refusal('INVALID_STATE', 'Nothing is left'),
    );
  });

  test('never takes more than is left of a line, a cost centre or the invoice', async () => {
    const world = await simproWorld({ invoices: 0 });
    const invoice = await bill(world);
    const [labour, parts] = invoice.lines.map(({ id }) => id);
    succeeded(await credit(world, invoice, { lines: [{ line: labour, quantity: '1' }] }));
    succeeded(await credit(world, invoice, { amount: '28.00' }));
    const pending = { Type: 'Credit', InvoiceNo: 1, DateIssued: '2026-10-02', Stage: 'Pending' };
    const center = (await world.direct('GET', '/invoices/1')).body.CostCenters[0].ID;
    await world.direct('POST', '/creditNotes/', {
      ...pending,
      CostCenters: [{ ID: center, Claim: { ExTax: 10 } }],
    });
    const calls = await world.callsOf(async () => {
      for (const [input, text] of [
        [{ lines: [{ line: labour, quantity: '3' }] }, 'the 2 that is left'],
        [{ lines: [{ line: parts, quantity: '1' }] }, 'has 45 left'],
        [{ amount: '241.01' }, 'the 241.00 AUD that is left'],
      ])
        expect((await credit(world, invoice, input)).userErrors).toMatchObject(
          refusal('INVALID_INPUT', text),
        );
    });
    expect(writesAmong(calls)).toEqual([]);
  });

  test('of a whole invoice that is part paid leaves the payment as credit', async () => {
    const world = await simproWorld({ invoices: 0 });
    const invoice = await bill(world);
    succeeded(await world.pay(invoice.id, '90.00'));
    expect(lastNote(succeeded(await credit(world, invoice)))).toBe('-350.00 -40.00, due -90.00');
  });

  test('of a claim with retainage takes no more than was billed', async () => {
    const world = await simproWorld({ invoices: 0 });
    const { id, centers } = await world.job();
    const simpro = {
      jobs: [id],
      claims: [{ costCenterId: centers[0], exTax: '400' }],
      retainage: [{ jobId: id, exTax: '40' }],
    };
    const invoice = await bill(world, { kind: 'PROGRESS', simpro });
    const retainage = {
      lines: [
        { line: invoice.lines[1].id, quantity: '1' },
        { line: invoice.lines[0].id, quantity: '1' },
      ],
    };
    expect((await credit(world, invoice, retainage)).userErrors).toMatchObject(
      refusal('INVALID_INPUT', 'Retainage'),
    );
    expect(lastNote(succeeded(await credit(world, invoice)))).toBe('-360.00 -36.00, due 0.00');
  });

  test('of a tax invoice that does not bill by item takes whole lines only', async () => {
    const world = await simproWorld({ invoices: 0 });
    const invoice = await bill(world, { simpro: { jobs: [(await world.job()).id] } });
    expect((await credit(world, invoice, { amount: '11' })).userErrors).toMatchObject(
      refusal('NOT_SUPPORTED', 'whole lines only'),
    );
    const lines = [{ line: invoice.lines[1].id, quantity: '1' }];
    expect(lastNote(succeeded(await credit(world, invoice, { lines })))).toBe('-500.00 -50.00, due 1100.00');
    expect(lastNote(succeeded(await credit(world, invoice)))).toBe('-1000.00 -100.00, due 0.00');
  });

  test('that Simpro makes for another amount is deleted before it counts', async () => {
    const world = await simproWorld({ invoices: 0 });
    const invoice = await bill(world);
    world.intercept = (call, apply) => {
      if (call.route === route('POST /creditNotes/')) delete call.request.body.CostCenters[1].Claim;
      return apply();
    };
    expect((await credit(world, invoice, { amount: '39.00' })).userErrors).toMatchObject(
      refusal('VERIFICATION_FAILED', 'for 93.00 AUD, not 39.00. It was deleted'),
    );
    expect(world.counts().creditNotes).toBe(0);
  });

  test('that Simpro keeps pending fails, and is named', async () => {
    const world = await simproWorld({ invoices: 2, quirks: { ignoredFields: 'Stage' } });
    expect(
      (await credit(world, { id: invoiceId(SEEDED.partPaid) }, { amount: '1' })).userErrors,
    ).toMatchObject(refusal('REJECTED_BY_BACKEND', 'credit note 900001, but keeps it pending'));
  });
});

describe('a reversal', () => {
  const ALLOWED = { invoices: 13, settings: { allowPaymentDeletion: true } };
  const paymentOn = async (world, number) => (await world.invoice(number, 'payments { id }')).payments[0].id;
  const reverse = (world, payment, input = {}) =>
    world.write(
      'paymentReverse',
      { payment, ...input },
      'invoices { status amountPaid { amount } } warnings { code }',
    );

  test('needs the setting, and the action says so', async () => {
    const world = await simproWorld({ invoices: 1 });
    const reason = expect.stringContaining('allowPaymentDeletion');
    expect((await reverse(world, await paymentOn(world, 1))).userErrors).toMatchObject([
      { code: 'NOT_SUPPORTED', message: reason },
    ]);
    const { actions } = await world.invoice(1, 'actions { action allowed reason }');
    expect(actions).toContainEqual({ action: 'REVERSE_PAYMENT', allowed: false, reason });
  });

  test('deletes that payment alone, once, though the reply is lost', async () => {
    const world = await simproWorld(ALLOWED);
    const { id, number } = await world.issued('100.00');
    await world.pay(id, '60.00');
    await world.pay(id, '40.00');
    const payment = await paymentOn(world, number);
    world.intercept = (call, apply) => (call.request.method === 'DELETE' ? (apply(), 'drop') : apply());
    expect(await reverse(world, payment, { reason: 'Bounced' })).toMatchObject({
      invoices: [{ status: 'OPEN', amountPaid: { amount: '40.00' } }],
      warnings: [{ code: 'WRITTEN_DIFFERENTLY' }],
      userErrors: [],
    });
    expect((await reverse(world, payment)).userErrors).toMatchObject([{ code: 'NOT_FOUND' }]);
    expect(world.calls.filter((call) => call.request.method === 'DELETE')).toHaveLength(1);
  });

  test('refuses a day, one share of a payment, and a payment of two customers', async () => {
    const world = await simproWorld(ALLOWED);
    const Payment = { PaymentMethod: 1, DepositAccount: '1-1106', Date: '2026-10-01' };
    const Invoices = [SEEDED.open, SEEDED.afterDeposit].map((Invoice) => ({ Invoice, Amount: 1 }));
    await world.direct('POST', '/customerPayments/', { Payment, Invoices });
    const before = world.counts();
    for (const [number, input, text] of [
      [SEEDED.paid, { reversedOn: '2026-12-01' }, 'has no day'],
      [SEEDED.paidTogether[0], {}, 'one share'],
      [SEEDED.open, {}, "another customer's invoice"],
    ]) {
      const { userErrors } = await reverse(world, await paymentOn(world, number), input);
      expect(userErrors).toMatchObject([{ message: expect.stringContaining(text) }]);
    }
    expect(world.counts()).toEqual(before);
  });

  test('of a payment over two invoices opens both', async () => {
    const world = await simproWorld({
      ...ALLOWED,
      settings: { ...ALLOWED.settings, index: { intervalSeconds: 3_600 } },
    });
    await loaded(world);
    const { nodes } = (await world.data('{ payments { nodes { id allocations { amount { amount } } } } }'))
      .payments;
    const { id } = nodes.find(({ allocations }) => allocations.length === 2);
    const open = { status: 'OPEN', amountPaid: { amount: '0.00' } };
    expect(succeeded(await reverse(world, id)).invoices).toEqual([open, open]);
  });

  test('that Simpro answers with 204 and ignores fails', async () => {
    const world = await simproWorld(ALLOWED);
    world.intercept = (call, apply) => (call.request.method === 'DELETE' ? { status: 204 } : apply());
    expect((await reverse(world, await paymentOn(world, SEEDED.paid))).userErrors).toMatchObject(
      refusal('VERIFICATION_FAILED', 'amountPaid'),
    );
  });
});
