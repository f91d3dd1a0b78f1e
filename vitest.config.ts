import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const suite = (name, options = {}) => ({
  // Node loads graphql's CommonJS build for our dependencies. A second, ESM copy would break `instanceof`.
  resolve: {
    alias: [
      { find: /^graphql$/, replacement: 'graphql/index.js' },
      // An example imports this package by its name.
      { find: /^invoice-gateway$/, replacement: fileURLToPath(new URL('src/index.ts', import.meta.url)) },
    ],
  },
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // A worker loads each module once, not once for each test file. setup.ts undoes what a file leaves behind.
    isolate: false,
    setupFiles: 'test/support/setup.ts',
    ...options,
  },
});

// These need something beside the checkout: vendor samples, a real Dolibarr, a validator, PostgreSQL, a browser, a registry.
const apart = ['samples', 'live', 'en16931', 'postgres', 'browser', 'install'];

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    // Many tests mostly wait, so two cores are worth two workers.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      suite('main', {
        include: ['test/**/*.test.ts'],
        exclude: [...apart, 'endpoints'].map((name) => `test/${name}/**`),
      }),
      // Runs after `main`, and checks which upstream endpoints that called.
      suite('endpoints', { sequence: { groupOrder: 1 } }),
      // The tests of the store, of syncing and of writes run on SQLite in `main`, and here once more.
      suite('postgres', {
        include: [
          'test/{store,reports,sync,writes,postgres}/**/*.test.ts',
          'test/bank-statements/{recording,accuracy}.test.ts',
          'test/server/fairness.test.ts',
        ],
        globalSetup: 'test/postgres/global-setup.ts',
      }),
      // `main` draws a few of these faults, and this runs them all.
      suite('faults', { provide: { everyFault: true } }),
      // Its files share one installation, whose set-up some of them change.
      suite('live', { isolate: true, fileParallelism: false }),
      ...apart
        .filter((name) => !['postgres', 'live'].includes(name))
        .map((name) => suite(name, { isolate: true })),
    ],
  },
});
