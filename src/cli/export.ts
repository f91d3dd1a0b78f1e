import { Argument, type Command } from 'commander';
import { pino } from 'pino';
import { LOCAL_VIEWER } from '../domain/viewer.js';
import { prepareExport } from '../listing/export/index.js';
import { EXPORT_NAMES, type ExportName } from '../listing/export/request.js';
import { createCallContext } from '../upstream/call-context.js';
import { addInvoiceFilters, configOption } from './options.js';
import { writeOutput } from './output.js';
import { withGateway } from './with-gateway.js';

interface Options extends Record<string, unknown> {
  config: string;
  output?: string;
  live?: true;
}

export function registerExport(program: Command): void {
  const command = program
    .command('export')
    .description('write a filtered list as CSV or NDJSON; fails if any backend is missing from it')
    .addArgument(new Argument('[what]', 'the records to write').choices(EXPORT_NAMES).default('invoices'))
    .addOption(configOption())
    .option('-o, --output <file>', 'written only once it is whole (default: standard output)')
    .option('--format <format>', 'csv (the default) or ndjson')
    .option('--from <day>', 'the first day of payments or entries')
    .option('--to <day>', 'their last day')
    .option('--name-contains <text>', 'text in the name, for customers')
    .option('--sort <sort>', 'ISSUED_ON_DESC (the default), ISSUED_ON_ASC, DUE_ON_DESC or DUE_ON_ASC');
  addInvoiceFilters(command).action((what: ExportName, { config, output, live, ...values }: Options) => {
    const wanted = prepareExport(what, { ...values, ...(live && { live: 'true' }) });
    return withGateway(config, { logger: pino({ level: 'silent' }) }, async ({ services }) => {
      const reader = {
        ...services.createContext({ viewer: LOCAL_VIEWER }),
        calls: () => createCallContext(),
      };
      await writeOutput(wanted.write(reader), output);
    });
  });
}
