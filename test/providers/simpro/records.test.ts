import { expect, test } from 'vitest';
import { eventually, loaded } from '../../sync/support.js';
import { customerId, invoiceId, SEEDED, simproWorld, succeeded } from './support.js';

const ENTRIES = `query ($after: String) {
  receivableEntries(first: 250, after: $after) {
    nodes { day kind dayInferred amount { amount } invoice { number } customer { id } }
    pageInfo { hasNextPage } sources { complete }
  }
}`;

async function indexedWorld(invoices, settings = {}) {
  const world = await simproWorld({ invoices, settings: { index: { intervalSeconds: 3_600 }, ...settings } });
  await loaded(world);
  return world;
}

async function entriesOf(world) {
  const { nodes, pageInfo, sources } = (await world.data(ENTRIES)).receivableEntries;
  expect([pageInfo.hasNextPage, sources]).toEqual([false, [{ complete: true }]]);
  return nodes;
}

const journal = async (world) =>
  (await entriesOf(world))
    .map(
      ({ day, kind, amount, invoice }) => `${day} ${kind} ${amount.amount} ${invoice?.number ?? 'account'}`,
    )
    .sort();

test("each customer's entries sum to Simpro's own balances, with true days and no adjustment", async () => {
  const world = await indexedWorld(60);
  const entries = await entriesOf(world);
  expect(entries.filter(({ kind, dayInferred }) => kind === 'ADJUSTMENT' || dayInferred)).toEqual([]);

  const cents = (pairs) => {
    const sums = {};
    for (const [id, amount] of pairs) sums[id] = (sums[id] ?? 0) + Math.round(amount * 100);
    return sums;
  };
  const own = (
    await world.direct('GET', '/invoices/?pageSize=250&columns=Type,Stage,Customer,Total')
  ).body.filter(({ Type, Stage }) => Stage === 'Approved' && Type !== 'RequestForClaim');
  expect(cents(entries.map(({ customer, amount }) => [customer.id, amount.amount]))).toEqual(
    cents(own.map(({ Customer, Total }) => [customerId(Customer.ID), Total.BalanceDue])),
  );
});

test('a transfer over two invoices is one payment, and an overpayment is held whole', async () => {
  const world = await indexedWorld(16);
  const { nodes } = (
    await world.data('{ payments { nodes { amount { amount } allocations { invoice { id } } } } }')
  ).payments;
  const own = (await world.direct('GET', '/customerPayments/?columns=Invoices')).body;
  const summarise = (total, ids) => `${Number(total).toFixed(2)} ${ids.sort()}`;
  expect(
    nodes
      .map(({ amount, allocations }) =>
        summarise(
          amount.amount,
          allocations.map(({ invoice }) => invoice.id),
        ),
      )
      .sort(),
  ).toEqual(
    own
      .map(({ Invoices }) =>
        summarise(
          Invoices.reduce((sum, { Amount }) => sum + Amount, 0),
          Invoices.map(({ Invoice }) => invoiceId(Invoice.ID)),
        ),
      )
      .sort(),
  );
  expect(nodes.filter(({ allocations }) => allocations.length === SEEDED.paidTogether.length)).toHaveLength(
    1,
  );
});

test('payments, a credit note, a reversal and a void make these entries', async () => {
  const world = await indexedWorld(0, { allowPaymentDeletion: true });
  const first = await world.issued('1000.00', { issuedOn: '2026-01-10' });
  const second = await world.issued('500.00', { issuedOn: '2026-02-15' });
  await world.draft('700.00');
  succeeded(await world.pay(first.id, '400.00', { paidOn: '2026-02-05' }));
  succeeded(
    await world.write('creditNoteCreate', { invoice: first.id, amount: '100.00', issuedOn: '2026-03-03' }),
  );
  succeeded(await world.pay(first.id, '7.00', { paidOn: '2026-03-04' }));
  const mistake = (await world.invoice(first.number, 'payments { id paidOn }')).payments.find(
    ({ paidOn }) => paidOn === '2026-03-04',
  );
  succeeded(await world.write('paymentReverse', { payment: mistake.id }, ''));
  succeeded(await world.pay(second.id, '50.00', { paidOn: '2026-03-12' }));
  succeeded(await world.write('invoiceVoid', { id: second.id }));
  const today = (await world.direct('GET', '/creditNotes/900002')).body.DateIssued;

  await eventually(async () =>
    expect(await journal(world)).toEqual([
      '2026-01-10 INVOICE 1000.00 1',
      '2026-02-05 PAYMENT -400.00 1',
      '2026-02-15 INVOICE 500.00 2',
      '2026-03-03 CREDIT_NOTE -100.00 1',
      '2026-03-12 PAYMENT -50.00 2',
      `${today} APPLICATION -50.00 account`,
      `${today} APPLICATION 50.00 2`,
      `${today} VOID -500.00 2`,
    ]),
  );
});

test('an invoice has its purchase order, and a company its tax number and country code', async () => {
  const world = await indexedWorld(3);
  const { OrderNo } = (await world.direct('GET', '/invoices/1')).body;
  const selection = 'purchaseOrder adjustments { description } customer { taxId address { countryCode } }';
  expect(await world.allInvoices(selection, { filter: { search: OrderNo } })).toEqual([
    {
      purchaseOrder: OrderNo,
      adjustments: [],
      customer: { taxId: '11000000000', address: { countryCode: 'AU' } },
    },
  ]);
  expect((await world.invoice(SEEDED.paid, selection)).customer.taxId).toBeNull();
});
