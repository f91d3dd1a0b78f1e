import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { filesOf, tokensOf } from '../docs/markdown.js';
import { clientFor } from '../support/client.js';
import { indexesLoaded } from '../support/indexes.js';
import { expectWorkingDemo } from './expect-demo.js';
import { createScratch, runInCheckout, SLOW } from './project.js';

vi.setConfig({ testTimeout: SLOW, hookTimeout: SLOW });

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
let scratch, packed, tarball, project, demo;

beforeAll(async () => {
  scratch = await createScratch();
  [packed] = JSON.parse(await runInCheckout('npm', 'pack', '--json', '--pack-destination', scratch.root));
  tarball = join(scratch.root, packed.filename);
  project = scratch.project('empty');
  await project.install(tarball);
  demo = await project.startDemo();
});
afterAll(async () => {
  await demo?.stop();
  scratch.remove();
});

test('the tarball holds every entry point, and no source or test', () => {
  const paths = packed.files.map(({ path }) => `./${path}`);
  const entries = Object.values(manifest.exports).flatMap((to) =>
    typeof to === 'string' ? to : Object.values(to),
  );
  expect(paths).toEqual(expect.arrayContaining(entries));
  expect(paths.filter((path) => /^\.\/(src|test|bench|examples|data)\//.test(path))).toEqual([]);
});

test('installed in an empty folder, the demo works', () => expectWorkingDemo(demo.url));

describe('the examples of docs/client.md, in that folder', () => {
  const PAGE = 'docs/client.md';
  const write = (name, text) => writeFileSync(join(project.folder, name), text);
  const npx = (...command) => project.run('npx', '--no', '--', ...command);
  const compile = (...args) => npx('tsc', '--strict', '--module', 'nodenext', '--target', 'es2023', ...args);
  /** At the version that this repository uses. */
  const pinned = (name) =>
    manifest.devDependencies[name] ? `${name}@${manifest.devDependencies[name]}` : name;

  beforeAll(async () => {
    const commands = tokensOf(PAGE, 'code').find(({ lang }) => lang === 'sh').text;
    const packages = commands
      .replaceAll(/npm install( -D)?/g, '')
      .trim()
      .split(/\s+/);
    await project.install(...[...packages, 'typescript', '@types/node'].map(pinned));
    await project.run('npm', 'pkg', 'set', 'type=module');
    for (const [name, text] of Object.entries({ ...filesOf(PAGE), ...filesOf('docs/reports.md') })) {
      write(name, text.replace('http://127.0.0.1:4000', demo.url));
    }
    await npx('graphql-codegen');
    await compile('pay.ts', 'overdue.ts', 'month-end.ts');
    await indexesLoaded(clientFor(demo.url));
  });

  test('a generated client walks every page', async () => {
    const variables = { filter: { overdue: true }, sort: 'DUE_ON_ASC' };
    const overdue = await clientFor(demo.url).allInvoices('number amountDue { formatted }', variables);
    expect(overdue.length).toBeGreaterThan(5);
    expect(await project.run('node', 'overdue.js')).toBe(
      overdue.map(({ number, amountDue }) => `${number} ${amountDue.formatted}\n`).join(''),
    );
  });

  test('the month-end recipe of docs/reports.md ages what it closes', async () => {
    expect(await project.run('node', 'month-end.js')).toMatch(/^EUR: [\d.]+ to ([\d.]+), aged \1$/m);
  });

  test("the package's own documents record a payment", async () => {
    expect(await project.run('node', 'pay.js')).toBe('Recorded 10.00\n');
  });

  test.each([
    ['overdue.ts', 'amountDue?.formatted', 'amountDue?.amount', /TS2339: Property 'amount' does not exist/],
    ['pay.ts', "amount: '10.00'", 'amount: 10.1', /TS2322: Type 'number' is not assignable to type 'string'/],
  ])('%s with %s changed to %s fails to compile', async (name, right, wrong, message) => {
    write('wrong.ts', filesOf(PAGE)[name].replace(right, wrong));
    await expect(compile('--noEmit', '--skipLibCheck', 'wrong.ts')).rejects.toThrow(message);
  });

  test('a field that the schema lacks stops codegen', async () => {
    write('wrong.graphql', 'query Wrong { invoices { nodes { colour } } }');
    await expect(npx('graphql-codegen')).rejects.toThrow(/Cannot query field "colour"/);
  });

  test("every entry point's types compile without this repository's type packages", async () => {
    const names = Object.keys(manifest.exports).filter((path) => manifest.exports[path].types);
    write(
      'entries.ts',
      names.map((path, n) => `export * as m${n} from 'invoice-gateway${path.slice(1)}';`).join('\n'),
    );
    await expect(compile('--noEmit', '--types', 'node', 'entries.ts')).resolves.toBe('');
  });
});

test('a provider in its own package builds, and passes the conformance suite', async () => {
  const acme = scratch.project('acme');
  const filter = (path) => !['node_modules', 'dist', 'package-lock.json'].includes(basename(path));
  cpSync('examples/acme-provider', acme.folder, { recursive: true, filter });
  await acme.run('npm', 'pkg', 'set', `devDependencies.invoice-gateway=file:${tarball}`);
  await acme.install();
  const report = await acme.run('npm', 'test');
  expect(report).toMatch(/ fail 0\n/);
  expect(Number(/ pass (\d+)\n/.exec(report)[1])).toBeGreaterThan(10);
});
