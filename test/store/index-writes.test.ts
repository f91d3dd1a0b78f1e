import { describe, expect, test } from 'vitest';
import { connect, invoice, newStoreUrl, open, range } from './support.js';

const TARGET = { backend: 'erp', identity: 'a' };
const gone = (key) => ({ key: String(key), customerKey: null });
const line = (description) => ({ key: '1', description });

async function start(invoices = [invoice(1)], url?) {
  const { indexes, events } = await open(url);
  const index = await indexes.claim(TARGET);
  await indexes.save(index, { invoices, quiet: true });
  return {
    indexes,
    index,
    rows: () =>
      indexes
        .reader(index)
        .page({ filter: {}, sort: 'ISSUED_ON_ASC', start: null, limit: 100, want: new Set(['lines']) }),
    told: async () =>
      (await events.after(0, 100))
        .filter(({ loaded }) => !loaded)
        .map(({ key, customerKey, deleted }) => `${deleted ? '-' : ''}${key} of ${customerKey}`),
  };
}

describe('an event is stored', () => {
  test('for each difference that a caller could see, and for nothing else', async () => {
    const { indexes, index, told } = await start(range(4).map((n) => invoice(n)));
    await indexes.save(index, {
      invoices: [invoice(1), invoice(2, { facts: { stamp: 2 } }), invoice(3, { due: '4.00' }), invoice(5)],
      deleted: [gone(4), gone(99)],
    });
    expect(await told()).toEqual(['3 of 1', '5 of 1', '-4 of 1']);
  });

  test('for both customers of an invoice that changes hands', async () => {
    const { indexes, index, told } = await start();
    await indexes.save(index, { invoices: [invoice(1, { customerKey: '2' })] });
    await indexes.write(TARGET, { invoices: [invoice(1, { customerKey: '3' })] });
    expect(await told()).toEqual(['1 of 1', '1 of 2', '1 of 2', '1 of 3']);
  });

  test('for a changed line, but not for lines that are read for the first time', async () => {
    const { indexes, index, told } = await start();
    await indexes.save(index, { invoices: [invoice(1, { lines: [line('Survey')] })] });
    expect(await told()).toEqual([]);
    await indexes.save(index, { invoices: [invoice(1, { lines: [line('Travel')] })] });
    expect(await told()).toEqual(['1 of 1']);
  });
});

test('a write that was read back without lines leaves no stale ones', async () => {
  const { indexes, rows } = await start([invoice(1, { lines: [line('Survey')] })]);
  await indexes.write(TARGET, { invoices: [invoice(1)] });
  expect((await rows())[0].lines).toBeUndefined();
});

test('a read from before a write undoes no part of it, and is made again', async () => {
  const { indexes, index, rows } = await start([invoice(1), invoice(2)]);
  const written = [invoice(1, { due: '0.00' }), invoice(3)];
  await indexes.write(TARGET, { invoices: written, deleted: [gone(2)] });
  await indexes.save(index, { invoices: [invoice(1), invoice(2)], deleted: [gone(3)] });
  expect(await rows()).toEqual(written);
  expect((await indexes.toReread(index.id, 10)).sort()).toEqual(['1', '2', '3']);

  const later = [invoice(1, { due: '1.00' }), invoice(3)];
  await indexes.save(await indexes.find(TARGET), { invoices: later, deleted: [gone(2)] });
  expect(await rows()).toEqual(later);
  expect(await indexes.toReread(index.id, 10)).toEqual([]);
});

test('a syncer that has been replaced stores nothing', async () => {
  const { indexes, index, rows, told } = await start();
  await indexes.claim(TARGET);
  expect(await indexes.save(index, { deleted: [gone(1)], progress: { asOf: 1 } })).toBe(false);
  expect([await rows(), await told(), (await indexes.find(TARGET)).progress]).toEqual([[invoice(1)], [], {}]);
});

test('a change whose event cannot be stored is not stored either', async () => {
  const url = await newStoreUrl();
  const { indexes, index, rows } = await start([invoice(1)], url);
  await connect(url).run('drop table events');
  await expect(indexes.save(index, { deleted: [gone(1)] })).rejects.toMatchObject({
    code: 'STORE_UNAVAILABLE',
  });
  expect(await rows()).toEqual([invoice(1)]);
});

test('a backend that points at another system starts afresh, and the old rows go', async () => {
  const url = await newStoreUrl();
  const { indexes } = await start(
    range(1_100).map((n) => invoice(n, { number: `${n}` })),
    url,
  );
  const moved = { ...TARGET, identity: 'b' };
  expect(await indexes.find(moved)).toBeUndefined();
  const index = await indexes.claim(moved);
  await indexes.save(index, {
    invoices: [invoice(1, { number: 'x' })],
    customers: [{ key: '1', name: 'y' }],
  });
  while (await indexes.clearRetired());

  const database = connect(url);
  const tables = { backend_indexes: 1, invoices: 1, invoice_totals: 1, customers: 1 };
  for (const [table, count] of Object.entries(tables)) {
    expect(await database.all(`select count(*) as count from ${table}`), table).toEqual([{ count }]);
  }
});
