import { describe, expect, test, vi } from 'vitest';
import { newStoreUrl, open, range } from './support.js';

const HOUR = 3_600_000;
const ODD = ['a\0b', 'a\ud800', 'a\ud801', "'; ? $1 --", 'ключ 💶', 'a\nb'];

/** Two connections to one store, as two replicas have. */
async function openTwo() {
  const url = await newStoreUrl();
  return [await open(url), await open(url)];
}

describe('locks', () => {
  test('go to one of many, and only their holder extends or releases them', async () => {
    const stores = await openTwo();
    const taken = await Promise.all(
      range(20).map((n) => stores[n % 2].locks.acquire('lock', `owner ${n}`, HOUR)),
    );
    expect(taken.filter(Boolean)).toHaveLength(1);
    const holder = `owner ${taken.indexOf(true) + 1}`;
    const { locks } = stores[0];
    await locks.release('lock', 'other');
    expect(await locks.acquire('lock', 'other', HOUR)).toBe(false);
    expect(await locks.acquire('lock', holder, HOUR)).toBe(true);
    await locks.release('lock', holder);
    expect(await locks.acquire('lock', 'other', HOUR)).toBe(true);
  });

  test('run out', async () => {
    const { locks } = await open();
    await locks.acquire('lock', 'dead', 20);
    await vi.waitUntil(() => locks.acquire('lock', 'heir', HOUR), 20_000);
    expect(await locks.acquire('lock', 'dead', HOUR)).toBe(false);
  });
});

test('values keep any text, under any key', async () => {
  const [one, other] = await openTwo();
  for (const text of ODD) await one.values.set(text, 'old');
  for (const text of ODD) await one.values.set(text, text);
  expect(await Promise.all([...ODD, 'none'].map(other.values.get))).toEqual([...ODD, undefined]);
});

test('a rate gives each slot once, and books none that is too far off', async () => {
  const stores = await openTwo();
  const reserve = (n, maxWaitMs) => stores[n % 2].rates.reserve('rate', HOUR, maxWaitMs);
  const waits = await Promise.all(range(10).map((n) => reserve(n, 4.5 * HOUR)));
  const hours = waits.flatMap((wait) => (wait === null ? [] : Math.round(wait / HOUR)));
  expect(hours.sort()).toEqual([0, 1, 2, 3, 4]);
  expect(Math.round((await reserve(0, Infinity)) / HOUR)).toBe(5);
  expect(await stores[0].rates.reserve('another', HOUR, 0)).toBe(0);
});

describe('operations', () => {
  const operation = (key, fields = {}) => ({
    caller: 'web',
    key,
    version: 1,
    state: 'IN_PROGRESS',
    mutation: 'paymentRecord',
    backend: 'erp',
    inputHash: 'hash',
    subjects: ['invoice:1'],
    createdAt: 1_000,
    updatedAt: 1_000,
    progress: { plan: { amount: '12345678901234567.89', note: ODD } },
    ...fields,
  });
  const keysOf = (operations) => operations.map(({ key }) => key);

  test('takes a key once for each caller, and one update for each version', async () => {
    const stores = await openTwo();
    const race = async (act) =>
      (await Promise.all(range(20).map((n) => act(stores[n % 2].operations)))).filter(Boolean);
    expect(await race((operations) => operations.insert(operation('k')))).toHaveLength(1);
    expect(await race((operations) => operations.insert(operation('k', { caller: 'other' })))).toHaveLength(
      1,
    );
    const done = operation('k', { version: 2, state: 'SUCCEEDED' });
    expect(await race((operations) => operations.update(done))).toHaveLength(1);
    expect(await stores[0].operations.get('web', 'k')).toEqual(done);
    expect(await stores[1].operations.get('other', 'k')).toMatchObject({ version: 1 });
  });

  test('keeps odd keys apart', async () => {
    const { operations } = await open();
    for (const key of ODD) expect(await operations.insert(operation(key))).toBe(true);
    expect(keysOf(await Promise.all(ODD.map((key) => operations.get('web', key))))).toEqual(ODD);
  });

  test('lists what is unsettled, oldest first, and purges only what is settled and old', async () => {
    const { operations } = await open();
    await operations.insert(operation('late', { createdAt: 2_000, subjects: ['invoice:12', 'invoice:2'] }));
    await operations.insert(operation('early', { state: 'UNCERTAIN', backend: 'isp' }));
    await operations.insert(operation('old', { state: 'SUCCEEDED' }));
    await operations.insert(operation('new', { state: 'FAILED', updatedAt: 9_000 }));
    const unsettled = async (where) => keysOf(await operations.unsettled({ limit: 10, ...where }));
    expect(await unsettled({})).toEqual(['early', 'late']);
    expect(await unsettled({ limit: 1 })).toEqual(['early']);
    expect(await unsettled({ backends: ['erp'] })).toEqual(['late']);
    expect(await unsettled({ state: 'UNCERTAIN' })).toEqual(['early']);
    expect(await unsettled({ subjects: ['invoice:1'] })).toEqual(['early']);

    expect(await operations.purge(5_000)).toBe(1);
    expect(await operations.get('web', 'old')).toBeUndefined();
    expect(await operations.get('web', 'new')).toBeDefined();
    expect(await unsettled({})).toEqual(['early', 'late']);
  });
});
