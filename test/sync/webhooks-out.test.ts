import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { memoryLogger } from '../server/support.js';
import { idOf } from '../support/harness.js';
import { SECRET, startReceiver } from './receiver.js';
import { create, eventually, indexed, listen, loaded, setUp, succeed, SWEEPING } from './support.js';

const DOLIBARR = { dolibarr: { invoices: 5 } };

test('a change goes out in the Standard Webhooks format, whoever made it', async () => {
  const receiver = await startReceiver();
  const world = await setUp({ dolibarr: indexed(SWEEPING) }, { changes: { webhooks: [receiver.webhook] } });
  const gateway = await world.start();
  await loaded(gateway);
  const heard = await listen(gateway);
  const invoiceId = await create(gateway, 'dolibarr');
  await eventually(() => expect([receiver.ids()[0], heard.ids()[0]]).toEqual([invoiceId, invoiceId]));
  await succeed(world.office, 'invoiceDelete', { id: invoiceId });
  await eventually(() => expect(receiver.accepted().map(({ type }) => type)).toContain('invoice.deleted'));

  expect(receiver.accepted()).toContainEqual({
    type: 'invoice.changed',
    timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
    data: {
      backend: 'dolibarr',
      invoiceId,
      customerId: idOf('Customer', 'dolibarr', 1),
      cursor: heard.events[0].cursor,
    },
  });
  const [{ id, headers, body }] = receiver.received;
  const hmac = createHmac('sha256', Buffer.from(SECRET.slice('whsec_'.length), 'base64'));
  expect(headers['webhook-signature']).toBe(
    `v1,${hmac.update(`${id}.${headers['webhook-timestamp']}.${body}`).digest('base64')}`,
  );
});

test('an error, a redirect and silence are each tried again, under one id and with growing waits', async () => {
  const receiver = await startReceiver((attempt) => (attempt < 3 ? [500, 307, null][attempt] : 204));
  const changes = { webhooks: [receiver.webhook], webhookRetryMs: 20, webhookTimeoutMs: 1_000 };
  const { lines, logger } = memoryLogger();
  const gateway = await (await setUp(DOLIBARR, { changes })).start({}, { logger });
  const id = await create(gateway, 'dolibarr');
  await eventually(() => expect(receiver.ids()).toEqual([id]));
  expect(new Set(receiver.received.map(({ id, path, body }) => id + path + body)).size).toBe(1);
  const [first, second, third] = lines
    .filter(({ msg }) => msg === 'webhook not delivered')
    .map(({ waitMs }) => waitMs);
  expect(first < second && second < third).toBe(true);
  expect(JSON.stringify(lines)).not.toMatch(/hidden|whsec/);
});

test('retries survive a restart, and what arrived is not sent again', async () => {
  const receiver = await startReceiver();
  const world = await setUp(DOLIBARR, { changes: { webhooks: [receiver.webhook], webhookRetryMs: 20 } });
  const first = await world.start();
  const arrived = await create(first, 'dolibarr');
  await eventually(() => expect(receiver.ids()).toEqual([arrived]));
  receiver.answer = () => 503;
  const pending = await create(first, 'dolibarr');
  await eventually(() => expect(receiver.received.length).toBeGreaterThan(2));
  await first.close();

  receiver.answer = () => 204;
  await world.start();
  await eventually(() => expect(receiver.ids()).toEqual([arrived, pending]));
  expect(receiver.received.filter(({ body }) => body.includes(arrived))).toHaveLength(1);
});

test('an endpoint hears of its own backends, whatever another endpoint does', async () => {
  const [silent, narrow] = [await startReceiver(() => null), await startReceiver()];
  const changes = {
    webhooks: [silent.webhook, { ...narrow.webhook, backends: ['billing'] }],
    webhookTimeoutMs: 600_000,
  };
  const gateway = await (await setUp({ ...DOLIBARR, billing: { invoices: 5 } }, { changes })).start();
  await create(gateway, 'dolibarr');
  await eventually(() => expect(silent.received).toHaveLength(1));
  const id = await create(gateway, 'billing');
  await eventually(() => expect(narrow.ids()).toEqual([id]));
});

test.each([
  [{ secret: 'short' }, 'openssl rand'],
  [{ url: 'ftp://example.com' }, 'http or https'],
  [{ backends: ['nowhere'] }, 'nowhere'],
])('a webhook with %o is refused at the start', async (fault, advice) => {
  const { webhook } = await startReceiver();
  const world = await setUp(DOLIBARR, { changes: { webhooks: [{ ...webhook, ...fault }] } });
  await expect(world.start()).rejects.toThrow(advice);
});

test('deliveries that hang hold up no other for their receiver', async () => {
  const HANGING = 9;
  const receiver = await startReceiver((attempt) => (attempt < HANGING ? null : 204));
  const changes = { webhooks: [receiver.webhook], webhookTimeoutMs: 600_000 };
  const gateway = await (await setUp(DOLIBARR, { changes })).start();
  for (let made = 0; made < HANGING + 5; made++) await create(gateway, 'dolibarr');
  await eventually(() => expect(receiver.ids()).toHaveLength(5));
});
