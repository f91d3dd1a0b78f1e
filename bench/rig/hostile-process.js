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

const toBody = (query, variables) => JSON.stringify({ query, variables });
const BALLAST = { unused: Array(300_000).fill({}) };
const LARGE_BODY = toBody('{ __typename }', BALLAST);
const LARGE_SUBSCRIPTION = toBody('subscription { invoiceChanged { cursor } }', BALLAST);

function always(body) {
  const bytes = Buffer.from(body);
  return () => bytes;
}

/** Keeps `count` requests on their way, and ignores Retry-After. */
function flood(count, nextBody) {
  const pool = new Pool(url, { connections: count });
  const headers = { authorization, 'content-type': 'application/json' };
  return Promise.all(
    Array.from({ length: count }, async () => {
      for (;;) {
        const reply = await pool.request({ path: '/graphql', method: 'POST', headers, body: nextBody() });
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

/** `missing` is how many bytes of the body never come. */
function askOverHttp(path, body = '', missing = 0) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').pause();
  socket.write(
    `${body ? 'POST' : 'GET'} ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: ${authorization}\r\n` +
      `Content-Type: application/json\r\nContent-Length: ${body.length + missing}\r\n\r\n`,
  );
  socket.write(body);
  return socket;
}

function askOverWebSocket(payload, count = 1) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws');
  socket.once('open', () =>
    socket.send(JSON.stringify({ type: 'connection_init', payload: { authorization } })),
  );
  return socket.once('message', () => {
    socket.pause();
    for (let id = 0; id < count; id++) socket.send(`{"type":"subscribe","id":"${id}","payload":${payload}}`);
  });
}

const BEHAVIOURS = {
  stall: () => stall(() => askOverHttp('/graphql', toBody(HUGE_ANSWER))),
  stallSockets: () => stall(() => askOverWebSocket(toBody(HUGE_ANSWER))),
  exports: () => stall(() => askOverHttp('/export/invoices')),
  aliases: () => flood(3, always(toBody(MANY_PAGES))),
  pages: () => flood(500, always(toBody(PAGE_QUERY))),
  documents: () => flood(8, () => toBody(longDocument())),
  bodies: () => flood(100, always(LARGE_BODY)),
  unfinished: () => stall(() => askOverHttp('/graphql', LARGE_BODY, 1)),
  messages: () => stall(() => askOverWebSocket(LARGE_SUBSCRIPTION, 2)),
};

process.on('disconnect', () => process.exit());
process.send('started');
await BEHAVIOURS[behaviour]();
