import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { pino } from 'pino';
import { checkLocale } from '../documents/documents.js';
import { nameInvoiceFile } from '../documents/files.js';
import { DOCUMENT_FORMATS, type DocumentFormat } from '../documents/renderer.js';
import { GatewayError } from '../domain/errors.js';
import type { Invoice } from '../domain/invoice.js';
import { LOCAL_VIEWER } from '../domain/viewer.js';
import { parseExportRequest, toWalk } from '../listing/export/request.js';
import type { Row } from '../listing/invoices.js';
import { walkInvoices } from '../listing/walk.js';
import type { Services } from '../services.js';
import { createCallContext } from '../upstream/call-context.js';
import { CommandError } from './failure.js';
import { addInvoiceFilters, configOption } from './options.js';
import { withGateway } from './with-gateway.js';

const AT_ONCE = 4;

interface Options extends Record<string, unknown> {
  config: string;
  output: string;
  format: string;
  locale?: string;
  refresh?: true;
  live?: true;
}

interface Job {
  services: Services;
  format: DocumentFormat;
  locale: string | null;
  refresh: boolean;
}

const toFlag = (format: DocumentFormat): string => format.toLowerCase().replace('_', '-');

export function registerDocuments(program: Command): void {
  const command = program
    .command('documents')
    .description('write a PDF or an e-invoice for each invoice of a filtered list; fails if any has none')
    .addOption(configOption())
    .requiredOption('-o, --output <folder>', 'gets a folder for each backend')
    .addOption(
      new Option('--format <format>', 'the kind of file')
        .choices(DOCUMENT_FORMATS.map(toFlag))
        .default('pdf'),
    )
    .option('--locale <tag>', "such as fr or en-GB (default: each backend's documents.locale)")
    .option('--refresh', "forget the parties and PDFs kept for these invoices, and take today's");
  addInvoiceFilters(command).action(
    ({ config, output, format, locale, refresh, live, ...values }: Options) => {
      const walk = toWalk(parseExportRequest('invoices', { ...values, live: String(live ?? false) }));
      const choice = {
        format: DOCUMENT_FORMATS.find((known) => toFlag(known) === format) ?? 'PDF',
        locale: checkLocale(locale),
        refresh: refresh ?? false,
      };
      return withGateway(config, { logger: pino({ level: 'silent' }) }, async ({ services }) => {
        const reader = {
          ...services.createContext({ viewer: LOCAL_VIEWER }),
          calls: () => createCallContext(),
        };
        console.error('Listing invoices…');
        const rows: Row<Invoice>[] = [];
        for await (const row of walkInvoices(reader, { ...walk, parts: [] })) rows.push(row);
        await writeAll({ services, ...choice }, rows, output);
      });
    },
  );
}

async function writeAll(job: Job, rows: readonly Row<Invoice>[], folder: string): Promise<void> {
  const waiting = nameFiles(rows, job.format).values();
  let done = 0;
  let missing = 0;
  async function work(): Promise<void> {
    for (const { row, path } of waiting) {
      const reasons = await writeOne(job, row, join(folder, path));
      if (reasons.length > 0) missing++;
      const verdict = reasons.length > 0 ? `not written: ${reasons.join(' ')}` : 'written';
      console.error(`[${++done}/${rows.length}] ${path} ${verdict}`);
    }
  }
  await mkdir(folder, { recursive: true });
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  console.log(`Wrote ${rows.length - missing} of ${rows.length} documents to ${folder}.`);
  if (missing > 0) throw new CommandError(`No document for ${missing} of them. The reasons are above.`);
}

/** Two numbers can give one name, also where a file system ignores case. Each then has its invoice's key in front. */
function nameFiles(
  rows: readonly Row<Invoice>[],
  format: DocumentFormat,
): { row: Row<Invoice>; path: string }[] {
  const named = rows.map((row) => ({ row, path: join(row.backend.id, nameInvoiceFile(row.record, format)) }));
  const counts = new Map<string, number>();
  for (const { path } of named) counts.set(path.toLowerCase(), (counts.get(path.toLowerCase()) ?? 0) + 1);
  return named.map(({ row, path }) => {
    if (counts.get(path.toLowerCase()) === 1) return { row, path };
    const name = `${encodeURIComponent(row.record.key)}.${nameInvoiceFile(row.record, format)}`;
    return { row, path: join(row.backend.id, name) };
  });
}

/** Gives the reasons why there is no file. A file appears only once it is whole. */
async function writeOne(
  { services, format, locale, refresh }: Job,
  { backend, record }: Row<Invoice>,
  path: string,
): Promise<string[]> {
  const { key, customerKey } = record;
  const partial = `${path}.${process.pid}.partial`;
  try {
    if (refresh) await services.store.documents.forget(backend.id, key);
    const subject = { format, locale, backend: backend.id, key, customerKey, mayBeDraft: true };
    const outcome = await services.documents.makeInvoice(
      services.createContext({ viewer: LOCAL_VIEWER }),
      backend,
      subject,
    );
    if (!outcome) return ['The invoice is gone, or has another customer now.'];
    if ('problems' in outcome)
      return outcome.problems.map(({ rule, message }) => (rule ? `${message} (${rule})` : message));
    await mkdir(join(path, '..'), { recursive: true });
    await writeFile(partial, outcome.file.bytes);
    await rename(partial, path);
    return [];
  } catch (error) {
    if (error instanceof GatewayError) return [error.message];
    await rm(partial, { force: true });
    throw error;
  }
}
