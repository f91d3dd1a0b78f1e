import { describe, expect, it, vi } from 'vitest';
import { createCallContext } from '../../../src/upstream/call-context.js';
import { indexesLoaded } from '../../support/indexes.js';
import { customerId, flat, short, start } from './support.js';

const cents = (amount) => Math.round(Number(amount) * 100);
const total = (entries) => entries.reduce((sum, { amount }) => sum + cents(amount), 0);

async function indexed(spec, intervalSeconds = 3600) {
  const world = await start({ ...spec, settings: { index: { intervalSeconds } } });
  await indexesLoaded(world);
  async function list(name, selection, filter = {}) {
    const type = name === 'payments' ? 'PaymentFilter' : 'EntryFilter';
    const document = `query ($filter: ${type}) { ${name}(first: 250, filter: $filter) { nodes { ${selection} } pageInfo { hasNextPage } sources { complete } } }`;
    const page = flat(await world.data(document, { filter }))[name];
    expect(page).toMatchObject({ sources: [{ complete: true }], pageInfo: { hasNextPage: false } });
    return page.nodes;
  }
  const entries = (filter?) =>
    list('receivableEntries', 'kind day dayInferred amount { amount } invoice { number }', filter);
  return Object.assign(world, {
    entries,
    payments: (filter?) =>
      list(
        'payments',
        'id amount { amount } unapplied { amount } paidOn allocations { amount { amount } }',
        filter,
      ),
    /** Each entry as `KIND amount invoice`, sorted. */
    books: async (filter?) =>
      (await entries(filter))
        .map(({ kind, amount, invoice }) => `${kind} ${amount} ${invoice?.number ?? 'account'}`)
        .sort(),
  });
}

describe('the entries', () => {
  it("give each account Sonar's own balance, and each invoice its own, with true days", async () => {
    const world = await indexed({ invoices: 39, quirks: { accounts: 3 } });
    const invoices = flat(await world.allInvoices('number amountDue { amount }'));
    const all = await world.entries();
    for (const { number, amountDue } of invoices)
      expect(total(all.filter(({ invoice }) => invoice?.number === number))).toBe(cents(amountDue));
    for (const account of [1, 2, 3]) {
      const held = await world.direct('GET', `/accounts/${account}/billing_details`);
      const own = await world.entries({ customers: [customerId(account)] });
      expect(total(own)).toBe(cents(held.balance_due) - cents(held.available_funds));
    }
    expect(all.filter(({ dayInferred }) => dayInferred)).toEqual([]);
    expect(new Set(all.map(({ kind }) => kind))).toEqual(
      new Set(['INVOICE', 'PAYMENT', 'APPLICATION', 'CREDIT_NOTE', 'VOID', 'REVERSAL']),
    );
    // Of every 13 invoices, 7 payments succeed, one of those is reversed, and one more is declined.
    expect(await world.payments()).toHaveLength(3 * 8);
  });

  it('hold one transfer over two invoices, with its excess, and its reversal', async () => {
    const world = await indexed({ invoices: 0 });
    const allocations = [
      { invoice: await world.bill('100') },
      { invoice: await world.bill('50'), amount: '80' },
    ];
    await world.pay(null, null, { allocations, allowOverpayment: true });
    const [payment] = await world.payments();
    expect(payment).toMatchObject({ amount: '180.00', unapplied: '30.00' });
    expect(payment.allocations.map(({ amount }) => amount.amount ?? amount).sort()).toEqual([
      '100.00',
      '50.00',
    ]);
    expect(total(await world.entries())).toBe(-3000);

    expect((await world.write('paymentReverse', { payment: payment.id }, '')).userErrors).toEqual([]);
    expect((await world.payments()).map(({ amount }) => amount).sort()).toEqual(['-180.00', '180.00']);
    expect(await world.books({ kinds: ['PAYMENT', 'REVERSAL'] })).toEqual([
      'PAYMENT -180.00 account',
      'REVERSAL 180.00 account',
    ]);
    expect(total(await world.entries())).toBe(15000);
    expect((await world.write('paymentReverse', { payment: payment.id }, '')).userErrors).toMatchObject([
      { code: 'INVALID_STATE' },
    ]);
  });

  it('show a credit note and a write-off for what they are', async () => {
    const world = await indexed({ invoices: 0 });
    const id = await world.bill('100');
    await world.write('creditNoteCreate', { invoice: id, amount: '30' });
    await world.write('invoiceWriteOff', { id });
    expect(await world.books()).toEqual([
      'APPLICATION -30.00 1',
      'APPLICATION 30.00 account',
      'CREDIT_NOTE -30.00 account',
      'INVOICE 100.00 1',
      'WRITE_OFF -70.00 1',
    ]);
    const selection = 'amountCredited { amount } amountWrittenOff { amount } discrepancies { code }';
    for (const live of [false, true])
      expect(flat(await world.allInvoices(selection, { live }))).toEqual([
        { amountCredited: '30.00', amountWrittenOff: '70.00', discrepancies: [] },
      ]);
  });

  it("show a void as one, and leave the invoice's payment on the account", async () => {
    const world = await indexed({ invoices: 0 });
    const id = await world.bill('100');
    await world.pay(id, '40');
    await world.write('invoiceVoid', { id });
    expect(await world.books({ kinds: ['INVOICE', 'PAYMENT', 'VOID', 'CREDIT_NOTE', 'ADJUSTMENT'] })).toEqual(
      ['INVOICE 100.00 1', 'PAYMENT -40.00 account', 'VOID -100.00 1'],
    );
    expect(await world.payments()).toMatchObject([{ amount: '40.00', unapplied: '40.00', allocations: [] }]);
  });

  it('are incomplete while an account with no invoice cannot be read', async () => {
    const world = await indexed({ invoices: 0, quirks: { forbidden: 'transactions/payments' } });
    const { payments } = await world.data('{ payments { sources { complete } } }');
    expect(payments.sources).toEqual([{ complete: false }]);
  });

  it('gain money that staff put on an account with no invoice', async () => {
    const world = await indexed({ invoices: 0 }, 1);
    await world.direct('POST', '/accounts/2/transactions/payments', { amount: 25, payment_method: 'cash' });
    await vi.waitFor(async () => expect(await world.books()).toEqual(['PAYMENT -25.00 account']), {
      timeout: 20_000,
    });
  });
});

describe('a sweep of 200 accounts', () => {
  async function sweeper() {
    const world = await start({ invoices: 200, quirks: { accounts: 200 } });
    const { connector } = world.gateway.services.backends.get('sonar');
    const stored = new Map();
    /** Gives the accounts that the sweep read, in order. */
    async function sweep(number) {
      const index = {
        sweep: number,
        invoices: async () => stored,
        invoiceKeys: async (keys) => new Map(keys.map((key) => [key, [`${key}/${key}`]])),
      };
      const keys = [];
      const calls = await world.callsOf(async () => {
        for (let resume = null, first = true; first || resume !== null; first = false) {
          const step = await connector.scan(resume, new Set(), createCallContext(), index);
          for (const invoice of step.invoices) stored.set(invoice.key, invoice);
          keys.push(...step.invoices.map(({ key }) => key));
          ({ resume } = step);
        }
      });
      expect([keys.length, new Set(keys).size]).toEqual([200, 200]);
      return calls
        .filter((call) => short(call) === 'GET A/invoices')
        .map(({ request }) => Number(request.params.account));
    }
    expect(await sweep(1)).toHaveLength(200);
    return { world, sweep };
  }

  it('reads a quarter of them, and a busy one first', async () => {
    const { world, sweep } = await sweeper();
    const turns = [await sweep(2), await sweep(3), await sweep(4), await sweep(5)];
    expect(turns.map(({ length }) => length)).toEqual([50, 50, 50, 50]);
    expect(new Set(turns.flat()).size).toBe(200);

    await world.direct('POST', '/accounts/183/transactions/payments', { amount: 5, payment_method: 'cash' });
    const read = await sweep(6);
    expect([read[0], read.length]).toEqual([183, 51]);
  });
});
