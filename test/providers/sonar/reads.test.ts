import { describe, expect, it } from 'vitest';
import { AWKWARD_NAME } from '../../../src/sandbox/invent.js';
import { idOf } from '../../support/harness.js';
import { expectEachOnceDespite } from '../paging.js';
import { customerId, details, FIGURES, flat, invoiceId, short, start } from './support.js';

const cents = (amount) => Math.round(Number(amount) * 100);

describe('an invoice', () => {
  it("has Sonar's own tax: 115.61, not 115.60", async () => {
    const world = await start();
    const selection = `${FIGURES} lines { description quantity unitPrice { amount } taxRate tax { amount } }`;
    expect(await world.read(invoiceId('1/1'), selection)).toMatchObject({
      number: '1',
      status: 'OPEN',
      paymentStatus: 'UNPAID',
      subtotal: '578.00',
      tax: '115.61',
      total: '693.61',
      amountDue: '693.61',
      lines: [
        { description: 'Site survey', quantity: '1', unitPrice: '299.33', taxRate: '20', tax: '59.87' },
        { description: 'Mast installation', tax: '35.87' },
        { description: 'Cabling', tax: '19.87' },
      ],
    });
  });

  it('adds up, whatever has happened to it', async () => {
    const world = await start();
    const invoices = flat(
      await world.allInvoices(`${FIGURES} payments { id amount { amount } } lines { description }`),
    );
    expect(invoices).toHaveLength(60);
    expect(new Set(invoices.map(({ status, paymentStatus }) => `${status} ${paymentStatus}`))).toEqual(
      new Set(['OPEN UNPAID', 'OPEN PARTIALLY_PAID', 'PAID PAID', 'VOID UNPAID']),
    );
    for (const { total, amountPaid, amountCredited, amountDue, payments, lines, discrepancies } of invoices) {
      expect(discrepancies).toEqual([]);
      expect(cents(amountPaid) + cents(amountCredited) + cents(amountDue)).toBe(cents(total));
      expect(payments.reduce((sum, { amount }) => sum + cents(amount), 0)).toBe(cents(amountPaid));
      expect(lines.map(({ description }) => description)).not.toContain(null);
    }
  });

  it('is VOID, not PAID, once voided', async () => {
    const world = await start();
    const invoice = await world.read(invoiceId('4/4'));
    expect(invoice).toMatchObject({ status: 'VOID', amountPaid: '0.00', amountDue: '0.00' });
  });

  it('counts a payment, its deposit and their credit once, and only its own share', async () => {
    const world = await start();
    const selection = `${FIGURES} payments { id amount { amount } } deposits { amount { amount } remaining { amount } }`;
    const invoice = await world.read(invoiceId('6/6'), selection);
    expect(invoice).toMatchObject({
      amountPaid: invoice.total,
      amountCredited: '0.00',
      payments: [{ amount: invoice.total }],
      deposits: [],
    });
  });

  it('keeps discounts apart from payments', async () => {
    const world = await start();
    expect(
      await world.read(invoiceId('5/5'), `${FIGURES} discounts { description amount { amount } }`),
    ).toMatchObject({
      amountPaid: '0.00',
      amountCredited: '15.00',
      discounts: [{ description: 'Outage credit', amount: '15.00' }],
    });
  });

  it.each([
    ['reversed', '3/9'],
    ['declined', '4/10'],
  ])('does not count a %s payment', async (_, key) => {
    const world = await start();
    const invoice = await world.read(invoiceId(key), `${FIGURES} payments { id }`);
    expect(invoice).toMatchObject({ paymentStatus: 'UNPAID', amountDue: invoice.total, payments: [] });
  });

  it('shows every field of the reply in typed form', async () => {
    const world = await start();
    const fields = `accountId remainingDue { amount } childRemainingDue { amount } masterInvoiceId numberOfMonths
      delinquent frozen void autoPayOn autoPayAttempted`;
    const { raw, ...invoice } = await world.read(
      invoiceId('1/7'),
      `raw externalId issuedOn dueOn ${details(fields)}`,
    );
    expect(raw).toEqual(await world.direct('GET', '/accounts/1/invoices/7'));
    expect(invoice).toEqual({
      externalId: '7',
      issuedOn: raw.date,
      dueOn: raw.due_date,
      details: {
        accountId: '1',
        remainingDue: raw.remaining_due,
        childRemainingDue: '0.00',
        masterInvoiceId: null,
        numberOfMonths: 1,
        delinquent: raw.delinquent,
        frozen: true,
        void: false,
        autoPayOn: raw.auto_pay,
        autoPayAttempted: false,
      },
    });
  });

  it('leads to its linked invoices, and owes only its own balance', async () => {
    const world = await start();
    const child = await world.read(
      invoiceId('3/3'),
      `amountDue { amount } ${details(`masterInvoice { amountDue { amount } ${details('remainingDue { amount } childRemainingDue { amount } childInvoices { number }')} }`)}`,
    );
    const master = child.details.masterInvoice;
    expect(master.details).toEqual({
      remainingDue: master.amountDue,
      childRemainingDue: child.amountDue,
      childInvoices: [{ number: '3' }],
    });
  });

  it("hides a linked invoice from another account's token", async () => {
    const apiKeys = [2, 3].map((n) => ({
      name: `c${n}`,
      key: `portal-key-of-customer-${n}-0123456789`,
      customers: [customerId(n)],
    }));
    const world = await start({}, { auth: { apiKeys } });
    const links = details(
      'masterInvoiceId masterInvoice { id } childInvoices { id } childRemainingDue { amount }',
    );
    for (const { key } of apiKeys) {
      const invoices = await world.as(key).allInvoices(links);
      expect(invoices).toHaveLength(10);
      for (const invoice of invoices) {
        expect(invoice.details).toEqual({
          masterInvoiceId: null,
          masterInvoice: null,
          childInvoices: [],
          childRemainingDue: null,
        });
      }
    }
    const document = 'query ($id: ID!) { sonarAccount(backend: "sonar", customer: $id) { externalId } }';
    const ask = async (n) =>
      (await world.as(apiKeys[0].key).data(document, { id: customerId(n) })).sonarAccount;
    expect([await ask(2), await ask(3)]).toEqual([{ externalId: '2' }, null]);
  });

  it('has its PDF as a download', async () => {
    const world = await start();
    const { pdfUrl } = await world.read(invoiceId('1/1'), 'pdfUrl');
    expect(world.calls.map(short)).toEqual(['GET A/invoices']);
    const response = await fetch(new URL(pdfUrl, world.url));
    expect(response.headers.get('content-type')).toBe('application/pdf');
    expect(await response.text()).toMatch(/^%PDF-.*Site survey/s);
  });

  it('is found by its number, on whichever account', async () => {
    const world = await start({ quirks: { accounts: 20 } });
    const find = async (number) =>
      (
        await world.data(
          'query ($number: String!) { invoiceByNumber(backend: "sonar", number: $number) { id } }',
          { number },
        )
      ).invoiceByNumber;
    expect(await find('38')).toEqual({ id: invoiceId('18/38') });
    expect(await find('61')).toBeNull();
    expect(await world.callsOf(async () => expect(await find('1/../2')).toBeNull())).toEqual([]);
  });

  it.each(['2/1', '99/1', '1/999', '1/1/pdf', '1/01', '1', '../1'])(
    'is null under the made-up key %s',
    async (key) => {
      const world = await start();
      expect(await world.read(invoiceId(key))).toBeNull();
    },
  );

  it('is its own on each of two backends', async () => {
    const world = await start({}, {}, { north: { provider: 'sonar', settings: { currency: 'CAD' } } });
    const ids = ['sonar', 'north'].map((backend) => idOf('Invoice', backend, '1/1'));
    const { nodes } = await world.data(
      'query ($ids: [ID!]!) { nodes(ids: $ids) { ... on Invoice { currency } } }',
      { ids },
    );
    expect(nodes).toEqual([{ currency: 'USD' }, { currency: 'CAD' }]);
  });
});

describe('the list', () => {
  it('gives 21 invoices of one day in pages of 10, 10 and 1', async () => {
    const world = await start({ invoices: 0 });
    for (let n = 0; n < 21; n++) {
      const account = `/accounts/${(n % 3) + 1}`;
      await world.direct('POST', `${account}/services`, { service_id: 7 });
      const [debit] = await world.direct('GET', `${account}/transactions/debits`);
      await world.direct('POST', `${account}/invoices`, { debits: [debit.id], date: '2026-05-05' });
    }
    const document =
      'query ($after: String) { invoices(first: 10, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } } }';
    const pages = [];
    for (let info = { hasNextPage: true }; info.hasNextPage;) {
      const { invoices } = await world.data(document, { after: info.endCursor });
      pages.push(invoices.nodes.map(({ id }) => id));
      info = invoices.pageInfo;
    }
    expect(pages.map((page) => page.length)).toEqual([10, 10, 1]);
    expect(new Set(pages.flat()).size).toBe(21);
  });

  it('gives an invoice that lasts a whole walk once, whatever is added or deleted between pages', async () => {
    const world = await start({ invoices: 25 });
    const added = [];
    await expectEachOnceDespite(world, [
      ...['2026-03-01', '2026-09-01'].map(
        (issuedOn) => async () => added.push(await world.bill('5', 2, { issuedOn })),
      ),
      () => added.length > 0 && world.write('invoiceDelete', { id: added.pop() }, ''),
    ]);
  });

  it('follows the pages of accounts, invoices and debits', async () => {
    const wide = await start({ invoices: 130, quirks: { accounts: 130 } });
    expect(await wide.allInvoices('id', { first: 250 })).toHaveLength(130);
    const deep = await start({ invoices: 230, quirks: { accounts: 1 } });
    const invoices = flat(await deep.allInvoices('total { amount }', { first: 250 }));
    expect(invoices.filter(({ total }) => cents(total) > 0)).toHaveLength(230);
    expect(await deep.read(invoiceId('1/1'), 'tax { amount }')).toEqual({ tax: '115.61' });
  });

  it('misses no invoice when another is deleted between two pages', async () => {
    const world = await start({ invoices: 130, quirks: { accounts: 1 } });
    let isDeleted = false;
    world.intercept = async (call, apply) => {
      if (call.request.query.get('page') === '2' && !isDeleted) {
        isDeleted = true;
        await world.direct('DELETE', '/accounts/1/invoices/127');
      }
      return apply();
    };
    const numbers = (await world.allInvoices('number', { first: 250 })).map(({ number }) => number);
    expect(numbers).toHaveLength(129);
    expect(numbers).toContain('30');
  });

  it('does not take a 404 for a page past the end for an account with no invoices', async () => {
    const world = await start({ invoices: 101, quirks: { accounts: 1 } });
    world.intercept = async (call, apply) => {
      if (call.request.query.get('page') !== '2') return apply();
      await world.direct('DELETE', '/accounts/1/invoices/1');
      return { status: 404, body: { error: { message: 'No item with that ID found.', status_code: 404 } } };
    };
    expect(await world.allInvoices('number', { first: 250 })).toHaveLength(100);
  });

  it('is incomplete where a full page does not say how many follow', async () => {
    const world = await start({ invoices: 101, quirks: { accounts: 1 } });
    world.rewrite('GET A/invoices', ({ paginator }) => (paginator.total_pages = null));
    const { invoices } = await world.data('{ invoices { sources { complete } } }');
    expect(invoices.sources).toEqual([{ complete: false }]);
  });

  it("treats a customer's name as plain text", async () => {
    const world = await start();
    const { customers } = await world.data(
      'query ($text: String) { customers(filter: { nameContains: $text }) { nodes { name } } }',
      { text: "o'brien (uk): 50%_" },
    );
    expect(customers.nodes).toEqual([{ name: AWKWARD_NAME }]);
    const invoices = await world.allInvoices('customer { name }', { filter: { search: AWKWARD_NAME } });
    expect(invoices).toEqual(Array(10).fill({ customer: { name: AWKWARD_NAME } }));
  });

  it("finds an open invoice that is not in its account's balance", async () => {
    const world = await start();
    world.rewrite('GET /accounts', ({ data }) => data.forEach((account) => (account.balance_due = 0)));
    expect(await world.allInvoices('number', { filter: { statuses: ['OPEN'] } })).toContainEqual({
      number: '7',
    });
  });

  it('is empty for an account with no invoices, and for one that does not exist', async () => {
    const world = await start({ invoices: 1 });
    expect(await world.allInvoices('id', { filter: { customers: [customerId(2), customerId(99)] } })).toEqual(
      [],
    );
  });
});

describe('calls', () => {
  const tally = (calls) =>
    calls.map(short).reduce((counts, route) => ({ ...counts, [route]: (counts[route] ?? 0) + 1 }), {});

  it.each([
    ['number status amountDue { amount } customer { name }', {}],
    [
      'total { amount } paymentStatus lines { description }',
      { 'GET A/transactions/debits': 6, 'GET /system/services': 1 },
    ],
    [
      'amountPaid { amount } amountCredited { amount }',
      { 'GET A/invoices/{invoice}/credits': 60, 'GET A/transactions/discounts': 6 },
    ],
    ['customer { email }', { 'GET A/contacts': 6 }],
  ])('for a page with %s', async (selection, further) => {
    const world = await start();
    await world.allInvoices(selection);
    expect(tally(world.calls)).toEqual({ 'GET /accounts': 1, 'GET A/invoices': 6, ...further });
  });

  it("are one for a customer's invoices, and none for a filter that cannot match", async () => {
    const world = await start();
    for (const filter of [
      { kinds: ['CREDIT_NOTE'] },
      { currencies: ['EUR'] },
      { statuses: ['DRAFT'] },
      { numberContains: 'FA' },
    ]) {
      expect(await world.allInvoices('id', { filter })).toEqual([]);
    }
    expect(await world.allInvoices('id', { filter: { customers: [customerId(2)] } })).toHaveLength(10);
    expect(world.calls.map(short)).toEqual(['GET A/invoices']);
  });

  it('are one for several invoices of an account, and one for many customers', async () => {
    const world = await start();
    const ids = [...['1/1', '1/7', '1/13'].map(invoiceId), ...[1, 2, 3, 4, 5].map(customerId)];
    const { nodes } = await world.data('query ($ids: [ID!]!) { nodes(ids: $ids) { id } }', { ids });
    expect(nodes.map(({ id }) => id)).toEqual(ids);
    expect(tally(world.calls)).toEqual({ 'GET A/invoices': 1, 'GET /accounts': 1 });
  });

  it('stop at once where there are more accounts than a request may read', async () => {
    const world = await start({ quirks: { accounts: 20_000 } });
    const { invoices } = await world.data('{ invoices { sources { complete code message } } }');
    expect(invoices.sources).toEqual([
      { complete: false, code: 'CALL_BUDGET_EXCEEDED', message: expect.stringContaining('index') },
    ]);
    expect(world.calls).toHaveLength(1);
  });
});

describe('a customer', () => {
  it('has its contact, address and unspent money', async () => {
    const world = await start();
    const { customer } = flat(
      await world.data(
        `query ($id: ID!) { customer(id: $id) {
          externalId email phone address { street city region postalCode country }
          availableDeposits { remaining { amount } } availableDiscounts { description remaining { amount } }
        } }`,
        { id: customerId(2) },
      ),
    );
    expect(customer).toEqual({
      externalId: '2',
      email: 'accounts@obrienuk50.example',
      phone: '2025550101',
      address: {
        street: '11 Lakeshore Road',
        city: 'Madison',
        region: 'Wisconsin',
        postalCode: '53703',
        country: 'US',
      },
      availableDeposits: [{ remaining: '25.00' }],
      availableDiscounts: [{ description: 'Referral credit', remaining: '15.00' }],
    });
  });

  it('has an account with balances, terms and every transaction', async () => {
    const world = await start();
    const account = await world.account(
      1,
      `customer { externalId } balanceDue { amount } balanceTotal { amount } billingTerms { dueDays taxExempt }
      billingDetails { availableFunds { amount } } uninvoicedDebits { description total { amount } invoiceNumber }
      debits { externalId } payments { success } deposits { remaining { amount } } discounts { remaining { amount } }`,
    );
    expect(cents(account.balanceTotal) - cents(account.balanceDue)).toBe(4500);
    expect(account).toMatchObject({
      customer: { externalId: '1' },
      billingTerms: { dueDays: 10, taxExempt: false },
      uninvoicedDebits: [{ description: 'Cable repair', total: '45.00', invoiceNumber: null }],
    });
    const unspent = [...account.deposits, ...account.discounts].reduce(
      (sum, row) => sum + cents(row.remaining),
      0,
    );
    expect(cents(account.billingDetails.availableFunds)).toBe(unspent);
    for (const kind of ['debits', 'payments']) {
      expect(account[kind]).toHaveLength(
        (await world.direct('GET', `/accounts/1/transactions/${kind}`)).length,
      );
    }
    expect(await world.account(99, 'externalId')).toBeNull();
  });
});

it('lists the services that a line can name', async () => {
  const world = await start();
  const { sonarServices } = flat(
    await world.data(
      '{ sonarServices(backend: "sonar") { externalId name type application amount { amount } } }',
    ),
  );
  expect(sonarServices).toContainEqual({
    externalId: '7',
    name: 'Technician Visit',
    type: 'one time',
    application: 'debit',
    amount: '60.50',
  });
});
