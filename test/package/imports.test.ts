import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

/** Static imports and re-exports of the project's own files. `import type` loads nothing, so it is left out. */
const IMPORT = /^(?:import|export) (?!type )(?:[^;'=]*? from )?'(\.[^']+)\.js';/gm;

function readImports(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((file) => /\.tsx?$/.test(file));
  return new Map(
    files.map((name) => {
      const file = join(folder, name);
      const imports = [...readFileSync(file, 'utf8').matchAll(IMPORT)];
      return [file.replace(/\.tsx?$/, ''), imports.map(([, path]) => join(dirname(file), path))];
    }),
  );
}

function findCycles(imports) {
  const cycles = [];
  const visited = new Set();
  function visit(file, path) {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(' → '));
    if (visited.has(file)) return;
    visited.add(file);
    for (const next of imports.get(file) ?? []) visit(next, [...path, file]);
  }
  for (const file of imports.keys()) visit(file, []);
  return cycles;
}

test.each(['src', 'examples/acme-provider/src'])(
  'no module of %s imports itself through others',
  (folder) => {
    const imports = readImports(folder);
    expect(imports.get(join(folder, 'index')).length).toBeGreaterThan(3);
    expect(findCycles(imports)).toEqual([]);
  },
);

test('a cycle is found, and a shared import is none', () => {
  const imports = { a: ['b', 'c'], b: ['d'], c: ['d', 'e'], e: ['a'] };
  expect(findCycles(new Map(Object.entries(imports)))).toEqual(['a → c → e → a']);
});
