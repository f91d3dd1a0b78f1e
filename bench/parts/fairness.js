// A payment and a health check beside the worst callers that the limits allow, with the gateway held to 512 MB.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { request } from 'undici';
import { CALLERS } from '../rig/callers.js';
import { ask } from '../rig/load.js';
import { startHostileCaller, startUpstream, stopAll } from '../rig/processes.js';
import { atMost, figure, median, printTable, quantile, ratios, spread } from '../rig/report.js';
import { newPostgresStore, startGateway, startIndexedUncached } from '../rig/servers.js';
import { WORKLOADS } from '../workloads.js';

const MEMORY_MB = 512;
const { key } = CALLERS.find(({ scopes }) => scopes.join() === 'read');

const NEIGHBOURS = [
  ['Never reads its huge answers', 'stall', startIndexedUncached],
  ['The same, over WebSockets', 'stallSockets', startIndexedUncached],
  ['3 requests of 100 aliased pages', 'aliases', startIndexedUncached],
  ['500 pages at once, from the index', 'pages', startIndexedUncached],
  ['500 pages at once, live', 'pages', startGateway],
  ['Exports that it never reads', 'exports', startIndexedUncached],
  ['100 bodies of 900 KB at once', 'bodies', startGateway],
  ['Such bodies, never finished', 'unfinished', startGateway],
  ['Subscriptions of 900 KB', 'messages', startGateway],
  ['Long documents, each a new one', 'documents', startGateway],
];

export async function fairness(options) {
  const { POSTGRES_URL } = process.env;
  const results = [];
  for (const [title, behaviour, start] of NEIGHBOURS) {
    const { backends } = await startUpstream(WORKLOADS.payment.upstream);
    const store = POSTGRES_URL ? await newPostgresStore(POSTGRES_URL) : undefined;
    try {
      const gateway = await start(backends, { storeUrl: store?.url, memoryMb: MEMORY_MB });
      results.push({ title, ...(await measure(gateway, behaviour, options)), peakMb: gateway.peakMb() });
    } finally {
      await stopAll();
      await store?.drop();
    }
  }

  printTable(
    `A payment beside a hostile caller, on ${POSTGRES_URL ? 'PostgreSQL' : 'SQLite'}`,
    [
      'The other caller',
      'Idle: ms',
      'Beside it: ms',
      'Ratio',
      'Slowest payment: ms',
      'Slowest /healthz: ms',
      'Peak MB',
    ],
    results.map(({ title, idle, busy, payments, checks, peakMb }) => [
      title,
      ...[idle, busy, ratios(busy, idle)].map(spread),
      ...[quantile(payments, 1), quantile(checks, 1), peakMb].map(figure),
    ]),
  );
  const [worst] = results.map(({ idle, busy }) => ratios(busy, idle)).sort((a, b) => median(b) - median(a));
  return [
    atMost('Beside the worst caller, a payment takes at most 3 times its idle time', worst, 3),
    atMost(
      `No caller takes the gateway past ${MEMORY_MB} MB`,
      [Math.max(...results.map(({ peakMb }) => peakMb))],
      MEMORY_MB,
    ),
  ];
}

/** `idle` and `busy` are each round's median payment. */
async function measure(gateway, behaviour, { rounds, quick }) {
  const { query, prepare } = WORKLOADS.payment;
  const variables = await prepare(gateway);
  let paid = 0;
  const pay = () => ask(gateway, query, variables(paid++));

  async function checkHealth() {
    const { statusCode, body } = await request(`${gateway.url}/healthz`);
    await body.dump();
    assert.equal(statusCode, 200);
  }

  async function sample() {
    const [payments, checks] = [[], []];
    // The pauses let the other caller work, so that each payment arrives in the midst of that.
    while (payments.length < (quick ? 15 : 60)) {
      payments.push(await sleep(40).then(() => time(pay)));
      checks.push(await sleep(40).then(() => time(checkHealth)));
    }
    return { payments, checks };
  }

  while (paid < (quick ? 20 : 300)) await pay();
  const result = { idle: [], busy: [], payments: [], checks: [] };
  while (result.busy.length < rounds) {
    result.idle.push(median((await sample()).payments));
    const caller = await startHostileCaller({ url: gateway.url, key, behaviour });
    await sleep(1000);
    const { payments, checks } = await sample();
    await caller.stop();
    result.busy.push(median(payments));
    result.payments.push(...payments);
    result.checks.push(...checks);
    await sleep(quick ? 0 : 2000);
  }
  return result;
}

async function time(action) {
  const started = performance.now();
  await action();
  return performance.now() - started;
}
