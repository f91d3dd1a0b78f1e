import dns from 'node:dns';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { connect, failureOf, serve } from './rig.js';

describe('a host with several addresses', () => {
  /** Each address stands for a behaviour. Only the test's own server is ever connected to. */
  async function connectThrough(addresses, limits = {}) {
    const server = await serve((response) => response.end('{}'));
    const port = Number(new URL(server.url).port);
    const sockets = [];
    const spies = [
      vi.spyOn(dns, 'lookup').mockImplementation((_, __, done) =>
        done(
          null,
          addresses.map((address) => ({ address, family: 4 })),
        ),
      ),
      vi.spyOn(net, 'connect').mockImplementation(({ host }) => {
        const socket = new net.Socket();
        sockets.push(socket);
        const refusal = Object.assign(new Error('refused'), { code: 'ECONNREFUSED' });
        if (host === 'refusing') setImmediate(() => socket.destroy(refusal));
        else if (host !== 'silent')
          setTimeout(() => socket.connect(port, '127.0.0.1'), host === 'slow' ? 700 : 0);
        return socket;
      }),
    ];
    onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
    return { sockets, ...connect({ url: `http://localhost:${port}` }, { retries: 0, ...limits }) };
  }

  test.each([
    [['slow', 'refusing']],
    [['slow', 'silent']],
    [['silent', 'quick']],
    [['refusing', 'silent', 'slow']],
  ])('is reached through %j, and the other attempts are closed', async (addresses) => {
    const { post, sockets } = await connectThrough(addresses);
    expect((await post()).status).toBe(200);
    expect(sockets.filter((socket) => !socket.destroyed && socket.bytesWritten === 0)).toEqual([]);
  });

  test.each([
    [['refusing', 'refusing'], 'BACKEND_UNAVAILABLE'],
    [['silent', 'refusing'], 'BACKEND_TIMEOUT'],
  ])('fails with no effect through %j', async (addresses, code) => {
    const { post } = await connectThrough(addresses, { timeoutMs: 1000 });
    expect(await failureOf(post())).toMatchObject({ code, hadNoEffect: true });
  });
});

test.each([204, 304])('HTTP %i with a length is a whole reply', async (status) => {
  const server = await serve((_, { socket }) =>
    socket.write(`HTTP/1.1 ${status} X\r\nContent-Length: 42\r\n\r\n`),
  );
  const upstream = connect(server, { retries: 0 });
  for (const call of [upstream.get, upstream.post, upstream.get]) expect((await call()).status).toBe(status);
});

describe('an unasked 100 is passed over', () => {
  const CONTINUE = 'HTTP/1.1 100 Continue\r\n\r\n';
  const FINAL = `HTTP/1.1 201 Created\r\nContent-Length: ${CONTINUE.length}\r\n\r\n`;

  test.each([
    ['in the same packet', [CONTINUE + FINAL + CONTINUE]],
    ['in a packet of its own', [CONTINUE, FINAL, CONTINUE]],
    ['in pieces', (CONTINUE + FINAL + CONTINUE).match(/[^]{1,7}/g)],
    [
      'among others',
      [`HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n${CONTINUE}${CONTINUE}${FINAL}`, CONTINUE],
    ],
  ])('%s, and a body that looks like one is kept', async (_, pieces) => {
    const server = await serve(async (__, { socket }) => {
      for (const piece of pieces) await sleep(5, socket.write(piece));
    });
    const reply = await connect(server).post();
    expect([reply.status, reply.text(), server.calls.length]).toEqual([201, CONTINUE, 1]);
  });

  test('on a connection that is used again', async () => {
    const server = await serve((response) => {
      response.writeContinue();
      response.end('{}');
    });
    const upstream = connect(server, { retries: 0 });
    for (let n = 0; n < 3; n++) expect((await sleep(10, await upstream.get())).json()).toEqual({});
    expect(new Set(server.calls.map(({ socket }) => socket)).size).toBe(1);
  });
});
