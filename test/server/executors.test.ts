import { compileQuery } from 'graphql-jit';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { allFive, idOf, startGateway, startSandboxes } from '../support/harness.js';
import { detailsTypes, everyInvoiceField } from './every-field.js';
import { openInvoiceOf } from './support.js';

// Test files share their modules, so this one loads its own copies and leaves none behind.
vi.hoisted(() => vi.resetModules());
vi.mock('graphql-jit', { spy: true });
afterAll(() => {
  vi.doUnmock('graphql-jit');
  vi.resetModules();
});

let upstream, jit, plain;
beforeAll(async () => {
  upstream = await startSandboxes(
    allFive({ invoices: 12, settings: { retries: 0, breakerFailures: 1_000 } }),
  );
  jit = await startGateway({ backends: upstream.backends, executor: 'jit' });
  plain = await startGateway({ backends: upstream.backends, executor: 'graphql' });
});
afterAll(async () => {
  await Promise.all([jit.close(), plain.close()]);
  await upstream.close();
});

/** Drops what differs between any two requests: times, ids of requests, and the order of errors. */
function comparable({ errors, ...response }) {
  const text = JSON.stringify({ ...response, errors: errors?.map((error) => JSON.stringify(error)).sort() });
  return JSON.parse(
    text.replace(
      /"lastSuccessAt":"[^"]*"|\\"requestId\\":\\"[^\\]*\\"/g,
      (found) => found.split(':')[0] + ':0',
    ),
  );
}

/** A query is compiled on its second run. */
async function expectEqualAnswers(query, variables = {}) {
  await jit.query(query, variables);
  const expected = await plain.query(query, variables);
  expect(comparable(await jit.query(query, variables))).toEqual(comparable(expected));
  return expected;
}

const first = idOf('Invoice', 'dolibarr', 1);

describe('the compiled and the plain executor', () => {
  it('differ in that one compiles a repeated query, once', async () => {
    vi.mocked(compileQuery).mockClear();
    for (const gateway of [plain, plain, jit]) await gateway.data('query Repeated { backends { id } }');
    expect(compileQuery).not.toHaveBeenCalled();
    for (const gateway of [jit, jit]) await gateway.data('query Repeated { backends { id } }');
    expect(vi.mocked(compileQuery).mock.results).toMatchObject([{ value: { query: expect.any(Function) } }]);
  });

  it('agree on every field of every provider', async () => {
    const signed = ['InvoiceDocument.url', 'InvoiceDocument.expiresAt'];
    const { schema } = jit.gateway.services;
    for (const type of detailsTypes(schema)) {
      const { data } = await expectEqualAnswers(
        `{ invoices(first: 100) { nodes { ${everyInvoiceField(schema, type, signed)} } } }`,
      );
      expect(data.invoices.nodes.length).toBeGreaterThanOrEqual(60);
    }
  });

  it('agree on the default of a variable that cannot be null', async () => {
    const { data } = await expectEqualAnswers(
      'query ($first: Int! = 2) { invoices(first: $first) { nodes { id } } }',
    );
    expect(data.invoices.nodes).toHaveLength(2);
  });

  const TOTALS = 'fragment T on Invoice { number total { amount } }';
  it.each([
    [
      `query ($a: Boolean!) { invoices(first: 3) { nodes { id lines @include(if: $a) { id } tax @skip(if: $a) { amount } } } }`,
      { a: true },
    ],
    [
      `query ($a: Boolean!) { invoices(first: 3) { nodes { total @skip(if: $a) { amount } total { currency } } } }`,
      { a: true },
    ],
    [
      `query ($a: Boolean!) { invoices(first: 3) { a: nodes @skip(if: $a) { ...T } b: nodes { ...T } } } ${TOTALS}`,
      { a: true },
    ],
    [
      `query ($a: Boolean!) { invoices(first: 3) { a: nodes { id ...T @skip(if: $a) } b: nodes { ...T } } } ${TOTALS}`,
      { a: true },
    ],
    [
      'query ($ids: [ID!]!) { nodes(ids: $ids) { __typename id ... on Customer { name } } }',
      { ids: ['x', first, idOf('Customer', 'dolibarr', 1)] },
    ],
    ['query ($ids: [ID!]!) { nodes(ids: $ids) { id } }', { ids: first }],
    [
      'query ($s: [InvoiceStatus!], $d: Date) { invoices(filter: { statuses: $s, dueOn: { to: $d } }) { nodes { id } } }',
      { s: 'OPEN' },
    ],
    [
      'query ($f: InvoiceFilter, $n: Int) { invoices(filter: $f, first: $n) { nodes { id } } }',
      { f: { kinds: 'STANDARD', search: null }, n: null },
    ],
    ['{ invoices(first: 2, filter: { search: "`${x}\\"\\\\ \\u2028" }) { nodes { id } } }', {}],
    ['query delete { constructor: backends { toString: id } }', {}],
    ['{ __proto__: backends { __proto__: id } }', {}],
    ['{ agedReceivables { totals { buckets { count amount { formatted(locale: "de") } } } } }', {}],
  ])('agree on the data of %s', async (query, variables) => {
    expect((await expectEqualAnswers(query, variables)).errors).toBeUndefined();
  });

  it.each([
    ['{ invoices(first: 251) { nodes { id } } backends { id } }', {}, 'LIMIT_EXCEEDED'],
    ['{ invoices(after: "nonsense") { nodes { id } } }', {}, 'BAD_USER_INPUT'],
    [
      'query ($f: InvoiceFilter) { invoices(filter: $f) { totalCount } }',
      { f: { dueOn: { to: '2024-02-30' } } },
      'BAD_USER_INPUT',
    ],
    [
      'query ($f: InvoiceFilter) { invoices(filter: $f) { totalCount } }',
      { f: { colour: 'red' } },
      'BAD_USER_INPUT',
    ],
    ['query ($id: ID = "a") { invoice(id: $id) { id } }', { id: null }, 'BAD_USER_INPUT'],
    ['query ($a: Boolean = true) { backends @include(if: $a) { id } }', { a: null }, 'BAD_USER_INPUT'],
    ['{ invoices(first: 3) { nodes { total { formatted(locale: "!") } } } }', {}, 'BAD_USER_INPUT'],
    ['{ nothing }', {}, 'GRAPHQL_VALIDATION_FAILED'],
  ])('agree on the errors of %s', async (query, variables, code) => {
    expect((await expectEqualAnswers(query, variables)).errors[0].extensions.code).toBe(code);
  });

  it('agree when a backend fails, and keep each result in its place', async ({ onTestFinished }) => {
    const others = await jit.allInvoices('id', { filter: { backends: ['simpro'] } });
    upstream.intercept = (call, apply) => (call.sandbox === 'dolibarr' ? { status: 503 } : apply());
    onTestFinished(() => (upstream.intercept = undefined));
    const ids = [others[0].id, first, 'missing', others[1].id];
    const { data, errors } = await expectEqualAnswers('query ($ids: [ID!]!) { nodes(ids: $ids) { id } }', {
      ids,
    });
    expect(data.nodes).toEqual([others[0], null, null, others[1]]);
    expect(errors).toMatchObject([{ path: ['nodes', 1], extensions: { code: 'BACKEND_UNAVAILABLE' } }]);
  });

  it('run mutations one after another', async () => {
    const { id, amountDue } = await openInvoiceOf(jit);
    const pay = (key) =>
      `${key}: paymentRecord(input: { idempotencyKey: $${key}, allocations: [{ invoice: $id, amount: "1" }] }) { invoices { amountDue { amount } } }`;
    const query = `mutation ($id: ID!, $a: String!, $b: String!) { ${pay('a')} ${pay('b')} }`;
    const paid = [];
    for (const [round, gateway] of [jit, jit, plain].entries()) {
      const data = await gateway.data(query, { id, a: `a${round}`, b: `b${round}` });
      paid.push(
        ...Object.values(data).map(({ invoices }) =>
          Math.round(amountDue.amount - invoices[0].amountDue.amount),
        ),
      );
    }
    expect(paid).toEqual([1, 2, 3, 4, 5, 6]);
  });
});
