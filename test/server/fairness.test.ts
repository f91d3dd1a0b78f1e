import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { eventually, latch, payable, setUp } from '../sync/support.js';
import { bearer, memoryLogger, PAY, post, send, socketTo, firstResult } from './support.js';

// What is refused, and what passes. How long each takes is in the benchmark's part "fairness".

const keyOf = (name) => `${name}-key-0123456789abcdef0123456789`;
const apiKeys = [
  { name: 'greedy', key: keyOf('greedy'), scopes: ['read', 'write'] },
  { name: 'other', key: keyOf('other'), scopes: ['read', 'write'] },
];

async function start(limits, backend = {}) {
  const world = await setUp({ dolibarr: { invoices: 20, ...backend } }, { auth: { apiKeys }, limits });
  const { lines, logger } = memoryLogger();
  const gateway = await world.start({}, { logger });
  return {
    world,
    gateway,
    ask: (name, query) => post(gateway.url, { query }, bearer(keyOf(name))),
    cuts: () => lines.filter(({ msg }) => msg === 'slow reader cut off'),
  };
}

describe('a caller with more requests than can be served', () => {
  /** Sends `count` lists, which the backend holds until `release()`. */
  async function flood(limits, count) {
    const started = await start(limits, { settings: { timeoutMs: 60_000 } });
    const invoice = await payable(started.world.office, 'dolibarr');
    const gate = latch();
    onTestFinished(gate.open);
    let calls = 0;
    started.world.intercept = async (_call, apply) => {
      if (++calls <= limits.maxConcurrentRequests) await gate;
      return apply();
    };
    const answered = [];
    const all = Array.from({ length: count }, async (_, n) =>
      answered.push(await started.ask('greedy', `{ invoices(first: ${n + 1}) { nodes { id } } }`)),
    );
    await eventually(() => expect(calls).toBe(limits.maxConcurrentRequests));
    return { ...started, invoice, answered, release: () => (gate.open(), Promise.all(all)) };
  }

  test.for([
    ['maxQueuedRequests', { maxConcurrentRequests: 2, maxQueuedRequests: 3 }],
    ['maxRequests', { maxConcurrentRequests: 2, maxRequests: 5 }],
  ])(
    'is refused at once by %s, while writes, health checks and other callers pass',
    async ([limit, limits]) => {
      const { gateway, ask, invoice, answered, release } = await flood(limits, 8);
      await eventually(() => expect(answered).toHaveLength(3));
      for (const refusal of answered) {
        expect(refusal).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
        expect(refusal.errors[0].extensions.code).toBe('OVERLOADED');
      }
      expect(answered.at(-1).errors[0].extensions.limit).toBe(limit);

      for (const name of ['other', 'greedy']) {
        const { paymentRecord } = await gateway.as(keyOf(name)).data(PAY, { id: invoice, key: name });
        expect(paymentRecord.operation.state).toBe('SUCCEEDED');
      }
      for (const route of ['healthz', 'readyz'])
        expect((await fetch(`${gateway.url}/${route}`)).status).toBe(200);
      expect((await ask('other', `{ invoice(id: "${invoice}") { id } }`)).data.invoice.id).toBe(invoice);
      expect(answered).toHaveLength(3);

      await release();
      expect(answered.slice(3).map(({ status, errors }) => errors ?? status)).toEqual(Array(5).fill(200));
    },
  );
});

describe('a large answer', () => {
  const aliases = Array.from({ length: 99 }, (_, n) => `${'a'.repeat(190)}${n}: id`).join(' ');
  // Over 10 MB, which is more than the kernel takes from a socket that nobody reads.
  const LARGE = `{ invoices(first: 250) { nodes { lines { ${aliases} } } } }`;
  const BACKEND = { invoices: 250 };

  /** Gives the response once its headers have come, with its body unread. */
  async function stall({ url }, name) {
    const headers = { ...bearer(keyOf(name)), 'content-type': 'application/json' };
    const outgoing = request(`${url}/graphql`, { method: 'POST', headers, agent: false });
    onTestFinished(() => void outgoing.destroy());
    const [response] = await once(
      outgoing.on('error', () => {}).end(JSON.stringify({ query: LARGE })),
      'response',
    );
    return response;
  }

  test('that is left unread blocks its own caller alone, until it is read', async () => {
    const { gateway, ask } = await start({ maxUnsentBytesPerCaller: 12_000_000 }, BACKEND);
    const unread = await stall(gateway, 'greedy');
    expect(await ask('greedy', LARGE)).toMatchObject({
      status: 503,
      headers: { 'retry-after': '1' },
      errors: [{ extensions: { code: 'OVERLOADED', limit: 'maxUnsentBytesPerCaller' } }],
    });
    expect((await ask('other', LARGE)).data.invoices.nodes).toHaveLength(250);

    const body = await text(unread);
    const { data, extensions } = JSON.parse(body);
    expect(data.invoices.nodes).toHaveLength(250);
    expect(extensions.cost.actual).toBeGreaterThan(extensions.cost.requested);
    expect(extensions.cost.actual / (body.length / 64)).toBeCloseTo(1, 2);
    expect((await ask('greedy', LARGE)).status).toBe(200);
  });

  test('is cut to make room for a caller who holds less', async () => {
    const { gateway, ask, cuts } = await start({ maxUnsentBytes: 1_000_000 }, BACKEND);
    const unread = await stall(gateway, 'greedy');
    expect((await ask('other', '{ invoices(first: 1) { nodes { id } } }')).data.invoices.nodes).toHaveLength(
      1,
    );
    expect(cuts()).toMatchObject([{ caller: 'greedy', limit: 'maxUnsentBytes' }]);
    await expect(text(unread)).rejects.toThrow(/aborted/);
  });

  test('is cut when its reader stalls', async () => {
    const { gateway, cuts } = await start({ sendTimeoutMs: 200 }, BACKEND);
    const unread = await stall(gateway, 'greedy');
    await eventually(() => expect(cuts()).toMatchObject([{ caller: 'greedy', limit: 'sendTimeoutMs' }]));
    await expect(text(unread)).rejects.toThrow(/aborted/);
  });
});

describe('large requests', () => {
  const variables = { unused: 'x'.repeat(1_000_000) };
  const body = JSON.stringify({ query: '{ viewer { name } }', variables });

  /** Sends all but the body's last byte, in chunks. The result sends that, and gives the status. */
  function begin({ url }, name, path = '/graphql') {
    const headers = { ...bearer(keyOf(name)), 'content-type': 'application/json' };
    const outgoing = request(url + path, { method: 'POST', headers, agent: false });
    onTestFinished(() => void outgoing.on('error', () => {}).destroy());
    outgoing.write(body.slice(0, -1));
    return async () => (await once(outgoing.end('}'), 'response'))[0].resume().statusCode;
  }

  test('are read three at a time for each caller, and not at all for a stranger', async () => {
    const { gateway, ask } = await start({ maxQueuedRequests: 0 });
    const askLarge = (name) => post(gateway.url, body, bearer(keyOf(name)));
    const unfinished = [1, 2, 3].map(() => begin(gateway, 'greedy'));
    expect((await askLarge('other')).data.viewer.name).toBe('other');
    expect(await askLarge('greedy')).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
    expect((await ask('greedy', '{ __typename }')).status).toBe(200);
    expect((await post(gateway.url, 'not JSON '.repeat(10_000))).status).toBe(401);

    for (const finish of unfinished) expect(await finish()).toBe(200);
    expect((await askLarge('greedy')).data.viewer.name).toBe('greedy');
  });

  test.for(['/webhooks/dolibarr', '/nowhere'])('to %s have one share between them', async (path) => {
    const { gateway } = await start({ maxQueuedRequests: 0 });
    for (const name of ['a', 'b', 'c']) begin(gateway, name, path);
    await eventually(async () =>
      expect((await send(gateway.url + path, { method: 'POST', body })).status).toBe(503),
    );
    expect((await post(gateway.url, body, bearer(keyOf('other')))).status).toBe(200);
  });

  test("close their WebSocket past the caller's bytes, and count only while they run", async () => {
    const { gateway } = await start({});
    const [greedy, other] = ['greedy', 'other'].map((name) => socketTo(gateway.url, keyOf(name)));
    const endings = [];
    const subscribe = (client) =>
      onTestFinished(
        client.subscribe(
          { query: 'subscription { invoiceChanged { cursor } }', variables },
          { next() {}, complete() {}, error: (event) => endings.push(event.code) },
        ),
      );
    subscribe(other);
    for (let count = 0; count < 5; count++) subscribe(greedy);
    await eventually(() => expect(endings).toEqual(Array(5).fill(1013)));
    for (let count = 0; count < 5; count++)
      expect((await firstResult(other, '{ viewer { name } }', variables)).data.viewer.name).toBe('other');
  });
});
