// 50 invoices with customers and lines from a real Dolibarr, for one caller. It adds its own invoices, dated 2001.
import { CALLERS } from '../rig/callers.js';
import { ask, interleave, load, requireEqual } from '../rig/load.js';
import { atLeast, column, median, printTable, ratios, spread } from '../rig/report.js';
import { PEERS, startGateway, startIndexed, startUncached } from '../rig/servers.js';
import { dayAfter, PAGE_QUERY, upTo } from '../workloads.js';

const FIRST_DAY = '2001-01-01';
const INVOICES = 100;
const CUSTOMERS = 25;
const VARIANTS = 10;

export function realBackend() {
  const { DOLIBARR_URL, DOLIBARR_KEY: apiKey, DOLIBARR_TIME_ZONE: timeZone = 'Europe/Paris' } = process.env;
  if (!DOLIBARR_URL || !apiKey) throw new Error('This part needs DOLIBARR_URL and DOLIBARR_KEY.');
  const url = DOLIBARR_URL.replace(/(\/api\/index\.php)?\/*$/, '');
  return { provider: 'dolibarr', url, apiKey, timeZone, currency: 'EUR', timeoutMs: 60_000 };
}

export async function realDolibarr({ rounds }) {
  const backends = { dolibarr: realBackend() };

  const live = await startGateway(backends);
  await addInvoices(live);
  const others = [PEERS.A, PEERS.B, startUncached, startIndexed].map((start) => start(backends));
  const [a, b, uncached, indexed] = await Promise.all(others);
  const servers = [a, b, live, uncached, indexed];

  const variables = (n) => upTo(dayAfter(FIRST_DAY, INVOICES - (n % VARIANTS) * 4));
  const workload = { query: PAGE_QUERY, variables, callers: [CALLERS[0]] };
  await requireEqual(servers, workload, VARIANTS);
  const results = await interleave(servers, rounds, (server) =>
    load(server, workload, { requests: VARIANTS }),
  );

  const times = results.map((measured) => column(measured, 'latencies').map(median));
  const gains = times.map((own) => ratios(times[0], own));
  printTable(
    'A real Dolibarr',
    ['Server', 'Time ms', 'Times faster than A'],
    servers.map(({ name }, n) => [name, spread(times[n]), spread(gains[n])]),
  );
  return [
    atLeast('On a real Dolibarr, live: at least 2 times faster than A', gains[2], 2),
    atLeast('On a real Dolibarr, from the index: at least 10 times faster than A', gains[4], 10),
  ];
}

async function addInvoices(gateway) {
  const query =
    'query Found($filter: InvoiceFilter) { invoices(first: 250, filter: $filter) { nodes { id } } }';
  const found = (await ask(gateway, query, upTo(dayAfter(FIRST_DAY, INVOICES)))).invoices.nodes.length;
  async function create(type, input) {
    const mutation = `mutation Create($input: ${type}CreateInput!) {
      made: ${type.toLowerCase()}Create(input: $input) { record: ${type.toLowerCase()} { id } userErrors { message } }
    }`;
    const { made } = await ask(gateway, mutation, {
      input: { idempotencyKey: crypto.randomUUID(), ...input },
    });
    return made.record.id;
  }
  const customers = [];
  for (let n = found; n < INVOICES; n++) {
    const slot = n % CUSTOMERS;
    customers[slot] ??= await create('Customer', { backend: 'dolibarr', name: `Benchmark customer ${slot}` });
    await create('Invoice', {
      customer: customers[slot],
      issuedOn: dayAfter(FIRST_DAY, n),
      lines: [1, 2, 3].map((k) => ({
        description: `Service ${k}`,
        quantity: String(k),
        unitPrice: `${40 + n}.50`,
        taxRate: '20',
      })),
    });
  }
}
