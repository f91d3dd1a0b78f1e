import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Command } from 'commander';
import { stringify } from 'yaml';
import type { Sandbox, SandboxOptions } from '../sandbox/sandbox.js';
import { serveSandboxes } from '../sandbox/server.js';
import { CommandError } from './failure.js';
import { DEFAULT_INVOICES, hostOption, invoicesOption, portOption, wholeNumberOption } from './options.js';
import { stopRequested } from './signals.js';

interface Options {
  port: number;
  host: string;
  invoices: number;
  latency: number;
  providers?: string[];
  writeConfig?: string;
  publicUrl?: string;
}

export async function createSandboxes(
  options: SandboxOptions,
  providers?: readonly string[],
): Promise<Record<string, Sandbox>> {
  // Loaded here, so that `serve` does not carry them.
  const { sandboxes, DEFAULT_SANDBOXES } = await import('../sandbox/registry.js');
  const names = providers?.flatMap((list) => list.split(',')).map((name) => name.trim().toLowerCase());
  return Object.fromEntries(
    (names ?? DEFAULT_SANDBOXES).map((name) => {
      const create = Object.hasOwn(sandboxes, name) ? sandboxes[name] : undefined;
      if (create) return [name, create(options)];
      throw new CommandError(
        `There is no sandbox "${name}". Choose from: ${Object.keys(sandboxes).join(', ')}.`,
      );
    }),
  );
}

export function registerSandbox(program: Command): void {
  program
    .command('sandbox')
    .description("run an imitation of each provider's API, all on one port")
    .addOption(portOption().default(4100))
    .addOption(hostOption().default('127.0.0.1'))
    .addOption(invoicesOption().default(DEFAULT_INVOICES))
    .addOption(wholeNumberOption('--latency <ms>', 'a delay before each reply', 600_000).default(0))
    .option('--providers <names...>', "the providers to imitate, in place of the demo's five")
    .option('--write-config <file>', 'write a configuration for "serve", in JSON if the name ends in .json')
    .option('--public-url <url>', 'the address to write there, where the gateway runs on another machine')
    .action(run);
}

async function run({
  port,
  host,
  invoices,
  latency,
  providers,
  writeConfig,
  publicUrl,
}: Options): Promise<void> {
  const stop = stopRequested();
  const all = await createSandboxes({ invoices }, providers);
  const server = await serveSandboxes(all, { port, host, latencyMs: latency });
  try {
    const base = publicUrl?.replace(/\/+$/, '') ?? server.url;
    const backends = Object.entries(all).map(([name, it]) => [name, it.config(`${base}/${name}`)] as const);
    if (writeConfig) write(writeConfig, { backends: Object.fromEntries(backends), store: 'sqlite::memory:' });
    console.log(`Sandboxes are at ${server.url}, under ${backends.map(([name]) => `/${name}`).join(', ')}`);
    await stop;
  } finally {
    await server.close();
  }
}

function write(file: string, config: object): void {
  mkdirSync(dirname(file), { recursive: true });
  // A script that waits for the file must never see half of it.
  const draft = `${file}.${process.pid}`;
  writeFileSync(draft, /\.json$/i.test(file) ? `${JSON.stringify(config, null, 2)}\n` : stringify(config));
  try {
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}
