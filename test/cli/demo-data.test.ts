import { mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { startDemo } from '../support/demo.js';
import { scratchPath } from './support.js';

const FIELDS = 'id number issuedOn dueOn updatedAt status amountDue { amount } payments { paidOn }';

afterEach(() => void vi.useRealTimers());

/** Runs the demo on that day, and gives every invoice as its backend tells it at the end. */
async function runOn(day, options, use?) {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date(`${day}T12:00:00Z`), shouldAdvanceTime: true });
  const demo = await startDemo(options);
  try {
    await use?.(demo);
    return await demo.allInvoices(FIELDS, { live: true });
  } finally {
    await demo.close();
  }
}

test('a restart on a later day moves no date, of the starting data or of what was written', async () => {
  const options = { data: scratchPath('data'), invoices: 6 };
  const before = await runOn('2027-03-10', options, async (demo) => {
    const { backends } = await demo.data('{ backends { id customerId(externalId: "1") } }');
    for (const { id, customerId } of backends) {
      const lines = [{ description: 'Audit', unitPrice: '100' }];
      const input = { idempotencyKey: `new-${id}`, customer: customerId, lines };
      expect((await demo.mutate('invoiceCreate', input)).userErrors, id).toEqual([]);
    }
  });
  expect(before).toHaveLength(35);
  expect(await runOn('2027-04-22', options)).toEqual(before);
  await expect(startDemo({ ...options, invoices: 7 })).rejects.toThrow('holds a demo of 6 invoices');
}, 120_000);

test('a folder of the first release keeps its data, and its writes stay on the day of its last change', async () => {
  const data = scratchPath('data');
  const file = join(data, 'sandboxes.jsonl');
  const body = {
    counterparty_id: 1,
    currency: 'USD',
    note: 'Kept',
    fee_bearer: 'PAYER',
    as_payment_link: true,
  };
  const request = { method: 'POST', path: '/v1/invoices/create', params: {}, query: '', headers: {}, body };
  const write = { sandbox: 'dollr', route: 'POST /v1/invoices/create', request };
  mkdirSync(data);
  writeFileSync(file, `{"invoices":3}\n${JSON.stringify(write)}\n`);
  utimesSync(file, new Date('2027-01-05T10:00:00Z'), new Date('2027-01-05T10:00:00Z'));

  const first = await runOn('2027-03-10', { data });
  expect(first.find(({ number }) => number === 'INV-2027-00004').issuedOn).toBe('2027-01-05');
  expect(first.find(({ number }) => number === 'FA2609-0001').issuedOn).toBe('2026-09-01');
  expect(await runOn('2027-04-22', { data })).toEqual(first);
}, 120_000);
