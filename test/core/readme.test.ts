import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { allFive, PROVIDERS, startWorld } from '../support/harness.js';

let world;
const read = (file) => readFileSync(new URL(`../../${file}`, import.meta.url), 'utf8');

beforeAll(async () => (world = await startWorld(allFive())));
afterAll(() => world.close());

test('the table of what each provider can do is what the API says', async () => {
  const rows = [...read('docs/providers.md').matchAll(/^\| `([A-Z_]+)` +\|[^|]+\|(.*)\|$/gm)];
  const { backends } = await world.data('{ backends { id supportedActions } }');
  for (const { id, supportedActions } of backends) {
    const documented = rows.filter(([, , cells]) => cells.split('|')[PROVIDERS.indexOf(id)].trim() === 'yes');
    expect(documented.map(([, action]) => action).sort(), id).toEqual(supportedActions.sort());
  }
});
