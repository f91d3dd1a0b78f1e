// Bank statements: how right the matches are, and what reading a file costs.
import assert from 'node:assert/strict';
import { dolibarr } from '../../dist/connectors/dolibarr/index.js';
import { openStore } from '../../dist/store/open.js';
import { targetOf } from '../../dist/sync/target.js';
import { STATEMENT_WRITERS } from '../rig/bank-files.js';
import {
  BACKENDS,
  generateBankSet,
  judge,
  KINDS,
  readMatches,
  storeBankSet,
  toCsv,
} from '../rig/bank-set.js';
import { CALLERS } from '../rig/callers.js';
import { DAYS, FIRST_DAY, invoiceOf, nameOf } from '../rig/fill-index.js';
import { ask, interleave } from '../rig/load.js';
import { scratchFile, startUpstream } from '../rig/processes.js';
import { atLeast, atMost, figure, printTable } from '../rig/report.js';
import { startGateway } from '../rig/servers.js';
import { dayAfter } from '../workloads.js';

async function upload(gateway, body) {
  const headers = { authorization: `Bearer ${CALLERS[0].key}` };
  const response = await fetch(`${gateway.url}/bank-statements`, { method: 'POST', headers, body });
  const answer = await response.json();
  assert.equal(response.status, 201, JSON.stringify(answer));
  return answer;
}

const matchesOf = (gateway, id) => readMatches((query, variables) => ask(gateway, query, variables), id);

export async function bank({ quick }) {
  const { dolibarr: backend } = (await startUpstream({ invoices: 0 })).backends;
  return [...(await measureAccuracy(backend, quick ? 300 : 10_000)), await measureReading(backend, quick)];
}

export async function measureAccuracy(backend, size, seed = Number(process.env.SEED ?? 1)) {
  const set = generateBankSet(seed, size);
  const file = scratchFile(`bank-${seed}.db`);
  const store = openStore(`sqlite:${file}`, console);
  const { url, ...settings } = backend;
  await storeBankSet(
    set,
    store,
    BACKENDS.map((id) => targetOf({ id, provider: dolibarr, config: { url, settings } })),
  );
  await store.close();
  const index = { intervalSeconds: 86_400 };
  const gateway = await startGateway(Object.fromEntries(BACKENDS.map((id) => [id, { ...backend, index }])), {
    store: file,
  });
  const results = judge(set.lines, await matchesOf(gateway, (await upload(gateway, toCsv(set.lines))).id));

  const percent = (lines, name) => (100 * lines.filter((line) => line[name]).length) / lines.length;
  const wrong = (lines) => lines.filter(({ isCertain, isRight }) => isCertain && !isRight);
  const row = (title, lines) => [
    title,
    figure(lines.length),
    `${figure(percent(lines, 'isCertain'))} %`,
    lines[0]?.isPayable ? `${figure(percent(lines, 'isRight'))} %` : '',
    wrong(lines).length,
  ];
  const payable = results.filter(({ isPayable }) => isPayable);
  printTable(
    `Matching ${figure(size)} synthetic bank lines (seed ${seed})`,
    ['Kind of line', 'Lines', 'CERTAIN', 'Right match first', 'Wrong CERTAIN'],
    [
      ...Object.keys(KINDS).map((kind) =>
        row(
          kind,
          results.filter((line) => line.kind === kind),
        ),
      ),
      row('All payable', payable),
    ],
  );
  for (const { kind, payer, text, best } of wrong(results))
    console.log(`Wrong: ${kind}, ${payer}, "${text}". ${best.reasons.join(' ')}`);
  return [
    atMost('No wrong CERTAIN match', [wrong(results).length], 0),
    atLeast('At least 80 % of payable lines are CERTAIN', [percent(payable, 'isCertain')], 80),
    atLeast('The right match is first for 95 %', [percent(payable, 'isRight')], 95),
  ];
}

/** Each file goes to a new gateway, so that the peak is its own. */
export async function measureReading(backend, quick) {
  const sizes = quick ? [100, 1_000] : [10_000, 100_000];
  const [rows, growths] = [[], []];
  for (const [format, write] of Object.entries(STATEMENT_WRITERS)) {
    const measured = [];
    for (const count of sizes) {
      const gateway = await startGateway({ dolibarr: backend });
      await upload(gateway, write(1));
      const [body, cpuMs, residentMb] = [write(count), gateway.cpuMs(), gateway.residentMb()];
      assert.equal((await upload(gateway, body)).lineCount, count);
      measured.push([body.length / 2 ** 20, gateway.cpuMs() - cpuMs, gateway.peakMb() - residentMb]);
    }
    rows.push([format, ...[0, 1, 2].map((n) => measured.map((values) => figure(values[n])).join(' / '))]);
    growths.push(measured[1][1] / measured[0][1]);
  }
  printTable(
    `Importing ${sizes.map(figure).join(' / ')} lines`,
    ['Format', 'File: MB', 'CPU ms', 'Memory above idle: MB'],
    rows,
  );
  return atMost(
    'Importing ten times the lines costs at most 12 times as much (the worst)',
    [Math.max(...growths)],
    12,
  );
}

/** For the part "size": the CPU time of matching lines that pay open invoices of each gateway's index. */
export async function measureMatching(gateways, { rounds, quick }) {
  const wanted = quick ? 50 : 1_000;
  const statements = new Map();
  for (const gateway of gateways) {
    const lines = [];
    for (let step = 0; lines.length < wanted; step++) {
      const { number, customerKey, amountDue, status, kind, currency } = invoiceOf(
        1 + ((step * 7_919) % gateway.count),
        gateway.count,
      );
      if (status !== 'OPEN' || kind !== 'STANDARD' || currency !== 'EUR') continue;
      const text = [`Invoice ${number}`, number.slice(3), `${number}1`, 'Thank you'][lines.length % 4];
      lines.push({
        day: dayAfter(FIRST_DAY, DAYS),
        payer: nameOf(Number(customerKey)),
        text,
        cents: parseInt(amountDue.amount) * 100,
      });
    }
    statements.set(gateway, (await upload(gateway, toCsv(lines))).id);
  }
  async function measure(gateway) {
    const before = gateway.cpuMs();
    const matches = await matchesOf(gateway, statements.get(gateway));
    assert.ok(matches.filter(([best]) => best?.confidence === 'CERTAIN').length > wanted / 3);
    return gateway.cpuMs() - before;
  }
  for (const gateway of gateways) await measure(gateway);
  return interleave(gateways, rounds, measure);
}
