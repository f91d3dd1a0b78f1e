import { expect, onTestFinished, test } from 'vitest';
import { Session } from '../../src/conformance/session.js';
import { startWorld } from '../support/harness.js';
import { indexesLoaded } from '../support/indexes.js';
import { stockCredits } from './credits.js';
import { INDEXED, SANDBOXES, targetOf } from './fixtures.js';
import { walk } from './model.js';

const seed = Number(process.env.SEED ?? 1);
const walks = Number(process.env.WALKS ?? 15);

test.each(Object.entries(SANDBOXES))(
  '%s: after any sequence, `actions` allows exactly what succeeds, and amounts and entries add up',
  { timeout: walks * 10_000 },
  async (provider, { fixture, skips }) => {
    const world = await startWorld({ [provider]: INDEXED });
    onTestFinished(() => world.close());
    await indexesLoaded(world);
    const session = await Session.open(targetOf(world, provider, fixture));
    const { effective, moves } = await walk(session, {
      seed,
      walks,
      partPayments: !skips.includes('payment.part'),
      beforeEach: () => stockCredits(session, world.backends[provider]),
    });
    expect(session.entriesChecked).toBeGreaterThan(walks * 3);
    // A walk in which little succeeded would prove little.
    expect(effective.size).toBeGreaterThanOrEqual(moves.length * 0.75);
  },
);
