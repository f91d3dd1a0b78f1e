import { randomUUID } from 'node:crypto';
import { expect, onTestFinished } from 'vitest';
import { Halt } from '../../../src/sandbox/sandbox.js';
import { idOf, startWorld } from '../../support/harness.js';

export const invoiceId = (key) => idOf('Invoice', 'billing', key);
export const customerId = (key) => idOf('Customer', 'billing', key);

export const INVOICE = `id externalId status paymentStatus issuedOn dueOn note currency
  subtotal { amount } tax { amount } total { amount } amountPaid { amount } amountDue { amount }
  customer { externalId name }
  lines { id description quantity unitPrice { amount } taxRate subtotal { amount } }
  payments { id amount { amount } paidOn method reference }
  discounts { description amount { amount } }
  discrepancies { code }`;

/** A gateway over one Billing sandbox, closed after the test. */
export async function billingWorld(spec = {}, config = {}, others = {}) {
  const world = await startWorld({ billing: spec, ...others }, config);
  onTestFinished(world.close);

  /** What a member of staff does in Billing itself. */
  function direct(route, id?, body?, query = '') {
    const request = { params: { id: String(id) }, body, query: new URLSearchParams(query), baseUrl: '' };
    try {
      return JSON.parse(world.sandboxes.billing.routes[route](request).text);
    } catch (error) {
      if (error instanceof Halt) return error.reply.body;
      throw error;
    }
  }

  const write = (name, input, selection = `invoice { ${INVOICE} }`) =>
    world.mutate(name, { idempotencyKey: randomUUID(), ...input }, selection);

  async function succeed(name, input, selection?) {
    const payload = await write(name, input, selection);
    expect(payload.userErrors).toEqual([]);
    return payload.invoice ?? payload;
  }

  return Object.assign(world, {
    direct,
    quirks: world.sandboxes.billing.quirks,
    write,
    succeed,
    held: (key) => direct('GET /api/Billing/GetInvoice/{id}', key).data,
    counts: () => world.sandboxes.billing.counts(),
    read: async (key, selection = INVOICE) =>
      (await world.data(`{ invoice(id: "${invoiceId(key)}") { ${selection} } }`)).invoice,
    create: (input = {}) =>
      succeed('invoiceCreate', {
        customer: customerId(1),
        lines: [{ description: 'Hosting', quantity: '2', unitPrice: '50' }],
        ...input,
      }),
    pay: (invoice, input = {}) =>
      succeed(
        'paymentRecord',
        { allocations: [{ invoice: invoice.id }], ...input },
        `payment { id amount { amount } paidOn method reference } invoices { ${INVOICE} }`,
      ),

    /** Expects one refusal, at `field` where one is given, and no write upstream. Gives its message. */
    async refuse(name, input, code, field?) {
      let payload;
      const calls = await world.callsOf(async () => (payload = await write(name, input, '')));
      expect(payload.userErrors).toMatchObject([
        { code, ...(field && { field: ['input', ...field.split('.')] }) },
      ]);
      expect(calls.filter(({ request }) => request.method !== 'GET')).toEqual([]);
      return payload.userErrors[0].message;
    },

    /** Changes each invoice in the replies to reads. */
    rewrite(change) {
      world.intercept = (_call, apply) => {
        const reply = apply();
        const body = reply.body ?? JSON.parse(reply.text);
        [body.data ?? []].flat().forEach(change);
        return { status: 200, body };
      };
    },
  });
}
