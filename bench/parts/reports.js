// The reports at two sizes, ten times apart.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeId } from '../peers/mapping.js';
import { CALLERS } from '../rig/callers.js';
import { invoiceOf } from '../rig/fill-index.js';
import { ask, interleave } from '../rig/load.js';
import { stopAll } from '../rig/processes.js';
import { atLeast, atMost, column, figure, median, printTable, ratios, spread } from '../rig/report.js';
import { newPostgresStore } from '../rig/servers.js';
import { startSized } from '../rig/sized.js';

// The invoices end on 6 December 2026.
const MONTH = { from: '2026-11-01', to: '2026-11-30' };
const YEAR = { from: '2025-12-01', to: MONTH.to };
const CUSTOMER = '7';

const SOURCES = 'sources { complete }';
const during = ({ from, to }) => `from: "${from}", to: "${to}"`;
const ageing = (args) => `{ agedReceivables(${args}) {
  totals { currency balance { amount } buckets { amount { amount } count } } ${SOURCES}
} }`;
const debtors = (args) => `{ debtors(currency: "EUR", ${args}) {
  nodes { name balance { amount } overdue { amount } oldestDueOn } ${SOURCES}
} }`;

/** Each of these has a target. */
const REPORTS = {
  'Ageing today': ageing('live: false'),
  "Ageing at the last month's end": ageing(`on: "${MONTH.to}"`),
  "A month's roll-forward": `{ rollForward(${during(MONTH)}) {
    totals { currency opening { amount } movements { kind amount { amount } count } closing { amount } } ${SOURCES}
  } }`,
  'The top 25 debtors': debtors('first: 25'),
  "A year's revenue by month": `{ revenue(${during(YEAR)}) { rows { currency month net { amount } tax { amount } } ${SOURCES} } }`,
  'One statement': `{ statement(customers: ["${encodeId(`c:dolibarr:${CUSTOMER}`)}"], ${during(YEAR)}) {
    accounts { currency closing { amount } lines { nodes { entry { day kind amount { amount } } balance { amount } } } } ${SOURCES}
  } }`,
};
const SCAN = 'A scan of the open invoices';
/** These grow with the invoices or the customers. */
const GROWING = {
  [SCAN]: ageing('filter: { statuses: [OPEN] }'),
  "The top 25 debtors at the last month's end": debtors(`on: "${MONTH.to}"`),
};

export async function reports(options) {
  const { POSTGRES_URL } = process.env;
  const stores = [];
  async function createPostgresStore() {
    stores.push(await newPostgresStore(POSTGRES_URL));
    return stores.at(-1).url;
  }
  try {
    const gateways = await startSized(options, POSTGRES_URL ? createPostgresStore : undefined);
    return await measureReports(gateways, options, POSTGRES_URL ? 'PostgreSQL' : 'SQLite');
  } finally {
    await stopAll();
    for (const store of stores) await store.drop();
  }
}

export async function measureReports(gateways, { rounds, quick }, engine) {
  for (const gateway of gateways) await checkAnswers(gateway);
  const times = {};
  const waits = gateways.map(() => Array(rounds).fill(0));
  for (const [title, query] of Object.entries({ ...REPORTS, ...GROWING })) {
    const requests = quick || title in GROWING ? 1 : 9;
    for (const gateway of gateways) await time(gateway, query, requests);
    times[title] = await interleave(gateways, rounds, (gateway) => time(gateway, query, requests));
    const beside = await interleave(gateways, rounds, (gateway) =>
      askBeside(gateway, time(gateway, query, Math.min(requests, 3))),
    );
    beside.forEach((longest, n) => (waits[n] = longest.map((ms, round) => Math.max(ms, waits[n][round]))));
  }
  const peaks = gateways.map((gateway) => [gateway.peakMb()]);

  const growth = ([small, large]) => ratios(large, small);
  printTable(
    `Reports at two sizes, on ${engine}`,
    ['Request', ...column(gateways, 'count').map((count) => `${figure(count)} invoices`), 'Ratio'],
    [
      ...Object.entries(times).map(([title, values]) => [`${title}: ms`, values]),
      ['Longest wait of another caller meanwhile: ms', waits],
      ['Peak memory: MB', peaks],
    ].map(([title, values]) => [title, ...values.map(spread), figure(median(growth(values)))]),
  );
  const titles = Object.keys(REPORTS);
  const [worst] = titles.map((title) => growth(times[title])).sort((a, b) => median(b) - median(a));
  const [leastGain] = titles
    .filter((title) => title.startsWith('Ageing'))
    .map((title) => ratios(times[SCAN][1], times[title][1]))
    .sort((a, b) => median(a) - median(b));
  return [
    atMost(`${engine}: at ten times the size, a report costs at most 3 times as much (the worst)`, worst, 3),
    atLeast(`${engine}: ageing costs at least 25 times less than a scan`, leastGain, 25),
    atMost(`${engine}: no other caller waits 50 ms for a report`, waits[1], 50),
    atMost(`${engine}: under 300 MB with reports on the larger index`, peaks[1], 300),
  ];
}

/** The median of so many requests. It is the time and not the CPU, so that PostgreSQL's own work counts. */
async function time(gateway, query, requests, caller) {
  const times = [];
  while (times.length < requests) {
    const started = performance.now();
    await ask(gateway, query, undefined, caller);
    times.push(performance.now() - started);
  }
  return median(times);
}

/** The longest that another caller's request takes until `work` ends. One every 10 ms is enough to notice a stall. */
async function askBeside(gateway, work) {
  let [ended, longest] = [false, 0];
  const ending = work.finally(() => (ended = true));
  while (!ended) {
    longest = Math.max(
      longest,
      await time(gateway, '{ invoices(filter: { search: "zz-0" }) { nodes { id } } }', 1, CALLERS[1]),
    );
    await Promise.race([ending, sleep(10)]);
  }
  return longest;
}

/** The euro figures against plain sums over the invoices that were stored. All their amounts are whole. */
async function checkAnswers(gateway) {
  const expected = { closing: 0, net: 0, statement: 0 };
  const [now, atMonthEnd] = [new Map(), new Map()];
  const addTo = (balances, key, amount) => balances.set(key, (balances.get(key) ?? 0) + amount);
  for (let n = 1; n <= gateway.count; n++) {
    const { currency, customerKey, issuedOn, totals, amountDue, payments } = invoiceOf(n, gateway.count);
    if (currency !== 'EUR') continue;
    const owed = issuedOn <= MONTH.to && !(payments[0]?.paidOn <= MONTH.to) ? Number(totals.total.amount) : 0;
    expected.closing += owed;
    if (customerKey === CUSTOMER) expected.statement += owed;
    if (issuedOn >= YEAR.from && issuedOn <= YEAR.to) expected.net += Number(totals.subtotal.amount);
    addTo(now, customerKey, Number(amountDue.amount));
    addTo(atMonthEnd, customerKey, owed);
  }

  const answers = [];
  for (const query of Object.values({ ...REPORTS, ...GROWING }))
    answers.push(Object.values(await ask(gateway, query))[0]);
  const [today, aged, rolled, top, revenue, statement, scanned, earlierTop] = answers;
  const euros = (rows, field) =>
    rows.reduce((sum, row) => sum + (row.currency === 'EUR' ? Number(row[field].amount) : 0), 0);
  const largest = (balances) => [...balances.values()].sort((a, b) => b - a).slice(0, 25);
  const balancesOf = ({ nodes }) => nodes.map(({ balance }) => Number(balance.amount));
  assert.deepEqual(today, scanned);
  assert.equal(euros(aged.totals, 'balance'), expected.closing);
  assert.equal(euros(rolled.totals, 'closing'), expected.closing);
  assert.equal(euros(revenue.rows, 'net'), expected.net);
  assert.equal(euros(statement.accounts, 'closing'), expected.statement);
  assert.deepEqual([top, earlierTop].map(balancesOf), [now, atMonthEnd].map(largest));
}
