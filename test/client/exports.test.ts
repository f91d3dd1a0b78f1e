import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as client from '../../src/client/index.js';

test("every operation of the client's .graphql files is exported", () => {
  const names = readdirSync('src/client')
    .filter((file) => file.endsWith('.graphql'))
    .flatMap((file) => [
      ...readFileSync(`src/client/${file}`, 'utf8').matchAll(/^(?:query|mutation|subscription) (\w+)/gm),
    ])
    .map(([, name]) => `${name}Document`);
  expect(names).toContain('InvoicesDocument');
  expect(names.filter((name) => !(name in client))).toEqual([]);
});
