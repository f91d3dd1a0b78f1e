import { readFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { MUTATION_ACTIONS } from '../../src/connectors/input-support.js';
import { providers } from '../../src/connectors/registry.js';
import { eventually } from './support.js';
import { flat } from '../support/flat.js';
import { everyProvider, EVERY_PROVIDER, startWorld } from '../support/harness.js';
import { runBillingCycle } from './billing-cycle.js';

const index = { intervalSeconds: 3600 };
const skipped = { skipped: expect.stringMatching(/\w/) };
const billed = (due) => ({ status: 'OPEN', subtotal: '300.00', due });

// 2.5 × 160.00 less 25 % is 300.00, taxed at the backend's first rate, or else 20 %.
// Then 100.00 is paid, 30.00 credited, the payment reversed and the rest written off.
const EXPECTED: Record<string, { story: object; entries: string[] }> = {
  dolibarr: {
    story: {
      billed: billed('360.00'),
      paid: '260.00',
      credited: '230.00',
      reversed: '330.00',
      writtenOff: '0.00',
    },
    entries: [
      'APPLICATION -30.00',
      'INVOICE 360.00',
      'PAYMENT -100.00',
      'REVERSAL 100.00',
      'WRITE_OFF -330.00',
    ],
  },
  simpro: {
    story: {
      billed: billed('330.00'),
      paid: '230.00',
      credited: '200.00',
      reversed: skipped,
      writtenOff: skipped,
    },
    entries: ['CREDIT_NOTE -30.00', 'INVOICE 330.00', 'PAYMENT -100.00'],
  },
  dollr: {
    story: {
      billed: billed('300.00'),
      paid: skipped,
      credited: skipped,
      reversed: skipped,
      writtenOff: skipped,
    },
    entries: ['INVOICE 300.00'],
  },
  // It takes only a payment of all that is due, and erases one that is reversed.
  billing: {
    story: {
      billed: billed('300.00'),
      paid: '0.00',
      credited: skipped,
      reversed: '300.00',
      writtenOff: skipped,
    },
    entries: ['INVOICE 300.00'],
  },
  // Payments and credit reach the account first, and are applied from there.
  sonar: {
    story: {
      billed: billed('315.00'),
      paid: '215.00',
      credited: '185.00',
      reversed: '285.00',
      writtenOff: '0.00',
    },
    entries: [
      'APPLICATION -100.00',
      'APPLICATION -30.00',
      'APPLICATION 100.00',
      'INVOICE 315.00',
      'WRITE_OFF -285.00',
    ],
  },
};
EXPECTED.sonar2 = EXPECTED.sonar;

let world;
beforeAll(async () => {
  const spec = { invoices: 8, settings: { index, requestsPerSecond: 10_000 } };
  world = await startWorld(everyProvider(spec), { operations: { doubtfulInput: 'refuse' } });
  await eventually(async () => {
    const { sources } = (await world.data('{ receivableEntries { sources { complete } } }'))
      .receivableEntries;
    expect(sources.filter(({ complete }) => !complete)).toEqual([]);
  });
});
afterAll(() => world.close());

test('the script names no provider', () => {
  const script = readFileSync(new URL('billing-cycle.ts', import.meta.url), 'utf8').replaceAll(
    'BillingCycle',
    '',
  );
  expect(script).not.toMatch(new RegExp(EVERY_PROVIDER.join('|'), 'i'));
});

test.each(EVERY_PROVIDER)('one script bills, credits, reverses and writes off on %s', async (backend) => {
  const { id, story } = await runBillingCycle(createClient({ url: `${world.url}/graphql` }), backend);
  expect(story).toEqual(EXPECTED[backend].story);
  await eventually(async () => {
    const document = `query ($id: ID!) { receivableEntries(filter: { invoices: [$id] }) { nodes { kind amount { amount } } } }`;
    const { nodes } = flat(await world.data(document, { id })).receivableEntries;
    expect(nodes.map(({ kind, amount }) => `${kind} ${amount}`).sort()).toEqual(EXPECTED[backend].entries);
  });
});

test("no action's consequence has an API name in it", async () => {
  const { nodes } = (await world.data('{ invoices(first: 60) { nodes { actions { consequence } } } }'))
    .invoices;
  const texts = new Set(nodes.flatMap(({ actions }) => actions.map(({ consequence }) => consequence)));
  expect(texts.size).toBeGreaterThan(16);
  for (const text of texts) expect(text).not.toMatch(/[a-z][A-Z]|_|`|does not say/);
});

// After a change to a connector: npx vitest run test/writes/billing-cycle.test.ts --update
test('the providers page has the tables that the API gives', async () => {
  const { backends } = await world.data(
    '{ backends { id unsupportedMutations { name } unsupportedInputs { path } } }',
  );
  const columns = EVERY_PROVIDER.map((name) => ({
    ...backends.find(({ id }) => id === name),
    ...providers.find((provider) => provider.name === name),
    inputs: world.gateway.services.backends.get(name).connector.inputs ?? {},
  }));
  const table = (heading, names, cell) =>
    [
      [heading, ...columns.map(({ title }) => title)],
      ['---', ...columns.map(() => '---')],
      ...names.map((name) => [`\`${name}\``, ...columns.map((column) => cell(column, name))]),
    ]
      .map((cells) => `| ${cells.join(' | ')} |`)
      .join('\n');
  const own = columns.filter(({ mutations }) => mutations);
  const WAYS = {
    asOneLine: 'as one unit',
    inPrice: 'in the price',
    inNote: 'in the note',
    inFirstLine: 'in the first line',
  };
  const generated = [
    table('Mutation', Object.keys(MUTATION_ACTIONS), ({ unsupportedMutations }, mutation) =>
      unsupportedMutations.some(({ name }) => name === mutation) ? '' : 'yes',
    ),
    own
      .map(({ title, mutations }) => `${title} also has \`${Object.keys(mutations).join('`, `')}\`.`)
      .join(' '),
    table('Input', SHOWN_INPUTS, ({ unsupportedInputs, inputs }, input) =>
      unsupportedInputs.some(({ path }) => path === input) ? '' : (WAYS[inputs[input]] ?? 'yes'),
    ),
  ].join('\n\n');

  const path = new URL('../../docs/providers.md', import.meta.url).pathname;
  const page = readFileSync(path, 'utf8').replace(
    /(<!-- generated -->)[^]*(<!-- end -->)/,
    `$1\n\n${generated}\n\n$2`,
  );
  expect(page).toContain('| `creditNoteCreate` |');
  await expect(await format(page, { ...(await resolveConfig(path)), filepath: path })).toMatchFileSnapshot(
    path,
  );
});

const SHOWN_INPUTS = [
  ...['quantity', 'taxRate', 'discountPercent', 'product', 'costCenter'].map(
    (name) => `InvoiceLineInput.${name}`,
  ),
  'InvoiceCreateInput.purchaseOrder',
  ...['address', 'taxId', 'registrationId'].map((name) => `CustomerCreateInput.${name}`),
  'AllocationInput.amount',
  'PaymentRecordInput.method',
  'CreditNoteCreateInput.lines',
];
