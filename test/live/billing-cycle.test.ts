import { expect, onTestFinished, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { startGateway } from '../support/harness.js';
import { runBillingCycle } from '../writes/billing-cycle.js';
import { liveBackend } from './support.js';

test('the script that names no provider bills, credits, reverses and writes off', async () => {
  const gateway = await startGateway({
    backends: { erp: await liveBackend() },
    operations: { doubtfulInput: 'refuse' },
  });
  onTestFinished(gateway.close);
  const { story } = await runBillingCycle(createClient({ url: `${gateway.url}/graphql` }), 'erp');
  // 2.5 × 160.00 less 25 %, with 20 % VAT. Then 100.00 is paid and 30.00 credited.
  expect(story).toEqual({
    billed: { status: 'OPEN', subtotal: '300.00', due: '360.00' },
    paid: '260.00',
    credited: '230.00',
    reversed: '330.00',
    writtenOff: '0.00',
  });
});
