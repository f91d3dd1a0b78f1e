import { describe } from 'vitest';
import { describeSetups } from './cases/setups.js';
import { restClient } from './rest.js';
import { dolibarrWorld } from './support.js';

describe.each([22, 16])('the sandbox as version %i', (version) =>
  describeSetups(async ({ quirks, user = 'admin', settings }) => {
    const apiKey = `sandbox-dolibarr-${user === 'admin' ? 'key' : user}`;
    const world = await dolibarrWorld({ quirks: { version, ...quirks }, settings: { apiKey, ...settings } });
    return Object.assign(world, { admin: restClient(world.rest.url, 'sandbox-dolibarr-key') });
  }),
);
