import { InvalidArgumentError, Option, type Command } from 'commander';
import { wholeNumber } from '../connectors/settings.js';

export const DEFAULT_CONFIG_FILE = 'invoice-gateway.yaml';

export function wholeNumberOption(flags: string, description: string, max: number): Option {
  return new Option(flags, description).argParser((value) => {
    const { data, error } = wholeNumber(0, max).safeParse(value);
    if (error) throw new InvalidArgumentError(`It ${error.issues[0]?.message}.`);
    return data;
  });
}

export const configOption = (): Option =>
  new Option('-c, --config <file>', 'the configuration, in YAML or JSON').default(DEFAULT_CONFIG_FILE);

export const portOption = (): Option =>
  wholeNumberOption('-p, --port <port>', 'the port to listen on; 0 takes a free one', 65_535);

export const hostOption = (): Option => new Option('--host <address>', 'the address to listen on');

export const invoicesOption = (): Option =>
  wholeNumberOption('--invoices <count>', 'how many invoices each sandbox starts with', 1_000_000);

export const DEFAULT_INVOICES = 120;

/** The options that `parseExportRequest` reads. */
export function addInvoiceFilters(command: Command): Command {
  return command
    .option('--live', 'ask the backends themselves, even those that have an index')
    .option('--backends <ids>', 'comma-separated, like the next four')
    .option('--customers <ids>', "the gateway's customer ids")
    .option('--statuses <statuses>', 'such as OPEN,PAID')
    .option('--kinds <kinds>', 'such as STANDARD,CREDIT_NOTE')
    .option('--currencies <codes>', 'such as EUR,USD')
    .option('--overdue <true|false>', 'only overdue invoices, or only the others')
    .option('--issued-from <day>', 'YYYY-MM-DD, included, like the next three')
    .option('--issued-to <day>', 'the last invoice date')
    .option('--due-from <day>', 'the first due date')
    .option('--due-to <day>', 'the last due date')
    .option('--payment-statuses <statuses>', 'such as UNPAID,PARTIALLY_PAID')
    .option('--total-min <amount>', 'included, like the next three')
    .option('--total-max <amount>', 'the greatest total')
    .option('--amount-due-min <amount>', 'the least amount due')
    .option('--amount-due-max <amount>', 'the greatest amount due')
    .option('--number-contains <text>', 'text in the number')
    .option('--search <text>', "text in the number or the customer's name");
}
