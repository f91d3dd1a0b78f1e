import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { AWKWARD_NAME, BUSY_DAY } from '../../src/sandbox/invent.js';
import { allFive, idOf, PROVIDERS, startGateway, startWorld } from '../support/harness.js';

const FIELDS =
  'id number purchaseOrder kind status overdue currency issuedOn dueOn backend { id } customer { id name }';
const PAGE = `query ($filter: InvoiceFilter, $sort: InvoiceSort, $first: Int, $after: String) {
  invoices(filter: $filter, sort: $sort, first: $first, after: $after) {
    edges { cursor node { id backend { id } } }
    pageInfo { hasNextPage hasPreviousPage endCursor }
    sources { backend { id } complete code message asOf }
    totalCount
  }
}`;
const SORTS = ['ISSUED_ON_DESC', 'ISSUED_ON_ASC', 'DUE_ON_DESC', 'DUE_ON_ASC'];

let world;
let all;
const page = async (variables) => (await world.data(PAGE, variables)).invoices;
const ids = (invoices) => invoices.map((invoice) => invoice.id);

beforeAll(async () => {
  world = await startWorld(allFive({ invoices: 30, settings: { retries: 0, breakerFailures: 1000 } }));
  all = await world.allInvoices(FIELDS, { first: 250 });
});
afterEach(() => (world.intercept = undefined));
afterAll(() => world.close());

describe('one list across backends', () => {
  test('holds every invoice of every backend once', () => {
    expect(new Set(ids(all)).size).toBe(all.length);
    for (const name of PROVIDERS) {
      expect(all.filter(({ backend }) => backend.id === name)).toHaveLength(
        world.sandboxes[name].counts().invoices,
      );
    }
  });

  test.each(SORTS)('%s goes by day, with no date last, and then by backend', async (sort) => {
    const field = sort.startsWith('ISSUED') ? 'issuedOn' : 'dueOn';
    const rank = (invoice) =>
      invoice[field] ? Date.parse(invoice[field]) * (sort.endsWith('DESC') ? -1 : 1) : 1e15;
    const whole = await world.allInvoices(FIELDS, { sort, first: 250 });
    const sorted = whole.toSorted((a, b) => rank(a) - rank(b) || a.backend.id.localeCompare(b.backend.id));
    expect(ids(whole)).toEqual(ids(sorted));
    expect(ids(await world.allInvoices('id', { sort, first: 13 }))).toEqual(ids(whole));
  });

  test('any filter, in pages of any size, gives what filtering the whole list gives', async () => {
    const some = (values) => fc.subarray([...new Set(values)], { minLength: 1 });
    const range = fc.record(
      { from: fc.constantFrom('2026-05-01', BUSY_DAY), to: fc.constantFrom(BUSY_DAY, '2026-11-15') },
      { requiredKeys: [] },
    );
    const conditions = {
      backends: [some(PROVIDERS), (invoice, value) => value.includes(invoice.backend.id)],
      customers: [
        some(all.map((i) => i.customer.id)),
        (invoice, value) => value.includes(invoice.customer.id),
      ],
      statuses: [some(all.map((i) => i.status)), (invoice, value) => value.includes(invoice.status)],
      kinds: [some(all.map((i) => i.kind)), (invoice, value) => value.includes(invoice.kind)],
      currencies: [some(all.map((i) => i.currency)), (invoice, value) => value.includes(invoice.currency)],
      overdue: [fc.boolean(), (invoice, value) => invoice.overdue === value],
      issuedOn: [range, (invoice, value) => within(invoice.issuedOn, value)],
      dueOn: [range, (invoice, value) => within(invoice.dueOn, value)],
      numberContains: [
        fc.constantFrom('1', '00', 'inv-', '#', '%', '_', '(prov'),
        (invoice, value) => has(invoice.number, value),
      ],
      search: [
        fc.constantFrom('2', 'BAKERY', AWKWARD_NAME, '%', '_', "'"),
        (invoice, value) =>
          [invoice.number, invoice.purchaseOrder, invoice.customer.name].some((text) => has(text, value)),
      ],
    };
    const has = (text, part) => (text ?? '').toLowerCase().includes(part.toLowerCase());
    const within = (day, { from, to }) =>
      (!from && !to) || (day !== null && day >= (from ?? day) && day <= (to ?? day));
    const filters = fc
      .subarray(Object.keys(conditions), { minLength: 1, maxLength: 3 })
      .chain((names) => fc.record(Object.fromEntries(names.map((name) => [name, conditions[name][0]]))));

    await fc.assert(
      fc.asyncProperty(filters, fc.integer({ min: 9, max: 60 }), async (filter, first) => {
        const expected = all.filter((invoice) =>
          Object.entries(filter).every(([name, value]) => conditions[name][1](invoice, value)),
        );
        expect(ids(await world.allInvoices('id', { filter, first }))).toEqual(ids(expected));
        expect([null, expected.length]).toContain((await page({ filter, first })).totalCount);
      }),
      { seed: 20261224, numRuns: 50, endOnFailure: true },
    );
  });

  test("an edge's cursor goes on from that edge", async () => {
    const { edges } = await page({ first: 40 });
    const next = await page({ first: 3, after: edges[20].cursor });
    expect(next.edges).toEqual(edges.slice(21, 24));
    expect(next.pageInfo).toMatchObject({ hasPreviousPage: true, hasNextPage: true });
  });

  test('counts a list that fits its page, and matches nothing with an empty list', async () => {
    expect((await page({ first: 250 })).totalCount).toBe(all.length);
    const calls = await world.callsOf(async () => {
      expect(await page({ filter: { statuses: [] } })).toMatchObject({ edges: [], totalCount: 0 });
    });
    expect(calls).toEqual([]);
  });

  test('asks the backends at the same time, not in turn', async () => {
    const asked = new Set();
    let release;
    const everyone = new Promise((resolve) => (release = resolve));
    world.intercept = async ({ sandbox }, apply) => {
      if (asked.add(sandbox).size === PROVIDERS.length) release();
      await everyone;
      return apply();
    };
    expect((await page({})).sources.map((source) => source.complete)).toEqual(PROVIDERS.map(() => true));
  });

  test('a skipped field costs no call', async () => {
    const query =
      'query ($skip: Boolean!) { invoices(filter: {backends: ["simpro"]}) { nodes { id payments @skip(if: $skip) { id } } } }';
    const count = async (skip) => (await world.callsOf(() => world.data(query, { skip }))).length;
    expect([await count(true), await count(true), await count(true)]).toEqual([1, 1, 1]);
    expect(await count(false)).toBeGreaterThan(1);
  });
});

describe('a backend that fails', () => {
  const html = { status: 200, headers: { 'content-type': 'text/html' }, text: '<html>Maintenance</html>' };
  const faults = [
    ['is down', () => 'drop', 'BACKEND_UNAVAILABLE'],
    ['answers HTML', () => html, 'BACKEND_BAD_REPLY'],
    ['answers other JSON', () => ({ status: 200, body: { hello: 'world' } }), 'BACKEND_BAD_REPLY'],
  ];
  const cases = PROVIDERS.flatMap((name) => faults.map((fault) => [name, ...fault]));

  test.each(cases)('is named, and the others answer, when %s %s', async (name, _, fault, code) => {
    world.intercept = ({ sandbox }, apply) => (sandbox === name ? fault() : apply());
    const { edges, sources, totalCount } = await page({ first: 250 });
    expect(edges.map(({ node }) => node.id)).toEqual(ids(all.filter(({ backend }) => backend.id !== name)));
    expect(sources.filter((source) => !source.complete)).toEqual([
      {
        backend: { id: name },
        complete: false,
        code,
        message: expect.stringContaining(`"${name}"`),
        asOf: null,
      },
    ]);
    expect(totalCount).toBeNull();
  });

  test.each(PROVIDERS)('is named, and the others answer, when %s is slow', async (name) => {
    const backends = { ...world.backends, [name]: { ...world.backends[name], timeoutMs: 100 } };
    const impatient = await startGateway({ backends });
    world.intercept = ({ sandbox }, apply) => (sandbox === name ? new Promise(() => {}) : apply());
    const { edges, sources } = (await impatient.data(PAGE, { first: 250 })).invoices;
    await impatient.close();
    expect(edges.map(({ node }) => node.id)).toEqual(ids(all.filter(({ backend }) => backend.id !== name)));
    expect(sources.filter((source) => !source.complete)).toMatchObject([
      { backend: { id: name }, code: 'BACKEND_TIMEOUT' },
    ]);
  });

  test('stays incomplete on later pages of the walk that skipped it', async () => {
    world.intercept = ({ sandbox }, apply) => (sandbox === 'dolibarr' ? 'drop' : apply());
    let current = await page({ first: 10 });
    world.intercept = undefined;
    for (let n = 0; n < 2; n++) {
      current = await page({ first: 10, after: current.pageInfo.endCursor });
      expect(current.sources.filter((source) => !source.complete)).toMatchObject([
        { backend: { id: 'dolibarr' }, message: expect.stringContaining('earlier page') },
      ]);
    }
  });

  test('is an error for its own ids, and for no other', async () => {
    const [down, up] = ['dolibarr', 'billing'].map(
      (name) => all.find(({ backend }) => backend.id === name).id,
    );
    world.intercept = ({ sandbox }, apply) => (sandbox === 'dolibarr' ? 'drop' : apply());
    const { data, errors } = await world.query('query ($ids: [ID!]!) { nodes(ids: $ids) { id } }', {
      ids: [down, up],
    });
    expect(data.nodes).toEqual([null, { id: up }]);
    expect(errors).toMatchObject([
      { path: ['nodes', 0], extensions: { code: 'BACKEND_UNAVAILABLE', backend: 'dolibarr' } },
    ]);
  });
});

describe('bad input', () => {
  test('a made-up id is not found, and costs no call', async () => {
    const keys = ['../1', '1?x=1', '1/../../2', '1 or 1=1', '01', '-1', '1\n', '9'.repeat(40)];
    const made = PROVIDERS.flatMap((name) =>
      keys.flatMap((key) => [idOf('Invoice', name, key), idOf('Customer', name, key)]),
    );
    const asked = [...made, '', '1', idOf('Invoice', 'nowhere', 1), `${all[0].id}=`];
    const calls = await world.callsOf(async () => {
      const { nodes } = await world.data('query ($ids: [ID!]!) { nodes(ids: $ids) { id } }', { ids: asked });
      expect(nodes).toEqual(asked.map(() => null));
    });
    expect(calls).toEqual([]);
  });

  test.each([
    [{ after: 'nonsense' }, 'not a cursor'],
    [{ first: -1 }, 'negative'],
    [{ first: 251 }, 'maxPageSize'],
    [{ filter: { backends: ['erp'] } }, 'no backend "erp"'],
    [{ filter: { currencies: ['euro'] } }, 'no currency code'],
    [{ filter: { dueOn: { to: '2026-02-30' } } }, 'no such day as 2026-02-30'],
    [{ filter: { search: 'a\0' } }, 'NUL'],
  ])('%j is refused with its cause', async (variables, cause) => {
    const { errors } = await world.query(PAGE, variables);
    expect(errors[0].message).toContain(cause);
  });

  test("another sort's cursor is refused", async () => {
    const after = (await page({ first: 1 })).pageInfo.endCursor;
    const { errors } = await world.query(PAGE, { sort: 'DUE_ON_ASC', after });
    expect(errors).toMatchObject([{ message: expect.stringContaining('another list or sort') }]);
  });
});

describe('customers', () => {
  const CUSTOMERS = `query ($filter: CustomerFilter, $first: Int, $after: String) {
    customers(filter: $filter, first: $first, after: $after) {
      nodes { id name backend { id } } pageInfo { hasNextPage endCursor } sources { complete } totalCount
    }
  }`;

  test('come once each, in pages as in one piece', async () => {
    const whole = (await world.data(CUSTOMERS, { first: 250 })).customers;
    const paged = [];
    for (let after, more = true; more;) {
      const { nodes, pageInfo } = (await world.data(CUSTOMERS, { first: 7, after })).customers;
      paged.push(...nodes);
      ({ endCursor: after, hasNextPage: more } = pageInfo);
    }
    expect(paged).toEqual(whole.nodes);
    expect(whole.totalCount).toBe(paged.length);
    expect(ids(paged)).toEqual(expect.arrayContaining(all.map((invoice) => invoice.customer.id)));
  });

  test.each([AWKWARD_NAME, '%', '_', "o'brien (uk"])(
    '%s is only text to every provider',
    async (nameContains) => {
      const { nodes } = (await world.data(CUSTOMERS, { filter: { nameContains } })).customers;
      expect(nodes.map(({ backend, name }) => [backend.id, name])).toEqual(
        PROVIDERS.toSorted().map((id) => [id, AWKWARD_NAME]),
      );
    },
  );

  test.each(PROVIDERS)("a %s customer's invoices are that customer's share of the list", async (name) => {
    const { id } = all.find(({ backend }) => backend.id === name).customer;
    const { customer } = await world.data(
      'query ($id: ID!) { customer(id: $id) { invoices(first: 100) { nodes { id } } } }',
      { id },
    );
    expect(ids(customer.invoices.nodes)).toEqual(ids(all.filter((invoice) => invoice.customer.id === id)));
  });
});

describe('a backend whose page takes several calls', () => {
  const LIST = `query ($filter: InvoiceFilter) {
    invoices(first: 50, filter: $filter) { nodes { id } pageInfo { hasNextPage } sources { complete } }
  }`;

  test('stops once the other backends fill the page, which is then the same', async () => {
    const large = await startWorld({ billing: { invoices: 200 }, dolibarr: { invoices: 600 } });
    onTestFinished(() => large.close());
    const filter = { issuedOn: { to: '2026-10-17' } };
    const billingCalls = async (read) =>
      (await large.callsOf(read)).filter(({ sandbox }) => sandbox === 'billing').length;
    const alone = () => large.data(LIST, { filter: { ...filter, backends: ['billing'] } });
    expect(await billingCalls(alone)).toBeGreaterThan(1);
    const expected = (await large.allInvoices('id', { first: 250, filter })).slice(0, 50);

    // Billing answers after Dolibarr.
    let answered;
    const dolibarr = new Promise((resolve) => (answered = resolve));
    large.intercept = async ({ sandbox }, apply) => {
      if (sandbox === 'billing') await dolibarr.then(() => sleep(20));
      else answered();
      return apply();
    };
    let merged;
    expect(await billingCalls(async () => (merged = await large.data(LIST, { filter })))).toBe(1);
    expect(merged.invoices).toEqual({
      nodes: expected,
      pageInfo: { hasNextPage: true },
      sources: [{ complete: true }, { complete: true }],
    });
  });
});
