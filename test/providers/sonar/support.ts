import { randomUUID } from 'node:crypto';
import { expect, onTestFinished } from 'vitest';
import { flat } from '../../support/flat.js';
import { idOf, startWorld } from '../../support/harness.js';

export const invoiceId = (key) => idOf('Invoice', 'sonar', key);
export const customerId = (key) => idOf('Customer', 'sonar', key);

export const FIGURES = `id number status paymentStatus
  subtotal { amount } tax { amount } total { amount } amountPaid { amount } amountCredited { amount } amountDue { amount }
  discrepancies { code }`;
export const details = (selection) => `details { ... on SonarInvoiceDetails { ${selection} } }`;

export { flat };

/** A route key without its prefix: `GET A/invoices`. */
export const short = ({ route }) => route?.replace('/api/v1/accounts/{account}', 'A').replace('/api/v1', '');

export const refusal = (code, field, message?) => ({
  code,
  ...(field && { field: ['input', ...field.split('.')] }),
  ...(message && { message: expect.stringContaining(message) }),
});

/** Runs a write that must be refused before anything is sent. */
export async function expectRefused(world, write, expected) {
  const before = world.writes().length;
  expect((await write()).userErrors).toMatchObject([expected]);
  expect(world.writes().slice(before)).toEqual([]);
}

/**
 * A gateway over one Sonar sandbox, closed after the test. Of its 60 invoices on 6 accounts, invoice n is on
 * account (n - 1) % 6 + 1. Account 3 is a sub-account of account 2.
 */
export async function start(spec = {}, config = {}, others = {}) {
  const world = await startWorld({ sonar: spec, ...others }, config);
  onTestFinished(world.close);
  const write = async (name, input, selection = `invoice { ${FIGURES} }`) =>
    flat(await world.mutate(name, { idempotencyKey: randomUUID(), ...input }, selection));
  const read = async (id, selection = FIGURES) =>
    flat(await world.data(`query ($id: ID!) { invoice(id: $id) { ${selection} } }`, { id })).invoice;

  return Object.assign(world, {
    write,
    read,
    quirks: world.sandboxes.sonar.quirks,
    counts: () => world.sandboxes.sonar.counts(),
    writes: () => world.calls.filter(({ request }) => request.method !== 'GET'),

    /** Calls the sandbox behind the gateway's back. */
    async direct(method, path, body?) {
      const { url, username, password } = world.backends.sonar;
      const response = await fetch(`${url}/api/v1${path}`, {
        method,
        headers: { authorization: `Basic ${btoa(`${username}:${password}`)}` },
        body: body && JSON.stringify(body),
      });
      return (await response.json()).data;
    },

    /** Changes the body of each reply on one route. */
    rewrite(route, change) {
      world.intercept = (call, apply) => {
        const reply = apply();
        if (short(call) === route && reply.status < 300) change(reply.body, call.request);
        return reply;
      };
    },

    async account(key, selection) {
      const document = `query ($id: ID!) { sonarAccount(backend: "sonar", customer: $id) { ${selection} } }`;
      return flat(await world.data(document, { id: customerId(key) })).sonarAccount;
    },

    /** The id of a new untaxed invoice. */
    async bill(unitPrice, account = 1, input = {}) {
      const lines = [{ description: 'Work', unitPrice }];
      const made = await write('invoiceCreate', { customer: customerId(account), lines, ...input });
      expect(made.userErrors).toEqual([]);
      return made.invoice.id;
    },

    pay: (invoice, amount?, input = {}) =>
      write(
        'paymentRecord',
        { allocations: [{ invoice, amount }], ...input },
        `payment { id amount { amount } paidOn method reference } invoices { ${FIGURES} }`,
      ),
  });
}
