import { expect, onTestFinished, test } from 'vitest';
import { runAt } from '../../../src/sandbox/clock.js';
import { startGateway } from '../../support/harness.js';
import { FIGURES, loaded, SWEEPING, swept } from '../../sync/support.js';
import { dolibarrWorld, short } from './support.js';

const INVOICES = 60;

async function setUp(version) {
  const world = await dolibarrWorld({ invoices: INVOICES, quirks: { version } });
  const gateway = await startGateway({
    backends: { dolibarr: { ...world.backends.dolibarr, index: SWEEPING } },
  });
  onTestFinished(gateway.close);
  await loaded(gateway);
  return { world, gateway };
}

test('an idle sweep reads few invoices whole, and announces nothing', async () => {
  const { world, gateway } = await setUp(22);
  const before = await gateway.data('{ changeCursor }');
  const wholeRows = [];
  world.standBetween(async (call, apply) => {
    const reply = await apply();
    if (short(call) === 'GET /invoices')
      wholeRows.push(JSON.parse(reply.text).filter((row) => row.ref).length);
    return reply;
  });
  await swept(gateway);
  await swept(gateway);
  expect(wholeRows).not.toEqual([]);
  expect(Math.max(...wholeRows)).toBeLessThan(INVOICES / 10);
  expect(await gateway.data('{ changeCursor }')).toEqual(before);
});

test.each([22, 16])(
  'a sweep of version %i finds an edit, a payment and a credit, long after',
  async (version) => {
    const { world, gateway } = await setUp(version);
    const before = await gateway.allInvoices(FIGURES);
    // Made an hour ago, so that none is read again merely for being recent.
    const anHourAgo = new Date(Date.now() - 3_600_000).toISOString();
    world.standBetween((_call, apply) => runAt(anHourAgo, apply));
    await world.rest.send('PUT', '/invoices/4', { note_public: 'Edited' });
    await world.payDirectly({ externalId: '2' }, { amount: '1' });
    await world.rest.post('/invoices/1/usecreditnote/3');
    await swept(gateway);

    const after = await gateway.allInvoices(FIGURES);
    expect(after).toEqual(await gateway.allInvoices(FIGURES, { live: true }));
    expect(after.filter((invoice, n) => JSON.stringify(invoice) !== JSON.stringify(before[n]))).toHaveLength(
      3,
    );
  },
);
