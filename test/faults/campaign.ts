import { Console } from 'node:console';
import { Session } from '../../src/conformance/session.js';
import { SANDBOXES, targetOf } from '../conformance/fixtures.js';
import { startGateway, startSandboxes } from '../support/harness.js';
import { startGatewayProcess } from './gateway-process.js';
import { FAULTS, isWrite, SECOND_FAULTS } from './saboteur.js';
import { FAIL_ABSENT_AFTER, rehearse, runTrial } from './trial.js';

/**
 * A backend to run trials on: its `config`, its `counts()`, and `through(intercept, action)`. Its `session` prepares
 * and checks each trial, through a gateway of its own that meets no fault.
 */
export async function createStage({ provider, config, fixture, counts, wire, close }) {
  const clerk = await startGateway({ backends: { [provider]: config } });
  return {
    provider,
    config,
    counts,
    session: await Session.open(targetOf(clerk, provider, fixture)),
    async through(intercept, action) {
      wire.intercept = intercept;
      try {
        return await action();
      } finally {
        wire.intercept = undefined;
      }
    },
    async close() {
      await clerk.close();
      await close();
    },
  };
}

export async function sandboxStage(provider) {
  const settings = { requestsPerSecond: 10_000, ...SANDBOXES[provider].settings };
  const wire = await startSandboxes({ [provider]: { invoices: 3, settings } });
  return createStage({
    provider,
    config: wire.backends[provider],
    fixture: SANDBOXES[provider].fixture,
    wire,
    close: wire.close,
    counts() {
      const counts = wire.sandboxes[provider].counts();
      delete counts.tokens;
      return counts;
    },
  });
}

/** Reads are not retried, so that a fault in one reaches the write path. Only the caller's repeats move a write on. */
const subjectConfig = ({ provider, config }, settings, operations) => ({
  backends: {
    [provider]: {
      ...config,
      timeoutMs: 60_000,
      retries: 0,
      breakerFailures: 1000,
      failAbsentAfterSeconds: FAIL_ABSENT_AFTER,
      ...settings,
    },
  },
  operations: { reconcileMs: 3_600_000, ...operations },
});

// The two ways to start the gateway under test. Only the second can be killed.
export const inProcess = (settings?, options?) => (stage) =>
  startGateway(subjectConfig(stage, settings, {}), options);
export const ownProcess = (stage) => startGatewayProcess(subjectConfig(stage, {}, { leaseMs: 1500 }));

/** Each fault at each call. A read changes nothing, so the faults that differ only in that run once on it. */
export function everySabotage(calls, faults) {
  return calls.flatMap((call, at) =>
    faults.filter((fault) => isWrite(call) || FAULTS[fault].lands).map((fault) => ({ fault, at })),
  );
}

/** Each fault at each write. These are counted among the writes alone, whose number no cache changes. */
export function everyWriteSabotage(calls, faults) {
  return calls.filter(isWrite).flatMap((_, at) => faults.map((fault) => ({ fault, at, where: isWrite })));
}

/** Each write dropped before and after it is applied, with each second fault that it can meet. */
export function everyDoubleSabotage(calls) {
  const last = calls.filter(isWrite).length - 1;
  return everyWriteSabotage(calls, ['dropped before', 'dropped after']).flatMap((first) =>
    Object.entries(SECOND_FAULTS)
      .filter(([, { write }]) => !write || first.at < last || !FAULTS[first.fault].lands)
      .map(([second]) => ({ ...first, second })),
  );
}

/** Rehearses a scenario, runs the trials that `choose(calls)` asks for, and closes the stage. */
export async function runTrials(stage, startSubject, scenario, choose) {
  let gateway;
  try {
    gateway = await startSubject(stage);
    // The first run fills the gateway's caches, so that the second makes the calls that the trials will.
    await rehearse(stage, gateway, scenario);
    const expected = await rehearse(stage, gateway, scenario);
    const results = [];
    for (const sabotage of choose(expected.calls)) {
      const result = await runTrial(stage, gateway, scenario, expected, sabotage);
      results.push({ provider: stage.provider, scenario: scenario.name, ...result });
    }
    return results;
  } finally {
    await gateway?.close();
    await stage.close();
  }
}

export const failuresOf = (results) =>
  results.filter(({ verdict }) => verdict !== 'once').map((result) => JSON.stringify(result));

/** One row for each provider, and one for all. */
export function printTally(results) {
  const rowOf = (rows) => {
    const count = (matches) => rows.filter(matches).length;
    return {
      runs: rows.length,
      kills: count(({ fault }) => FAULTS[fault].kills),
      'two faults': count(({ second }) => second),
      duplicates: count(({ verdict }) => verdict === 'duplicate'),
      lost: count(({ verdict }) => verdict === 'lost'),
      unsettled: count(({ verdict }) => verdict === 'unsettled'),
      misled: count(({ verdict }) => verdict === 'misled'),
      missed: count(({ verdict }) => verdict === 'missed'),
      'by an operator': count(({ story }) => story.includes('settled')),
      'by the setting': count(({ story }) => story.includes('waited')),
      forced: count(({ story }) => story.includes('forced')),
    };
  };
  const providers = [...new Set(results.map(({ provider }) => provider))].sort();
  const rows = Object.fromEntries([
    ...providers.map((name) => [name, rowOf(results.filter(({ provider }) => provider === name))]),
    ['all', rowOf(results)],
  ]);
  new Console(process.stdout).table(rows);
}
