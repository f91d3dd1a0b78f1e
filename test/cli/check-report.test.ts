import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { everyProvider, startSandboxes } from '../support/harness.js';
import { configFile, runCli, scratchPath } from './support.js';

async function report(backends, intercept?) {
  const upstream = await startSandboxes(backends);
  onTestFinished(upstream.close);
  const replies = [];
  upstream.intercept = (call, apply) => {
    const reply = intercept?.(call, apply) ?? apply();
    replies.push(reply.body);
    return reply;
  };
  const file = scratchPath('report.json');
  const { stdout } = await runCli([
    'check',
    '--config',
    configFile({ backends: upstream.backends }),
    '--report',
    file,
  ]);
  const text = readFileSync(file, 'utf8');
  return { ...upstream, replies, stdout, text, reports: JSON.parse(text).backends };
}

const FAST = { invoices: 40, settings: { requestsPerSecond: 1_000 } };
const wrongGuesses = ({ guesses }) =>
  guesses.filter(({ result }) => !/^(holds|no record tells)$/.test(result)).map(({ claim }) => claim);
const brokenRules = ({ rules }) =>
  rules.filter(({ broken }) => Object.keys(broken).length > 0).map(({ rule }) => rule);
const leaves = (value) =>
  typeof value === 'object' && value !== null ? Object.values(value).flatMap(leaves) : [value];

test('a report only reads, and holds shapes but no name, amount or credential', async () => {
  const { calls, backends, replies, text, reports } = await report(everyProvider(FAST));
  expect(
    calls.filter(
      ({ request, operation }) =>
        operation?.writes ?? (request.method !== 'GET' && !request.path.includes('token')),
    ),
  ).toEqual([]);
  for (const each of reports) {
    expect(each, each.provider).toMatchObject({ sample: { invoices: 40 }, failures: {} });
    expect(each.failures).toEqual({});
    expect(wrongGuesses(each), each.provider).toEqual([]);
    expect(brokenRules(each).filter((rule) => rule.includes('ADJUSTMENT'))).toEqual([]);
    if (each.provider !== 'dolibarr')
      expect(each.guesses.filter(({ result }) => result === 'holds').length).toBeGreaterThan(2);
  }
  expect(
    reports.find(({ provider }) => provider === 'dollr').shapes['GET /v1/invoices/list 200'],
  ).toMatchObject({
    '[].id': 'integer',
    '[].created_at': 'time with a zone',
  });
  // Single words are left out: a status such as "paid" is a word of the report too.
  const values = leaves([replies, backends])
    .map(String)
    .filter((value) => /\d\.\d\d|@|:\/\/|\w \w|^\S*-\S*\d|sandbox/.test(value));
  expect(values.length).toBeGreaterThan(1_000);
  expect([...new Set(values)].filter((value) => text.includes(value))).toEqual([]);
});

test('it names the guesses that a backend proves wrong, and the rules that its records break', async () => {
  const { reports } = await report(
    { billing: { ...FAST, quirks: { nestedList: true, exclusiveBounds: true } }, simpro: FAST },
    ({ sandbox, request }, apply) => {
      if (sandbox !== 'simpro' || !request.path.endsWith('/invoices/')) return undefined;
      request.query.delete('Type');
      const reply = apply();
      const raise = (row) => (row.Total ? { ...row, Total: { ...row.Total, BalanceDue: 999_999 } } : row);
      return { ...reply, body: reply.body.map(raise) };
    },
  );
  expect(reports.map(wrongGuesses)).toEqual([
    ['The list of invoices is bare, and not nested.', 'Bounds on dates are included.'],
    ['/invoices/ can be filtered by Type.'],
  ]);
  expect(brokenRules(reports[1])).toContain(
    "An invoice's entries explain its amount due, with no ADJUSTMENT.",
  );
});

test('a backend that refuses is reported by error code, not in its own words', async () => {
  const { reports, text, stdout } = await report({ sonar: FAST }, () => ({
    status: 401,
    body: { error: { message: 'No user Jane Roe' } },
  }));
  expect(reports[0].failures).toEqual({ 'listing invoices: BACKEND_UNAUTHORIZED': 1 });
  expect(stdout).toMatch(/^report .*failed listing invoices: BACKEND_UNAUTHORIZED$/m);
  expect(text).not.toContain('Jane');
});
