import { expect, test } from 'vitest';
import { eventually, loaded, swept, SWEEPING } from '../../sync/support.js';
import { dollrWorld, LIST, SEEDED, TOKEN } from './support.js';

async function indexedWorld(invoices) {
  const world = await dollrWorld({ invoices, settings: { index: SWEEPING } });
  await loaded(world);
  return world;
}

const journal = async (world) =>
  (
    await world.data('{ receivableEntries { nodes { day dayInferred kind amount { amount } } } }')
  ).receivableEntries.nodes
    .map(({ day, dayInferred, kind, amount }) => `${day}${dayInferred ? '?' : ''} ${kind} ${amount.amount}`)
    .sort();

/** Makes an invoice in Dollr itself, and gives a way to act on it on a later day. */
async function billOn(world, day, amount) {
  const { url, clientId, clientSecret } = world.backends.dollr;
  const call = async (method, path, body, headers) => {
    const reply = await fetch(url + path, {
      method,
      body: body && JSON.stringify(body),
      headers: { 'content-type': 'application/json', ...headers },
    });
    expect(reply.status).toBe(200);
    return reply.json().catch(() => undefined);
  };
  const { access_token } = await call('POST', TOKEN.split(' ')[1], {
    client_id: clientId,
    client_secret: clientSecret,
  });
  const on = (when, method, path, body?) =>
    call(method, path, body, {
      authorization: `Bearer ${access_token}`,
      'x-sandbox-time': `${when}T12:00:00Z`,
    });
  const head = {
    counterparty_id: 1,
    currency: 'USD',
    note: 'Rice',
    fee_bearer: 'PAYER',
    as_payment_link: true,
  };
  const { id, invoice_number: number } = await on(day, 'POST', '/v1/invoices/create', head);
  await on(day, 'POST', `/v1/invoices/${id}/items/add`, { name: 'Rice', currency: 'USD', qty: 1, amount });
  await on(day, 'PUT', `/v1/invoices/publish/${id}`);
  return {
    press: (when) => on(when, 'POST', `/pay/${number}`),
    cancel: (when) => on(when, 'DELETE', `/v1/invoices/cancel/${id}`),
  };
}

test('a settled payment and a cancellation make entries, and a draft or a payment under way none', async () => {
  const world = await indexedWorld(0);
  const [paid, processing, cancelled] = [
    await billOn(world, '2026-01-10', 100),
    await billOn(world, '2026-01-11', 20),
    await billOn(world, '2026-01-12', 3),
  ];
  await paid.press('2026-02-04');
  await paid.press('2026-02-05');
  await processing.press('2026-02-06');
  await cancelled.cancel('2026-03-03');
  await world.draft();
  await eventually(async () =>
    expect(await journal(world)).toEqual([
      '2026-01-10 INVOICE 100.00',
      '2026-01-11 INVOICE 20.00',
      '2026-01-12 INVOICE 3.00',
      '2026-02-05 PAYMENT -100.00',
      '2026-03-03? VOID -3.00',
    ]),
  );
  // The customer bore the fees, and they are no part of the payment.
  expect((await world.data('{ payments { nodes { paidOn amount { amount } } } }')).payments.nodes).toEqual([
    { paidOn: '2026-02-05', amount: { amount: '100.00' } },
  ]);
});

test('a draft that is cancelled was never a debt', async () => {
  const world = await indexedWorld(0);
  await world.write('invoiceVoid', { id: (await world.draft()).id });
  await swept(world);
  expect(await journal(world)).toEqual([]);
});

test('an idle sweep reads the list, and no invoice on its own', async () => {
  const world = await indexedWorld(20);
  await swept(world);
  const routes = await world.routesOf(() => swept(world));
  expect(routes).toContain(LIST);
  expect(routes.filter((route) => route.includes('/invoices/retrieve'))).toEqual([]);
});

test('only an invoice that can be paid has a link', async () => {
  const world = await dollrWorld({ invoices: 5 });
  const { id, number } = await world.draft();
  await world.write('invoiceIssue', { id });
  expect((await world.read(6, 'payUrl')).payUrl).toBe(`${world.sandboxUrl}/dollr/pay/${number}`);
  for (const key of [SEEDED.PAID, SEEDED.IDLE, SEEDED.PROCESSING, SEEDED.CANCELED])
    expect(await world.read(key, 'payUrl')).toEqual({ payUrl: null });
});
