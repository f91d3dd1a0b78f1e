// The index at two sizes, ten times apart.
import assert from 'node:assert/strict';
import { request } from 'undici';
import { encodeId } from '../peers/mapping.js';
import { DAYS, FIRST_DAY, nameOf, numberOf } from '../rig/fill-index.js';
import { ask, interleave, load } from '../rig/load.js';
import { atMost, column, figure, median, printTable, ratios, spread } from '../rig/report.js';
import { CALLERS } from '../rig/callers.js';
import { startSized } from '../rig/sized.js';
import { measureMatching } from './bank.js';
import { measureReports } from './reports.js';
import { dayAfter, HEAD, PAGING, upTo } from '../workloads.js';

const ONE_CALLER = [CALLERS[0]];
const PAGE = `query Page($filter: InvoiceFilter, $sort: InvoiceSort, $after: String) {
  invoices(first: 25, filter: $filter, sort: $sort, after: $after) { nodes { ${HEAD} customer { name } } ${PAGING} }
}`;

const monthAt = (n) => ({ from: dayAfter(FIRST_DAY, 100 + n * 7), to: dayAfter(FIRST_DAY, 130 + n * 7) });

/** Each gives the variables of the nth request. `deep` is a cursor nine tenths of the way down the list. */
const PAGES = {
  First: () => ({}),
  Deep: (_, deep) => ({ after: deep }),
  'Overdue, by due date': () => ({ filter: { overdue: true }, sort: 'DUE_ON_ASC' }),
  'Open, deep': (_, deep) => ({ filter: { statuses: ['OPEN'] }, after: deep }),
  'Credit notes in yen (0.04 %)': () => ({ filter: { kinds: ['CREDIT_NOTE'], currencies: ['JPY'] } }),
  'Due in one month, by invoice date': (n) => ({ filter: { dueOn: monthAt(n) } }),
  'One customer': (n) => ({ filter: { customers: [encodeId(`c:dolibarr:${n + 1}`)] } }),
  'Search for a number': (n) => ({ filter: { search: numberOf(1 + n * 13).slice(3) } }),
  'Search for a name': (n) => ({ filter: { search: nameOf(n + 1).slice(9) } }),
  'Search with no match': (n) => ({ filter: { search: `zz-${n}` } }),
};
const VARIANTS = 40;

export async function size(options) {
  const { rounds, quick } = options;
  const gateways = await startSized(options);
  for (const gateway of gateways) {
    const { invoices } = await ask(gateway, PAGE, upTo(dayAfter(FIRST_DAY, DAYS / 10)));
    gateway.deep = invoices.pageInfo.endCursor;
  }

  const pages = [];
  for (const [title, variablesOf] of Object.entries(PAGES)) {
    const measure = (gateway) => {
      const variables = (n) => variablesOf(n % VARIANTS, gateway.deep);
      return load(gateway, { query: PAGE, variables, callers: ONE_CALLER }, { requests: quick ? 5 : 400 });
    };
    for (const gateway of gateways) await measure(gateway);
    const results = await interleave(gateways, rounds, measure);
    pages.push([`${title}: CPU ms`, results.map((measured) => column(measured, 'cpuMs'))]);
  }
  const reportTargets = await measureReports(gateways, options, 'SQLite');
  const exports = [];
  for (const gateway of gateways) exports.push([await exportAll(gateway)]);
  const peaks = gateways.map((gateway) => [gateway.peakMb()]);

  const matching = await measureMatching(gateways, { rounds, quick });

  const growth = ([small, large]) => ratios(large, small);
  printTable(
    'The index at two sizes',
    ['Request', ...gateways.map(({ count }) => `${figure(count)} invoices`), 'Ratio'],
    [
      ...pages,
      ['Export of everything: s', exports],
      ['Peak memory: MB', peaks],
      ['Matching 1,000 bank lines: CPU ms', matching],
    ].map(([title, values]) => [title, ...values.map(spread), figure(median(growth(values)))]),
  );
  const [worst] = pages.map(([, values]) => growth(values)).sort((a, b) => median(b) - median(a));
  return [
    atMost('At ten times the size, any page costs at most twice as much (the worst)', worst, 2),
    atMost('Matching bank lines costs at most 3 times as much', growth(matching), 3),
    atMost('Under 300 MB with the larger index', peaks[1], 300),
    ...reportTargets,
  ];
}

async function exportAll({ url, count }) {
  const started = performance.now();
  const headers = { authorization: `Bearer ${CALLERS[0].key}` };
  const { body } = await request(`${url}/export/invoices?format=ndjson`, { headers });
  let rows = 0;
  for await (const chunk of body) rows += chunk.toString('latin1').split('\n').length - 1;
  assert.equal(rows, count);
  return (performance.now() - started) / 1000;
}
