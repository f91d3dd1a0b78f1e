import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { join } from 'node:path';
import type { Command } from 'commander';
import { SCOPES } from '../domain/viewer.js';
import { createGateway } from '../gateway.js';
import { serveSandboxes, type SandboxServer } from '../sandbox/server.js';
import { lastDayAt } from '../sandbox/year/play.js';
import { isLoopback } from '../server/auth/origins.js';
import type { Services } from '../services.js';
import { registerFault } from './demo/fault-command.js';
import { Faults } from './demo/faults.js';
import { registerFaultRoutes } from './demo/routes.js';
import { openJournal } from './demo/journal.js';
import { CommandError } from './failure.js';
import { DEFAULT_INVOICES, hostOption, invoicesOption, portOption } from './options.js';
import { createSandboxes } from './sandbox.js';
import { stopRequested } from './signals.js';
import { withTracing } from './tracing.js';

const LOAD_WAIT_MS = 15_000;

interface Options {
  port: number;
  host: string;
  invoices?: number;
  data?: string;
}

export function registerDemo(program: Command): void {
  const demo = program
    .command('demo')
    .description('run a sandbox of each provider, and a gateway over them')
    .addOption(portOption().default(4000))
    .addOption(hostOption().default('127.0.0.1'))
    .addOption(invoicesOption())
    .option('--data <folder>', 'keep what you change there, for the next start')
    .action((options: Options) => withTracing(() => run(options)));
  registerFault(demo);
}

async function run(options: Options): Promise<void> {
  const stop = stopRequested();
  await withDemo(options, async ({ url, backends, key }) => {
    console.log(`invoice-gateway is running over sandboxes of ${backends.join(', ')}.\n`);
    console.log(`  Dashboard  ${url}/`);
    console.log(`  GraphQL    ${url}/graphql (a browser gets the explorer)`);
    console.log(
      '\nTo try your error handling, make a sandbox slow or down: invoice-gateway demo fault --help',
    );
    if (key) console.log(`\nOther machines can reach it, so it asks for a key: Authorization: Bearer ${key}`);
    await stop;
  });
}

/** Keeps a demo up for as long as `use` runs. */
export async function withDemo(
  { port, host, invoices, data }: Options,
  use: (demo: { url: string; backends: string[]; key?: string }) => Promise<void>,
): Promise<void> {
  const fresh = { invoices: invoices ?? DEFAULT_INVOICES, yearEndingOn: lastDayAt(Date.now()) };
  const journal = data === undefined ? undefined : openJournal(data, fresh);
  const start = journal?.start ?? fresh;
  if (invoices !== undefined && invoices !== start.invoices) {
    throw new CommandError(
      `${data} holds a demo of ${start.invoices} invoices. Leave out --invoices, or use another folder.`,
    );
  }
  const sandboxes = await createSandboxes(start);
  journal?.replay(sandboxes);
  const faults = new Faults(Object.keys(sandboxes));
  const upstream = await serveSandboxes(sandboxes, {
    intercept: (call, apply) => faults.intercept(call, journal ? () => journal.record(call, apply) : apply),
  });

  const key = isLoopback(host) ? undefined : randomBytes(24).toString('base64url');
  const config = {
    backends: withIndexes(upstream.backends),
    store: data === undefined ? 'sqlite::memory:' : `sqlite:${join(data, 'gateway.db')}`,
    dashboard: true,
    log: { level: 'warn' },
    auth: key && { apiKeys: [{ name: 'demo', key, scopes: SCOPES }] },
  };
  try {
    const gateway = await createGateway(config, {
      sampleStatement: true,
      routes: (app, server) => registerFaultRoutes(app, server, faults),
    });
    try {
      const url = await gateway.listen({ port, host });
      await untilLoaded(gateway.services);
      await use({ url, backends: Object.keys(sandboxes), key });
    } finally {
      faults.clear();
      await gateway.close();
    }
  } finally {
    await upstream.close();
  }
}

/** So that the first look shows whole books. A large demo goes on loading, and says so. */
async function untilLoaded({ sync, backends }: Services): Promise<void> {
  for (const giveUpAt = Date.now() + LOAD_WAIT_MS; Date.now() < giveUpAt; await sleep(100)) {
    const statuses = await Promise.all([...backends.values()].map((backend) => sync.status(backend)));
    if (statuses.every((status) => status?.state !== 'LOADING')) return;
  }
}

function withIndexes(backends: SandboxServer['backends']): SandboxServer['backends'] {
  return Object.fromEntries(
    Object.entries(backends).map(([id, backend]) => {
      return [id, { ...backend, index: true }];
    }),
  );
}
