import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { conformanceChecks, runCheck, runConformance } from '../../src/conformance/index.js';
import { startWorld } from '../support/harness.js';
import { indexesLoaded } from '../support/indexes.js';
import { INDEXED, SANDBOXES, SMALL, targetOf } from './fixtures.js';
import { testConformance } from './suite.js';

describe.each(Object.entries(SANDBOXES))('%s', (provider, { fixture, skips, settings }) => {
  let world;
  beforeAll(async () => {
    world = await startWorld({ [provider]: { ...INDEXED, settings: { ...INDEXED.settings, ...settings } } });
    await indexesLoaded(world);
  });
  afterAll(() => world.close());

  testConformance(() => targetOf(world, provider, fixture), {
    provider,
    skips,
    getBackendConfig: () => world.backends[provider],
  });
});

describe('the suite itself', () => {
  let world;
  beforeAll(async () => {
    world = await startWorld({ sonar: SMALL });
  });
  afterAll(() => world.close());

  test('fails a backend that books another amount than it was sent', async () => {
    world.intercept = ({ route, request }, apply) => {
      if (route?.startsWith('POST') && route.endsWith('/payments')) request.body.amount = 1250;
      return apply();
    };
    const check = conformanceChecks.find(({ id }) => id === 'payment.part');
    const result = await runCheck(check, targetOf(world, 'sonar', SANDBOXES.sonar.fixture));
    expect(result).toMatchObject({ id: 'payment.part', outcome: 'failed' });
  });

  test('gives one result under each id, and names a wrong target', async () => {
    const results = await runConformance(targetOf(world, 'elsewhere', { customer: '1' }));
    expect(new Set(results.map(({ id }) => id)).size).toBe(conformanceChecks.length);
    expect(new Set(results.map(({ outcome, reason }) => `${outcome}: ${reason}`))).toEqual(
      new Set(['failed: The gateway has no backend "elsewhere".']),
    );
  });
});
