import { expect, test } from 'vitest';
import { configFile, runCli } from '../cli/support.js';
import { loseReplyAndSearches, setUp } from './support.js';

test(
  'an operator lists, shows and settles a write beside the running gateway',
  { timeout: 180_000 },
  async () => {
    const world = await setUp();
    const { shop } = await world.start();
    const input = await world.payment('lost');
    loseReplyAndSearches(world, { lands: false });
    await shop.pay(input);
    const file = configFile({ backends: world.backends, store: world.store });
    const operations = (...args) => runCli(['operations', ...args, '--config', file]);

    expect(JSON.parse((await operations('list', '--json')).stdout)).toMatchObject([
      {
        caller: 'shop',
        idempotencyKey: 'lost',
        lastLookup: 'COULD_NOT_LOOK',
        invoiceIds: [input.allocations[0].invoice],
      },
    ]);
    expect(await operations('settle', 'lost', '--outcome', 'failed')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('settle it with --force.'),
    });
    expect(await operations('settle', 'lost', '--outcome', 'FAILED', '--force')).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/"level":"info","time":"\d{4}-.*"audit":true/),
    });
    expect(await operations('show', 'lost')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('add --caller'),
    });
    expect((await operations('show', 'lost', '--caller', 'shop')).stdout).toMatch(/^state +FAILED$/m);

    world.intercept = undefined;
    expect((await shop.pay(input)).payment.amount).toBe('10.00');
  },
);
