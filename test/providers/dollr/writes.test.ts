import { describe, expect, test } from 'vitest';
import { dollrWorld, invoiceId, LINES, pressPay, SEEDED } from './support.js';

const UUID_V4 = /^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/;
const writesAmong = (routes) => routes.filter((route) => !route.startsWith('GET'));

async function expectRefusal(world, action, code, field?) {
  const routes = await world.routesOf(async () => {
    expect((await action()).userErrors).toMatchObject([
      { code, ...(field && { field: ['input', ...field.split('.')] }) },
    ]);
  });
  expect(writesAmong(routes)).toEqual([]);
}

test('from nothing to a paid invoice', async () => {
  const world = await dollrWorld({ invoices: 0 });
  const { customer } = await world.write(
    'customerCreate',
    { backend: 'dollr', name: 'Umuco Crafts', phone: '+250780001234' },
    'customer { id }',
  );
  const draft = await world.draft({
    customer: customer.id,
    currency: 'RWF',
    lines: [{ description: 'Basket', quantity: 2, unitPrice: 7500 }],
  });
  const { invoice } = await world.write(
    'invoiceIssue',
    { id: draft.id },
    'invoice { status details { ... on DollrInvoiceDetails { payUrl } } }',
  );
  expect(invoice.status).toBe('OPEN');
  expect(await (await fetch(invoice.details.payUrl)).text()).toContain('15000 RWF');
  await pressPay(invoice.details.payUrl);
  expect(await world.read(1, 'paymentStatus amountDue { amount }')).toEqual({
    paymentStatus: 'PROCESSING',
    amountDue: { amount: '15000' },
  });
  await pressPay(invoice.details.payUrl);
  expect(await world.read(1, 'status amountDue { amount } payments { amount { amount } method }')).toEqual({
    status: 'PAID',
    amountDue: { amount: '0' },
    payments: [{ amount: { amount: '15000' }, method: 'MTN_MOMO_RWA' }],
  });
});

describe('invoiceCreate', () => {
  test('fills in what Dollr requires', async () => {
    const world = await dollrWorld();
    expect(await world.draft()).toMatchObject({
      status: 'DRAFT',
      currency: 'USD',
      note: 'Invoice',
      dueOn: null,
      total: { amount: '60.07' },
      lines: [LINES[0], LINES[1]].map((line) => ({
        description: line.description,
        unitPrice: { amount: line.unitPrice },
      })),
      details: { feeBearer: 'PAYEE', asPaymentLink: true, referenceId: expect.stringMatching(UUID_V4) },
    });
  });

  test('takes the settings, and the options over them', async () => {
    const world = await dollrWorld({
      settings: { currency: 'lrd', feeBearer: 'payer', asPaymentLink: 'false', defaultNote: 'Thanks' },
    });
    expect(await world.draft({ note: ' ' })).toMatchObject({
      currency: 'LRD',
      note: 'Thanks',
      details: { feeBearer: 'PAYER', asPaymentLink: false },
    });
    const dollr = { feeBearer: 'PAYEE', asPaymentLink: true, referenceId: 'PO-77' };
    expect(await world.draft({ note: '<b>Mine</b> & more', dollr })).toMatchObject({
      note: '<b>Mine</b> & more',
      details: dollr,
    });
  });

  test("makes the due date the end of that day in the backend's zone", async () => {
    const world = await dollrWorld({ settings: { timeZone: 'America/Chicago' } });
    expect(await world.draft({ dueOn: '2027-01-31' })).toMatchObject({
      dueOn: '2027-01-31',
      details: { dueAt: expect.stringMatching(/^2027-02-01T05:59:59/) },
    });
  });

  const withLine = (line) => ({ lines: [LINES[0], { ...LINES[1], ...line }] });
  test.each([
    [withLine({ quantity: '9007199254740993' }), 'INVALID_INPUT', 'lines.1.quantity'],
    [withLine({ unitPrice: '0' }), 'INVALID_INPUT', 'lines.1.unitPrice'],
    [withLine({ unitPrice: '-5' }), 'INVALID_INPUT', 'lines.1.unitPrice'],
    [withLine({ unitPrice: '1.005' }), 'INVALID_INPUT', 'lines.1.unitPrice'],
    [withLine({ description: ' ' }), 'INVALID_INPUT', 'lines.1.description'],
    [withLine({ taxRate: '18' }), 'NOT_SUPPORTED', 'lines.1.taxRate'],
    [{ currency: 'RWF' }, 'INVALID_INPUT', 'lines.0.unitPrice'],
    [{ issuedOn: '2020-01-01' }, 'NOT_SUPPORTED', 'issuedOn'],
    [{ kind: 'CREDIT_NOTE' }, 'NOT_SUPPORTED', 'kind'],
  ])('refuses %j before any write', async (input, code, field) => {
    const world = await dollrWorld();
    await expectRefusal(world, () => world.create(input), code, field);
  });

  test('needs a currency from somewhere', async () => {
    const world = await dollrWorld({ settings: { currency: undefined } });
    await expectRefusal(world, () => world.create(), 'INVALID_INPUT', 'currency');
  });

  test('takes a tax rate of 0, and a whole quantity with a point', async () => {
    const world = await dollrWorld();
    expect((await world.draft(withLine({ taxRate: '0', quantity: '2.00' }))).total.amount).toBe('60.17');
  });

  test("keeps Dollr's reason and field", async () => {
    const world = await dollrWorld();
    expect((await world.create({ currency: 'EUR' })).userErrors).toEqual([
      {
        code: 'REJECTED_BY_BACKEND',
        field: ['input', 'currency'],
        message: expect.stringMatching(/currency: .*USD/),
      },
    ]);
  });

  test('reports the draft that a refused line leaves', async () => {
    const world = await dollrWorld();
    const payload = await world.create(withLine({ quantity: '20000' }));
    expect(payload.userErrors).toMatchObject([
      { code: 'REJECTED_BY_BACKEND', field: ['input', 'lines', '1', 'quantity'] },
    ]);
    expect(JSON.stringify(payload)).toContain('draft invoice 61 with 1 of its 2 lines');
  });
});

describe('a draft', () => {
  const FULL = { note: 'First', dueOn: '2027-03-01', dollr: { feeBearer: 'PAYER', referenceId: 'PO-1' } };

  test.each([
    [{ note: 'Second' }, { note: 'Second' }, {}],
    [
      { dueOn: '2027-04-01' },
      { dueOn: '2027-04-01' },
      { dueAt: expect.stringMatching(/^2027-04-01T23:59:59/) },
    ],
    [{ dollr: { feeBearer: 'PAYEE' } }, {}, { feeBearer: 'PAYEE' }],
    [{ dollr: { referenceId: 'PO-2' } }, {}, { referenceId: 'PO-2' }],
  ])('changes by %j alone, and all its fields are sent', async (input, head, details) => {
    const world = await dollrWorld();
    const draft = await world.draft(FULL);
    const { invoice } = await world.write('invoiceUpdate', { id: draft.id, ...input });
    expect(invoice).toEqual({ ...draft, ...head, details: { ...draft.details, ...details } });
    const { body } = world.calls.findLast((call) => call.route === 'PUT /v1/invoices/update/{id}').request;
    expect(Object.keys(body).sort()).toEqual(['due_date', 'fee_bearer', 'note', 'reference_id']);
  });

  test.each([
    [{ note: null }, 'note'],
    [{ note: '' }, 'note'],
    [{ dueOn: null }, 'dueOn'],
    [{ dollr: { referenceId: null } }, 'dollr.referenceId'],
    [{ issuedOn: '2020-01-01' }, 'issuedOn'],
  ])('refuses %j, which Dollr would ignore', async (input, field) => {
    const world = await dollrWorld();
    const { id } = await world.draft(FULL);
    await expectRefusal(world, () => world.write('invoiceUpdate', { id, ...input }), 'NOT_SUPPORTED', field);
  });

  test('takes back a whole form with its unchanged date and empty due date', async () => {
    const world = await dollrWorld();
    const { id, issuedOn } = await world.draft();
    expect(
      (await world.write('invoiceUpdate', { id, issuedOn, dueOn: null, note: 'New' })).invoice,
    ).toMatchObject({ note: 'New', dueOn: null });
  });

  test('gains, changes and loses lines', async () => {
    const world = await dollrWorld();
    const { id, lines } = await world.draft();
    const added = await world.write('invoiceLineAdd', {
      invoice: id,
      line: { description: 'Cable', unitPrice: '5' },
    });
    expect(added.invoice.total.amount).toBe('65.07');
    const updated = await world.write('invoiceLineUpdate', { id: lines[1].id, quantity: '2' });
    expect(updated.invoice.lines[1]).toEqual({ ...lines[1], quantity: '2' });
    const removed = await world.write('invoiceLineRemove', { id: lines[0].id });
    expect(removed.invoice).toMatchObject({
      total: { amount: '5.20' },
      lines: [{ description: 'Delivery' }, { description: 'Cable' }],
    });
    await expectRefusal(
      world,
      () => world.write('invoiceLineUpdate', { id: lines[1].id, unitPrice: '0.001' }),
      'INVALID_INPUT',
      'unitPrice',
    );
    await expectRefusal(
      world,
      () => world.write('invoiceLineUpdate', { id: lines[1].id, quantity: '0.5' }),
      'INVALID_INPUT',
      'quantity',
    );
    const half = await world.write('invoiceLineAdd', { invoice: id, line: { ...LINES[0], quantity: '0.5' } });
    expect(half.invoice.lines[2]).toMatchObject({ quantity: '1', unitPrice: { amount: '10.00' } });
  });

  test('with no lines cannot be issued', async () => {
    const world = await dollrWorld();
    const { id } = await world.draft({ lines: [] });
    await expectRefusal(world, () => world.write('invoiceIssue', { id }), 'INVALID_STATE');
  });
});

describe('the state table', () => {
  const MUTATIONS = {
    UPDATE: ({ id }) => ['invoiceUpdate', { id, note: 'Changed' }],
    EDIT_LINES: ({ id }) => [
      'invoiceLineAdd',
      { invoice: id, line: { description: 'Cable', unitPrice: '5' } },
    ],
    REMOVE_LINE: ({ lines }) => ['invoiceLineRemove', { id: lines[0].id }],
    ISSUE: ({ id }) => ['invoiceIssue', { id }],
    VOID: ({ id }) => ['invoiceVoid', { id }],
  };

  test.each([
    ['IDLE', Object.keys(MUTATIONS)],
    ['ACTIVE', ['VOID']],
    ['PROCESSING', []],
    ['PAID', []],
    ['CANCELED', []],
  ])('allows on %s exactly %j', async (status, allowed) => {
    const world = await dollrWorld();
    const invoice = await world.read(SEEDED[status], 'id lines { id } actions { action allowed }');
    expect(
      invoice.actions
        .filter((row) => row.allowed)
        .map((row) => row.action)
        .sort(),
    ).toEqual([...allowed].sort());
    for (const [action, request] of Object.entries(MUTATIONS)) {
      const write = () => world.write(...request(invoice));
      if (allowed.includes(action)) expect((await write()).userErrors).toEqual([]);
      else await expectRefusal(world, write, 'INVALID_STATE');
    }
  });

  test('keeps a voided invoice, with nothing due', async () => {
    const world = await dollrWorld();
    const { invoice } = await world.write('invoiceVoid', { id: invoiceId(SEEDED.ACTIVE) });
    expect(invoice).toMatchObject({
      status: 'VOID',
      total: { amount: '3060.45' },
      amountDue: { amount: '0.00' },
    });
  });

  test.each([
    ['paymentRecord', { allocations: [{ invoice: invoiceId(2) }] }, 'pay link'],
    ['invoiceMarkPaid', { id: invoiceId(2) }, 'pay link'],
    ['invoiceDelete', { id: invoiceId(3) }, 'Void it'],
    ['invoiceRevertToDraft', { id: invoiceId(2) }, 'Void it'],
  ])('says what to do in place of %s, with no call', async (name, input, advice) => {
    const world = await dollrWorld();
    expect((await world.write(name, input, '')).userErrors).toMatchObject([
      { code: 'NOT_SUPPORTED', message: expect.stringContaining(advice) },
    ]);
    expect(world.calls).toEqual([]);
  });
});
