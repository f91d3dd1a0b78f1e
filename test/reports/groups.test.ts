import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import {
  createClient,
  CustomerGroupDeleteDocument,
  CustomerGroupSaveDocument,
} from '../../src/client/index.js';
import { newStoreUrl } from '../store/support.js';
import { idOf, startGateway } from '../support/harness.js';
import { createMemoryProvider } from '../support/memory-provider.js';
import { bill } from '../sync/books.js';
import { loaded, ONCE } from '../sync/support.js';
import { reportsOf } from './support.js';

/** By backend: name, what is owed, e-mail address and tax id. A customer's key is its place, from 1. */
const CUSTOMERS = {
  north: [
    ['Müller & Söhne GmbH', '100.00', null, 'DE 123.456.789'],
    ['Acme, Inc.', '120.00', null, null],
    ['Harbour Dental', '1.00', 'Accounts@harbour.example', null],
    ['Nordic Oy', '2.00', null, 'FI11112222'],
    ['Twin', '3.00', null, 'n/a'],
    ['Twin', '4.00', null, null],
  ],
  south: [
    ['Mueller und Soehne', '50.00', null, '123456789'],
    ['The ACME Company', '-20.00', null, null],
    ['Dr Lee', '5.00', 'accounts@harbour.example ', 'n/a'],
    ['Nordic AB', '6.00', null, 'SE33334444'],
  ],
};
const id = (name) => idOf('Customer', { n: 'north', s: 'south' }[name[0]], name[1]);
const ids = (names) => names.split(' ').map(id);

function connectorOf(rows) {
  const customers = rows.map(([name, , email, taxId], n) => ({
    key: String(n + 1),
    externalId: String(n + 1),
    name,
    contact: { email, phone: null, taxId },
    address: null,
  }));
  const invoices = rows.map(([, due], n) =>
    bill(n + 1, due, due, { customerKey: String(n + 1), lines: [], payments: [] }),
  );
  const find = (records) => async (keys) =>
    keys.map((key) => records.find((each) => each.key === key) ?? null);
  return {
    getInvoices: find(invoices),
    listInvoices: async () => ({ invoices, more: false }),
    getCustomers: find(customers),
    listCustomers: async () => ({ customers, more: false }),
  };
}

const apiKeys = [
  { name: 'staff', key: 'staff', scopes: ['read', 'write'] },
  { name: 'reader', key: 'reader', scopes: ['read'] },
  { name: 'south', key: 'south', scopes: ['read', 'write'], backends: ['south'] },
  { name: 'portal', key: 'portal', scopes: ['read', 'write'], customers: ids('s1') },
];
const GROUP = 'group { id name customers { id } } userErrors { code field }';
const PERIOD = { from: '2026-03-01', to: '2026-03-31' };

let gateway, staff;
beforeAll(async () => {
  const memory = createMemoryProvider();
  const provider = {
    ...memory,
    settings: z.strictObject({ books: z.string() }),
    createConnector: (settings) => ({
      ...memory.createConnector(),
      ...connectorOf(CUSTOMERS[settings.books]),
    }),
  };
  const backend = (books) => ({ provider: 'memory', url: 'http://127.0.0.1', index: ONCE, books });
  const backends = { north: backend('north'), south: backend('south') };
  gateway = await startGateway(
    { backends, auth: { apiKeys }, store: await newStoreUrl(), changes: { pollMs: 25 } },
    { providers: [provider] },
  );
  staff = gateway.as('staff');
  await loaded(staff);
});
afterAll(() => gateway.close());

const SAVE = `mutation ($input: CustomerGroupSaveInput!) { customerGroupSave(input: $input) { ${GROUP} } }`;
const save = async (client, input) => (await client.data(SAVE, { input })).customerGroupSave;
const remove = async (client, id) =>
  (await client.data(`mutation { customerGroupDelete(input: { id: "${id}" }) { ${GROUP} } }`))
    .customerGroupDelete;
const groupsOf = async (client) =>
  (await client.data('{ customerGroups { nodes { name customers { id } } } }')).customerGroups.nodes.map(
    ({ name, customers }) => [name, customers.map((customer) => customer.id)],
  );
const suggestionsOf = async (client) =>
  (
    await client.data('{ customerGroupSuggestions { customers { id } reasons } }')
  ).customerGroupSuggestions.map(({ customers, reasons }) => [
    customers.map((customer) => customer.id),
    ...reasons,
  ]);
const debtorsOf = async (client, variables = {}) =>
  (await reportsOf(client).debtors({ currency: 'EUR', ...variables })).nodes.map(
    ({ name, balance }) => `${name} ${balance}`,
  );

test('suggestions give their reasons, keep two tax ids apart, and merge nothing', async () => {
  expect(await suggestionsOf(staff)).toEqual([
    [ids('n1 s1'), 'Same tax id: 123456789'],
    [ids('n3 s3'), 'Same e-mail address: accounts@harbour.example'],
    [ids('n2 s2'), 'Same name: acme'],
  ]);
  expect(await groupsOf(staff)).toEqual([]);
  expect(await debtorsOf(staff, { first: 2 })).toEqual(['Acme, Inc. 120.00', 'Müller & Söhne GmbH 100.00']);
  for (const key of ['south', 'portal']) expect(await suggestionsOf(gateway.as(key))).toEqual([]);
});

describe('with two groups', () => {
  let mueller, acme;
  beforeAll(async () => {
    mueller = (await save(staff, { name: ' Müller ', customers: ids('n1 s1 n1') })).group.id;
    acme = (await save(staff, { name: 'Acme', customers: ids('n2 s2') })).group.id;
  });
  afterAll(() => Promise.all([mueller, acme].map((each) => remove(staff, each))));

  test('each is one debtor on every page, and no longer suggested', async () => {
    const expected = [
      'Müller 150.00',
      'Acme 100.00',
      'Nordic AB 6.00',
      'Dr Lee 5.00',
      'Twin 4.00',
      'Twin 3.00',
    ];
    for (const variables of [{}, { on: PERIOD.to }, { rates: [] }]) {
      const rows = [];
      for (let after; rows.length < expected.length;) {
        const { nodes, pageInfo } = await reportsOf(staff).debtors({
          currency: 'EUR',
          first: 1,
          after,
          ...variables,
        });
        rows.push(`${nodes[0].name} ${nodes[0].balance}`);
        after = pageInfo.endCursor;
      }
      expect(rows).toEqual(expected);
    }
    expect(await debtorsOf(staff, { filter: { customers: [acme, id('s1')] } })).toEqual([
      'Acme 100.00',
      'Müller 50.00',
    ]);
    expect(await suggestionsOf(staff)).toHaveLength(1);
  });

  test('a group is found by its id, and counts as one debtor', async () => {
    const query = `query ($id: ID!) { customerGroup(id: $id) { name } debtors(currency: "EUR", first: 1) { totalCount } }`;
    expect(await staff.data(query, { id: acme })).toEqual({
      customerGroup: { name: 'Acme' },
      debtors: { totalCount: (await debtorsOf(staff)).length },
    });
    expect((await staff.data(query, { id: id('s1') })).customerGroup).toBeNull();
  });

  test("a group's statement and ageing cover all its customers", async () => {
    const { statement, ageing } = reportsOf(staff);
    const asked = { ...PERIOD, customers: [mueller], first: 1 };
    const [{ lines }] = (await statement(asked)).accounts;
    const [next] = (await statement({ ...asked, after: lines.pageInfo.endCursor })).accounts;
    expect([lines.nodes[0].balance, next.lines.nodes[0].balance, next.closing]).toEqual([
      '100.00',
      '150.00',
      '150.00',
    ]);
    expect((await ageing({ filter: { customers: [mueller] } })).totals).toMatchObject([
      { balance: '150.00' },
    ]);
  });

  test('a group widens nothing for a key or a token', async () => {
    const [south, portal] = ['south', 'portal'].map(gateway.as);
    expect(await groupsOf(south)).toEqual([
      ['Acme', ids('s2')],
      ['Müller', ids('s1')],
    ]);
    expect(await groupsOf(portal)).toEqual([]);
    expect(await debtorsOf(south, { first: 1 })).toEqual(['Müller 50.00']);
    expect(await debtorsOf(portal)).toEqual(['Mueller und Soehne 50.00']);
    for (const client of [south, portal])
      expect((await reportsOf(client).statement({ ...PERIOD, customers: [mueller] })).accounts).toMatchObject(
        [{ closing: '50.00' }],
      );
    expect((await reportsOf(portal).statement({ ...PERIOD, customers: [acme] })).accounts).toEqual([]);
  });

  test('a key changes only the members that it sees, and a token or a reader none', async () => {
    const south = gateway.as('south');
    const owed = async () =>
      (await reportsOf(staff).ageing({ filter: { customers: [acme] } })).totals[0].balance;
    expect([await owed(), await owed()]).toEqual(['100.00', '100.00']);
    expect((await save(south, { id: acme, name: 'Acme', customers: ids('s2 s4') })).userErrors).toEqual([]);
    expect((await groupsOf(staff))[0]).toEqual(['Acme', ids('n2 s2 s4')]);
    expect(await owed()).toBe('106.00');
    expect((await remove(south, acme)).userErrors).toMatchObject([{ code: 'INVALID_STATE' }]);
    expect((await save(south, { name: 'X', customers: ids('n3') })).userErrors).toMatchObject([
      { code: 'NOT_FOUND' },
    ]);
    for (const key of ['portal', 'reader']) {
      const { errors } = await gateway.as(key).query(SAVE, { input: { name: 'X', customers: ids('s1') } });
      expect(errors[0].extensions.code).toBe('FORBIDDEN');
    }
    await save(staff, { id: acme, name: 'Acme', customers: ids('n2 s2') });
  });

  test('bad input changes nothing', async () => {
    const before = await groupsOf(staff);
    for (const [input, code, field] of [
      [{ name: ' ' }, 'INVALID_INPUT', 'name'],
      [{ name: 'a\0b' }, 'INVALID_INPUT', 'name'],
      [{ customers: [] }, 'INVALID_INPUT', 'customers'],
      [{ customers: ids('n3 n9') }, 'NOT_FOUND', 'customers.1'],
      [{ customers: ids('n3 s1') }, 'INVALID_STATE', 'customers.1'],
      [{ id: 'group_1' }, 'NOT_FOUND', 'id'],
    ]) {
      expect(await save(staff, { name: 'New', customers: ids('n3'), ...input })).toEqual({
        group: null,
        userErrors: [{ code, field: ['input', ...field.split('.')] }],
      });
    }
    expect(await groupsOf(staff)).toEqual(before);
  });

  test('they come in pages by name, and outlive a rebuild', async () => {
    const page = async (after) =>
      (
        await staff.data(
          'query ($after: String) { customerGroups(first: 1, after: $after) { nodes { name } pageInfo { hasNextPage endCursor } } }',
          { after },
        )
      ).customerGroups;
    expect(await page((await page(null)).pageInfo.endCursor)).toMatchObject({
      nodes: [{ name: 'Müller' }],
      pageInfo: { hasNextPage: false },
    });
    const { indexes } = gateway.gateway.services.store;
    for (const backend of ['north', 'south']) await indexes.retire(backend);
    while (await indexes.clearRetired());
    await loaded(staff);
    expect(await debtorsOf(staff, { first: 2 })).toEqual(['Müller 150.00', 'Acme 100.00']);
  });
});

test('the typed client can repeat a save and a delete', async () => {
  const client = createClient({ url: `${gateway.url}/graphql`, token: 'staff' });
  const input = { idempotencyKey: 'harbour', name: 'Harbour', customers: ids('n3 s3') };
  const { group } = await client.mutate(CustomerGroupSaveDocument, { input });
  expect((await client.mutate(CustomerGroupSaveDocument, { input })).group).toEqual(group);
  await expect(
    client.mutate(CustomerGroupSaveDocument, { input: { ...input, name: 'Other' } }),
  ).rejects.toThrow('another group');
  const deletion = async () =>
    (await client.mutate(CustomerGroupDeleteDocument, { input: { id: group.id } })).group;
  expect([await deletion(), await deletion()]).toEqual([{ id: group.id, name: 'Harbour' }, null]);
  expect((await remove(staff, group.id)).userErrors).toMatchObject([{ code: 'NOT_FOUND' }]);
});
