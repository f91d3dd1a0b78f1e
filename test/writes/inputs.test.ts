import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { addDays, today } from '../../src/domain/day.js';
import { allFive, idOf, PROVIDERS, startWorld } from '../support/harness.js';
import { create } from '../sync/support.js';

let world;
beforeAll(async () => {
  world = await startWorld(allFive({ invoices: 6 }));
});
afterAll(() => world.close());

async function expectRefused(mutation, input, field) {
  const before = world.calls.length;
  const { userErrors } = await world.mutate(mutation, { idempotencyKey: randomUUID(), ...input });
  expect(userErrors).toMatchObject([{ code: 'INVALID_INPUT', field: ['input', field] }]);
  const sent = world.calls
    .slice(before)
    .filter(({ request, route }) => request.method !== 'GET' && !/token|Get/.test(route));
  expect(sent.map(({ route }) => route)).toEqual([]);
}

test.each(PROVIDERS)('%s refuses a due date in the past where no invoice date is given', async (backend) => {
  const input = {
    customer: idOf('Customer', backend, backend === 'simpro' ? '0/1' : 1),
    // No time zone is two days behind UTC.
    dueOn: addDays(today('UTC'), -2),
    lines: [{ description: 'Survey', unitPrice: '35.25' }],
    ...(backend === 'dollr' && { currency: 'USD' }),
  };
  await expectRefused('invoiceCreate', input, 'dueOn');
});

test.each(['dolibarr', 'simpro', 'dollr', 'billing'])(
  '%s refuses to clear the invoice date',
  async (backend) => {
    await expectRefused('invoiceUpdate', { id: await create(world, backend), issuedOn: null }, 'issuedOn');
  },
);

test.each(['description', 'quantity', 'unitPrice', 'taxRate'])(
  "a line's %s cannot be cleared",
  async (field) => {
    const { invoice } = await world.data(
      `{ invoice(id: "${await create(world, 'dolibarr')}") { lines { id } } }`,
    );
    await expectRefused('invoiceLineUpdate', { id: invoice.lines[0].id, [field]: null }, field);
  },
);
