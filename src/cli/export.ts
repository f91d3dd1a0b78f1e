import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import { pino } from 'pino';
import { LOCAL_VIEWER } from '../domain/viewer.js';
import { exportInvoices, parseExportRequest } from '../listing/export.js';
import { createCallContext } from '../upstream/call-context.js';
import { addInvoiceFilters, configOption } from './options.js';
import { withGateway } from './with-gateway.js';

interface Options extends Record<string, unknown> {
  config: string;
  output?: string;
  live?: true;
}

export function registerExport(program: Command): void {
  const command = program
    .command('export')
    .description(
      'write a filtered list of invoices as CSV or NDJSON; fails if any backend is missing from it',
    )
    .addOption(configOption())
    .option('-o, --output <file>', 'written only once it is whole (default: standard output)')
    .option('--format <format>', 'csv (the default) or ndjson')
    .option('--sort <sort>', 'ISSUED_ON_DESC (the default), ISSUED_ON_ASC, DUE_ON_DESC or DUE_ON_ASC');
  addInvoiceFilters(command).action(({ config, output, live, ...values }: Options) => {
    const request = parseExportRequest({ ...values, live: String(live ?? false) });
    return withGateway(config, { logger: pino({ level: 'silent' }) }, async ({ services }) => {
      const reader = {
        ...services.createContext({ viewer: LOCAL_VIEWER }),
        calls: () => createCallContext(),
      };
      const pieces = exportInvoices(reader, request);
      await (output === undefined ? toStandardOutput(pieces) : toFile(pieces, output));
    });
  });
}

async function toStandardOutput(pieces: AsyncIterable<string>): Promise<void> {
  await pipeline(pieces, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

async function toFile(pieces: AsyncIterable<string>, file: string): Promise<void> {
  const partial = `${file}.${process.pid}.partial`;
  try {
    await pipeline(pieces, createWriteStream(partial));
    await rename(partial, file);
  } finally {
    await rm(partial, { force: true });
  }
}
