import { expect, test, vi } from 'vitest';
import { connect, newStoreUrl, open, range } from './support.js';

const DAY = 86_400_000;

test("a connector's values expire, those of version 0.1 too, and no other value does", async () => {
  vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true });
  const url = await newStoreUrl();
  const { memory, values } = await open(url);
  const advance = async (days) => {
    vi.setSystemTime(Date.now() + days * DAY);
    await memory.purge(Date.now() - 30 * DAY);
    return Promise.all(['erp:undated 1', 'erp:early', 'erp:late'].map(memory.get));
  };
  await values.set('token:erp:1', '0sealed');
  await memory.set('erp:early', '12');
  const database = connect(url);
  const rows = range(1_200).map((n) => `('memory:erp:undated ${n}', '"7"')`);
  await database.run(`insert into named_values (key, value) values ${rows.join(', ')}`);

  expect(await advance(20)).toEqual(['7', '12', undefined]);
  await memory.set('erp:late', '');
  expect(await advance(11)).toEqual(['7', undefined, '']);
  expect(await advance(20)).toEqual([undefined, undefined, undefined]);
  expect(await database.all("select key from named_values where key like '%memory:%'")).toEqual([]);
  expect(await values.get('token:erp:1')).toBe('0sealed');
});
