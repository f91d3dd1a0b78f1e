import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addDays } from '../../src/domain/day.js';
import { headMatches, partsMatch } from '../../src/domain/filter.js';
import { isReceivable } from '../../src/domain/invoice.js';
import {
  AMOUNT_SORTS,
  INVOICE_SORTS,
  invoiceOrder,
  isAtOrAfter,
  isByDay,
  sortableAmount,
} from '../../src/domain/order.js';
import { countOf } from '../../src/listing/tally.js';
import { invoice, open, range } from './support.js';

const TARGET = { backend: 'erp', identity: 'a' };
const NAMES = [
  'Acme',
  'ACME Süd',
  'İstanbul 100%',
  'ΟΔΟΣ',
  "O'Neil_\\",
  '💶 and a name that is longer than twenty letters',
  '',
];
const TEXTS = [
  'a',
  'ACME',
  'süd',
  'i̇',
  '%',
  '_',
  'οδος',
  '💶',
  'name that is longer than twenty',
  '-1',
  '7',
  'fa-12',
  'none',
];

const day = fc.integer({ min: 0, max: 12 }).map((n) => addDays('2026-02-20', n));
const maybe = (arbitrary) => fc.option(arbitrary, { freq: 8 });
const seldom = (arbitrary) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, arbitrary);
const key = fc.integer({ min: 1, max: 900 }).map((n) => `${n % 12}/${n}`);
const VALUES = {
  customerKey: NAMES.map((_, n) => String(n)),
  status: ['OPEN', 'PAID', 'DRAFT'],
  kind: ['STANDARD', 'CREDIT_NOTE', 'CLAIM_REQUEST', 'PROFORMA'],
  currency: ['EUR', 'USD'],
};
const oneOf = (field) => fc.constantFrom(...VALUES[field]);
const someOf = (field) => seldom(fc.subarray(VALUES[field], { minLength: 1 }));

const anInvoice = fc
  .record({
    key,
    number: maybe(
      fc
        .tuple(fc.constantFrom('FA-', 'Ü%', 'a-long-prefix-of-many-letters-'), fc.nat(200))
        .map((parts) => parts.join('')),
    ),
    customerKey: maybe(oneOf('customerKey')),
    status: oneOf('status'),
    kind: oneOf('kind'),
    currency: oneOf('currency'),
    issuedOn: maybe(day),
    dueOn: maybe(day),
    retention: seldom(fc.record({ dueOn: maybe(day) })),
    due: fc.constantFrom('0.00', '-5.00', '5.00', '12345678901234567.89'),
  })
  .map(({ retention, ...fields }) => {
    const amount = { amount: '5.00', currency: fields.currency };
    return invoice(fields.key, { ...fields, retention: retention && { amount, ...retention } });
  });

const days = seldom(
  fc.oneof(fc.record({ from: day }), fc.record({ to: day }), fc.record({ from: day, to: day })),
);
const aQuery = fc.record({
  filter: fc.record({
    customerKeys: someOf('customerKey'),
    statuses: someOf('status'),
    kinds: someOf('kind'),
    currencies: someOf('currency'),
    issuedOn: days,
    dueOn: days,
    amountDue: seldom(fc.constantFrom({ min: '0.01' }, { max: '0' }, { min: '-5', max: '5' })),
    overdue: seldom(fc.record({ is: fc.boolean(), today: day })),
    numberContains: seldom(fc.constantFrom('ü%', '1', '-12', 'a-long-prefix-of-many-letters-1')),
    search: seldom(fc.record({ text: fc.constantFrom(...TEXTS) })),
  }),
  sort: fc.constantFrom(...INVOICE_SORTS, ...AMOUNT_SORTS),
  start: fc.option(
    fc.record({ day: maybe(day), past: fc.oneof(fc.constantFrom('none', 'all'), fc.record({ key })) }),
    { freq: 2 },
  ),
  limit: fc.constantFrom(1, 2, 7, 40),
});

const count = async (reader, filter) => countOf(await reader.tally(filter));

async function gather(chunks) {
  const rows = [];
  for await (const chunk of chunks) rows.push(...chunk);
  return rows;
}

test('after any changes, pages, counts and receivables are what filtering and sorting a plain list gives', async () => {
  const { indexes } = await open();
  const index = await indexes.claim(TARGET);
  const neighbour = await indexes.claim({ backend: 'other', identity: 'b' });
  const model = new Map();
  for (const seed of range(4)) {
    const invoices = fc.sample(anInvoice, { seed, numRuns: 250 });
    const deleted = fc.sample(key, { seed: -seed, numRuns: 60 }).map((key) => ({ key, customerKey: null }));
    const customers = NAMES.map((_, n) => ({ key: String(n), name: NAMES[(n + seed) % NAMES.length] }));
    await indexes.save(index, { invoices, deleted, customers });
    await indexes.save(neighbour, { invoices: invoices.slice(0, 50), customers });
    for (const each of invoices) model.set(each.key, each);
    for (const { key } of deleted) model.delete(key);
    for (const each of model.values()) each.customerName = customers[each.customerKey]?.name;
  }

  const reader = indexes.reader(await indexes.find(TARGET));
  const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();
  let nonEmpty = 0;
  await fc.assert(
    fc.asyncProperty(aQuery, async ({ filter, sort, start: place, limit }) => {
      const start = place && !isByDay(sort) ? { ...place, day: sortableAmount('5.00') } : place;
      const matches = [...model.values()].filter(
        (row) => headMatches(row, filter) && partsMatch(row, filter),
      );
      const page = matches
        .filter((row) => isAtOrAfter(row, start, sort))
        .sort(invoiceOrder(sort))
        .slice(0, limit);
      nonEmpty += Number(page.length > 0);
      expect(await reader.page({ filter, sort, start, limit })).toEqual(page);
      expect(await count(reader, filter)).toBe(matches.length);
      const receivables = matches
        .filter(isReceivable)
        .map(({ customerKey, currency, dueOn, amountDue, retention }) => ({
          customerKey,
          currency,
          dueOn,
          amount: amountDue.amount,
          retention,
        }));
      expect(sorted(await gather(reader.receivables(filter)))).toEqual(sorted(receivables));
    }),
    { seed: 6, numRuns: 300 },
  );
  expect(nonEmpty).toBeGreaterThan(150);
});

test('a long read goes in steps, between which other work runs, and a count of too many matches is null', async () => {
  const { indexes } = await open();
  const index = await indexes.claim(TARGET);
  await indexes.save(index, {
    invoices: range(5_100).map((n) => invoice(n, { number: `N${n}` })),
    quiet: true,
  });
  let pauses = 0;
  const reader = indexes.reader(index, async () => void pauses++);
  expect(await gather(reader.receivables({}))).toHaveLength(5_100);
  expect(pauses).toBeGreaterThan(1);
  expect(await count(reader, { numberContains: 'n' })).toBeNull();
  expect(await count(reader, { numberContains: 'n51' })).toBe(12);
  expect(await count(reader, { statuses: ['OPEN'] })).toBe(5_100);
});

test('text that SQL cannot hold is kept, and can be searched for', async () => {
  const { indexes } = await open();
  const index = await indexes.claim(TARGET);
  const odd = invoice(1, { number: 'a\0b\ud800', note: 'c\0d' });
  await indexes.save(index, {
    invoices: [odd, invoice(2, { customerKey: '2' })],
    customers: [{ key: '1', name: 'e\0f' }],
  });
  for (const filter of [
    { numberContains: '\0B' },
    { search: { text: 'E\0' } },
    { customerKeys: ['1', '\0'] },
  ]) {
    const page = await indexes.reader(index).page({ filter, sort: 'DUE_ON_ASC', start: null, limit: 5 });
    expect(page).toEqual([{ ...odd, customerName: 'e\0f' }]);
  }
});
