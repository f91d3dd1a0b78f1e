import { describe, expect, test } from 'vitest';
import {
  customerId,
  details,
  FIGURES,
  invoiceId,
  SEEDED,
  simproWorld,
  succeeded,
  writesAmong,
} from './support.js';

const LOCKED = { status: 422, body: { errors: [{ path: null, message: 'The invoice is locked.' }] } };

const update = (world, id, input, selection = '') =>
  world.write('invoiceUpdate', { id, ...input }, `invoice { ${FIGURES} ${selection} }`);

async function claimOn(world, job, kind, simpro) {
  const input = { customer: customerId(1), kind, simpro: { jobs: [job.id], ...simpro } };
  return succeeded(await world.write('invoiceCreate', input)).invoice;
}

describe('an update', () => {
  test('changes what it names and nothing else', async () => {
    const world = await simproWorld();
    const draft = await world.draft('100', {
      issuedOn: '2026-10-01',
      dueOn: '2026-10-31',
      note: 'First',
      simpro: { orderNo: 'PO-1' },
    });
    expect((await update(world, draft.id, { issuedOn: '2026-10-10' })).invoice).toEqual({
      ...draft,
      issuedOn: '2026-10-10',
    });
    const { invoice } = await update(
      world,
      draft.id,
      { dueOn: '2026-11-15', note: null, simpro: { description: 'New', cisDeductionRate: '20.0' } },
      details('orderNo description'),
    );
    expect(invoice).toMatchObject({
      issuedOn: '2026-10-10',
      dueOn: '2026-11-15',
      note: null,
      details: { orderNo: 'PO-1', description: 'New' },
    });
    const simpro = { paymentTermId: '3', orderNo: null, cisDeductionRate: null, workflowStatusId: '18' };
    const cleared = await update(world, draft.id, { simpro }, details('orderNo cisDeductionRate'));
    expect(cleared.invoice).toMatchObject({
      dueOn: '2026-10-10',
      details: { orderNo: null, cisDeductionRate: null },
    });
  });

  test('keeps a marker that is still there, out of sight', async () => {
    const world = await simproWorld();
    world.intercept = (call, apply) => (call.request.method === 'PATCH' ? LOCKED : apply());
    const { id, number, note } = await world.draft();
    world.intercept = undefined;
    const notes = async () => (await world.direct('GET', `/invoices/${number}`)).body.Notes;
    const marker = await notes();
    expect([note, (await update(world, id, { note: 'Thanks' })).invoice.note]).toEqual([null, 'Thanks']);
    expect([marker, await notes()]).toEqual([expect.stringContaining('Gateway ref.'), `Thanks${marker}`]);
  });

  test("changes one cost centre's claim, and keeps the other and the retention", async () => {
    const world = await simproWorld();
    const job = await world.job();
    const claims = job.centers.map((costCenterId) => ({ costCenterId, percent: '50' }));
    const { id } = await claimOn(world, job, 'PROGRESS', {
      claims,
      retainage: [{ jobId: job.id, exTax: '10' }],
    });
    const { invoice } = succeeded(
      await update(
        world,
        id,
        { simpro: { claims: [{ ...claims[1], percent: '33.333' }] } },
        'costCenters { claimed { amount } }',
      ),
    );
    expect(invoice).toMatchObject({
      subtotal: { amount: '656.67' },
      costCenters: [{ claimed: { amount: '500.00' } }, { claimed: { amount: '166.67' } }],
    });
    expect(
      (await update(world, id, { simpro: { retainage: [{ jobId: job.id, exTax: '0' }] } })).invoice.subtotal
        .amount,
    ).toBe('666.67');
  });

  test('changes a claimed quantity', async () => {
    const world = await simproWorld();
    const job = await world.job();
    const claim = (n, quantity) => ({
      costCenterId: job.centers[n],
      items: [{ id: job.items[n], quantity }],
    });
    const { id } = await claimOn(world, job, 'STANDARD', { claims: [claim(0, '1'), claim(1, '2')] });
    const { invoice } = succeeded(
      await update(world, id, { simpro: { claims: [claim(1, '4')] } }, 'lines { quantity }'),
    );
    expect(invoice.lines).toEqual([{ quantity: '1' }, { quantity: '4' }]);
  });

  test('converts a request for claim, which can then be issued', async () => {
    const world = await simproWorld();
    const job = await world.job();
    const { id, kind } = await claimOn(world, job, 'CLAIM_REQUEST', {
      claims: [{ costCenterId: job.centers[0], percent: '20' }],
    });
    expect(kind).toBe('CLAIM_REQUEST');
    for (const request of [id, invoiceId(SEEDED.requestForClaim)]) {
      expect((await update(world, request, { simpro: { convertTo: 'PROGRESS' } })).invoice).toMatchObject({
        kind: 'PROGRESS',
        status: 'DRAFT',
      });
      expect((await world.write('invoiceIssue', { id: request })).invoice.status).toBe('OPEN');
    }
  });

  test('sets and clears custom fields', async () => {
    const world = await simproWorld();
    const customFields = [
      { id: '1', value: null },
      { id: '2', value: 'Sam' },
    ];
    const { invoice } = await update(
      world,
      invoiceId(SEEDED.open),
      { simpro: { customFields } },
      details('customFields { id value }'),
    );
    expect(invoice.details.customFields).toEqual(customFields);
  });

  test.each([
    ['dueOn', SEEDED.open, { dueOn: null }],
    ['simpro.claims', SEEDED.open, { simpro: { claims: [] } }],
    ['simpro.convertTo', SEEDED.pendingYen, { simpro: { convertTo: 'DEPOSIT' } }],
    ['simpro.convertTo', SEEDED.requestForClaim, { simpro: { convertTo: 'STANDARD' } }],
    [
      'simpro.claims',
      SEEDED.requestForClaim,
      { simpro: { claims: [{ costCenterId: '1', items: [{ id: '1', quantity: '1' }] }] } },
    ],
    ['simpro.customFields.0.id', SEEDED.open, { simpro: { customFields: [{ id: '9', value: 'x' }] } }],
    [
      'simpro.customFields.0.value',
      SEEDED.open,
      { note: 'x', simpro: { customFields: [{ id: '1', value: 'West' }] } },
    ],
  ])('with a bad %s on invoice %i writes nothing', async (field, number, input) => {
    const world = await simproWorld({ invoices: 16 });
    expect((await update(world, invoiceId(number), input)).userErrors[0].field.join('.')).toBe(
      `input.${field}`,
    );
    expect(writesAmong(world.calls)).toEqual([]);
  });

  test('that Simpro answers with 204 and ignores is a refusal', async () => {
    const world = await simproWorld();
    world.intercept = (call, apply) => (call.request.method === 'PATCH' ? { status: 204 } : apply());
    const { userErrors } = await world.write('invoiceIssue', { id: invoiceId(SEEDED.pendingYen) });
    expect(userErrors).toMatchObject([
      { code: 'REJECTED_BY_BACKEND', message: expect.stringContaining('did not change: Stage') },
    ]);
  });
});

describe('a payment', () => {
  test('of 1250.50 on 2000.00 leaves 749.50, and keeps its reference', async () => {
    const world = await simproWorld();
    const { id } = await world.issued('2000');
    const { payment, invoices } = await world.pay(id, '1250.50', {
      reference: 'TRF-1',
      paidOn: '2026-12-01',
    });
    expect(payment).toEqual({
      amount: { amount: '1250.50' },
      paidOn: '2026-12-01',
      method: 'Bank transfer',
      reference: 'TRF-1',
    });
    expect(invoices).toMatchObject([
      { status: 'OPEN', paymentStatus: 'PARTIALLY_PAID', amountDue: { amount: '749.50' } },
    ]);
    expect((await world.pay(id)).payment.amount.amount).toBe('749.50');
  });

  test("is in a foreign invoice's currency", async () => {
    const world = await simproWorld();
    const { id } = await world.issued(undefined, {
      customer: customerId(8),
      lines: [],
      simpro: { jobs: [(await world.job(8)).id] },
    });
    expect((await world.pay(id, '40')).invoices).toMatchObject([
      { currency: 'USD', amountPaid: { amount: '40.00' }, amountDue: { amount: '1610.00' } },
    ]);
  });

  test("that the key may not make is refused, whatever the 403's JSON, and holds up no later one", async () => {
    const world = await simproWorld({ invoices: 2 });
    world.intercept = (call, apply) =>
      call.request.method === 'POST' ? { status: 403, body: { error: 'insufficient_scope' } } : apply();
    expect(await world.pay(invoiceId(SEEDED.open), '10')).toMatchObject({
      operation: { state: 'FAILED' },
      userErrors: [{ code: 'REJECTED_BY_BACKEND', message: expect.stringContaining('permission') }],
    });
    world.intercept = undefined;
    succeeded(await world.pay(invoiceId(SEEDED.open), '10'));
  });

  test('over two invoices is one record', async () => {
    const world = await simproWorld({ invoices: 0 });
    const allocations = [
      { invoice: (await world.issued()).id },
      { invoice: (await world.issued()).id, amount: '25' },
    ];
    const { payment, invoices } = await world.pay(undefined, undefined, { allocations });
    expect([
      payment.amount.amount,
      ...invoices.map((row) => row.amountDue.amount),
      world.counts().payments,
    ]).toEqual(['125.00', '0.00', '75.00', 1]);
  });

  test("sends its note as text, though Simpro's field is HTML", async () => {
    const world = await simproWorld({ invoices: 2 });
    succeeded(
      await world.pay(invoiceId(SEEDED.open), '10', { simpro: { notes: '<script>x()</script> & co' } }),
    );
    const { body } = await world.direct('GET', `/customerPayments/${world.counts().payments}`);
    expect(body.Notes).toBe('&lt;script&gt;x()&lt;/script&gt; &amp; co');
  });

  test('above what is due needs consent', async () => {
    const world = await simproWorld();
    const { id } = await world.issued();
    expect((await world.pay(id, '101')).userErrors).toMatchObject([{ code: 'OVERPAYMENT' }]);
    expect((await world.pay(id, '101', { allowOverpayment: true })).invoices).toMatchObject([
      { paymentStatus: 'OVERPAID', amountDue: { amount: '-1.00' } },
    ]);
  });

  test.each([
    [{}, {}, { DepositAccount: '1-1106', FinanceCharge: 0 }],
    [{}, { paymentMethodId: '3' }, { DepositAccount: '1-1100' }],
    [{ depositAccount: '1-2000' }, {}, { DepositAccount: '1-2000' }],
    [
      {},
      { paymentMethodId: '2', depositAccount: '1-3000', financeCharge: '0.15' },
      { DepositAccount: '1-3000', FinanceCharge: 0.15 },
    ],
  ])('with the settings %o and the block %o is booked as %o', async (settings, simpro, booked) => {
    const world = await simproWorld({ invoices: 2, settings });
    succeeded(await world.pay(invoiceId(SEEDED.open), '10', { simpro }));
    expect(
      (await world.direct('GET', `/customerPayments/${world.counts().payments}`)).body.Payment,
    ).toMatchObject(booked);
  });

  test.each([
    ['allocations.0.amount', '-1', undefined],
    ['allocations.0.amount', '1.001', undefined],
    ['simpro.paymentMethodId', '1', undefined],
    ['simpro.paymentMethodId', '1', { paymentMethodId: '77' }],
    ['simpro.financeCharge', '1', { financeCharge: '-1' }],
  ])('with a bad %s (%s, %o) writes nothing', async (field, amount, simpro) => {
    const world = await simproWorld({ invoices: 2, settings: { paymentMethodId: undefined } });
    expect((await world.pay(invoiceId(SEEDED.open), amount, { simpro })).userErrors[0].field.join('.')).toBe(
      `input.${field}`,
    );
    expect(writesAmong(world.calls)).toEqual([]);
  });
});

describe('states', () => {
  const MUTATIONS = {
    UPDATE: 'invoiceUpdate',
    ISSUE: 'invoiceIssue',
    RECORD_PAYMENT: 'paymentRecord',
    VOID: 'invoiceVoid',
    DELETE: 'invoiceDelete',
    CREDIT: 'creditNoteCreate',
  };

  test.each([
    ['pendingYen', ['DELETE', 'ISSUE', 'UPDATE']],
    ['requestForClaim', ['DELETE', 'UPDATE']],
    ['open', ['CREDIT', 'RECORD_PAYMENT', 'UPDATE', 'VOID']],
    ['retainageClaim', ['RECORD_PAYMENT', 'UPDATE', 'VOID']],
    ['paid', ['CREDIT', 'UPDATE', 'VOID']],
    ['voided', []],
  ])('%s allows %j, and exactly those succeed', async (name, allowed) => {
    for (const [action, mutation] of Object.entries(MUTATIONS)) {
      const world = await simproWorld({ invoices: 16 });
      const id = invoiceId(SEEDED[name]);
      const { actions } = await world.invoice(SEEDED[name], 'actions { action allowed }');
      expect(
        actions
          .filter((row) => row.allowed)
          .map((row) => row.action)
          .sort(),
      ).toEqual(allowed);
      const { userErrors } = await (action === 'RECORD_PAYMENT'
        ? world.pay(id, '1')
        : world.write(
            mutation,
            action === 'CREDIT' ? { invoice: id } : { id, ...(action === 'UPDATE' && { note: 'x' }) },
            '',
          ));
      expect(
        userErrors.map(({ code }) => code),
        action,
      ).toEqual(allowed.includes(action) ? [] : ['INVALID_STATE']);
      expect(writesAmong(world.calls)).toHaveLength(
        allowed.includes(action) ? 1 + Number(action === 'CREDIT') : 0,
      );
    }
  });

  test('a void makes one credit note, owes nothing, and frees the job', async () => {
    const world = await simproWorld({ invoices: 0 });
    const job = await world.job();
    const { id } = await claimOn(world, job, 'STANDARD', {});
    await world.write('invoiceIssue', { id });
    await world.pay(id, '50');
    const { invoice } = await world.write('invoiceVoid', { id });
    expect(invoice).toMatchObject({
      status: 'VOID',
      amountDue: { amount: '0.00' },
      amountPaid: { amount: '50.00' },
    });
    expect(world.counts().creditNotes).toBe(1);
    expect((await claimOn(world, job, 'STANDARD', {})).total.amount).toBe('1650.00');
  });

  test('a void whose credit note Simpro keeps pending fails, and names the note', async () => {
    const world = await simproWorld({ invoices: 2 });
    world.intercept = (call, apply) => {
      if (call.request.method === 'POST') call.request.body.Stage = 'Pending';
      return apply();
    };
    expect(await world.write('invoiceVoid', { id: invoiceId(SEEDED.open) })).toMatchObject({
      operation: { state: 'FAILED' },
      userErrors: [{ code: 'REJECTED_BY_BACKEND', message: expect.stringContaining('credit note 900001') }],
    });
  });

  test('a draft retainage claim is deleted on its own route', async () => {
    const world = await simproWorld({ invoices: 0 });
    const job = await world.job();
    await claimOn(world, job, 'STANDARD', { retainage: [{ jobId: job.id, exTax: '75' }] });
    const { id, number } = await claimOn(world, job, 'PROGRESS', { releaseRetainage: '75' });
    expect((await world.write('invoiceDelete', { id }, 'deletedId')).deletedId).toBe(id);
    expect(await world.invoice(number)).toBeNull();
  });

  test.each(['invoiceRevertToDraft', 'invoiceMarkPaid', 'invoiceMarkUnpaid'])(
    '%s is not supported, at no call',
    async (mutation) => {
      const world = await simproWorld({ invoices: 2 });
      expect((await world.write(mutation, { id: invoiceId(2) })).userErrors).toMatchObject([
        { code: 'NOT_SUPPORTED' },
      ]);
      expect(world.calls).toEqual([]);
    },
  );
});
