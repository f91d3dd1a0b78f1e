// One workload on the gateway and its peers, with no upstream delay and with 50 ms.
import { interleave, load, requireEqual } from '../rig/load.js';
import { startUpstream } from '../rig/processes.js';
import {
  atLeast,
  atMost,
  column,
  figure,
  latency,
  median,
  printTable,
  ratios,
  spread,
} from '../rig/report.js';
import { PEERS, startGateway, startIndexed, startIndexedUncached, startUncached } from '../rig/servers.js';
import { WORKLOADS } from '../workloads.js';

const DELAYS_MS = [0, 50];
/** The servers that a workload has beside the gateway and peers A to C. */
const FURTHER = {
  page: [PEERS.D, startUncached, startIndexed, startIndexedUncached],
  merged: [startIndexed, startIndexedUncached],
  ageing: [startIndexed, startIndexedUncached],
};
const HEADS = [
  'Delay',
  'Server',
  'Requests/s',
  'CPU ms',
  'p50 ms',
  'p99 ms',
  'Calls',
  'Upstream KB',
  'Peak MB',
];

export async function compare(name, { rounds, seconds, warmSeconds, profile, quick }) {
  const definition = WORKLOADS[name];
  const upstream = await startUpstream(definition.upstream);
  const { backends } = upstream;
  const servers = await Promise.all([
    startGateway(backends, { profile }),
    ...[PEERS.A, PEERS.B, PEERS.C].map((start) => start(backends)),
    ...(FURTHER[name] ?? []).map((start) => start(backends)),
  ]);
  const workload = { ...definition, variables: await definition.prepare(servers[0]) };
  const checked = quick ? Math.min(5, workload.variants) : workload.variants;
  await requireEqual(servers, workload, checked, workload.writes ? upstream.reset : undefined);
  for (const server of servers) await load(server, workload, { seconds: warmSeconds });

  const results = [];
  for (const delayMs of DELAYS_MS) {
    await upstream.delay(delayMs);
    results.push(
      await interleave(servers, rounds, async (server) => {
        if (workload.writes) await upstream.reset();
        // It has been idle during the others' turns.
        await load(server, workload, { seconds: seconds / 3 });
        return load(server, workload, { seconds, upstream });
      }),
    );
  }

  const rows = results.flatMap((byServer, delay) =>
    byServer.map((measured, n) => [
      `${DELAYS_MS[delay]} ms`,
      servers[n].name,
      spread(column(measured, 'perSecond')),
      spread(column(measured, 'cpuMs')),
      figure(latency(measured, 0.5)),
      figure(latency(measured, 0.99)),
      figure(median(column(measured, 'calls'))),
      figure(median(column(measured, 'bytes')) / 1000),
      delay === 0 ? figure(servers[n].peakMb()) : '',
    ]),
  );
  printTable(workload.title, HEADS, rows);
  return [...(TARGETS[name]?.(...results) ?? []), ...compareWithB(name, servers, ...results)];
}

const TARGETS = {
  page(undelayed) {
    const [gateway, a, b, c] = undelayed.map((measured) => column(measured, 'cpuMs'));
    return [
      atLeast("A's CPU time is at least 5 times the gateway's", ratios(a, gateway), 5),
      atMost("The gateway's CPU time is at most B's", ratios(gateway, b), 1),
      atMost("The gateway's CPU time is at most 1.5 times C's", ratios(gateway, c), 1.5),
    ];
  },
  dashboard(_, [gateway, , , floor]) {
    const sets = ratios(column(gateway, 'calls'), column(floor, 'calls')).map((share) => share * 64);
    return [atMost('64 identical reads cost about one set of calls (at most 1.5)', sets, 1.5)];
  },
};

/** By workload: what each row of the targets is called, its server, and the most CPU as a multiple of B's. */
const CPU_GOALS = {
  one: [['One invoice', 'Gateway', 1]],
  page: [
    ['50 invoices, no customer cache', 'Gateway, no customer cache', 1],
    ['50 invoices, from the index', 'Gateway, from the index', 0.15],
  ],
  merged: [
    ['Merged page, live', 'Gateway', 1.5],
    ['Merged page, from the index', 'Gateway, from the index', 0.3],
  ],
  deep: [['A deep page', 'Gateway', 1.5]],
  dashboard: [['64 callers, one dashboard', 'Gateway', 0.1]],
  ageing: [['Ageing, live', 'Gateway', 1.5]],
  payment: [['A payment', 'Gateway', 3]],
};
/** Those that must also keep up with B where the upstream is slow. */
const RATE_GOALS = { merged: 'Merged page, live', payment: 'A payment' };

function compareWithB(name, servers, undelayed, delayed) {
  const read = (results, server, measure) =>
    column(results[servers.findIndex((each) => each.name === server)], measure);
  const rows = CPU_GOALS[name].map(([title, server, bound]) =>
    atMost(
      `${title}: CPU time is at most ${bound} times B's`,
      ratios(read(undelayed, server, 'cpuMs'), read(undelayed, 'B: Mercurius', 'cpuMs')),
      bound,
    ),
  );
  if (!RATE_GOALS[name]) return rows;
  const lead = ratios(read(delayed, 'B: Mercurius', 'perSecond'), read(delayed, 'Gateway', 'perSecond'));
  return [
    ...rows,
    atMost(`${RATE_GOALS[name]}, 50 ms upstream: B serves at most 1.5 times as many`, lead, 1.5),
  ];
}
