import type { ReadOptions } from '../options.js';
import { quote, unreadable } from '../statement.js';
import { readHeading, toCurrency } from './headings.js';
import type { SortedRows, TransactionRow } from './rows.js';
import type { Row, Table } from './table.js';

/** Other codes are words too, such as ALL and TOP, so in a title they only raise a doubt. */
const PLAIN_CODES = new Set(['EUR', 'USD', 'GBP', 'CHF', 'CAD', 'AUD', 'NZD', 'MXN']);

/** Works out how the file says what currency each row is in. */
export function createCurrencyReader(
  table: Table,
  { transactions: rows, laterTitles }: SortedRows,
  options: ReadOptions,
): (row: TransactionRow) => string {
  const { columns, headings, titles } = table;
  const amountColumn = columns.amount?.[0] ?? columns.credit?.[0] ?? 0;
  const headingCurrency = (index = -1): string | undefined => readHeading(headings[index] ?? '')?.currency;
  const inHeading = headingCurrency(amountColumn);
  // Beside "Amount (EUR)", a column of currencies is that of the original amount.
  const column = inHeading && !options.currencyColumn ? -1 : findColumn(table, rows, amountColumn);
  const labelled = titles.find(({ cells }) => readHeading(cells[0] ?? '')?.field === 'currency')?.cells[1];
  const amounts = rows.flatMap((row) => row.amount ?? row.credit ?? row.debit ?? []);
  const inTitles = onlyOf(titles.flatMap(findCodes));
  const signs = new Set(amounts.flatMap(({ text }) => /\p{Sc}/u.exec(text)?.[0] ?? []));
  const titlesFit =
    PLAIN_CODES.has(inTitles ?? '') && [...signs].every((it) => it === '$' && /D$|MXN/.test(inTitles ?? ''));
  const usual =
    options.currency ??
    toCurrency(labelled ?? '') ??
    onlyOf(amounts.flatMap(({ currency }) => currency ?? [])) ??
    headingCurrency(columns.balance?.[0]) ??
    (titlesFit ? inTitles : undefined);
  const other = laterTitles.find((row) =>
    findCodes(row).some((code) => PLAIN_CODES.has(code) && code !== usual),
  );

  return ({ cells, line, amount, credit, debit }) => {
    const cell = cells[column] ?? '';
    const stated = toCurrency(cell) ?? (amount ?? credit ?? debit)?.currency ?? inHeading;
    if (stated && options.currency && stated !== options.currency && column < 0) {
      throw unreadable(`Line ${line} is in ${stated}, but "currency" is ${options.currency}.`, 'currency');
    }
    if (stated) return stated;
    if (/[\p{L}\d]/u.test(cell)) {
      throw unreadable(
        `Line ${line}: ${quote(cell)} is not a currency code. Check "currencyColumn".`,
        'currencyColumn',
      );
    }
    if (!usual) {
      throw unreadable(
        `Line ${line} does not say what currency it is in. Give "currency", such as EUR.`,
        'currency',
      );
    }
    if (other && other.line < line) {
      throw unreadable(
        `Line ${other.line} starts a table in another currency. Import each table as a file of its own.`,
      );
    }
    return usual;
  };
}

/** "Valuta" is a day in German and a currency in Dutch. Of two columns, the one beside the amount is its own. */
function findColumn(
  { columns, headings }: Table,
  rows: readonly TransactionRow[],
  amountColumn: number,
): number {
  const holdsCodes = (index: number): boolean => rows.every(({ cells }) => toCurrency(cells[index] ?? ''));
  const named = [...(columns.currency ?? []), ...(columns.valueDate ?? []).filter(holdsCodes)];
  const unnamed = [amountColumn + 1].filter((index) => !headings[index] && holdsCodes(index));
  return named.find((index) => index === amountColumn + 1) ?? named[0] ?? unnamed[0] ?? -1;
}

function findCodes({ cells }: Row): string[] {
  return (cells.join(' ').match(/\b[A-Z]{3}\b|€/g) ?? []).flatMap((word) => toCurrency(word) ?? []);
}

function onlyOf(codes: readonly string[]): string | undefined {
  return new Set(codes).size === 1 ? codes[0] : undefined;
}
