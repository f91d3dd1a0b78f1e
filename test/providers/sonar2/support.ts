import { randomUUID } from 'node:crypto';
import { expect } from 'vitest';
import { flat } from '../../support/flat.js';
import { idOf, startWorld } from '../../support/harness.js';
import { eventually, loaded } from '../../sync/support.js';

export const invoiceId = (key) => idOf('Invoice', 'sonar2', key);
export const customerId = (key) => idOf('Customer', 'sonar2', key);

export const FIGURES = `id number status subtotal { amount } tax { amount } total { amount }
  amountPaid { amount } amountCredited { amount } amountDue { amount } discrepancies { code }`;

export const line = (unitPrice, more = {}) => ({ description: 'Cabling', unitPrice, ...more });

/** A gateway over one sandbox. `index` is true, or the index's settings. */
export async function startSonar2({ index = undefined, invoices = 12, quirks = {}, settings = {} } = {}) {
  const own = {
    retries: 0,
    breakerFailures: 1_000,
    index: index === true ? { intervalSeconds: 3_600 } : index,
    ...settings,
  };
  const world = await startWorld(
    { sonar2: { invoices, quirks, settings: own } },
    { changes: { pollMs: 25 } },
  );
  if (index) await loaded(world);
  const write = async (name, input, selection = `invoice { ${FIGURES} }`) =>
    flat(
      await world.mutate(
        name,
        { idempotencyKey: randomUUID(), ...input },
        `${selection} warnings { message }`,
      ),
    );
  async function succeed(name, input, selection?) {
    const payload = await write(name, input, selection);
    expect(payload.userErrors).toEqual([]);
    return payload;
  }

  return Object.assign(world, {
    write,
    succeed,
    quirks: world.sandboxes.sonar2.quirks,
    counts: () => world.sandboxes.sonar2.counts(),
    read: async (id, selection = FIGURES) =>
      flat(await world.data(`query ($id: ID!) { invoice(id: $id) { ${selection} } }`, { id })).invoice,
    newCustomer: async (input = {}) =>
      (
        await succeed(
          'customerCreate',
          { backend: 'sonar2', name: 'Pine Ridge Lodge', ...input },
          'customer { id externalId }',
        )
      ).customer,
    bill: async (customer, lines, input = {}) =>
      (await succeed('invoiceCreate', { customer: customer.id, lines, ...input })).invoice,
    pay: (allocations, input = {}) =>
      write(
        'paymentRecord',
        { allocations, ...input },
        `customerPaymentId payment { id } invoices { ${FIGURES} }`,
      ),

    /** Calls the sandbox behind the gateway's back, and gives the one root field's result. */
    async direct(query) {
      const { url, token } = world.backends.sonar2;
      const headers = { authorization: `Bearer ${token}` };
      const response = await fetch(`${url}/api/graphql`, {
        method: 'POST',
        headers,
        body: JSON.stringify({ query }),
      });
      const { data, errors } = await response.json();
      expect(errors).toBeUndefined();
      return Object.values(data)[0];
    },

    /** Waits until the customer's entries, less the applications that cancel out, are these. */
    expectEntries: ({ id }, expected) =>
      eventually(async () => {
        const document = `query ($id: ID!) { receivableEntries(first: 100, filter: { customers: [$id] }) { nodes { kind amount { amount } } } }`;
        const { nodes } = flat(await world.data(document, { id })).receivableEntries;
        const [moved, booked] = [true, false].map((is) =>
          nodes.filter(({ kind }) => (kind === 'APPLICATION') === is),
        );
        expect(booked.map(({ kind, amount }) => `${kind} ${amount}`).sort()).toEqual(expected.toSorted());
        expect(moved.reduce((cents, { amount }) => cents + Math.round(amount * 100), 0)).toBe(0);
      }),
  });
}
