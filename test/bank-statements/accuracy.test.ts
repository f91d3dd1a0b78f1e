import { expect, it, onTestFinished } from 'vitest';
import {
  BACKENDS,
  generateBankSet,
  judge,
  readMatches,
  storeBankSet,
  toCsv,
} from '../../bench/rig/bank-set.js';
import { dolibarr } from '../../src/connectors/dolibarr/index.js';
import { targetOf } from '../../src/sync/target.js';
import { newStoreUrl, open } from '../store/support.js';
import { startGateway, startSandboxes } from '../support/harness.js';
import { clerkAt } from './support.js';

// The benchmark does the same with 10,000 lines.
it('calls no wrong match CERTAIN on a synthetic set, and finds the right ones', async () => {
  const set = generateBankSet(Number(process.env.SEED ?? 1), 600);
  const index = { intervalSeconds: 86_400, sweepSeconds: 86_400 };
  const wire = await startSandboxes(
    Object.fromEntries(
      BACKENDS.map((id) => [id, { provider: 'dolibarr', invoices: 0, settings: { index } }]),
    ),
  );
  const store = await newStoreUrl();
  const targets = Object.entries(wire.backends).map(([id, { url, ...settings }]) =>
    targetOf({ id, provider: dolibarr, config: { url, settings } }),
  );
  await storeBankSet(set, await open(store), targets);
  const gateway = await startGateway({ backends: wire.backends, store });
  onTestFinished(async () => {
    await gateway.close();
    await wire.close();
  });

  const { id } = await clerkAt(gateway).upload(toCsv(set.lines));
  const results = judge(set.lines, await readMatches(gateway.data, id));
  const payable = results.filter(({ isPayable }) => isPayable);
  expect(
    results.filter(({ isCertain, isRight }) => isCertain && !isRight).map(({ text, best }) => [text, best]),
  ).toEqual([]);
  expect(payable.filter(({ isCertain }) => isCertain).length / payable.length).toBeGreaterThan(0.8);
  expect(payable.filter(({ isRight }) => isRight).length / payable.length).toBeGreaterThan(0.95);
});
