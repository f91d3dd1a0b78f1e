import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { idOf, startWorld } from '../../support/harness.js';
import {
  customerId,
  DETAIL,
  details,
  FIGURES,
  invoiceId,
  LIST,
  route,
  SEEDED,
  simproWorld,
} from './support.js';

const page = (selection) => `{ invoices(first: 50) { nodes { ${selection} } sources { complete message } } }`;

describe('an invoice', () => {
  test('has the kind and state that its stage, balance and credit notes show', async () => {
    const world = await simproWorld();
    const listed = await world.allInvoices('number kind status paymentStatus');
    const expected = {
      partPaid: 'STANDARD OPEN PARTIALLY_PAID',
      open: 'STANDARD OPEN UNPAID',
      paid: 'STANDARD PAID PAID',
      pendingYen: 'STANDARD DRAFT UNPAID',
      deposit: 'DEPOSIT PAID PAID',
      voided: 'STANDARD VOID UNPAID',
      credited: 'STANDARD OPEN PARTIALLY_PAID',
      requestForClaim: 'CLAIM_REQUEST DRAFT UNPAID',
      retainageClaim: 'PROGRESS OPEN UNPAID',
      overpaid: 'STANDARD PAID OVERPAID',
    };
    for (const [name, state] of Object.entries(expected)) {
      const number = String(SEEDED[name]);
      for (const { kind, status, paymentStatus } of [
        await world.invoice(number),
        listed.find((row) => row.number === number),
      ]) {
        expect(`${kind} ${status} ${paymentStatus}`, name).toBe(state);
      }
    }
    expect((await world.direct('GET', `/invoices/${SEEDED.voided}`)).body.IsPaid).toBe(true);
  });

  test('is not voided by a credit note that is still pending', async () => {
    const world = await simproWorld();
    const note = {
      Type: 'Void',
      Stage: 'Pending',
      InvoiceNo: SEEDED.paid,
      DateIssued: '2026-12-01',
      CostCenters: [],
    };
    expect((await world.direct('POST', '/creditNotes/', note)).status).toBe(201);
    expect(await world.invoice(SEEDED.paid)).toMatchObject({
      status: 'PAID',
      amountCredited: { amount: '0.00' },
    });
  });

  test("has Simpro's own figures, and they add up, with retention too", async () => {
    const world = await simproWorld();
    const own = (await world.direct('GET', '/invoices/?pageSize=250&columns=ID,Total,Currency')).body;
    const invoices = await world.allInvoices(`${FIGURES} discrepancies { code }`);
    expect(invoices).toHaveLength(60);
    for (const { ID, Total, Currency } of own) {
      const invoice = invoices.find(({ number }) => number === String(ID));
      const amounts = ['subtotal', 'tax', 'total', 'amountPaid', 'amountDue'].map(
        (name) => invoice[name].amount,
      );
      const stated = [Total.ExTax, Total.Tax, Total.IncTax, Total.AmountApplied, Total.BalanceDue];
      expect(amounts).toEqual(stated.map((amount) => amount.toFixed(Currency === 'JPY' ? 0 : 2)));
      expect(invoice.discrepancies).toEqual([]);
    }
  });

  test('shows its own share of a payment that covers two', async () => {
    const world = await simproWorld();
    const both = await Promise.all(
      SEEDED.paidTogether.map((n) =>
        world.invoice(n, 'total { amount } payments { amount { amount } method reference }'),
      ),
    );
    for (const { total, payments } of both)
      expect(payments).toEqual([
        { amount: total, method: 'Bank transfer', reference: both[0].payments[0].reference },
      ]);
  });

  test('lists its credit notes, as negative amounts', async () => {
    const world = await simproWorld();
    const invoice = await world.invoice(
      SEEDED.credited,
      `amountCredited { amount } ${details('creditNotes { type stage amounts { total { amount } } }')}`,
    );
    expect(invoice.details.creditNotes).toEqual([
      {
        type: 'Credit',
        stage: 'Approved',
        amounts: { total: { amount: `-${invoice.amountCredited.amount}` } },
      },
    ]);
  });

  test("shows the job's paid deposit, and does not subtract it again", async () => {
    const world = await simproWorld();
    const deposit = await world.invoice(SEEDED.deposit, `${FIGURES} deposits { id }`);
    const later = await world.invoice(SEEDED.afterDeposit, `${FIGURES} deposits { amount { amount } }`);
    expect(deposit.deposits).toEqual([]);
    expect(later).toMatchObject({
      deposits: [{ amount: deposit.total }],
      amountDue: later.total,
      amountCredited: { amount: '0.00' },
    });
    await world.write('invoiceVoid', { id: deposit.id });
    expect((await world.invoice(SEEDED.afterDeposit, 'deposits { id }')).deposits).toEqual([]);
  });

  test("gives cost centres with their claims and items, and the items' discounts", async () => {
    const world = await simproWorld();
    const job = await world.job();
    const { ID } = (await world.direct('POST', '/invoices/', { Jobs: [Number(job.id)] })).body;
    const invoice = await world.invoice(
      ID,
      `subtotal { amount } discounts { description amount { amount } } lines { description quantity total { amount } }
       costCenters { name total { amount } claimed { amount } claimedPercent lines { quantity unitPrice { amount } } }`,
    );
    expect(invoice.subtotal.amount).toBe('1500.00');
    expect(invoice.discounts.map(({ amount }) => amount.amount)).toEqual(['250.00', '125.00']);
    expect(invoice.lines[0]).toEqual({
      description: 'Electrical',
      quantity: null,
      total: { amount: '1100.00' },
    });
    expect(invoice.costCenters[1]).toEqual({
      name: 'Electrical',
      total: { amount: '500.00' },
      claimed: { amount: '500.00' },
      claimedPercent: '100',
      lines: [{ quantity: '5', unitPrice: { amount: '100.00' } }],
    });
  });

  test('is found on the retainage route, with what was held', async () => {
    const world = await simproWorld();
    const held = (await world.invoice(SEEDED.withRetention, details('retainage { incTax { amount } }')))
      .details.retainage[0].incTax;
    const claim = await world.invoice(
      SEEDED.retainageClaim,
      `total { amount } ${details('isRetainage jobs { id } retainagesHeld { invoice { number } amounts { total { amount } } }')}`,
    );
    expect(claim).toMatchObject({
      total: held,
      details: {
        isRetainage: true,
        jobs: [{}],
        retainagesHeld: [{ invoice: { number: '10' }, amounts: { total: held } }],
      },
    });
  });

  test('gives HTML as text, and as sanitised HTML where named so', async () => {
    const world = await simproWorld();
    world.rewrite(
      DETAIL,
      (row) => (row.Notes = row.Description = '<p onclick="x()">A &amp; B</p><script>x()</script>'),
    );
    expect(await world.invoice(1, `note noteHtml ${details('description descriptionHtml')}`)).toEqual({
      note: 'A & B',
      noteHtml: '<p>A &amp; B</p>',
      details: { description: 'A & B', descriptionHtml: '<p>A &amp; B</p>' },
    });
  });

  test('flags a foreign currency, and names a recurring source', async () => {
    const world = await simproWorld();
    const selection = details('currencyUncertain jobs { id } recurringInvoice { id } paidOn');
    expect((await world.invoice(SEEDED.pendingYen, selection)).details).toMatchObject({
      currencyUncertain: true,
      recurringInvoice: null,
      paidOn: null,
    });
    expect((await world.invoice(SEEDED.open, selection)).details.currencyUncertain).toBe(false);
    expect((await world.invoice(SEEDED.recurring, selection)).details).toMatchObject({
      jobs: [],
      recurringInvoice: { id: expect.any(String) },
    });
  });

  test("keeps Simpro's days in any process time zone, and is overdue by the company's", async () => {
    // It is already 28 July in Brisbane.
    vi.useFakeTimers({ toFake: ['Date'], now: new Date('2022-07-27T15:00:00Z'), shouldAdvanceTime: true });
    vi.stubEnv('TZ', 'America/Chicago');
    onTestFinished(() => void vi.useRealTimers().unstubAllEnvs());
    const world = await simproWorld({ settings: { timeZone: undefined } });
    world.rewrite(DETAIL, (row) => (row.DateIssued = row.PaymentTerms.DueDate = '2022-07-27'));
    expect(await world.invoice(SEEDED.open, 'issuedOn overdue')).toEqual({
      issuedOn: '2022-07-27',
      overdue: true,
    });
  });
});

describe('ids', () => {
  test('two backends each give their own invoice 1', async () => {
    const world = await startWorld({ east: { provider: 'simpro' }, west: { provider: 'simpro' } });
    onTestFinished(() => world.close());
    await world.mutate('invoiceUpdate', { id: invoiceId(1, 'west'), note: 'West' });
    const { nodes } = await world.data(
      'query ($ids: [ID!]!) { nodes(ids: $ids) { ... on Invoice { note } } }',
      { ids: [invoiceId(1, 'east'), invoiceId(1, 'west')] },
    );
    expect(nodes).toEqual([{ note: 'Thank you for your business.' }, { note: 'West' }]);
  });

  test('a made-up id or number is not found, at no call', async () => {
    const world = await simproWorld();
    const calls = await world.callsOf(async () => {
      for (const text of ['1/1', '0/1/creditNotes/', '0/../1', '1?columns=ID', '0/01', '%', 'in(1,2)']) {
        const query =
          'query ($id: ID!, $text: String!) { invoice(id: $id) { id } invoiceByNumber(backend: "simpro", number: $text) { id } simproJob(backend: "simpro", id: $text) { id } }';
        expect(await world.data(query, { id: idOf('Invoice', 'simpro', text), text })).toEqual({
          invoice: null,
          invoiceByNumber: null,
          simproJob: null,
        });
      }
    });
    expect(calls).toEqual([]);
    expect(await world.invoice(9999)).toBeNull();
    expect(
      (await world.data('{ invoiceByNumber(backend: "simpro", number: "7") { id } }')).invoiceByNumber.id,
    ).toBe(invoiceId(7));
  });

  test.each([
    '/api/v1.0/companies/1/invoices/retainages/1',
    '/api/v1.0/companies/0/invoices/2',
    'https://elsewhere.example/',
  ])('an _href to %s is not followed', async (_href) => {
    const world = await simproWorld();
    world.intercept = () => ({ status: 404, body: { error: 'Invalid resource URI.', _href } });
    await expect(world.invoice(1)).rejects.toThrow('not followed');
    expect(world.calls).toHaveLength(1);
  });

  test.each([{}, { refusedFilters: 'ID' }, { ignoredFilters: 'ID' }])(
    'a batch gives each record its own, with %o',
    async (quirks) => {
      const world = await simproWorld({ invoices: 2100, quirks });
      const ids = [
        invoiceId(2000),
        invoiceId(9999),
        invoiceId(11),
        customerId(3),
        customerId(260),
        customerId(9999),
      ];
      const { nodes } = await world.data(
        'query ($ids: [ID!]!) { nodes(ids: $ids) { ... on Invoice { number } ... on Customer { externalId } } }',
        { ids },
      );
      expect(nodes).toEqual([
        { number: '2000' },
        null,
        { number: '11' },
        { externalId: '3' },
        { externalId: '260' },
        null,
      ]);
    },
  );
});

describe('customers', () => {
  test('companies and individuals come from one list, and bank details are never asked for', async () => {
    const world = await simproWorld();
    const { nodes } = (
      await world.data('{ customers { nodes { name email address { city } availableDeposits { id } } } }')
    ).customers;
    expect(nodes[2]).toEqual({
      name: 'Mia Okafor',
      email: 'accounts@miaokafor.example',
      address: { city: 'Brisbane' },
      availableDeposits: [],
    });
    expect(nodes[4].name).toBe('Eastgate Labs');
    expect(world.calls.map((call) => call.request.query.get('columns')).join()).not.toContain('Banking');
  });

  test.each([
    [3, 'Mia Okafor', 'individuals'],
    [5, 'Eastgate Labs', 'companies'],
  ])(
    'customer %i, %s, is reached through _href where ids cannot be searched',
    async (number, name, folder) => {
      const world = await simproWorld();
      world.intercept = (call, apply) =>
        call.route === route('GET /customers/')
          ? { status: 200, headers: { 'result-total': '999' }, body: [{ ID: 1 }] }
          : apply();
      const { customer } = await world.data('query ($id: ID!) { customer(id: $id) { name } }', {
        id: customerId(number),
      });
      expect(customer.name).toBe(name);
      expect(world.calls.at(-1).route).toBe(route(`GET /customers/${folder}/{customerID}`));
    },
  );

  test.each([
    ["o'brien (uk): 50%_", 1],
    ['%', 1],
    ['a%e', 0],
    ['in(1,2)', 0],
    ['mia oka', 1],
  ])('the name %s is only text', async (text, count) => {
    const world = await simproWorld();
    const { customers } = await world.data(
      'query ($text: String) { customers(filter: { nameContains: $text }) { nodes { id } } }',
      { text },
    );
    expect(customers.nodes).toHaveLength(count);
  });

  test.each([{}, { ignoredFilters: 'ID' }])('pages hold each customer once, with %o', async (quirks) => {
    const world = await simproWorld({ invoices: 2100, quirks });
    const seen = [];
    for (let after, more = true; more;) {
      const { nodes, pageInfo } = (
        await world.data(
          'query ($after: String) { customers(first: 130, after: $after) { nodes { externalId } pageInfo { hasNextPage endCursor } } }',
          { after },
        )
      ).customers;
      seen.push(...nodes.map((node) => Number(node.externalId)));
      [after, more] = [pageInfo.endCursor, pageInfo.hasNextPage];
    }
    expect(seen).toEqual(Array.from({ length: world.counts().customers }, (_, n) => n + 1));
  });
});

describe('calls', () => {
  test.each([
    ['number total { amount } customer { name }', 1],
    [
      `${FIGURES} overdue customer { name email } lines { description total { amount } } costCenters { name }`,
      3,
    ],
    ['payments { amount { amount } }', 2],
    ['deposits { amount { amount } }', 3],
    [`status actions { allowed } ${details('orderNo creditNotes { number }')}`, 3],
  ])('50 invoices with %s cost at most %i', async (selection, most) => {
    const world = await simproWorld();
    expect((await world.data(page(selection))).invoices.nodes).toHaveLength(50);
    expect(world.calls.length).toBeLessThanOrEqual(most);
  });

  test('a later page with customers and lines costs at most 4', async () => {
    const world = await simproWorld({ invoices: 400 });
    const query = `query ($after: String) { invoices(first: 50, after: $after) { nodes { ${FIGURES} customer { email } lines { id } } pageInfo { endCursor } } }`;
    let after;
    for (let pages = 0; pages < 6; pages++) {
      const calls = await world.callsOf(
        async () => (after = (await world.data(query, { after })).invoices.pageInfo.endCursor),
      );
      expect(calls.length).toBeLessThanOrEqual(4);
    }
  });

  test('lines that are not asked for are not fetched', async () => {
    const world = await simproWorld();
    await world.data(page('number'));
    expect(world.calls[0].request.query.get('columns')).not.toContain('CostCenters');
  });
});

describe('odd replies', () => {
  test('rows that lack optional fields, or have unknown ones, still come', async () => {
    const world = await simproWorld();
    world.rewrite(LIST, (row) => {
      for (const name of [
        'Notes',
        'PaymentTerms',
        'Currency',
        'CustomFields',
        'Period',
        'CostCenters',
        'Retainage',
        'IsRetainage',
      ])
        delete row[name];
      Object.assign(row, { RecurringInvoice: [], Type: 'Novel', Novelty: { a: 1 } });
    });
    const { nodes, sources } = (
      await world.data(page(`dueOn currency lines { id } ${details('recurringInvoice { id }')}`))
    ).invoices;
    expect(sources[0].complete).toBe(true);
    expect(nodes).toEqual(
      Array(50).fill({ dueOn: null, currency: 'AUD', lines: [], details: { recurringInvoice: null } }),
    );
  });

  test('a row with no total fails alone, and is named', async () => {
    const world = await simproWorld({ invoices: 20 });
    world.rewrite(LIST, (row) => row.ID === 5 && (row.Total.IncTax = 'n/a'));
    const { nodes, sources } = (await world.data(page('number'))).invoices;
    expect(nodes).toHaveLength(19);
    expect(sources[0]).toEqual({
      complete: false,
      message: expect.stringContaining('invoice 5 cannot be read: Total.IncTax'),
    });
  });

  test('an amount keeps digits that a float would lose', async () => {
    const world = await simproWorld();
    world.intercept = (_, apply) => ({
      status: 200,
      text: JSON.stringify(apply().body).replace(/"BalanceDue":[\d.]+/, '"BalanceDue":12345678901234567.89'),
    });
    expect((await world.invoice(SEEDED.open, 'amountDue { amount }')).amountDue.amount).toBe(
      '12345678901234567.89',
    );
  });

  test('a settled invoice is never called paid while its credit notes cannot be read', async () => {
    const world = await simproWorld();
    world.intercept = (call, apply) =>
      call.route === route('GET /creditNotes/') ? { status: 503 } : apply();
    await expect(world.invoice(SEEDED.voided, 'status')).rejects.toThrow('BACKEND_UNAVAILABLE');
    expect(await world.invoice(SEEDED.open, 'status')).toEqual({ status: 'OPEN' });
  });

  test('a failed payment is no money received', async () => {
    const world = await simproWorld();
    world.rewrite(route('GET /customerPayments/'), (row) => (row.Payment.Status = 'Failed'));
    expect((await world.invoice(SEEDED.paid, 'payments { id }')).payments).toEqual([]);
  });
});

test('jobs and reference data give the ids that inputs take', async () => {
  const world = await simproWorld();
  const job = await world.job();
  const { simproJob, simproSetup } = await world.data(
    `query ($id: String!) {
      simproJob(backend: "simpro", id: $id) { name exTax customer { id } costCenters { id exTax items { id name quantity unitPriceExTax } } }
      simproSetup(backend: "simpro") { costCenters { id } paymentMethods { name } paymentTerms { id name } workflowStatuses { id } taxCodes { code rate } }
    }`,
    { id: job.id },
  );
  expect(simproJob).toEqual({
    name: 'Rewiring',
    exTax: '1500',
    customer: { id: customerId(1) },
    costCenters: [
      ['1000', '10'],
      ['500', '5'],
    ].map(([exTax, quantity], n) => ({
      id: job.centers[n],
      exTax,
      items: [{ id: job.items[n], name: 'Cable', quantity, unitPriceExTax: '100' }],
    })),
  });
  expect(Object.values(simproSetup).map((list) => list[0])).toEqual([
    { id: '1' },
    { name: 'Bank transfer' },
    { id: '1', name: '14 days' },
    { id: '16' },
    { code: 'GST', rate: '10' },
  ]);
});
