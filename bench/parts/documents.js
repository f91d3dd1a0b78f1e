// A 1,000-line invoice in each format, and what its rendering does to another caller's small query.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { CALLERS } from '../rig/callers.js';
import { ask } from '../rig/load.js';
import { startUpstream } from '../rig/processes.js';
import { figure, median, printTable, quantile, spread, target } from '../rig/report.js';
import { startGateway } from '../rig/servers.js';

const LINES = 1000;
const LINK = `query ($number: String!, $format: DocumentFormat!) {
  invoices(first: 1, filter: { numberContains: $number }) { nodes { document(format: $format) { url problems { message } } } }
}`;

async function timed(action) {
  const started = performance.now();
  const result = await action();
  return { ms: performance.now() - started, result };
}

async function issueLongInvoice({ url, apiKey }) {
  async function post(path, body) {
    const headers = { DOLAPIKEY: apiKey, 'content-type': 'application/json' };
    return (
      await fetch(`${url}/api/index.php${path}`, { method: 'POST', headers, body: JSON.stringify(body) })
    ).json();
  }
  const socid = await post('/thirdparties', { name: 'Long Lists SA', client: 1, country_code: 'FR' });
  const line = (_, n) => ({
    desc: `Item ${n + 1}, with a description of ordinary length`,
    qty: 2,
    subprice: 10 + n,
    tva_tx: 20,
  });
  const id = await post('/invoices', { socid, lines: Array.from({ length: LINES }, line) });
  return (await post(`/invoices/${id}/validate`, {})).ref;
}

/** The latencies of a small query, sent every 5 ms for as long as `work` runs. */
async function probe(gateway, work) {
  const request = {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${CALLERS[1].key}` },
    body: JSON.stringify({ query: '{ backends { id } }' }),
  };
  const latencies = [];
  let done = false;
  const finished = work.finally(() => (done = true));
  while (!done) {
    const { ms, result } = await timed(async () => (await fetch(`${gateway.url}/graphql`, request)).json());
    assert(result.data);
    latencies.push(ms);
    await sleep(5);
  }
  await finished;
  return latencies;
}

export async function documents({ rounds }) {
  const { dolibarr } = (await startUpstream({ invoices: 1 })).backends;
  const number = await issueLongInvoice(dolibarr);
  const gateway = await startGateway({
    dolibarr: { ...dolibarr, documents: { ...dolibarr.documents, pdf: 'gateway' } },
  });
  const showLatency = (all) => [median(all), quantile(all, 0.99), Math.max(...all)].map(figure).join(' / ');
  await probe(gateway, sleep(500));
  const rows = [['None', '', '', showLatency(await probe(gateway, sleep(1000)))]];
  const before = gateway.residentMb();
  const all = [];
  let coldMs;

  for (const format of ['PDF', 'FACTUR_X', 'UBL', 'CII']) {
    const { url, problems } = (await ask(gateway, LINK, { number, format })).invoices.nodes[0].document;
    assert.deepEqual(problems, []);
    async function download() {
      const response = await fetch(gateway.url + url);
      assert.equal(response.status, 200);
      return (await response.arrayBuffer()).byteLength;
    }
    const downloads = [];
    async function repeat() {
      coldMs ??= (await timed(download)).ms;
      while (downloads.length < rounds) downloads.push(await timed(download));
    }
    const latencies = await probe(gateway, repeat());
    all.push(...latencies);
    rows.push([
      format,
      spread(downloads.map(({ ms }) => ms)),
      figure(downloads[0].result / 1000),
      showLatency(latencies),
    ]);
  }
  const heads = ['Format', 'Download, ms', 'kB', 'Another query meanwhile, ms: median / p99 / worst'];
  printTable(`An invoice of ${figure(LINES)} lines`, heads, rows);
  console.log(
    `\nThe first took ${figure(coldMs)} ms. Memory: ${figure(before)} MB before, ${figure(gateway.peakMb())} MB at most.`,
  );
  const p99 = quantile(all, 0.99);
  return [target('A query beside a 1,000-line document: p99 under 100 ms', `${figure(p99)} ms`, p99 < 100)];
}
