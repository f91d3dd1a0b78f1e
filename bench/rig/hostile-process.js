// One read-only caller that does the worst that the limits allow. It has a process of its own, so that its work is
// no part of what the other callers measure.
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pool } from 'undici';
import WebSocket from 'ws';
import { PAGE_QUERY } from '../workloads.js';

const { url, key, behaviour } = JSON.parse(process.argv[2]);
const authorization = `Bearer ${key}`;
let documents = 0;

const repeat = (count, text) => Array.from({ length: count }, (_, n) => text(n)).join(' ');
const HUGE_ANSWER = `{ invoices(first: 250) { nodes { lines { ${repeat(99, (n) => `${'a'.repeat(190)}${n}: id`)} } } } }`;
const MANY_PAGES = `{ ${repeat(100, (n) => `p${n}: invoices(first: ${250 - n}) { nodes { id number } }`)} }`;
const longDocument = () =>
  `query Q${documents++} { ${repeat(40, (n) => `p${n}: backends { ${'id '.repeat(45)} }`)} }`;

function always(body) {
  const bytes = Buffer.from(JSON.stringify(body));
  return () => bytes;
}

/** Keeps `count` requests on their way, and ignores Retry-After. */
function flood(count, toBody) {
  const pool = new Pool(url, { connections: count });
  const headers = { authorization, 'content-type': 'application/json' };
  return Promise.all(
    Array.from({ length: count }, async () => {
      for (;;) {
        const reply = await pool.request({ path: '/graphql', method: 'POST', headers, body: toBody() });
        // A request that is invalid would measure nothing.
        if (reply.statusCode === 400) throw new Error(await reply.body.text());
        await reply.body.dump({ limit: 2 ** 30 });
      }
    }),
  );
}

/** Sixty connections at once, and then ten a second. None is ever read or closed. */
async function stall(open) {
  for (const held = []; ;) {
    held.push(open().on('error', () => {}));
    if (held.length >= 60) await sleep(100);
  }
}

function askOverHttp() {
  const body = JSON.stringify({ query: HUGE_ANSWER });
  const socket = connect(Number(new URL(url).port), '127.0.0.1').pause();
  socket.write(
    `POST /graphql HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: ${authorization}\r\n` +
      `Content-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
  );
  return socket;
}

function askForExport() {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').pause();
  socket.write(`GET /export/invoices HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: ${authorization}\r\n\r\n`);
  return socket;
}

function askOverWebSocket() {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws');
  const send = (message) => socket.send(JSON.stringify(message));
  socket.once('open', () => send({ type: 'connection_init', payload: { authorization } }));
  return socket.once('message', () => {
    socket.pause();
    send({ type: 'subscribe', id: '1', payload: { query: HUGE_ANSWER } });
  });
}

const BEHAVIOURS = {
  stall: () => stall(askOverHttp),
  stallSockets: () => stall(askOverWebSocket),
  aliases: () => flood(3, always({ query: MANY_PAGES })),
  pages: () => flood(500, always({ query: PAGE_QUERY })),
  bodies: () =>
    flood(100, always({ query: '{ __typename }', variables: { unused: Array(300_000).fill([]) } })),
  exports: () => stall(askForExport),
  documents: () => flood(8, () => JSON.stringify({ query: longDocument() })),
};

process.on('disconnect', () => process.exit());
process.send('started');
await BEHAVIOURS[behaviour]();
