import { describe, expect, test } from 'vitest';
import { createDice } from '../../../src/sandbox/invent.js';
import { customerId, invoiceId, route, SEEDED, simproWorld, succeeded, writesAmong } from './support.js';

const LINE = { description: 'Call-out', unitPrice: '100.00', taxRate: '10' };
const ITEMS = 'POST /jobs/{jobID}/sections/{sectionID}/costCenters/{costCenterID}/oneOffs/';
const PATCH = 'PATCH /invoices/{invoiceID}';

const create = (world, input) => world.write('invoiceCreate', { customer: customerId(1), ...input });
const failure = (code, ...parts) => [{ code, message: expect.stringMatching(new RegExp(parts.join('.*'))) }];

/** Changes the body of the next call to a route, as a Simpro that misreads it would. */
function spoilOnce(world, short, change) {
  world.intercept = (call, apply) => {
    if (call.route === route(short)) {
      change(call.request.body);
      world.intercept = undefined;
    }
    return apply();
  };
}

async function held(world, number) {
  const { DateModified: _, ...row } = (await world.direct('GET', `/invoices/${number}`)).body;
  return row;
}

describe('a new invoice', () => {
  test("has its lines' tax, though the customer has a tax code and jobs need a due date", async () => {
    const world = await simproWorld({ invoices: 0, quirks: { customerTaxCode: 3, jobsNeedDueDate: true } });
    const { invoice } = succeeded(await create(world, { lines: [LINE, { ...LINE, taxRate: '0' }] }));
    expect([invoice.tax.amount, invoice.total.amount]).toEqual(['10.00', '210.00']);
  });

  test('is deleted with its job where Simpro taxes it otherwise', async () => {
    const world = await simproWorld({
      invoices: 0,
      quirks: { customerTaxCode: 3, ignoredFields: 'SalesTaxCode' },
    });
    const before = world.counts();
    expect((await create(world, { lines: [LINE] })).userErrors).toMatchObject(
      failure('VERIFICATION_FAILED', 'tax is 15, and should be 10', 'was undone'),
    );
    expect(world.counts()).toEqual(before);
  });

  test.each([
    ['another description', ITEMS, (body) => (body.Description = 'Call'), 'description is Call'],
    ['no order number', 'POST /invoices/', (body) => delete body.OrderNo, 'orderNo is empty'],
    ['another due date', 'POST /invoices/', (body) => delete body.PaymentTerms, 'dueOn is 2026-10-15'],
    [
      'a shortened note',
      'POST /invoices/',
      (body) => (body.Notes = body.Notes.replace(' again', '')),
      'whole note',
    ],
  ])('is deleted where Simpro stores it with %s', async (_, short, change, difference) => {
    const world = await simproWorld({ invoices: 0 });
    const before = world.counts();
    spoilOnce(world, short, change);
    const input = {
      issuedOn: '2026-10-01',
      dueOn: '2026-10-31',
      note: 'Thanks again',
      simpro: { orderNo: 'PO-1' },
    };
    const { userErrors, operation } = await create(world, { ...input, lines: [LINE] });
    expect([operation.state, userErrors[0].message]).toEqual(['FAILED', expect.stringContaining(difference)]);
    expect(world.counts()).toEqual(before);
  });

  test('is deleted where Simpro claims more of a job than was asked', async () => {
    const world = await simproWorld({ invoices: 0, quirks: { ignoredFields: 'CostCenters' } });
    const { id, centers } = await world.job();
    const simpro = { jobs: [id], claims: [{ costCenterId: centers[0], percent: '30' }] };
    expect((await create(world, { kind: 'PROGRESS', simpro })).userErrors).toMatchObject(
      failure('VERIFICATION_FAILED', 'claimed is 1500, and should be 300', 'was undone'),
    );
    expect(world.counts().invoices).toBe(0);
  });

  test('never gets an archived tax code', async () => {
    const world = await simproWorld({ invoices: 0 });
    const calls = await world.callsOf(async () =>
      succeeded(await create(world, { lines: [{ ...LINE, taxRate: '20' }] })),
    );
    expect(calls.find((call) => call.route === route(ITEMS)).request.body.SalesTaxCode).toBe(4);

    const refused = await world.callsOf(async () => {
      expect((await create(world, { lines: [{ ...LINE, taxRate: '12.5' }] })).userErrors).toMatchObject(
        failure('INVALID_INPUT', 'None of'),
      );
      const named = { description: 'Call-out', unitPrice: '1', simpro: { taxCodeId: '6' } };
      expect((await create(world, { lines: [named] })).userErrors).toMatchObject(
        failure('INVALID_INPUT', 'archived'),
      );
    });
    expect(writesAmong(refused)).toEqual([]);
  });
});

test('a retainage claim refuses the four fields that it lacks, on create and on update', async () => {
  const world = await simproWorld({ invoices: 16 });
  const fields = {
    latePaymentFee: true,
    cisDeductionRate: '20',
    progressClaimNumber: 2,
    accountingCategoryId: '1',
  };
  for (const [name, value] of Object.entries(fields)) {
    const refusal = [{ code: 'NOT_SUPPORTED', field: ['input', 'simpro', name] }];
    const release = { jobs: ['5001'], releaseRetainage: '5', [name]: value };
    expect((await create(world, { kind: 'PROGRESS', simpro: release })).userErrors).toMatchObject(refusal);
    const update = { id: invoiceId(SEEDED.retainageClaim), simpro: { [name]: value } };
    expect((await world.write('invoiceUpdate', update)).userErrors).toMatchObject(refusal);
  }
  expect(writesAmong(world.calls)).toEqual([]);
});

describe('an update', () => {
  test.each([
    [
      'changes another field',
      (body) => (body.Description = ''),
      'VERIFICATION_FAILED',
      'description is empty',
    ],
    ['drops a field', (body) => delete body.OrderNo, 'REJECTED_BY_BACKEND', 'did not change: OrderNo'],
    ['cuts a field short', (body) => (body.OrderNo = 'PO'), 'REJECTED_BY_BACKEND', 'did not change: OrderNo'],
  ])('is undone where Simpro %s', async (_, change, code, difference) => {
    const world = await simproWorld({ invoices: 2 });
    const before = await held(world, SEEDED.open);
    spoilOnce(world, PATCH, change);
    const input = { id: invoiceId(SEEDED.open), note: 'New', simpro: { orderNo: 'PO-77' } };
    expect((await world.write('invoiceUpdate', input)).userErrors).toMatchObject(failure(code, difference));
    expect(await held(world, SEEDED.open)).toEqual(before);
  });

  test('of any draft changes only what it names', async () => {
    const world = await simproWorld({ invoices: 9 });
    const drafts = [SEEDED.pendingYen, SEEDED.requestForClaim, (await world.draft('19.99')).number];
    const dice = createDice(11);
    /** Each edit's input, and the fields of Simpro's record that it may change. */
    const edits = [
      (n) => [{ note: `Note <${n}> & more` }, ['Notes']],
      () => [{ note: null }, ['Notes']],
      (n) => [{ dueOn: `2030-01-${10 + (n % 19)}` }, ['PaymentTerms', 'PaymentTermID']],
      (n) => [{ simpro: { orderNo: `PO-${n}` } }, ['OrderNo']],
      (n) => [{ simpro: { description: `Work ${n}` } }, ['Description']],
      (n) => [{ simpro: { latePaymentFee: n % 2 === 0 } }, ['LatePaymentFee']],
      (n) => [{ simpro: { customFields: [{ id: '2', value: `Sam ${n}` }] } }, ['CustomFields']],
    ];
    for (let n = 0; n < 30; n++) {
      const number = dice.pick(drafts);
      const [input, named] = dice.pick(edits)(n);
      const before = await held(world, number);
      succeeded(await world.write('invoiceUpdate', { id: invoiceId(number), ...input }, ''));
      const after = await held(world, number);
      expect(after).toEqual({ ...before, ...Object.fromEntries(named.map((name) => [name, after[name]])) });
    }
  });
});

test("a void takes the invoice's own form: by item, whole, or by claim", async () => {
  const world = await simproWorld({ invoices: 0 });
  const voided = async (toInput) => {
    const job = await world.job();
    const { id } = succeeded(await create(world, toInput(job))).invoice;
    succeeded(await world.write('invoiceIssue', { id }));
    const calls = await world.callsOf(async () => succeeded(await world.write('invoiceVoid', { id })));
    const { PerItem, CostCenters } = writesAmong(calls)[0].request.body;
    return [PerItem, CostCenters.map(({ Claim, Items }) => Claim ?? Items?.map((item) => item.Quantity))];
  };
  expect(await voided(() => ({ lines: [{ ...LINE, quantity: '3' }] }))).toEqual([true, [[3]]]);
  expect(await voided(({ id }) => ({ simpro: { jobs: [id] } }))).toEqual([false, [undefined, undefined]]);
  const deposit = ({ id, centers }) => ({
    kind: 'DEPOSIT',
    simpro: { jobs: [id], claims: [{ costCenterId: centers[0], percent: '10' }] },
  });
  expect(await voided(deposit)).toEqual([false, [{ ExTax: 100, IncTax: 110 }]]);
});

test('a payment that Simpro books at another amount fails, and says not to record it again', async () => {
  const world = await simproWorld({ invoices: 2 });
  spoilOnce(world, 'POST /customerPayments/', (body) => (body.Invoices[0].Amount = 4));
  expect((await world.pay(invoiceId(SEEDED.open), '40')).userErrors).toMatchObject(
    failure('VERIFICATION_FAILED', 'payment.amount is 4, and should be 40', 'do not record it again'),
  );
});

test('a deletion that Simpro answers with 204 and ignores fails', async () => {
  const world = await simproWorld({ invoices: 4 });
  world.intercept = (call, apply) => (call.request.method === 'DELETE' ? { status: 204 } : apply());
  expect(
    (await world.write('invoiceDelete', { id: invoiceId(SEEDED.pendingYen) }, '')).userErrors,
  ).toMatchObject(failure('VERIFICATION_FAILED', 'still there'));
});

test.each([false, true])(
  'a customer stored without its e-mail address is deleted (individual: %s)',
  async (individual) => {
    const world = await simproWorld({ invoices: 0, quirks: { ignoredFields: 'Email' } });
    const before = world.counts();
    const input = {
      backend: 'simpro',
      name: 'Alder Bakery',
      email: 'accounts@alder.example',
      simpro: { individual },
    };
    expect((await world.write('customerCreate', input, '')).userErrors).toMatchObject(
      failure('VERIFICATION_FAILED', 'email is empty', 'was undone'),
    );
    expect(world.counts()).toEqual(before);
  },
);
