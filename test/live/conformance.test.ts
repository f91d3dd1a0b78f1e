import { afterAll, beforeAll, expect, test } from 'vitest';
import { Session } from '../../src/conformance/session.js';
import { stockCredits } from '../conformance/credits.js';
import { targetOf } from '../conformance/fixtures.js';
import { walk } from '../conformance/model.js';
import { testConformance } from '../conformance/suite.js';
import { startGateway } from '../support/harness.js';
import { dolibarr, liveBackend } from './support.js';

let config, gateway, target;
beforeAll(async () => {
  config = await liveBackend();
  gateway = await startGateway({
    backends: { erp: config },
    limits: { requestTimeoutMs: 120_000 },
    operations: { waitMs: 120_000 },
  });
  target = targetOf(gateway, 'erp', {
    customer: await dolibarr.createCustomer(),
    taxRate: '20',
    inUse: true,
  });
});
afterAll(() => gateway?.close());

testConformance(() => target, { provider: 'dolibarr', getBackendConfig: () => config });

test(
  'after any sequence, `actions` allows exactly what succeeds, and the amounts add up',
  { timeout: 900_000 },
  async () => {
    const session = await Session.open(target);
    const { effective, moves } = await walk(session, {
      seed: Number(process.env.SEED ?? 1),
      walks: Number(process.env.WALKS ?? 8),
      partPayments: true,
      beforeEach: () => stockCredits(session, config),
    });
    expect(effective.size).toBeGreaterThanOrEqual(moves.length / 2);
  },
);
