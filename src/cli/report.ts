import { Argument, Option, type Command } from 'commander';
import { pino } from 'pino';
import { LOCAL_VIEWER } from '../domain/viewer.js';
import { writeTable } from '../listing/export/file.js';
import { prepareReport } from '../reports/tables/index.js';
import { REPORT_NAMES, type ReportName } from '../reports/tables/request.js';
import type { ReportTable } from '../reports/tables/table.js';
import { createCallContext } from '../upstream/call-context.js';
import { configOption } from './options.js';
import { writeOutput } from './output.js';
import { formatTable } from './table.js';
import { withGateway } from './with-gateway.js';

interface Options extends Record<string, unknown> {
  config: string;
  output?: string;
  format: 'table' | 'csv' | 'ndjson';
}

export function registerReport(program: Command): void {
  program
    .command('report')
    .description('print a report from the indexes; fails if any backend is missing from it')
    .addArgument(new Argument('<name>', 'the report').choices(REPORT_NAMES))
    .addOption(configOption())
    .option('-o, --output <file>', 'written only once it is whole (default: standard output)')
    .addOption(
      new Option('--format <format>', 'how to write it').choices(['table', 'csv', 'ndjson']).default('table'),
    )
    .option('--on <day>', 'ageing, debtors: the day whose end is reported, as YYYY-MM-DD')
    .option('--from <day>', 'roll-forward, statement, revenue: the first day')
    .option('--to <day>', 'their last day')
    .option('--backends <ids>', 'comma-separated, like all lists')
    .option('--customers <ids>', 'ids of customers or groups; a statement needs them')
    .option('--currencies <codes>', 'such as EUR,USD')
    .option('--by <what>', 'ageing: currency (the default), backend or customer')
    .option('--bucket-days <days>', 'ageing: by default 30,60,90')
    .option('--currency <code>', "debtors: the report's currency")
    .option('--rates <rates>', 'debtors: convert other currencies, such as USD:0.92,GBP:1.17')
    .option('--first <count>', 'debtors: only the largest')
    .option(
      '--group-by <dimensions>',
      'revenue: MONTH (the default), BACKEND, CUSTOMER, TAX_RATE, COST_CENTER',
    )
    .action((name: ReportName, { config, output, format, ...values }: Options) => {
      const wanted = prepareReport(name, values);
      return withGateway(config, { logger: pino({ level: 'silent' }) }, async ({ services }) => {
        const table = await wanted.read({
          ...services.createContext({ viewer: LOCAL_VIEWER }),
          calls: () => createCallContext(),
        });
        await writeOutput(format === 'table' ? printReport(table) : writeTable(table, format), output);
        if (format !== 'table') console.error(describeBasis(table));
      });
    });
}

async function* printReport(table: ReportTable): AsyncGenerator<string> {
  const rows = [];
  for await (const row of table.rows) rows.push(row);
  // Opaque ids are for programs.
  const columns = table.columns.filter((name) => !/Ids?$/.test(name));
  const body = rows.length > 0 ? formatTable(columns, rows, table.freeText) : 'Nothing to report.';
  yield `${table.title}\n\n${body}\n\n${describeBasis(table)}\n`;
}

function describeBasis({ sources, inferredEntries, rates = [] }: ReportTable): string {
  const named = sources.map(({ backend, asOf }) => `${backend.id} as of ${asOf?.toISOString() ?? 'now'}`);
  const lines = [`Sources: ${named.join(', ') || 'none'}.`];
  if (rates.length > 0)
    lines.push(`Rates: ${rates.map(({ currency, rate }) => `${currency} ${rate}`).join(', ')}.`);
  if (inferredEntries > 0) lines.push(`Entries whose day is inferred: ${inferredEntries}.`);
  return lines.join('\n');
}
