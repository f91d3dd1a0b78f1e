import { afterEach, expect, test, vi } from 'vitest';
import { startGateway } from '../../support/harness.js';
import { dollrWorld, invoiceId, LIST, RETRIEVE, TOKEN } from './support.js';

const SOURCE = '{ invoices(first: 1) { sources { complete code message } } }';

afterEach(() => vi.useRealTimers());

test('a token lasts minutes, not seconds, and ten requests renew it once', async () => {
  vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true });
  const world = await dollrWorld();
  const readTen = () => Promise.all(Array.from({ length: 10 }, (_, n) => world.read(n + 1, 'id')));
  await readTen();
  vi.setSystemTime(Date.now() + 50 * 60_000);
  await readTen();
  expect(world.counts().tokens).toBe(1);
  vi.setSystemTime(Date.now() + 11 * 60_000);
  expect(await world.routesOf(readTen)).toHaveLength(10);
  expect(world.counts().tokens).toBe(2);
});

test('a token is renewed with five minutes left', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const world = await dollrWorld({ invoices: 1 });
  const start = Date.now();
  const tokens = [];
  for (const minutes of [0, 54.9, 55.1]) {
    vi.setSystemTime(start + minutes * 60_000);
    await world.read(1, 'id');
    tokens.push(world.counts().tokens);
  }
  expect(tokens).toEqual([1, 1, 2]);
});

test('a 401 gives one renewal and one repeat', async () => {
  const world = await dollrWorld();
  await world.read(1, 'id');
  world.failOnce(RETRIEVE, () => ({ status: 401, body: { detail: 'Could not validate credentials' } }));
  const calls = await world.callsOf(async () =>
    expect(await world.read(2, 'id')).toEqual({ id: invoiceId(2) }),
  );
  expect(calls.map((call) => call.route)).toEqual([RETRIEVE, TOKEN, RETRIEVE]);
});

test('a wrong secret names the settings, and is not quoted', async () => {
  const world = await dollrWorld({ settings: { clientSecret: 'not-the-secret' } });
  const [source] = (await world.data(SOURCE)).invoices.sources;
  expect(source).toMatchObject({
    complete: false,
    code: 'BACKEND_UNAUTHORIZED',
    message: expect.stringContaining('clientSecret'),
  });
  expect(source.message).not.toContain('not-the-secret');
});

test('a 429 is waited out', async () => {
  const world = await dollrWorld();
  world.failOnce(LIST, () => ({
    status: 429,
    headers: { 'retry-after': '0' },
    body: { detail: 'Too many requests' },
  }));
  expect((await world.data(SOURCE)).invoices.sources[0].complete).toBe(true);
});

test.each([
  ['/dollr/v1/', { complete: true }],
  ['/dollr/api', { complete: false, message: expect.stringContaining('url') }],
  ['/elsewhere', { complete: false, message: expect.stringContaining('url') }],
])('the URL %s works, or is named as the cause', async (path, expected) => {
  const world = await dollrWorld();
  const gateway = await startGateway({
    backends: { dollr: { ...world.backends.dollr, url: world.sandboxUrl + path } },
  });
  try {
    expect((await gateway.data(SOURCE)).invoices.sources[0]).toMatchObject(expected);
  } finally {
    await gateway.close();
  }
});
