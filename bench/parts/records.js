// What no peer has: the reads of payments and changes, and two replicas on one PostgreSQL.
import { CALLERS } from '../rig/callers.js';
import { ask, interleave, load, requireEqual } from '../rig/load.js';
import { startUpstream, stopAll } from '../rig/processes.js';
import { column, figure, latency, printTable, spread } from '../rig/report.js';
import { newPostgresStore, startIndexedUncached } from '../rig/servers.js';
import { dayAfter, WORKLOADS } from '../workloads.js';

const MONEY = '{ amount currency }';
const PAYMENTS = `query Payments($filter: PaymentFilter) {
  payments(first: 50, filter: $filter) {
    nodes { id paidOn amount ${MONEY} customer { id name } allocations { amount ${MONEY} invoice { id number } } }
    sources { complete }
  }
}`;
const CHANGES = `query Changes($after: String!) {
  changes(after: $after, first: 100, types: [INVOICE]) {
    nodes { cursor recordId deleted record { ... on Invoice { number status amountDue ${MONEY} } } }
    pageInfo { hasNextPage endCursor }
  }
}`;
const HEADS = ['Request', 'Requests/s', 'CPU ms', 'p50 ms', 'p99 ms', 'Peak MB'];

/** Makes payments, and gives the cursors from which 100 changes or more follow. */
async function makeChanges(gateway, payment) {
  const cursors = [];
  for (let n = 0; n < 120; n++) {
    if (n < 20) cursors.push((await ask(gateway, '{ changeCursor }')).changeCursor);
    await ask(gateway, payment.query, payment.variables(n));
  }
  return cursors;
}

async function prepareWorkloads(gateway) {
  const [page, payment] = await Promise.all(
    [WORKLOADS.page, WORKLOADS.payment].map(async (each) => ({
      ...each,
      variables: await each.prepare(gateway),
    })),
  );
  const cursors = await makeChanges(gateway, payment);
  const payments = {
    title: '50 payments with customers and invoices',
    query: PAYMENTS,
    variables: (n) => ({ filter: { paidOn: { to: dayAfter('2026-08-01', (n % 30) * 4) } } }),
  };
  const changes = {
    title: '100 changes with their invoices',
    query: CHANGES,
    variables: (n) => ({ after: cursors[n % cursors.length] }),
  };
  const lengths = [
    (await ask(gateway, PAYMENTS, payments.variables(0))).payments.nodes.length,
    (await ask(gateway, CHANGES, changes.variables(19))).changes.nodes.length,
  ];
  if (lengths.join() !== '50,100') throw new Error(`The pages hold ${lengths.join(' and ')} rows.`);
  return { page, payment, payments, changes };
}

/** Loads all the replicas at once, each with its share of the callers. CPU is the mean for a request. */
async function loadAll(replicas, workload, options) {
  const measured = await Promise.all(
    replicas.map((replica, n) => {
      const share = (_, at) => at % replicas.length === n;
      const callers = (workload.callers ?? CALLERS).filter(share);
      const variables = (sent) => workload.variables(sent * replicas.length + n);
      return load(replica, { ...workload, callers, variables }, options);
    }),
  );
  const latencies = column(measured, 'latencies').flat();
  const total = (read) => measured.reduce((sum, each) => sum + read(each), 0);
  return {
    perSecond: total(({ perSecond }) => perSecond),
    cpuMs: total((each) => each.cpuMs * each.latencies.length) / latencies.length,
    latencies,
  };
}

async function measure(title, replicas, workloads, { rounds, seconds, warmSeconds }) {
  for (const workload of workloads) await loadAll(replicas, workload, { seconds: warmSeconds });
  const results = await interleave(workloads, rounds, (workload) => loadAll(replicas, workload, { seconds }));
  printTable(
    title,
    HEADS,
    results.map((measured, n) => [
      workloads[n].title,
      spread(column(measured, 'perSecond')),
      spread(column(measured, 'cpuMs')),
      figure(latency(measured, 0.5)),
      figure(latency(measured, 0.99)),
      figure(Math.max(...replicas.map((replica) => replica.peakMb()))),
    ]),
  );
  return [];
}

export async function records(options) {
  const { backends } = await startUpstream(WORKLOADS.page.upstream);
  const gateway = await startIndexedUncached(backends);
  const { payments, changes } = await prepareWorkloads(gateway);
  return measure('Payments and changes, from the index', [gateway], [payments, changes], options);
}

export async function replicas(options) {
  const { POSTGRES_URL } = process.env;
  if (!POSTGRES_URL) throw new Error('The part "replicas" needs POSTGRES_URL.');
  const store = await newPostgresStore(POSTGRES_URL);
  try {
    const { backends } = await startUpstream(WORKLOADS.page.upstream);
    const start = (name) => startIndexedUncached(backends, { name, storeUrl: store.url });
    const both = [await start('Replica 1'), await start('Replica 2')];
    const { page, payments, changes, payment } = await prepareWorkloads(both[0]);
    for (const read of [page, payments, changes]) await requireEqual(both, read, 5);
    return await measure('Two replicas on PostgreSQL', both, [page, payments, changes, payment], options);
  } finally {
    await stopAll();
    await store.drop();
  }
}
