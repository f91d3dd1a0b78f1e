import { abs, add, compare, sign, sum, type Decimal } from '../../../domain/decimal.js';
import type { ReadOptions } from '../options.js';
import { joinText, quote, saysReversal, StatementBuilder, unreadable, type Statement } from '../statement.js';
import { findDecimalMark, readAmount, tryAmount, type DecimalMark } from './amounts.js';
import { findDateOrder, readDay } from './dates.js';
import { readHeading, toCurrency } from './headings.js';
import { cellOf, sortRows, type SortedRows, type TransactionRow } from './rows.js';
import { createSigner } from './signs.js';
import { readTable, type Table } from './table.js';

/** Reads a bank's or a spreadsheet's CSV. What could be read in two ways is refused. */
export async function readCsv(text: string, options: ReadOptions): Promise<Statement> {
  const builder = new StatementBuilder();
  const table = await readTable(text, options, builder);
  const sorted = await sortRows(table, builder);
  const rows = sorted.transactions;
  const written = rows.flatMap((row) =>
    [row.amount, row.debit, row.credit, row.balance].flatMap((it) => it ?? []),
  );
  const mark = options.decimalMark ?? findDecimalMark(written);
  const valueDates = rows.flatMap(({ valueDate }) => valueDate ?? []);
  const order =
    options.dateOrder ??
    findDateOrder(
      rows.map(({ date }) => date),
      valueDates,
    );
  const signed = createSigner(table, rows, mark);
  const currencyOf = createCurrencyReader(table, rows, options);
  const accounts = findAccountColumns(table, rows);
  const amounts: Decimal[] = [];

  for (const row of rows) {
    const cells = (columns: readonly number[] = []): string[] =>
      columns.map((index) => row.cells[index] ?? '');
    const { amount, reversal } = signed(row);
    const kind = cellOf(table, row, 'kind');
    const words = joinText([...cells(table.columns.text), ...row.continued]) || kind;
    amounts.push(amount);
    builder.add({
      account: cells(accounts.own)[0],
      bookedOn: readDay(row.date, order),
      amount,
      currency: currencyOf(row),
      payerName: cells(table.columns.payer).find(Boolean),
      payerAccount: cells(accounts.payer)[0],
      text: words,
      bankReference: cellOf(table, row, 'id'),
      reversal: reversal || saysReversal(kind) || saysReversal(words),
    });
    await builder.pause();
  }

  requireSums(sorted, amounts, mark);
  if (rows[0] && !table.columns.text && !table.columns.kind) {
    builder.warn('No column of text was recognised, so no invoice numbers can be found. Give "textColumn".');
  }
  if (rows[0] && new Set(rows.map(currencyOf)).size === 1) {
    checkBalances(sorted, { amounts, mark, currency: currencyOf(rows[0]) }, builder);
  }
  return builder.finish('CSV');
}

function createCurrencyReader(
  table: Table,
  rows: readonly TransactionRow[],
  options: ReadOptions,
): (row: TransactionRow) => string {
  const { columns, headings, titles } = table;
  const amountColumn = columns.amount?.[0] ?? columns.credit?.[0] ?? 0;
  const holdsCodes = (index: number): boolean => rows.every(({ cells }) => toCurrency(cells[index] ?? ''));
  // "Valuta" is a day in German and a currency in Dutch. Of two columns, the one beside the amount is its own.
  const named = [...(columns.currency ?? []), ...(columns.valueDate ?? []).filter(holdsCodes)];
  const unnamed = [amountColumn + 1].filter((index) => !headings[index] && holdsCodes(index));
  const column = named.find((index) => index === amountColumn + 1) ?? named[0] ?? unnamed[0] ?? -1;
  const inHeading = readHeading(headings[amountColumn] ?? '')?.currency;
  const inTitles = new Set(
    titles
      .flatMap(({ cells }) => cells.join(' ').match(/\b(?:EUR|USD|GBP|CHF|CAD|AUD|NZD|MXN)\b|€/g) ?? [])
      .map(toCurrency),
  );
  const labelled = titles.find(({ cells }) => readHeading(cells[0] ?? '')?.field === 'currency')?.cells[1];
  const inAmounts = new Set(rows.flatMap((row) => (row.amount ?? row.credit ?? row.debit)?.currency ?? []));
  const onlyOf = (codes: Set<string | undefined>): string | undefined =>
    codes.size === 1 ? [...codes][0] : undefined;
  const usual =
    inHeading ?? options.currency ?? toCurrency(labelled ?? '') ?? onlyOf(inAmounts) ?? onlyOf(inTitles);

  return ({ cells, line, amount, credit, debit }) => {
    const cell = cells[column] ?? '';
    const stated = toCurrency(cell) ?? (amount ?? credit ?? debit)?.currency ?? inHeading;
    if (stated && options.currency && stated !== options.currency && column < 0) {
      throw unreadable(`Line ${line} is in ${stated}, but "currency" is ${options.currency}.`, 'currency');
    }
    if (!stated && /\p{L}/u.test(cell)) {
      throw unreadable(
        `Line ${line}: ${quote(cell)} is not a currency code. Check "currencyColumn".`,
        'currencyColumn',
      );
    }
    const currency = stated ?? usual;
    if (currency) return currency;
    throw unreadable(
      `Line ${line} does not say what currency it is in. Give "currency", such as EUR.`,
      'currency',
    );
  };
}

/** A plain "IBAN" is the holder's at one bank and the payer's at another. Only the payer's changes from row to row. */
function findAccountColumns(
  { columns }: Table,
  rows: readonly TransactionRow[],
): { own: number[]; payer: number[] } {
  const [unclear] = columns.anyAccount ?? [];
  const varies = unclear !== undefined && new Set(rows.map(({ cells }) => cells[unclear])).size > 1;
  return {
    own: columns.account ?? (columns.payerAccount && columns.anyAccount) ?? [],
    payer: columns.payerAccount ?? (varies ? [unclear] : []),
  };
}

/** An amount with no date and no label is a transaction that would be lost, unless it is the sum of the others. */
function requireSums({ undated }: SortedRows, amounts: readonly Decimal[], mark: DecimalMark): void {
  if (undated.length === 0) return;
  const sums = [1, -1, 0].map((wanted) =>
    abs(sum(amounts.filter((it) => wanted === 0 || sign(it) === wanted))),
  );
  const lost = undated.find(
    (written) => amounts.length < 2 || !sums.includes(abs(readAmount(written, mark))),
  );
  if (lost)
    throw unreadable(`Line ${lost.line} has the amount ${quote(lost.text)} and no date.`, 'dateColumn');
}

function checkBalances(
  { transactions, balances }: SortedRows,
  { amounts, mark, currency }: { amounts: readonly Decimal[]; mark: DecimalMark; currency: string },
  builder: StatementBuilder,
): void {
  const [opening, closing] = [
    balances.find(({ kind }) => kind === 'opening'),
    balances.findLast(({ kind }) => kind === 'closing'),
  ].map((balance) => balance && tryAmount(balance.amount, mark));
  if (opening && closing) builder.checkBalances('The statement', { opening, closing, currency }, amounts);

  // Running balances, with the oldest row first or the newest.
  const running = transactions.map(({ balance }) => balance && tryAmount(balance, mark));
  const breaks = [-1, 1].map((step) =>
    transactions.filter((_, index) => {
      const [before, after] = [running[index + step], running[index]];
      return before && after && compare(add(before, amounts[index] ?? '0'), after) !== 0;
    }),
  );
  const [first] = breaks.sort((a, b) => a.length - b.length)[0] ?? [];
  if (first) {
    builder.warn(
      `Line ${first.line}: the balances do not add up. Rows may be missing, or money out may lack its minus.`,
    );
  }
}
