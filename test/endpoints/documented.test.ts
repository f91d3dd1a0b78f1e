import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { sandboxes } from '../../src/sandbox/registry.js';
import { calledRoutes } from '../support/route-log.js';

function documentedRows(provider) {
  const page = readFileSync(new URL(`../../docs/providers/${provider}.md`, import.meta.url), 'utf8');
  const section = page.split(/^## /m).find((part) => part.startsWith('Endpoints'));
  return [...section.matchAll(/^\| `(\w+ [^`]+)` *\| (.*)$/gm)].map(([, route, rest]) => ({
    route,
    used: !rest.startsWith('Not called:'),
  }));
}

describe.each(Object.keys(sandboxes))("%s's table of endpoints", (provider) => {
  const called = [...calledRoutes()]
    .filter((line) => line.startsWith(`${provider} `) && !line.endsWith(' undefined'))
    .map((line) => line.slice(provider.length + 1));

  test('lists as used exactly the endpoints that the suite made the gateway call', () => {
    const used = documentedRows(provider).filter((row) => row.used);
    expect(used.length).toBeGreaterThan(0);
    expect([...new Set(used.map((row) => row.route))].sort()).toEqual(called.sort());
  });
});
