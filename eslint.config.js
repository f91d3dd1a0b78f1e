import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Each folder of src may import from those after it, and from no other.
const LAYERS = [
  'cli',
  'server',
  'config',
  'resolvers',
  'bank-statements',
  'documents',
  'writes',
  'reports',
  'sync',
  'listing',
  'store',
  'connectors',
  'upstream',
  'domain',
];
const PROVIDERS = readdirSync(new URL('schema/providers', import.meta.url)).map((file) =>
  file.replace('.graphql', ''),
);
const STANDALONE = ['sandbox', 'client', 'conformance'];

const forbid = (files, patterns, ignores = []) => ({
  files,
  ignores,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});
const folders = (names, message) => ({ regex: `^(\\.\\./)+(${names.join('|')})/`, message });
const providerFolders = (names) => ({
  regex: `^\\..*/(${names.join('|')})/`,
  message: "Only a registry imports a provider's folder.",
});
const above = (layer) =>
  folders([...LAYERS.slice(0, LAYERS.indexOf(layer)), ...STANDALONE], 'Imports point down the layers.');
// The conformance suite forges ids and adds amounts, with the pure functions of `domain`.
const mayImport = (name, other) => other === name || (name === 'conformance' && other === 'domain');
const outside = (name) =>
  folders(
    [...LAYERS, ...STANDALONE].filter((other) => !mayImport(name, other)),
    `src/${name} stands alone.`,
  );

export default defineConfig(
  globalIgnores(['**/dist/', '**/generated/', '**/node_modules/', 'data/']),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/**/*.ts', 'examples/dashboard/src/**/*.{ts,tsx}'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // A rethrown or blamed error is `unknown` to the compiler.
      '@typescript-eslint/prefer-promise-reject-errors': ['error', { allowThrowingUnknown: true }],
    },
  },
  { files: ['examples/dashboard/src/**/*.{ts,tsx}'], extends: [reactHooks.configs.flat.recommended] },
  forbid(['src/cli/**'], [providerFolders(PROVIDERS)]),
  LAYERS.slice(1).map((layer) =>
    forbid([`src/${layer}/**`], [above(layer), providerFolders(PROVIDERS)], ['src/connectors/registry.ts']),
  ),
  STANDALONE.map((name) =>
    forbid([`src/${name}/**`], [outside(name), providerFolders(PROVIDERS)], ['src/sandbox/registry.ts']),
  ),
);
