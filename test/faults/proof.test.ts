import fc from 'fast-check';
import { pino } from 'pino';
import { afterAll, describe, expect, inject, onTestFinished, test } from 'vitest';
import { providers } from '../../src/connectors/registry.js';
import { openStore } from '../../src/store/open.js';
import { findWrite } from '../../src/writes/command.js';
import { everyProvider, startWorld } from '../support/harness.js';
import {
  everyDoubleSabotage,
  everySabotage,
  everyWriteSabotage,
  failuresOf,
  inProcess,
  ownProcess,
  printTally,
  runTrials,
  sandboxStage,
} from './campaign.js';
import { FAULTS, KILLS } from './saboteur.js';
import { SCENARIOS } from './scenarios.js';

// `npm test` draws a few faults for each scenario. `npm run test:faults` runs them all.
const full = inject('everyFault') ?? false;
const seed = Number(process.env.SEED ?? 1);
const timeout = full ? 3_600_000 : 180_000;

const BAD_REPLIES = Object.keys(FAULTS).filter((name) => !FAULTS[name].kills && name !== 'late');
/** Each late call costs this long. It is still well above what a sound call takes on a busy machine. */
const SHORT_TIMEOUT = { timeoutMs: 2000 };

const seedOf = (...names) =>
  [...names.join()].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) | 0, seed);
const draw = (items, count, ...names) =>
  fc.sample(fc.shuffledSubarray(items, { minLength: count, maxLength: count }), {
    seed: seedOf(...names),
    numRuns: 1,
  })[0];

const results = [];
afterAll(() => full && printTally(results));

/** On a new sandbox, so that no scenario slows the next with its records. */
async function prove({ provider, scenario }, startSubject, faults, quickCount, doubles = () => []) {
  const ran = await runTrials(await sandboxStage(provider), startSubject, scenario, (calls) =>
    (full
      ? [...everySabotage(calls, faults), ...doubles(calls)]
      : draw([...everyWriteSabotage(calls, faults), ...doubles(calls)], quickCount, provider, scenario.name)
    ).map(
      // A late write lands before the gateway first looks for it, while it looks, or after the caller's repeat.
      (sabotage) => ({
        ...sabotage,
        lateBy: draw([0, 1, Infinity], 1, provider, scenario.name, sabotage.at)[0],
      }),
    ),
  );
  results.push(...ran);
  expect(failuresOf(ran)).toEqual([]);
}

const casesOf = (provider) => SCENARIOS[provider].map((scenario) => ({ provider, scenario }));
const cases = Object.keys(SCENARIOS).flatMap(casesOf);
const oneForEachProvider = (kind) =>
  Object.keys(SCENARIOS).flatMap((provider) => draw(casesOf(provider), 1, provider, kind));

test('every mutation that requires a key has a scenario on every provider that has it', async () => {
  const world = await startWorld(everyProvider({ invoices: 0 }));
  onTestFinished(world.close);
  const { schema, backends } = world.gateway.services;
  const keyed = Object.values(schema.getMutationType().getFields())
    .filter(({ args }) => String(args[0].type.ofType.getFields().idempotencyKey?.type) === 'String!')
    .map(({ name }) => name);
  expect(keyed).toContain('paymentRecord');
  for (const { name } of providers) {
    expect(SCENARIOS[name].map(({ mutation }) => mutation)).toEqual(
      expect.arrayContaining(keyed.filter((mutation) => findWrite(backends.get(name), mutation))),
    );
  }
});

describe.for([
  [
    'a lost or garbled reply, with or without a second fault',
    cases,
    inProcess(),
    BAD_REPLIES,
    2,
    everyDoubleSabotage,
  ],
  [
    'a call that is applied past its timeout',
    oneForEachProvider('late'),
    inProcess(SHORT_TIMEOUT),
    ['late'],
    1,
  ],
  ['SIGKILL and a restart', draw(oneForEachProvider('kill'), 2), ownProcess, KILLS, 1],
])('the write lands once after %s', ([, quickCases, ...rest]) => {
  test.concurrent.for(full ? cases : quickCases)('$provider: $scenario.name', { timeout }, (one) =>
    prove(one, ...rest),
  );
});

test.runIf(full)('the full suite makes at least 1,000 runs', () => {
  expect(results.length).toBeGreaterThanOrEqual(1000);
});

describe('with a store that forgets operations, the suite finds a duplicate', () => {
  const paysAPart = ({ scenario }) => scenario.name === 'pay a part again';
  const controls = [
    ...Object.keys(SCENARIOS).map((provider) => casesOf(provider)[0]),
    ...cases.filter(paysAPart),
  ];

  test.concurrent.for(controls)('$provider: $scenario.name', { timeout }, async ({ provider, scenario }) => {
    const store = openStore('sqlite::memory:', pino({ level: 'silent' }));
    const agree = () => Promise.resolve(true);
    const operations = { ...store.operations, insert: agree, update: agree };
    const subject = inProcess(SHORT_TIMEOUT, { store: { ...store, operations } });
    const ran = await runTrials(await sandboxStage(provider), subject, scenario, (calls) =>
      everyWriteSabotage(calls, ['late']).slice(0, 1),
    );
    expect(ran).toMatchObject([{ verdict: 'duplicate' }]);
    // The fault made it, and not the closing replay, which would duplicate with no fault at all.
    expect(ran[0].byReplay).toBeUndefined();
  });
});
