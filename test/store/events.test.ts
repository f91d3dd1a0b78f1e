import { expect, test, vi } from 'vitest';
import { newStoreUrl, open, range } from './support.js';

const HOUR = 3_600_000;
const endpoints = (...names) => names.map((name) => ({ name, types: ['INVOICE'] }));
const change = (key) => ({ backend: 'erp', key: String(key), customerKey: '1', deleted: false });
const sequencesOf = (deliveries) => deliveries.map(({ event }) => event.sequence);

test('a reader steps over no event while several replicas append', async () => {
  const url = await newStoreUrl();
  const [reader, ...writers] = await Promise.all(range(4).map(() => open(url)));
  const writing = Promise.all(
    range(60).map((n) => writers[n % 3].events.append([change(`${n}a`), change(`${n}b`)], [])),
  );
  const read = [];
  await vi.waitUntil(
    async () => {
      read.push(...(await reader.events.after(read.at(-1)?.sequence ?? 0, 1_000)));
      return read.at(-1)?.sequence === 120;
    },
    { timeout: 30_000, interval: 1 },
  );
  await writing;
  expect(read.map(({ sequence }) => sequence)).toEqual(range(120));
  expect(new Set(read.map(({ key }) => key)).size).toBe(120);
});

test('a delivery goes to one replica at a time, until it is finished', async () => {
  const url = await newStoreUrl();
  const stores = [await open(url), await open(url)];
  const { events, deliveries } = stores[0];
  await events.append(range(30).map(change), endpoints('a', 'b'));
  const taken = (await Promise.all(range(8).map((n) => stores[n % 2].deliveries.take('a', 5, HOUR)))).flat();
  taken.push(...(await deliveries.take('a', 30, HOUR)));
  expect(sequencesOf(taken).sort((a, b) => a - b)).toEqual(range(30));

  await deliveries.finish('a', 1);
  for (const sequence of [1, 2]) await deliveries.postpone('a', sequence, -1);
  expect(await deliveries.take('a', 30, HOUR)).toMatchObject([
    { attempts: 2, event: { sequence: 2, ...change(2) } },
  ]);
  expect(sequencesOf(await deliveries.take('b', 3, HOUR))).toEqual([1, 2, 3]);
});

test('a delivery whose taker died is due again', async () => {
  const { events, deliveries } = await open();
  await events.append([change(1)], endpoints('a'));
  expect(await deliveries.take('a', 1, 20)).toHaveLength(1);
  await vi.waitFor(
    async () => expect(await deliveries.take('a', 1, HOUR)).toMatchObject([{ attempts: 2 }]),
    20_000,
  );
});

test('a purge removes old events, counts their deliveries, and never reuses a number', async () => {
  const { events, deliveries } = await open();
  await events.append(range(2_500).map(change), endpoints('a'));
  expect(await events.purge(Date.now() - HOUR)).toEqual({ undelivered: 0 });
  expect(await events.bounds()).toMatchObject({ newest: 2_500, purged: 0 });
  expect(await events.purge(Date.now() + HOUR)).toEqual({ undelivered: 2_500 });
  await events.append([change(1)], endpoints('a'));
  expect(await events.bounds()).toMatchObject({ newest: 2_501, purged: 2_500 });
  expect(sequencesOf(await deliveries.take('a', 10, HOUR))).toEqual([2_501]);
});
