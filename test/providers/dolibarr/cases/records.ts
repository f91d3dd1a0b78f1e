import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { flat } from '../../../support/flat.js';
import { startGateway } from '../../../support/harness.js';
import { loaded, ONCE } from '../../../sync/support.js';
import { customerId } from '../support.js';
import { bookkeeper, DEPOSIT, PROFORMA, STORIES } from './stories.js';

const cents = (amount) => Math.round(Number(amount) * 100);
const addUp = (rows) => rows.reduce((total, { amount }) => total + cents(amount), 0);

/** The entries that an index derives, against figures worked out by hand and against Dolibarr's own balances. */
export function records(world) {
  const books = {};
  let gateway;
  beforeAll(async () => {
    for (const [name, { book }] of Object.entries(STORIES))
      await book((books[name] = bookkeeper(world, await world.rest.createCustomer())));
    gateway = await startGateway({ backends: { dolibarr: { ...world.backends.dolibarr, index: ONCE } } });
    await loaded(gateway);
  }, 300_000);
  afterAll(() => gateway?.close());

  async function list(field, selection, { customer }) {
    const document = `query ($customers: [ID!]) {
      ${field}(first: 100, filter: { customers: $customers }) { nodes { ${selection} } sources { complete } }
    }`;
    const { nodes, sources } = (await gateway.data(document, { customers: [customerId(customer)] }))[field];
    expect(sources).toEqual([{ complete: true }]);
    return flat(nodes);
  }
  const entriesOf = (name) =>
    list(
      'receivableEntries',
      'kind day dayInferred amount { amount } invoice { purchaseOrder }',
      books[name],
    );

  describe.for(Object.entries(STORIES))('%s', ([name, { entries, payments, rate = 1 }]) => {
    test('has the entries that were worked out by hand', async () => {
      const describeDay = ({ day, dayInferred }) =>
        dayInferred
          ? '?'
          : Math.abs(Date.parse(day) - Date.now()) < 2 * 86_400_000
            ? 'today'
            : day.replace('2025-', '');
      const told = (await entriesOf(name)).map((entry) =>
        [entry.kind, entry.invoice?.purchaseOrder ?? 'account', entry.amount, describeDay(entry)].join(' '),
      );
      expect(told.sort()).toEqual(entries.toSorted());
    });

    test("agrees with Dolibarr's remainders, and with its balance of the customer", async () => {
      const { customer, credits } = books[name];
      const all = await entriesOf(name);
      const rows = await world.rest.list('/invoices', { thirdparty_ids: customer });
      const open = rows.filter(({ statut }) => statut === '1');
      const proformas = open.filter(({ type }) => Number(type) === PROFORMA);
      for (const row of rows) {
        const own = all.filter(({ invoice }) => invoice?.purchaseOrder === row.ref_client);
        const isOwed = open.includes(row) && !proformas.includes(row);
        expect(addUp(own), row.ref_client).toBe(isOwed ? cents(row.remaintopay * rate) : 0);
      }
      // Dolibarr counts pro formas as owed, and tells the unused credit apart. A deposit is an advance, and no credit.
      const { opened } = await world.rest.get(`/thirdparties/${customer}/outstandinginvoices`);
      const unused = (await credits('available')).filter(({ factype }) => Number(factype) !== DEPOSIT);
      const less = [...unused.map((row) => row.amount_ttc), ...proformas.map((row) => row.remaintopay)];
      expect(addUp(all)).toBe(cents(less.reduce((balance, amount) => balance - amount, opened) * rate));
    });

    if (!payments) return;
    test('has each payment once, with its shares', async () => {
      const selection = 'amount { amount } allocations { invoice { purchaseOrder } amount { amount } }';
      const told = (await list('payments', selection, books[name])).map(({ amount, allocations }) => {
        const shares = allocations.map((share) => `${share.invoice.purchaseOrder} ${share.amount}`);
        return `${amount}: ${shares.sort().join(', ')}`;
      });
      expect(told).toEqual(payments);
    });
  });
}
