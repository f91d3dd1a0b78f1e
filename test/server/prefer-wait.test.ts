import { expect, onTestFinished, test } from 'vitest';
import { startWorld } from '../support/harness.js';
import { latch } from '../sync/support.js';

test('with "Prefer: wait" a list does without a backend that hangs, and does not hold that against it', async () => {
  const world = await startWorld({ billing: { invoices: 3, settings: { breakerFailures: 1 } } });
  onTestFinished(world.close);
  await world.allInvoices('id');
  const release = latch();
  world.intercept = (_, apply) => release.then(apply);

  const query = '{ invoices { sources { complete code message } } }';
  const response = await fetch(`${world.url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', prefer: 'respond-async, wait=2' },
    body: JSON.stringify({ query }),
  });
  expect((await response.json()).data.invoices.sources).toEqual([
    { complete: false, code: 'BACKEND_TIMEOUT', message: expect.stringContaining('asked not to wait') },
  ]);
  expect(await world.data('{ backends { health { status } } }')).toEqual({
    backends: [{ health: { status: 'UP' } }],
  });
  release.open();
  expect((await world.data(query)).invoices.sources).toMatchObject([{ complete: true }]);
});
