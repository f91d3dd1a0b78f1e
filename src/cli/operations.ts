import { Option, type Command } from 'commander';
import { destination } from 'pino';
import { encodeId } from '../domain/ids.js';
import { LOCAL_VIEWER } from '../domain/viewer.js';
import { createLogger } from '../server/telemetry/log-output.js';
import type { Services } from '../services.js';
import type { Operation } from '../store/store.js';
import { affectedInvoiceKeys, describeError, isRetryable, lastLookup } from '../writes/operation.js';
import type { Writer } from '../writes/writer.js';
import { CommandError } from './failure.js';
import { configOption } from './options.js';
import { escapeControls } from './output.js';
import { withGateway } from './with-gateway.js';

interface Options {
  config: string;
  json?: boolean;
  caller?: string;
}

interface SettleOptions extends Options {
  outcome: string;
  force?: boolean;
  invoice?: string;
  customer?: string;
}

const MAX_LISTED = 100_000;

const callerOption = (): Option =>
  new Option('--caller <name>', 'whose key it is; needed unless one unsettled write has that key');
const jsonOption = (): Option => new Option('--json', 'print JSON');

export function registerOperations(program: Command): void {
  const operations = program.command('operations').description('look at uncertain writes, and settle them');

  operations
    .command('list')
    .description('list the writes that are uncertain or stuck half-way, oldest first')
    .addOption(configOption())
    .addOption(jsonOption())
    .action(({ config, json }: Options) =>
      withWriter(config, async (writer) => {
        const rows = (await writer.listUncertain(LOCAL_VIEWER, MAX_LISTED)).map(toRow);
        if (json) console.log(JSON.stringify(rows, null, 2));
        else console.log(rows.length > 0 ? rows.map(formatRow).join('\n\n') : 'No write is uncertain.');
      }),
    );

  operations
    .command('show')
    .description('show one write')
    .argument('<key>', 'its idempotency key')
    .addOption(callerOption())
    .addOption(configOption())
    .addOption(jsonOption())
    .action((key: string, { config, caller, json }: Options) =>
      withWriter(config, async (writer, services) =>
        print(await findOperation(services, writer, key, caller), json),
      ),
    );

  operations
    .command('settle')
    .description('say how an uncertain write ended, after you have looked in the backend')
    .argument('<key>', 'its idempotency key')
    .requiredOption('--outcome <outcome>', 'SUCCEEDED if all of it is in the backend, or FAILED')
    .option('--force', 'settle as FAILED though the backend cannot be searched')
    .option('--invoice <id>', 'with SUCCEEDED, the invoice that it created')
    .option('--customer <id>', 'with SUCCEEDED, the customer that it created')
    .addOption(callerOption())
    .addOption(configOption())
    .addOption(jsonOption())
    .action((key: string, { config, json, force, invoice, customer, ...options }: SettleOptions) => {
      const outcome = options.outcome.toUpperCase();
      if (outcome !== 'SUCCEEDED' && outcome !== 'FAILED')
        throw new CommandError(`--outcome must be SUCCEEDED or FAILED, and is "${options.outcome}".`);
      return withWriter(config, async (writer, services) => {
        const { caller } = await findOperation(services, writer, key, options.caller);
        const { operation, refusal } = await writer.settle(
          { viewer: LOCAL_VIEWER },
          { caller, idempotencyKey: key, outcome, force, invoice, customer },
        );
        if (operation) print(operation, json);
        if (refusal) throw new CommandError(refusal.message.replace(/ force\.$/, ' --force.'));
      });
    });
}

function withWriter(file: string, use: (writer: Writer, services: Services) => Promise<void>): Promise<void> {
  // The audit line of a settlement goes to standard error.
  const logger = createLogger('error', destination({ dest: 2, sync: true }));
  return withGateway(file, { logger }, ({ services }) => {
    if (services.store.shared) return use(services.createContext({ viewer: LOCAL_VIEWER }).writer, services);
    throw new CommandError(
      `The store of ${file} is in memory, where only the gateway itself can see it. Query "uncertainOperations".`,
    );
  });
}

async function findOperation(
  { store }: Services,
  writer: Writer,
  key: string,
  caller: string | undefined,
): Promise<Operation> {
  const uncertain = caller === undefined ? await writer.listUncertain(LOCAL_VIEWER, MAX_LISTED) : [];
  const callers = uncertain.filter((it) => it.key === key).map((it) => it.caller);
  if (callers.length > 1)
    throw new CommandError(
      `Several callers have the key "${key}": ${callers.join(', ')}. Name one with --caller.`,
    );
  const operation = await store.operations.get(caller ?? callers[0] ?? LOCAL_VIEWER.name, key);
  if (operation) return operation;
  throw new CommandError(
    caller === undefined
      ? `No uncertain write has the key "${key}". For a settled one, add --caller.`
      : `Caller "${caller}" has no write with the key "${key}".`,
  );
}

type Row = Record<string, string | string[] | boolean | null>;

/** Under the names that the schema's `Operation` uses. */
function toRow(operation: Operation): Row {
  const { key, caller, state, mutation, backend, progress } = operation;
  return {
    idempotencyKey: key,
    caller,
    state,
    mutation,
    backendId: backend,
    invoiceIds: affectedInvoiceKeys(operation).map((key) => encodeId({ type: 'Invoice', backend, key })),
    marker: progress.marker,
    uncertainStep: state === 'UNCERTAIN' ? progress.pending : null,
    lastLookup: lastLookup(operation),
    retryable: isRetryable(operation),
    verified: progress.verified ?? false,
    landedAfterFailure: progress.landedAfterFailure ?? false,
    createdAt: new Date(operation.createdAt).toISOString(),
    updatedAt: new Date(operation.updatedAt).toISOString(),
    message: describeError(operation),
  };
}

function formatRow(row: Row): string {
  return Object.entries(row)
    .filter(([, value]) => value && String(value) !== '')
    .map(([name, value]) => `${name.padEnd(20)}${escapeControls(String(value))}`)
    .join('\n');
}

function print(operation: Operation, json: boolean | undefined): void {
  console.log(json ? JSON.stringify(toRow(operation), null, 2) : formatRow(toRow(operation)));
}
