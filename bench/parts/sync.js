// What keeping an index fresh costs a backend in which nothing changes.
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { sandboxes } from '../../dist/sandbox/registry.js';
import { serveSandboxes } from '../../dist/sandbox/server.js';
import { ask } from '../rig/load.js';
import { stopAll } from '../rig/processes.js';
import { atMost, column, figure, printTable, spread, target } from '../rig/report.js';
import { startGateway } from '../rig/servers.js';

/** In so many sweeps, every Sonar account that owes money has its turn. */
const SONAR_ROUND = 5;

const megabytes = (replies, name) => replies.reduce((sum, reply) => sum + reply[name], 0) / 1e6;

/** The calls of the first load and of each idle sweep, as `describe(call, reply)` gives them. */
async function watchSweeps(provider, options, idleSweeps, describe) {
  const calls = [];
  const upstream = await serveSandboxes(
    { [provider]: sandboxes[provider](options) },
    {
      intercept(call, apply) {
        const at = Date.now();
        const reply = apply();
        calls.push({ at, ...describe(call, reply) });
        return reply;
      },
    },
  );
  const index = { intervalSeconds: 3_600, sweepSeconds: 1 };
  const gateway = await startGateway({ [provider]: { ...upstream.backends[provider], index } });
  // A sweep's start is told once it has ended, and its calls are those before the next one's start.
  const starts = new Set();
  while (starts.size < idleSweeps + 2) {
    await sleep(200);
    const [backend] = (await ask(gateway, '{ backends { index { sweptAt invoices problems } } }')).backends;
    const { sweptAt, invoices, problems } = backend.index;
    if (!sweptAt) continue;
    if (invoices !== options.invoices || problems.length > 0)
      throw new Error(`The index of ${provider} holds ${invoices} invoices. ${problems.join(' ')}`);
    starts.add(Date.parse(sweptAt));
  }
  await stopAll();
  await upstream.close();
  const times = [...starts];
  return times.slice(1).map((end, n) => calls.filter(({ at }) => at >= times[n] && at < end));
}

/** The sandbox sends compact JSON. Dolibarr indents it unless it is in production mode, and may compress it. */
function toSizes(_call, { body, text = JSON.stringify(body) }) {
  const indented = JSON.stringify(JSON.parse(text), null, 4);
  return {
    zipped: gzipSync(indented).length,
    compact: Buffer.byteLength(text),
    indented: Buffer.byteLength(indented),
  };
}

async function dolibarr(invoices) {
  const sweeps = {};
  for (const version of [22, 16])
    sweeps[version] = await watchSweeps('dolibarr', { invoices, quirks: { version } }, 1, toSizes);
  printTable(
    `Sweeps of ${figure(invoices)} Dolibarr invoices`,
    ['Version', 'Sweep', 'Calls', 'Gzipped MB', 'Unzipped MB', 'Unzipped and indented MB'],
    [22, 16].flatMap((version) =>
      sweeps[version].map((replies, n) => [
        version,
        n === 0 ? 'First load' : 'Idle',
        figure(replies.length),
        ...['zipped', 'compact', 'indented'].map((name) => figure(megabytes(replies, name))),
      ]),
    ),
  );
  const largest = megabytes(sweeps[22][1], 'indented');
  return target(
    'An idle sweep of Dolibarr 22 is under 10 MB, even unzipped',
    `${figure(largest)} MB`,
    largest < 10,
  );
}

async function sonar(invoices, idleSweeps) {
  const toAccount = ({ route, request }) => ({
    account: route.endsWith('/invoices') ? request.path : undefined,
  });
  const [first, ...idle] = await watchSweeps('sonar', { invoices }, idleSweeps, toAccount);
  const accounts = (calls) => new Set(column(calls, 'account').filter(Boolean)).size;
  const counts = column(idle, 'length');
  printTable(
    `Sweeps of ${figure(invoices)} Sonar invoices`,
    ['Sweep', 'Calls', 'Accounts read'],
    [
      ['First load', figure(first.length), figure(accounts(first))],
      [`Each of ${idleSweeps} idle sweeps`, spread(counts), spread(idle.map(accounts))],
      ['Those together', figure(idle.flat().length), figure(accounts(idle.flat()))],
    ],
  );
  const unevenness = Math.max(...counts) / Math.min(...counts);
  return atMost(
    "Sonar's idle sweeps are even: the largest is at most 1.5 times the smallest",
    [unevenness],
    1.5,
  );
}

export async function sync({ quick }) {
  const invoices = quick ? 300 : 10_000;
  return [await dolibarr(invoices), await sonar(invoices, quick ? 1 : SONAR_ROUND)];
}
