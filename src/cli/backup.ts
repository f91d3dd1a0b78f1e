import { Option, type Command } from 'commander';
import { parseConfig } from '../config/config.js';
import { readConfigFile } from '../config/file.js';
import { withPlugins } from '../config/plugins.js';
import { providers } from '../connectors/registry.js';
import { backUpStore, markStoreRestored, restoreStore, type Restored } from '../store/backup/index.js';
import { CommandError } from './failure.js';
import { configOption } from './options.js';

export function registerBackup(program: Command): void {
  program
    .command('backup')
    .description('save the store to a file; a gateway may be running')
    .addOption(configOption())
    .requiredOption('-o, --output <file>', 'the file to write')
    .action(async ({ config, output }: { config: string; output: string }) => {
      await backUpStore(await readStoreUrl(config), output);
      console.log(`Saved the store to ${output}.`);
    });

  program
    .command('restore')
    .description('set the store back to a backup; every gateway must be stopped')
    .addOption(configOption())
    .option('-i, --input <file>', 'a file that "backup" wrote')
    .addOption(
      new Option('--mark-only', 'for a store that a snapshot or another program has set back').conflicts(
        'input',
      ),
    )
    .action(async ({ config, input, markOnly }: { config: string; input?: string; markOnly?: boolean }) => {
      if (input === undefined && !markOnly) throw new CommandError('Name the backup with --input FILE.');
      const url = await readStoreUrl(config);
      report(await (input === undefined ? markStoreRestored(url) : restoreStore(url, input)));
    });
}

async function readStoreUrl(file: string): Promise<string> {
  const config = readConfigFile(file);
  try {
    return parseConfig(config.values, await withPlugins(providers, config.values)).store;
  } catch (error) {
    throw config.locate(error);
  }
}

function report({ backupAt, keptAs }: Restored & { keptAs?: string }): void {
  console.log(
    backupAt > 0 ? `Restored the store as of ${new Date(backupAt).toISOString()}.` : 'Restored the store.',
  );
  if (keptAs) console.log(`The store that it replaced is now ${keptAs}.`);
  console.log(
    'Change cursors have expired. For idempotency keys that were used since, see "Backup and restore" in docs/operations.md.',
  );
}
