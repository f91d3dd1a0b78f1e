import { describe, expect, test } from 'vitest';
import { addDays, today } from '../../src/domain/day.js';
import { invoice, newStoreUrl } from '../store/support.js';
import { startBooks } from '../support/memory-provider.js';
import { loaded, swept, SWEEPING } from '../sync/support.js';

const inDays = (count) => addDays(today('UTC'), count);
const retaining = (key, due, dueOn) =>
  invoice(key, {
    due,
    dueOn: inDays(-40),
    retention: { amount: { amount: '50.00', currency: 'EUR' }, dueOn },
  });

const INVOICES = [
  invoice(1, { due: '100.00', dueOn: inDays(-40) }),
  invoice(2, { due: '100.00', dueOn: inDays(-40), kind: 'PROFORMA' }),
  // 1000.00 with 5% retained: nothing paid, 950.00 paid, and 980.00 paid.
  retaining(3, '1000.00', inDays(365)),
  retaining(4, '50.00', inDays(365)),
  retaining(5, '20.00', inDays(5)),
  // The retention's day has passed, is not set, or is in the same bucket as the invoice's.
  retaining(6, '50.00', inDays(-10)),
  retaining(7, '50.00', null),
  retaining(8, '1000.00', inDays(-35)),
];
const OVERDUE = ['INV-1', 'INV-3', 'INV-6', 'INV-8'];

describe.each([
  ['live', false],
  ['from the index', SWEEPING],
])('%s', (_, index) => {
  async function start() {
    const gateway = await startBooks(INVOICES, { index, store: await newStoreUrl() });
    await loaded(gateway);
    return gateway;
  }
  async function listed(gateway, filter) {
    const document = `query ($filter: InvoiceFilter) {
      invoices(filter: $filter, sort: ISSUED_ON_ASC) { nodes { number overdue } totalCount }
    }`;
    const { nodes, totalCount } = (await gateway.data(document, { filter })).invoices;
    expect(totalCount).toBe(nodes.length);
    return nodes;
  }
  async function buckets(gateway, asOf?) {
    const document =
      'query ($asOf: Date) { agedReceivables(asOf: $asOf) { totals { buckets { amount { amount } count } } } }';
    const [totals] = (await gateway.data(document, { asOf })).agedReceivables.totals;
    return totals.buckets.map(({ amount, count }) => [amount.amount, count]);
  }

  test('a pro forma is never overdue, nor a retained amount before its day', async () => {
    const gateway = await start();
    const all = INVOICES.map(({ number }) => ({ number, overdue: OVERDUE.includes(number) }));
    expect(await listed(gateway, {})).toEqual(all);
    for (const overdue of [true, false])
      expect(await listed(gateway, { overdue })).toEqual(all.filter((each) => each.overdue === overdue));
    const file = await (await fetch(`${gateway.url}/export/invoices?overdue=true&sort=ISSUED_ON_ASC`)).text();
    expect(file.match(/INV-\d/g)).toEqual(OVERDUE);
  });

  test('ageing leaves a pro forma out, and ages a retained amount from its own day', async () => {
    const gateway = await start();
    expect(await buckets(gateway)).toEqual([
      ['170.00', 4], // The retentions of 3, 4, 5 and 7.
      ['50.00', 1],
      ['2050.00', 3], // 100.00, 950.00 and 1000.00.
      ['0.00', 0],
      ['0.00', 0],
    ]);
    expect((await buckets(gateway, inDays(365)))[0]).toEqual(['150.00', 3]);
    expect((await buckets(gateway, inDays(366))).slice(0, 2)).toEqual([
      ['50.00', 1],
      ['100.00', 2],
    ]);
  });

  test('an invoice stops being overdue once only its retention is left', async () => {
    const gateway = await start();
    gateway.books.invoices.set('3', retaining(3, '50.00', inDays(365))).delete('2');
    await swept(gateway);
    expect((await listed(gateway, { overdue: true })).map(({ number }) => number)).toEqual([
      'INV-1',
      'INV-6',
      'INV-8',
    ]);
    expect(await listed(gateway, { overdue: false })).toHaveLength(4);
  });
});
