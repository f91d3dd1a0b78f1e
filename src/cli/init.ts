import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Command } from 'commander';
import type { Provider } from '../connectors/connector.js';
import { providers } from '../connectors/registry.js';
import { CommandError } from './failure.js';
import { configOption } from './options.js';

const HEAD = `# The configuration of invoice-gateway. docs/configuration.md describes every key.
# A value can name an environment variable, which keeps secrets out of this file.
backends:
`;

const TAIL = `
# The record of writes, and the index. For several replicas: postgres://user:password@host/database
store: sqlite:./data/gateway.db

# Doubtful input, such as a payment dated in the future, is refused until its caller confirms it. Or: warn
operations:
  doubtfulInput: refuse

# Without "auth" the gateway listens on loopback only. Callers send "Authorization: Bearer KEY".
# auth:
#   apiKeys:
#     - name: web
#       key: \${WEB_KEY} # make one with: openssl rand -base64 32
#       scopes: [read, write] # also: raw, admin
# host: 0.0.0.0

# The web pages that may call the gateway.
# cors:
#   origins: [https://app.example.com]
`;

const FAIL_ABSENT = [
  '# A write whose reply is lost, and that cannot be found, waits for an operator. With the next key it',
  '# becomes FAILED once searches have shown it absent for that long, and its caller can repeat it.',
  '# The risk: if it lands even later than the repeat, it is there twice. The gateway then raises an alarm.',
  '# failAbsentAfterSeconds: 900',
];

const DOCUMENTS = [
  '# For PDFs and e-invoices: what the backend does not tell of the seller, and why a line bears no tax.',
  '# documents:',
  '#   seller: { name: Example Ltd, taxId: IE1234567T, address: { city: Cork, countryCode: IE } }',
  '#   zeroRates: [{ buyer: eu, category: AE }]',
];

export function registerInit(program: Command): void {
  program
    .command('init')
    .description('write a commented configuration to start from')
    .addOption(configOption())
    .option(
      '--provider <names...>',
      `the backends to set up, of: ${providers.map(({ name }) => name).join(', ')}`,
    )
    .option('--force', 'replace the file if it exists')
    .action(({ config, provider, force }: { config: string; provider?: string[]; force?: boolean }) => {
      if (existsSync(config) && !force)
        throw new CommandError(`${config} exists. To replace it, add --force.`);
      if (/\.json$/i.test(config))
        throw new CommandError('JSON has no comments. Name a file that ends in .yaml.');
      const blocks = provider
        ? [...new Set(provider.flatMap((names) => names.split(',')).map(providerNamed))].map((it) =>
            block(it, ''),
          )
        : providers.map((it, position) => block(it, position === 0 ? '' : '# '));
      mkdirSync(dirname(config), { recursive: true });
      writeFileSync(config, HEAD + blocks.join('\n') + TAIL, { mode: 0o600 });
      console.log(`Wrote ${config}. Fill it in, then run: invoice-gateway check --config ${config}`);
    });
}

function providerNamed(name: string): Provider {
  const provider = providers.find((it) => it.name === name.trim().toLowerCase());
  if (provider) return provider;
  throw new CommandError(
    `There is no provider "${name}". Choose from: ${providers.map((it) => it.name).join(', ')}.`,
  );
}

function block({ name, title, exampleSettings }: Provider, mark: string): string {
  const settings = [`provider: ${name}`, ...exampleSettings.trim().split('\n')];
  if (!/^index:/m.test(exampleSettings)) {
    settings.push(
      `# The gateway's copy of ${title}'s records. Payments, reports and sorting by amount need it.`,
      'index: { intervalSeconds: 60 }',
    );
  }
  settings.push(...DOCUMENTS, ...FAIL_ABSENT);
  return [`${name}:`, ...settings.map((line) => `  ${line}`)]
    .map((line) => `${`  ${mark}${line}`.trimEnd()}\n`)
    .join('');
}
