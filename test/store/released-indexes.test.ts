import { expect, onTestFinished, test } from 'vitest';
import { createGateway } from '../../src/gateway.js';
import { targetOf } from '../../src/sync/target.js';

const URL = 'http://127.0.0.1:1';
const SONAR = { url: `${URL}/api/v1`, username: 'u', password: 'p', currency: 'USD' };

async function identityOf(provider, settings) {
  const gateway = await createGateway({
    store: 'sqlite::memory:',
    log: { level: 'silent' },
    backends: { one: { provider, ...settings } },
  });
  onTestFinished(() => gateway.close());
  return targetOf(gateway.services.backends.get('one')).identity;
}

// What release 0.1 stored for these settings. With any other identity, an upgrade drops the index and expires cursors.
test.each([
  [
    'dolibarr',
    { url: `${URL}/htdocs/api/index.php/`, apiKey: 'k' },
    '/htdocs/api/index.php 95cb9b4f84ceff13',
  ],
  ['simpro', { url: `${URL}/`, apiKey: 'k' }, ' 95cb9b4f84ceff13'],
  ['dollr', { url: URL, clientId: 'c', clientSecret: 's' }, ' d1298fc5cdc9d236'],
  ['billing', { url: `${URL}/api`, apiKey: 'k' }, '/api 25af4436a24652fc'],
  ['sonar', SONAR, '/api/v1 9661c70bc90f6e69'],
])('an index of %s that 0.1 made is still its index', async (provider, settings, rest) => {
  expect(await identityOf(provider, settings)).toBe(`1 ${provider} ${URL}${rest}`);
});

test('a setting that came later gives another index once it is set', async () => {
  const identities = [];
  for (const added of [{}, { writeOffServiceId: 29 }, { writeOffServiceId: 30 }])
    identities.push(await identityOf('sonar', { ...SONAR, ...added }));
  expect(new Set(identities).size).toBe(3);
});
