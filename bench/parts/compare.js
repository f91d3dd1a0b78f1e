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
  return TARGETS[name]?.(...results) ?? [];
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
