import { randomUUID } from 'node:crypto';
import { getOperationAST, parse } from 'graphql';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { firstResult, socketTo } from '../server/support.js';
import { clientFor } from '../support/client.js';
import { startDemo } from '../support/demo.js';
import { operationsOf, PAGES } from './markdown.js';

const examples = PAGES.flatMap((page) =>
  operationsOf(page).map((example, n) => ({ name: `${page}, example ${n + 1}`, ...example })),
);

// Queries change nothing, so they share a demo.
let shared;
afterAll(async () => (await shared)?.close());

async function freshDemo() {
  const demo = await startDemo();
  onTestFinished(demo.close);
  return demo;
}

/** What a reader who runs an example must not see. */
function faultsOf({ data, errors = [] }) {
  const faults = errors.map(({ message }) => message);
  for (const [field, value] of Object.entries(data ?? {}))
    if (value === null) faults.push(`${field} is null`);
  JSON.stringify(data, (key, value) => {
    if (key === 'userErrors') faults.push(...value.map((error) => JSON.stringify(error)));
    if (key === 'complete' && value === false) faults.push('a source is incomplete');
    return value;
  });
  return faults;
}

/** Makes invoices in every backend until the subscription tells of one. */
async function firstEvent(url, query, variables) {
  const [client, socket] = [clientFor(url), socketTo(url)];
  const { backends } = await client.data('{ backends { customerId(externalId: "1") } }');
  let result;
  firstResult(socket, query, variables).then(
    (first) => (result = first),
    (errors) => (result = { errors: [errors].flat() }),
  );
  for (let n = 0; !result && n < 50; n++) {
    const input = {
      customer: backends[n % backends.length].customerId,
      lines: [{ description: 'Audit', unitPrice: '1' }],
    };
    await client.mutate('invoiceCreate', { idempotencyKey: randomUUID(), ...input });
  }
  await socket.dispose();
  return result ?? { errors: [{ message: 'no event came' }] };
}

test.each(examples.map(({ name, ...example }) => [name, example]))('%s', async (_, { query, variables }) => {
  const operation = getOperationAST(parse(query))?.operation;
  const demo = await (operation === 'query' ? (shared ??= startDemo()) : freshDemo());
  const response = await (operation === 'subscription'
    ? firstEvent(demo.url, query, variables)
    : demo.query(query, variables));
  expect(faultsOf(response), query).toEqual([]);
});

test('examples are found, and each kind of fault would be', () => {
  expect(operationsOf('README.md')).not.toEqual([]);
  const data = {
    invoice: null,
    pay: { userErrors: [{ code: 'NOT_FOUND' }] },
    list: { sources: [{ complete: false }] },
  };
  expect(faultsOf({ data, errors: [{ message: 'Wrong.' }] })).toHaveLength(4);
});
