import { expect, test } from 'vitest';
import { createCallContext } from '../../../src/upstream/call-context.js';
import { simproWorld, writesAmong } from './support.js';

async function diagnose(spec) {
  const world = await simproWorld({ invoices: 3, ...spec });
  const findings = await world.gateway.services.backends
    .get('simpro')
    .connector.diagnose(createCallContext());
  expect(writesAmong(world.calls)).toEqual([]);
  return findings.filter(
    ({ subject, result }) => result !== 'ok' && subject !== 'writing' && subject !== 'PDFs',
  );
}

test('right settings pass, and a zone with the same clock does too', async () => {
  const settings = { timeZone: 'Australia/Lindeman', depositAccount: '1-1106' };
  expect(await diagnose({ settings })).toEqual([]);
});

test('each wrong setting is named, with what Simpro has', async () => {
  const settings = {
    timeZone: 'Australia/Sydney',
    siteId: 9,
    costCenterId: 9,
    paymentMethodId: 9,
    depositAccount: '1-1109',
  };
  expect(await diagnose({ settings })).toEqual(
    Object.entries({
      timeZone: 'is in Australia/Brisbane',
      siteId: 'no site 9',
      costCenterId: 'It has: 1 (Service)',
      paymentMethodId: 'It has: 1 (Bank transfer)',
      depositAccount: 'is archived',
    }).map(([subject, text]) => ({ subject, result: 'wrong', message: expect.stringContaining(text) })),
  );
});

test('a missing right says what will not work, and fails only for invoices', async () => {
  expect(await diagnose({ quirks: { forbidden: '/invoices/,/jobs/,/sites/' } })).toMatchObject([
    { subject: 'siteId', result: 'unknown' },
    { subject: 'invoices', result: 'wrong' },
    { subject: 'jobs', result: 'unavailable', message: expect.stringContaining('No invoice can be created') },
  ]);
});
