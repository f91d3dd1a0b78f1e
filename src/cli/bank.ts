import { readFile, stat } from 'node:fs/promises';
import { Option, type Command } from 'commander';
import { pino } from 'pino';
import { findMatches } from '../bank-statements/find-matches.js';
import { COLUMN_FIELDS, parseReadOptions } from '../bank-statements/formats/options.js';
import { MAX_FILE_BYTES, tooManyBytes } from '../bank-statements/formats/statement.js';
import { importStatement } from '../bank-statements/import.js';
import { toState, withPayments } from '../bank-statements/lines.js';
import { GatewayError } from '../domain/errors.js';
import { LOCAL_VIEWER } from '../domain/viewer.js';
import type { Services } from '../services.js';
import type { BankStatement } from '../store/bank/types.js';
import { CommandError } from './failure.js';
import { configOption } from './options.js';
import { withGateway } from './with-gateway.js';

interface Options extends Record<string, unknown> {
  config: string;
  json?: true;
}

const PAGE_SIZE = 250;
/** The summary matches this many lines, so that a long statement imports as quickly as over HTTP. */
const MAX_SUMMARIZED = 5_000;

const toFlag = (name: string): string =>
  `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

export function registerBank(program: Command): void {
  const command = program
    .command('bank')
    .description('work with bank statements')
    .command('import')
    .description('import a camt.053, camt.054, MT940, OFX or CSV statement; it records no payment')
    .argument('<file>', 'the statement')
    .addOption(configOption())
    .option('--json', 'print JSON')
    .option('--currency <code>', 'where the file names none')
    .option('--encoding <name>', 'where names come out wrong, such as cp850')
    .option('--date-order <order>', 'CSV: DMY, MDY or YMD')
    .option('--decimal-mark <mark>', 'CSV: "." or ","')
    .option('--separator <character>', 'CSV: one character, or "tab"');
  for (const field of COLUMN_FIELDS) {
    const option = new Option(`${toFlag(`${field}Column`)} <column>`, 'CSV: a heading, or a number from 1');
    command.addOption(option.argParser((name, names: string[] = []) => [...names, name]));
  }
  command.action((file: string, options: Options) => run(file, options).catch(explainWithFlags));
}

async function run(file: string, { config, json, ...parameters }: Options): Promise<void> {
  const options = parseReadOptions(parameters);
  const unreadable = ({ code }: NodeJS.ErrnoException): never => {
    throw new CommandError(`${file} ${code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`}.`);
  };
  if ((await stat(file).catch(unreadable)).size > MAX_FILE_BYTES) throw tooManyBytes();
  const bytes = await readFile(file).catch(unreadable);
  await withGateway(config, { logger: pino({ level: 'silent' }) }, async ({ services }) => {
    if (!services.store.shared) {
      throw new CommandError(
        `The store of ${config} is in memory, so an import would be lost. Use POST /bank-statements.`,
      );
    }
    const { banking } = services.createContext({ viewer: LOCAL_VIEWER });
    const statement = await importStatement(banking, { bytes, options, caller: LOCAL_VIEWER.name });
    const { id, format, lineCount, newLineCount, warnings } = statement;
    if (json) return console.log(JSON.stringify({ id, format, lineCount, newLineCount, warnings }, null, 2));
    console.log(`Statement ${id}: ${format}, ${lineCount} ${lineCount === 1 ? 'line' : 'lines'}.`);
    if (newLineCount < lineCount) console.log(`Earlier statements had ${lineCount - newLineCount} of them.`);
    for (const warning of warnings) console.error(`Warning: ${warning}`);
    if (lineCount > 0 && lineCount <= MAX_SUMMARIZED) await summarize(services, statement);
  });
}

async function summarize(services: Services, { id, lineCount }: BankStatement): Promise<void> {
  const counts = { certain: 0, 'to review': 0, unmatched: 0, recorded: 0, ignored: 0 };
  const gaps = new Set<string>();
  for (let from = 0; from < lineCount; from += PAGE_SIZE) {
    const context = services.createContext({ viewer: LOCAL_VIEWER });
    const lines = await withPayments(
      context.banking,
      await context.banking.store.listLines(id, from, PAGE_SIZE),
    );
    const { byLine, sources } = await findMatches(context.banking, context, lines);
    for (const { backend, message } of sources)
      if (message) gaps.add(`Backend "${backend.id}" is incomplete. ${message}`);
    for (const line of lines) {
      const [state, best] = [toState(line), byLine.get(line.id)?.matches[0]];
      if (state !== 'OPEN') counts[state === 'RECORDED' ? 'recorded' : 'ignored']++;
      else counts[best ? (best.confidence === 'CERTAIN' ? 'certain' : 'to review') : 'unmatched']++;
    }
  }
  console.log(
    `${Object.entries(counts)
      .map(([name, count]) => `${count} ${name}`)
      .join(', ')}.`,
  );
  for (const gap of gaps) console.error(`Warning: ${gap}`);
}

/** The readers name parameters as the route takes them. */
function explainWithFlags(error: unknown): never {
  if (!(error instanceof GatewayError) || !error.extensions.parameter) throw error;
  const parameters =
    /(?<=Give |Check |give |parameter |or |and |but |^)"(\w+Column|currency|encoding|dateOrder|decimalMark|separator)"/g;
  throw new CommandError(error.message.replace(parameters, (_, name: string) => toFlag(name)));
}
