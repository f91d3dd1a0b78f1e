import fs from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { setUp } from './support.js';

test('a payment is sent only once its intent is on disk, and told only once its outcome is', async ({
  skip,
}) => {
  const world = await setUp();
  skip(!world.store.startsWith('sqlite:'), 'PostgreSQL flushes by itself');
  const { shop, services } = await world.start();
  const { operations } = services.store;
  await shop.pay(await world.payment('first'));
  const input = await world.payment('one');

  // What a power cut would leave of the operation: its last version from before a flush that has ended.
  let written;
  let onDisk;
  const update = operations.update.bind(operations);
  const flush = fs.fdatasync;
  onTestFinished(() => vi.restoreAllMocks());
  vi.spyOn(operations, 'update').mockImplementation((next, ...rest) => update((written = next), ...rest));
  vi.spyOn(fs, 'fdatasync').mockImplementation((file, done) => {
    const covered = written;
    setTimeout(() => flush(file, (error) => ((onDisk = covered), done(error))), 30);
  });
  let whenSent;
  world.onWrite((apply) => ((whenSent = onDisk), apply()));

  const calls = await world.callsOf(() => shop.pay(input));
  expect(whenSent.progress.pending).toBe('pay');
  expect(onDisk.state).toBe('SUCCEEDED');
  expect(calls.filter(({ request }) => request.path.endsWith('/payments'))).toHaveLength(1);
});
