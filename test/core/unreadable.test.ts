import { describe, expect, test } from 'vitest';
import { BackendError } from '../../src/domain/errors.js';
import { invoice, newStoreUrl } from '../store/support.js';
import { customerId, invoiceId, startBooks } from '../support/memory-provider.js';
import { eventually, listOf, loaded, ONCE, swept, SWEEPING } from '../sync/support.js';

const INVOICES = [
  invoice(1),
  invoice(2, { customerKey: '2', currency: 'USD', issuedOn: '2026-05-01', dueOn: '2026-05-31' }),
];
const auth = {
  apiKeys: [
    { name: 'staff', key: 'staff' },
    { name: 'other', key: 'other', customers: [customerId(1)] },
    { name: 'owner', key: 'owner', customers: [customerId(2)] },
  ],
};
const NAMED = expect.stringContaining('Invoice 2 (INV-2) could not be read');

async function start(index) {
  const gateway = await startBooks(INVOICES, { index, auth, store: await newStoreUrl() });
  const staff = gateway.as('staff');
  await loaded(staff);
  gateway.books.broken.add('2');
  await swept(staff);
  const download = (query, key = 'staff') =>
    fetch(`${gateway.url}/export/invoices?${query}`, { headers: { authorization: `Bearer ${key}` } });
  return Object.assign(gateway, { staff, download });
}

describe.each([
  ['live', false],
  ['in the index', SWEEPING],
])('an unreadable invoice, %s,', (_, index) => {
  test('is named by the lists that may hold it, and spoils no other', async () => {
    const { staff } = await start(index);
    for (const filter of [{}, { currencies: ['USD'] }, { statuses: ['OPEN'] }, { search: 'customer 2' }]) {
      expect(await listOf(staff, { filter })).toMatchObject({
        complete: false,
        totalCount: null,
        message: NAMED,
      });
    }
    for (const filter of [
      { customers: [customerId(1)] },
      { currencies: ['EUR'] },
      { issuedOn: { to: '2026-04-30' } },
      { dueOn: { to: '2026-04-30' } },
      { numberContains: 'INV-1' },
    ]) {
      expect(await listOf(staff, { filter })).toMatchObject({ complete: true, ids: [invoiceId(1)] });
    }
  });

  test('fails only the exports that may include it', async () => {
    const { download } = await start(index);
    const all = await download('format=csv');
    expect([all.ok, await all.text()]).toEqual([false, NAMED]);
    const march = await download('issuedTo=2026-03-31');
    expect([march.ok, await march.text()]).toEqual([true, expect.stringContaining('INV-1')]);
  });

  test("makes its own customer's list incomplete, and leaves no trace for another customer", async () => {
    const gateway = await start(index);
    expect(await listOf(gateway.as('owner'))).toMatchObject({ complete: false });
    expect(await listOf(gateway.as('other'))).toMatchObject({ complete: true, totalCount: 1 });
    expect((await gateway.download('format=csv', 'other')).ok).toBe(true);
  });
});

test('an invoice that was unreadable at the load is read again before the next sweep', async () => {
  const unreadable = { key: '2', customerKey: '2', reason: 'It has no total.' };
  const listInvoices = async () => ({ invoices: [INVOICES[0]], more: false, problems: [unreadable] });
  const gateway = await startBooks(INVOICES, { index: ONCE, connector: { listInvoices } });
  await eventually(async () =>
    expect(await listOf(gateway)).toMatchObject({ complete: true, totalCount: 2 }),
  );
});

describe("by id, another customer's unreadable invoice answers like a missing one", () => {
  async function expectHidden(gateway) {
    const ask = (token, key) =>
      gateway.as(token).query('query ($id: ID!) { invoice(id: $id) { number } }', { id: invoiceId(key) });
    const pdf = (key) =>
      fetch(`${gateway.url}/invoices/${invoiceId(key)}/pdf`, { headers: { authorization: 'Bearer other' } });
    for (const key of [2, 99]) {
      const { data, errors } = await ask('other', key);
      expect([data, errors, (await pdf(key)).status]).toEqual([{ invoice: null }, undefined, 404]);
    }
    for (const token of ['owner', 'staff'])
      expect((await ask(token, 2)).errors).toMatchObject([{ extensions: { code: 'BACKEND_BAD_REPLY' } }]);
  }

  test('where the connector says whose it is', async () => {
    const gateway = await startBooks(INVOICES, { auth });
    gateway.books.broken.add('1').add('2');
    await expectHidden(gateway);
  });

  test('where it does not', async () => {
    const getInvoices = async (keys) => keys.map((key) => (key === '2' ? new TypeError('no total') : null));
    await expectHidden(await startBooks(INVOICES, { auth, connector: { getInvoices } }));
  });

  test('but an outage is told', async () => {
    const fail = () => Promise.reject(new BackendError('BACKEND_UNAVAILABLE', 'It is down.'));
    const gateway = await startBooks(INVOICES, {
      auth,
      connector: { getInvoices: fail, listInvoices: fail },
    });
    const { errors } = await gateway.as('other').query(`{ invoice(id: "${invoiceId(2)}") { id } }`);
    expect(errors).toMatchObject([{ extensions: { code: 'BACKEND_UNAVAILABLE' } }]);
  });
});
