import { describe, expect, test, vi } from 'vitest';
import { backOffAfter } from '../../src/upstream/back-off.js';
import { createCallContext } from '../../src/upstream/call-context.js';
import { connect, createCoordination, failureOf, serve, times } from './rig.js';

const status =
  (code, headers = {}) =>
  (response) =>
    response.writeHead(code, headers).end('{}');
const drop = (response) => response.destroy();
const hang = () => undefined;
const inTurn = (...answers) =>
  serve((response, { number }) => (answers[number - 1] ?? answers.at(-1))(response));
const until = (condition) => vi.waitUntil(condition, { timeout: 20_000, interval: 10 });

describe('a read', () => {
  test.each([
    ['a lost connection', drop, 3, 'BACKEND_UNAVAILABLE'],
    ['502', status(502), 3, 'BACKEND_UNAVAILABLE'],
    ['429', status(429), 3, 'BACKEND_RATE_LIMITED'],
    ['429 with a long Retry-After', status(429, { 'retry-after': '3600' }), 1, 'BACKEND_RATE_LIMITED'],
    [
      '503 with a far Retry-After date',
      status(503, { 'retry-after': 'Fri, 01 Jan 2100 00:00:00 GMT' }),
      1,
      'BACKEND_UNAVAILABLE',
    ],
    ['401', status(401), 1, 'BACKEND_UNAUTHORIZED'],
    ['a timeout', hang, 1, 'BACKEND_TIMEOUT'],
  ])('that meets %s stops after its attempts', async (_, answer, attempts, code) => {
    const server = await serve(answer);
    const error = await failureOf(
      connect(server, answer === hang ? { timeoutMs: 1000 } : {}).get('/?name=private'),
    );
    expect(error.code).toBe(code);
    expect(error.message).not.toContain('private');
    expect(server.calls).toHaveLength(attempts);
  });

  test('waits longer after each attempt, with jitter, and never more than two seconds', async () => {
    const server = await serve(status(503));
    await failureOf(connect(server, { retries: 3 }).get());
    expect(server.calls[3].at - server.calls[0].at).toBeGreaterThan(340);
    const waits = Array.from({ length: 50 }, () => backOffAfter(30));
    expect(waits.filter((wait) => wait < 1000 || wait > 2000)).toEqual([]);
    expect(new Set(waits).size).toBeGreaterThan(1);
  });

  test('does not come back before Retry-After has passed', async () => {
    let openAt;
    const server = await serve((response, { at }) => {
      openAt ??= at + 1000;
      status(at < openAt ? 429 : 200, { 'retry-after': '1' })(response);
    });
    expect((await connect(server).get()).status).toBe(200);
    expect(server.calls).toHaveLength(2);
  });

  test('ends at the deadline, and none starts after it', async () => {
    const server = await serve(hang);
    const upstream = connect(server);
    expect((await failureOf(upstream.get('/', { deadline: Date.now() - 1 }))).code).toBe('BACKEND_TIMEOUT');
    expect(server.calls).toEqual([]);
    expect((await failureOf(upstream.get('/', { deadline: Date.now() + 100 }))).message).toMatch(
      /ran out of time/,
    );
  });

  test('is refused once the budget is spent', async () => {
    const server = await serve(status(200));
    const upstream = connect(server);
    const context = createCallContext({ maxCalls: 2 });
    await times(2, () => upstream.read({ path: '/' }, context));
    expect((await failureOf(upstream.read({ path: '/' }, context))).code).toBe('CALL_BUDGET_EXCEEDED');
    expect(server.calls).toHaveLength(2);
  });
});

describe('a write', () => {
  test.each([
    ['a lost connection', drop, false],
    ['502', status(502), false],
    ['a redirect', status(302, { location: '/done' }), false],
    ['a timeout', hang, false],
    ['401', status(401), true],
  ])('that meets %s is not sent again', async (_, answer, hadNoEffect) => {
    const server = await serve(answer);
    const upstream = connect(server, answer === hang ? { timeoutMs: 1000 } : {});
    expect((await failureOf(upstream.post())).hadNoEffect).toBe(hadNoEffect);
    expect(server.calls).toHaveLength(1);
  });

  test('had no effect where the connection was refused', async () => {
    const server = await serve(hang);
    server.close();
    expect(await failureOf(connect(server).post())).toMatchObject({
      code: 'BACKEND_UNAVAILABLE',
      hadNoEffect: true,
    });
  });

  test('is repeated after a 429, and is in doubt if the repeat is lost', async () => {
    const server = await inTurn(status(429), drop);
    expect((await failureOf(connect(server).post())).hadNoEffect).toBe(false);
    expect(server.calls).toHaveLength(2);
  });

  test('never uses a socket that may have gone stale', async () => {
    const server = await serve(status(200));
    const upstream = connect(server);
    for (const call of [upstream.get, upstream.post, upstream.post]) await call();
    expect(new Set(server.calls.map((call) => call.socket)).size).toBe(3);
  });

  test('outlives its caller and the deadline', async () => {
    const upstream = connect(await serve(status(201)));
    expect((await upstream.post('/', { signal: AbortSignal.abort(), deadline: 0, maxCalls: 0 })).status).toBe(
      201,
    );
  });
});

describe('identical reads', () => {
  test('share a call only under one key', async () => {
    const server = await serve(status(200));
    const upstream = connect(server);
    await Promise.all(['a', 'a', 'a', 'b', null, null].map((shareKey) => upstream.get('/', { shareKey })));
    expect(server.calls).toHaveLength(4);
    await upstream.get('/', { shareKey: 'a' });
    expect(server.calls).toHaveLength(5);
  });

  test('do not share across a write', async () => {
    const server = await serve((response, { number }) => number > 1 && response.end(String(number)));
    const upstream = connect(server);
    upstream.get('/', { shareKey: 'a' }).catch(() => undefined);
    await until(() => server.calls.length === 1);
    await upstream.post();
    expect((await upstream.get('/', { shareKey: 'a' })).text()).toBe('3');
  });

  test('among replicas, share the next call and not the one on its way', async () => {
    const server = await serve((response, { number }) => number > 1 && response.end(String(number)));
    const upstream = connect(server, { coordination: { ...createCoordination(), replicated: true } });
    upstream.get('/', { shareKey: 'a' }).catch(() => undefined);
    await until(() => server.calls.length === 1);
    const replies = await Promise.all(Array.from({ length: 63 }, () => upstream.get('/', { shareKey: 'a' })));
    expect(new Set(replies.map((reply) => reply.text()))).toEqual(new Set(['2']));
  });

  test('go on while one caller is left, and are cancelled with the last', async () => {
    const open = [];
    const server = await serve((response) => open.push(response));
    const upstream = connect(server);
    const callers = [new AbortController(), new AbortController()];
    const read = (path, { signal }) => upstream.get(path, { shareKey: 'a', signal });
    const [left, stayed] = callers.map((caller) => read('/first', caller));
    await until(() => open.length === 1);
    callers[0].abort();
    expect((await failureOf(left)).message).toMatch(/cancelled/);
    open[0].end('whole');
    expect((await stayed).text()).toBe('whole');

    const last = failureOf(read('/second', callers[1]));
    await until(() => open.length === 2);
    callers[1].abort();
    await last;
    await until(() => server.calls[1].socket.destroyed);
    expect(upstream.health().status).toBe('UP');
  });
});

describe('the breaker', () => {
  test('spares a dead backend its calls', async () => {
    const server = await serve(status(503));
    const upstream = connect(server, { retries: 0, breakerFailures: 2, breakerCooldownMs: 60_000 });
    expect(upstream.health().status).toBe('UNKNOWN');
    await failureOf(upstream.get());
    expect(upstream.health().status).toBe('DEGRADED');
    await failureOf(upstream.get());
    expect(upstream.health()).toMatchObject({ status: 'DOWN', message: expect.stringContaining('503') });
    expect((await failureOf(upstream.get())).message).toMatch(/paused.*503/);
    expect((await failureOf(upstream.post())).hadNoEffect).toBe(true);
    expect(server.calls).toHaveLength(2);
  });

  test('tries one call after each cooldown, and closes unaided', async () => {
    const server = await inTurn(status(503), status(503), status(200));
    const upstream = connect(server, { retries: 0, breakerFailures: 1, breakerCooldownMs: 0 });
    await failureOf(upstream.get());
    await times(5, () => failureOf(upstream.get()));
    expect(server.calls).toHaveLength(2);
    await upstream.get();
    expect(upstream.health()).toEqual({ status: 'UP', message: null, lastSuccessAt: expect.any(Date) });
  });

  test('opens for a backend that hangs past a deadline shorter than its timeout', async () => {
    const upstream = connect(await serve(hang), { breakerFailures: 1 });
    await failureOf(upstream.get('/', { deadline: Date.now() + 1500 }));
    await until(() => upstream.health().status === 'DOWN');
  });
});

describe('a pause that the backend asks for', () => {
  test('is a second for all callers where a 429 names none', async () => {
    const server = await inTurn(status(429), status(200));
    const upstream = connect(server, { retries: 0 });
    await failureOf(upstream.get());
    await Promise.all([upstream.get(), upstream.post(), upstream.get('/', { priority: 'background' })]);
    for (const { at } of server.calls.slice(1)) expect(at - server.calls[0].at).toBeGreaterThanOrEqual(1000);
  });

  test.each([
    [429, 'BACKEND_RATE_LIMITED'],
    [503, 'BACKEND_UNAVAILABLE'],
  ])('of a minute, by HTTP %i, lets no call through until it is over', async (code, errorCode) => {
    const server = await inTurn(status(code, { 'retry-after': '60' }), status(200));
    const upstream = connect(server, { maxConcurrency: 1 });
    const [, ...queued] = await times(5, () => failureOf(upstream.get()));
    const later = await times(509, (n) => failureOf(n % 2 ? upstream.get() : upstream.post()));
    for (const error of [...queued, ...later])
      expect(error).toMatchObject({
        code: errorCode,
        hadNoEffect: true,
        message: expect.stringContaining('pause'),
      });
    expect(server.calls).toHaveLength(1);

    const now = performance.now.bind(performance);
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 60_000);
    expect((await upstream.get().finally(() => clock.mockRestore())).status).toBe(200);
  });
});
