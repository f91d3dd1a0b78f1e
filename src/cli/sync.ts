import type { Command } from 'commander';
import { pino } from 'pino';
import type { Backend } from '../connectors/backend.js';
import type { Services } from '../services.js';
import type { IndexStatus } from '../sync/status.js';
import { CommandError } from './failure.js';
import { configOption } from './options.js';
import { withGateway } from './with-gateway.js';

export function registerSync(program: Command): void {
  const sync = program.command('sync').description("look at the backends' indexes, or refresh one");

  sync
    .command('status')
    .description('say how far each index has got; fails where syncing does')
    .argument('[backend...]', 'only these backends')
    .addOption(configOption())
    .option('--json', 'print JSON')
    .action((ids: string[], { config, json }: { config: string; json?: boolean }) =>
      withServices(config, async (services) => {
        const backends =
          ids.length > 0 ? ids.map((id) => find(services, id)) : [...services.backends.values()];
        const rows = await Promise.all(
          backends.map(async (backend) => ({
            backend: backend.id,
            index: await services.sync.status(backend),
          })),
        );
        const lines = rows.map(({ backend, index }) => `${backend}: ${index ? describe(index) : 'no index'}`);
        console.log(json ? JSON.stringify(rows, null, 2) : lines.join('\n'));
        const failing = rows.filter(({ index }) => index?.state === 'FAILING').map(({ backend }) => backend);
        if (failing.length > 0) throw new CommandError(`Syncing fails for: ${failing.join(', ')}`);
      }),
    );

  sync
    .command('sweep')
    .description('have the gateway read everything again, and confirm any deletions that are held back')
    .argument('<backend...>', 'the backends to read')
    .addOption(configOption())
    .action((ids: string[], { config }: { config: string }) =>
      forEachIndexed(config, ids, async ({ sync }, backend) => {
        await sync.askForSweep(backend);
        return 'a sweep is asked for.';
      }),
    );

  sync
    .command('rebuild')
    .description('drop an index, so that the gateway loads it again')
    .argument('<backend...>', 'the backends whose index to drop')
    .addOption(configOption())
    .action((ids: string[], { config }: { config: string }) =>
      forEachIndexed(config, ids, async ({ sync }, backend) => {
        await sync.rebuild(backend);
        return 'dropped. A running gateway loads it again now, and any other when it starts.';
      }),
    );
}

/** Runs `act` on each backend and prints its result. Fails first if any of them has no index. */
function forEachIndexed(
  file: string,
  ids: readonly string[],
  act: (services: Services, backend: Backend) => Promise<string>,
): Promise<void> {
  return withServices(file, async (services) => {
    const backends = ids.map((id) => find(services, id));
    const plain = backends.find((backend) => !backend.config.index);
    if (plain)
      throw new CommandError(`Backend "${plain.id}" has no index. Give it "index: true" in ${file}.`);
    for (const backend of backends) console.log(`${backend.id}: ${await act(services, backend)}`);
  });
}

function withServices(file: string, use: (services: Services) => Promise<void>): Promise<void> {
  return withGateway(file, { logger: pino({ level: 'silent' }) }, ({ services }) => {
    if (services.store.shared) return use(services);
    throw new CommandError(
      `The store of ${file} is in memory, where only the gateway itself can see it. Query "backends { index { state } }".`,
    );
  });
}

function find({ backends }: Services, id: string): Backend {
  const backend = backends.get(id);
  if (backend) return backend;
  throw new CommandError(`There is no backend "${id}". There are: ${[...backends.keys()].join(', ')}.`);
}

function describe({ state, invoices, asOf, sweep, problems }: IndexStatus): string {
  const facts = [state.toLowerCase(), `${invoices} invoices`];
  if (asOf) facts.push(`as of ${asOf.toISOString()}`);
  if (sweep) {
    const share = sweep.progress === null ? '' : ` (${Math.floor(sweep.progress * 100)} %)`;
    facts.push(`${asOf ? 'a sweep' : 'the first load'} has read ${sweep.invoicesRead}${share}`);
  } else if (!asOf) facts.push('waiting for a gateway to start the load');
  return [facts.join(', '), ...problems].join('\n  ');
}
