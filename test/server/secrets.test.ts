import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { SCOPES } from '../../src/domain/viewer.js';
import { EVERY_PROVIDER, startWorld } from '../support/harness.js';
import { bearer, memoryLogger, send } from './support.js';

const KEY = 'the-key-of-the-caller';
const auth = { apiKeys: [{ name: 'staff', key: KEY, scopes: SCOPES }] };

/** A backend's answers that quote the request, in each provider's form of an error. */
const quoting = (said) => ({
  status: 'error',
  message: said,
  detail: said,
  error: { code: 400, message: said },
  errors: [{ path: null, message: said, value: said }],
});
const FAULTS = {
  'an error under HTTP 200': (said) => ({ status: 200, body: quoting(said) }),
  ...Object.fromEntries(
    [400, 401, 403, 404, 422, 500].map((status) => [
      `HTTP ${status}`,
      (said) => ({ status, body: quoting(said) }),
    ]),
  ),
  'a page of HTML': (said) => ({ status: 200, text: `<html>${said}</html>` }),
  'broken JSON': (said) => ({ status: 200, text: `{"said": ${said}` }),
  'rows of nonsense': (said) => ({ status: 200, body: [{ id: said, ID: said }] }),
  'a redirect': (said) => ({ status: 302, headers: { location: `/login?${new URLSearchParams({ said })}` } }),
};

describe.each(EVERY_PROVIDER)('the credentials of %s', (provider) => {
  const { lines, logger } = memoryLogger();
  logger.level = 'debug';
  let world, client, invoice, secrets;

  beforeAll(async () => {
    const settings = { retries: 0, breakerFailures: 10_000 };
    world = await startWorld({ [provider]: { invoices: 10, settings } }, { auth }, { logger });
    client = world.as(KEY);
    invoice = (await client.allInvoices('id currency customer { id }')).find(({ customer }) => customer);
    const configured = Object.entries(world.backends[provider]).filter(([name]) =>
      /key|secret|password|token/i.test(name),
    );
    const sent = world.calls.flatMap(
      ({ request: { headers } }) => headers.authorization?.split(' ')[1] ?? [],
    );
    secrets = [...new Set([...configured.map(([, value]) => value), ...sent])];
    expect(secrets).not.toEqual([]);
  });
  afterAll(() => world.close());

  const expectNoSecretIn = (value) => {
    const text = JSON.stringify(value);
    expect([...secrets, KEY].filter((secret) => text.includes(secret))).toEqual([]);
  };

  it.each(Object.entries(FAULTS))(
    'stay out of every answer and log when it quotes them in %s',
    async (name, fault) => {
      onTestFinished(() => (world.intercept = undefined));
      const said = `Refused for ${secrets.join(' and ')}`;
      const get = (path) => send(world.url + path, { headers: bearer(KEY) });
      const input = {
        customer: invoice.customer.id,
        currency: invoice.currency,
        lines: [{ description: 'Work', unitPrice: '10' }],
      };
      const create = (idempotencyKey) => client.mutate('invoiceCreate', { ...input, idempotencyKey });

      // Signing in still works, or the old token would be the only secret that was tried.
      const signsIn = ({ route }) => /token/.test(route);
      world.intercept = (call, apply) =>
        call.request.method === 'GET' || call.operation?.writes === false || signsIn(call)
          ? apply()
          : fault(said);
      const refusedWrite = await create(`write ${name}`);
      world.intercept = (call, apply) => (signsIn(call) ? apply() : fault(said));
      const answers = [
        refusedWrite,
        await create(`plan ${name}`),
        await client.query('query ($id: ID!) { invoice(id: $id) { id raw } }', { id: invoice.id }),
        await client.query('{ invoices { sources { message } } customers { sources { message } } }'),
        await client.query('{ backends { health { message } } uncertainOperations { message } }'),
        await get(`/invoices/${invoice.id}/pdf`),
        await get('/export/invoices'),
        await get('/metrics'),
      ];
      expect(refusedWrite.userErrors).toHaveLength(1);
      expectNoSecretIn(answers);
      expect(lines.map(({ msg }) => msg)).toContain('upstream call');
      expectNoSecretIn(lines);
    },
  );
});

describe('raw', () => {
  async function rawsOf(provider, change = (text) => text) {
    const world = await startWorld({ [provider]: { invoices: 30 } });
    onTestFinished(world.close);
    let sent = '';
    world.intercept = (_call, apply) => {
      const reply = apply();
      const text = change(reply.text ?? JSON.stringify(reply.body), world.backends[provider]);
      sent += text;
      return { ...reply, text };
    };
    const raws = JSON.stringify(await world.allInvoices('raw'));
    return { raws, sent, backend: world.backends[provider] };
  }

  it("leaves out Billing's share tokens and bank details", async () => {
    const { raws, sent } = await rawsOf('billing');
    for (const secret of [/"token":"(\w+)"/.exec(sent)[1], /"bank_name":"([^"]+)"/.exec(sent)[1]])
      expect(raws).not.toContain(secret);
    expect(raws).toContain('payment_method');
  });

  it("leaves out Dolibarr's pay link, and a key that someone pasted into a note", async () => {
    const { raws, backend } = await rawsOf('dolibarr', (text, { apiKey }) =>
      text.replace(
        /"note_private":(null|"[^"]*")/g,
        `"note_private":"Key: ${apiKey}","online_payment_url":"/pay?securekey=share-token"`,
      ),
    );
    expect(raws).toContain('Key: [redacted]');
    expect(raws).not.toMatch(new RegExp(`${backend.apiKey}|share-token`));
  });
});
