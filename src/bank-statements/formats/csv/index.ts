import { abs, add, compare, sign, sum, type Decimal } from '../../../domain/decimal.js';
import type { ReadOptions } from '../options.js';
import { joinText, quote, saysReversal, StatementBuilder, unreadable, type Statement } from '../statement.js';
import { findDecimalMark, readAmount, tryAmount, type DecimalMark } from './amounts.js';
import { createCurrencyReader } from './currencies.js';
import { findDateOrder, readDay } from './dates.js';
import { readSummaryLabel } from './headings.js';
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
  const currencyOf = createCurrencyReader(table, sorted, options);
  const parties = findPartyColumns(table, rows);
  const amounts: Decimal[] = [];
  let hasText = false;

  for (const row of rows) {
    const cells = (columns: readonly number[] = []): string[] =>
      columns.map((index) => row.cells[index] ?? '');
    const { amount, reversal } = signed(row);
    if (row === rows.at(-1) && isTotal(row, amount, amounts)) {
      builder.warn(`Line ${row.line} was read as the sum of the others, not as a transaction.`);
      break;
    }
    const [kinds, texts] = [cells(table.columns.kind), cells(table.columns.text)];
    // "Buchungstext" is the kind at one bank, and the payer's text at another.
    const words = joinText([...texts, ...row.continued]) || joinText(kinds);
    hasText ||= words !== '';
    amounts.push(amount);
    builder.add({
      account: cells(parties.ownAccount)[0],
      bookedOn: readDay(row.date, order),
      amount,
      currency: currencyOf(row),
      payerName: cells(parties.name).find(Boolean),
      payerAccount: cells(parties.account)[0],
      text: words,
      bankReference: cellOf(table, row, 'id'),
      reversal:
        reversal || cellOf(table, row, 'returnReason') !== '' || [...kinds, ...texts].some(saysReversal),
    });
    await builder.pause();
  }

  requireSums(sorted, amounts, mark);
  if (rows[0] && !hasText) {
    builder.warn('No column of text was recognised, so no invoice numbers can be found. Give "textColumn".');
  }
  if (rows[0] && new Set(rows.map(currencyOf)).size === 1) {
    checkBalances(sorted, { amounts, mark, currency: currencyOf(rows[0]) }, builder);
  }
  return builder.finish('CSV');
}

/** A plain "IBAN" is the holder's at one bank and the payer's at another. Only the payer's changes from row to row. */
function findPartyColumns(
  { columns }: Table,
  rows: readonly TransactionRow[],
): { ownAccount: number[]; account: number[]; name: number[] } {
  // "Counterparty" is a name at one bank and an account at another.
  const ibans = (columns.payer ?? []).filter((index) => {
    const values = rows.map(({ cells }) => cells[index] ?? '').filter(Boolean);
    return values.length > 0 && values.every((value) => /^[A-Z]{2}\d\d[A-Z\d ]{10,40}$/.test(value));
  });
  const account = columns.payerAccount ?? (ibans.length > 0 ? ibans : undefined);
  const [unclear] = columns.anyAccount ?? [];
  const varies = unclear !== undefined && new Set(rows.map(({ cells }) => cells[unclear])).size > 1;
  return {
    ownAccount: columns.account ?? (account && columns.anyAccount) ?? [],
    account: account ?? (varies ? [unclear] : []),
    name: (columns.payer ?? []).filter((index) => !ibans.includes(index)),
  };
}

/** "Total" is also a company, so a row with a date must have the sum too. */
function isTotal({ cells }: TransactionRow, amount: Decimal, others: readonly Decimal[]): boolean {
  const saysTotal = cells.some((cell) => readSummaryLabel(cell) === 'total');
  return saysTotal && others.length > 1 && compare(sum(others), amount) === 0;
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
