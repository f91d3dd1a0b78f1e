import { expect, test } from 'vitest';
import { createCallContext } from '../../../src/upstream/call-context.js';
import { dollrWorld, TOKEN } from './support.js';

test.each([
  [{}, []],
  [{ settings: { currency: 'EUR' } }, [{ subject: 'currency', message: expect.stringContaining('not EUR') }]],
  [
    { quirks: { linksGated: true } },
    [{ subject: 'asPaymentLink', message: expect.stringContaining('not enabled') }],
  ],
  [{ quirks: { linksGated: true }, settings: { asPaymentLink: false } }, []],
])('the check of %j finds what is wrong, and writes nothing', async (spec, wrong) => {
  const world = await dollrWorld({ invoices: 20, ...spec });
  const findings = await world.gateway.services.backends.get('dollr').connector.diagnose(createCallContext());
  expect(findings.filter(({ result }) => result === 'wrong')).toMatchObject(wrong);
  expect(findings).toContainEqual({ subject: 'invoices', result: 'ok', message: 'Can be read: 20.' });
  expect(world.calls.filter(({ route, request }) => request.method !== 'GET' && route !== TOKEN)).toEqual([]);
});
