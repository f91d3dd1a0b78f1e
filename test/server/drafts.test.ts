import { describe, expect, test } from 'vitest';
import { invoice } from '../store/support.js';
import { idOf, PROVIDERS } from '../support/harness.js';
import { customerId, invoiceId, startBooks } from '../support/memory-provider.js';
import {
  create,
  eventually,
  listen,
  listOf,
  loaded,
  setUp,
  succeed,
  swept,
  SWEEPING,
} from '../sync/support.js';
import { JWT, signJwt } from './support.js';

const keysFor = (customer) => ({
  apiKeys: [
    { name: 'staff', key: 'staff', scopes: ['read', 'write'] },
    { name: 'portal', key: 'portal', scopes: ['read', 'write'], customers: [customer] },
    { name: 'preview', key: 'preview', customers: [customer], showDrafts: true },
  ],
});
const download = (gateway, path, token) =>
  fetch(`${gateway.url}${path}`, { headers: { authorization: `Bearer ${token}` } });

describe.each([
  ['live', false],
  ['from the index', SWEEPING],
])('%s', (_, index) => {
  test("a customer's token sees a draft by no route, unless its key or issuer shows drafts", async () => {
    const auth = { ...keysFor(customerId(1)), jwt: { ...[JWT].flat()[0], showDrafts: true } };
    const gateway = await startBooks([invoice(1), invoice(2, { status: 'DRAFT' })], { index, auth });
    await loaded(gateway.as('staff'));
    const id = invoiceId(2);
    const document = `query ($id: ID!, $customer: ID!) {
      invoice(id: $id) { id }
      node(id: $id) { id }
      invoiceByNumber(backend: "books", number: "INV-2") { id }
      drafts: invoices(filter: { statuses: [DRAFT] }) { totalCount }
      invoices { totalCount edges { node { id } } }
      customer(id: $customer) { invoices { totalCount } }
    }`;
    const jwt = await signJwt({ scope: 'read', customers: [customerId(1)] });
    for (const [token, sees] of [
      ['portal', false],
      ['preview', true],
      [jwt, true],
      ['staff', true],
    ]) {
      const found = sees ? { id } : null;
      const totalCount = sees ? 2 : 1;
      expect(await gateway.as(token).data(document, { id, customer: customerId(1) })).toEqual({
        invoice: found,
        node: found,
        invoiceByNumber: found,
        drafts: { totalCount: totalCount - 1 },
        invoices: {
          totalCount,
          edges: [...(sees ? [{ node: { id } }] : []), { node: { id: invoiceId(1) } }],
        },
        customer: { invoices: { totalCount } },
      });
      expect((await download(gateway, `/invoices/${id}/pdf`, token)).status).toBe(sees ? 200 : 404);
      const file = await (await download(gateway, '/export/invoices', token)).text();
      expect(file.match(/INV-\d/g)).toEqual(sees ? ['INV-2', 'INV-1'] : ['INV-1']);
    }
  });
});

test('a customer hears of an invoice when it is issued and when it is withdrawn, and never of a draft', async () => {
  const gateway = await startBooks([invoice(1)], { index: SWEEPING, auth: keysFor(customerId(1)) });
  const staff = gateway.as('staff');
  await loaded(staff);
  const heard = await listen(gateway, { token: 'portal' });
  const everything = await listen(gateway, { token: 'preview' });
  const draft = { status: 'DRAFT' };
  for (const [key, fields] of [
    [2, draft],
    [2, { ...draft, note: 'Edited' }],
    [2, null],
    [3, draft],
    [3, {}],
    [3, draft],
    [4, {}],
  ]) {
    if (fields) gateway.books.invoices.set(String(key), invoice(key, fields));
    else gateway.books.invoices.delete(String(key));
    await swept(staff);
  }
  await eventually(() => expect(everything.ids()).toEqual([2, 2, 2, 3, 3, 3, 4].map(invoiceId)));
  await eventually(() => expect(heard.ids()).toEqual([3, 3, 4].map(invoiceId)));
});

test("with no index, writes to a draft are hidden too, and a customer's write to one finds nothing", async () => {
  const world = await setUp(
    { dolibarr: { invoices: 3 } },
    { auth: keysFor(idOf('Customer', 'dolibarr', 1)) },
  );
  const gateway = await world.start();
  const staff = gateway.as('staff');
  const heard = await listen(gateway, { token: 'portal' });
  const [deleted, issued, last] = [
    await create(staff, 'dolibarr'),
    await create(staff, 'dolibarr'),
    await create(staff, 'dolibarr'),
  ];
  expect(await gateway.as('portal').mutate('invoiceIssue', { id: deleted })).toMatchObject({
    userErrors: [{ code: 'NOT_FOUND' }],
  });
  await succeed(staff, 'invoiceDelete', { id: deleted });
  await succeed(staff, 'invoiceIssue', { id: issued });
  await succeed(staff, 'invoiceRevertToDraft', { id: issued });
  await succeed(staff, 'invoiceIssue', { id: last });
  await eventually(() => expect(heard.ids()).toEqual([issued, issued, last]));
});

test.each(PROVIDERS)(
  "%s: a customer's list is the staff's list of that customer, less the drafts",
  async (backend) => {
    const world = await setUp({ [backend]: { invoices: 30 } });
    const all = await world.office.allInvoices('id status customer { id }');
    const { customer } = all.find((each) => each.status === 'DRAFT' && each.customer) ?? all[0];
    const portal = (await world.start({ auth: keysFor(customer.id) })).as('portal');
    const own = all.filter((each) => each.customer?.id === customer.id);
    const ids = own.filter(({ status }) => status !== 'DRAFT').map(({ id }) => id);
    expect(await listOf(portal)).toMatchObject({ ids, totalCount: ids.length, complete: true });
    const { nodes } = await portal.data('query ($ids: [ID!]!) { nodes(ids: $ids) { id } }', {
      ids: own.map(({ id }) => id),
    });
    expect(nodes.flatMap((node) => node?.id ?? [])).toEqual(ids);
  },
);
