import { quote, unreadable, type StatementBuilder } from '../statement.js';
import { isBlank, notAnAmount, splitAmount, type WrittenAmount } from './amounts.js';
import { createDateReader, type WrittenDate } from './dates.js';
import {
  readHeading,
  readSection,
  readSummaryLabel,
  saysBooked,
  saysNotBooked,
  type Field,
  type Summary,
} from './headings.js';
import type { Row, Table } from './table.js';

/** A row that holds a booked transaction. */
export interface TransactionRow extends Row {
  date: WrittenDate;
  valueDate: WrittenDate | undefined;
  amount: WrittenAmount | undefined;
  debit: WrittenAmount | undefined;
  credit: WrittenAmount | undefined;
  balance: WrittenAmount | undefined;
  /** Text from the rows below, where a bank wraps it. */
  continued: string[];
}

export interface SortedRows {
  transactions: TransactionRow[];
  balances: { kind: Summary; amount: WrittenAmount }[];
  /** Rows with an amount, and with no date or label. Only a sum of the transactions may be among them. */
  undated: WrittenAmount[];
  /** The titles of later tables that have the same headings. */
  laterTitles: Row[];
}

const MAX_TITLES = 20;

export function cellOf({ columns }: Table, { cells }: Row, field: Field): string {
  return cells[columns[field]?.[0] ?? -1] ?? '';
}

/** Tells transactions from titles, balances, sums and pending rows. No amount is passed over in silence. */
export async function sortRows(table: Table, builder: StatementBuilder): Promise<SortedRows> {
  const sorted: SortedRows = { transactions: [], balances: [], undated: [], laterTitles: [] };
  const readDate = createDateReader();
  const textColumns = table.columns.text ?? [];
  // Only beside "Completed" does a word that is not known mean something else.
  const tellsBooked = table.rows.some((row) => saysBooked(cellOf(table, row, 'status')));
  let previous: TransactionRow | undefined;
  let titles: Row[] = [];
  let section = table.titles.map(({ cells }) => readSection(cells)).findLast(Boolean);

  function addBalance({ cells, line }: Row, kind: Summary): void {
    const amounts = cells.flatMap((cell, index) => {
      const amount = readDate(cell, line) ? undefined : splitAmount(cell, line);
      const isOverdrawn =
        table.columns.debit?.includes(index) === true || /^(?:S|D|DR)$/.test(cells[index + 1] ?? '');
      return amount && isOverdrawn ? { ...amount, direction: -1 as const } : (amount ?? []);
    });
    const [amount, second] = amounts;
    if (amount && (!second || second.digits === amount.digits)) sorted.balances.push({ kind, amount });
  }

  for (const row of table.titles) {
    const kind = row.cells.map(readSummaryLabel).find(Boolean);
    if (kind) addBalance(row, kind);
    else if (readDate(cellOf(table, row, 'date'), 0) && /\d[.,]\d\d$/.test(cellOf(table, row, 'amount'))) {
      builder.warn(`Line ${row.line} is above the headings, and was left out.`);
    }
  }

  for (const row of table.rows) {
    await builder.pause();
    const { cells, line } = row;
    const cell = (field: Field): string => cellOf(table, row, field);
    const above = previous;
    previous = undefined;
    if (cells.every((it) => it === '') || saysNotBooked(cell('status')) || saysNotBooked(cell('date')))
      continue;
    const date = readDate(cell('date'), line);
    if (!date && readSection(cells)) {
      section = readSection(cells);
      continue;
    }
    if (!date && isHeadings(table, row)) {
      sorted.laterTitles.push(...titles.splice(0));
      continue;
    }

    const kind = findLabel(table, row, date !== undefined);
    if (kind) {
      if (date && kind === 'balance')
        builder.warn(`Line ${line} was read as a balance, not as a transaction.`);
      addBalance(row, kind);
      continue;
    }
    const written = [cell('amount'), cell('debit'), cell('credit')].filter((text) => !isBlank(text));
    if (!date) {
      const amounts = written.flatMap((text) => splitAmount(text, line) ?? []);
      if (amounts.length > 0 && cell('date') !== '') {
        if (line === table.rows[0]?.line && table.headings.length === 0 && !/\d/.test(cell('date'))) continue;
        const serial = /^\d{5}$/.test(cell('date'))
          ? ' In the spreadsheet, format the column as a date.'
          : '';
        throw unreadable(`Line ${line}: ${quote(cell('date'))} is not a date.${serial}`, 'dateColumn');
      }
      sorted.undated.push(...amounts);
      if (above && cells.every((text, index) => text === '' || textColumns.includes(index))) {
        if (above.continued.length < 20) above.continued.push(cells.join(' '));
        previous = above;
        continue;
      }
      titles = [...titles.slice(-MAX_TITLES), row];
      if (amounts.length === 0 && cells.some((text) => /\d[.,]\d\d(?![.\d])/.test(text))) {
        builder.warn(`Line ${line} has no date and no amount in their columns, and was left out.`);
      }
      continue;
    }
    titles = [];
    requireShape(table, row, sorted.transactions[0]);
    if (section === 'pending') {
      builder.warn(`Line ${line} is under a title that says "pending", and was left out.`);
      continue;
    }
    if (tellsBooked && cell('status') !== '' && !saysBooked(cell('status'))) {
      builder.warn(`Line ${line} has the status ${quote(cell('status'))}, and was left out.`);
      continue;
    }
    if (written.length === 0) {
      builder.warn(`Line ${line} has a date and no amount, and was left out.`);
      continue;
    }
    const readAmount = (field: Field): WrittenAmount | undefined => {
      const text = cell(field);
      if (isBlank(text)) return undefined;
      const amount = splitAmount(text, line);
      if (!amount) throw notAnAmount({ text, line });
      return amount;
    };
    previous = {
      cells,
      line,
      date,
      valueDate: readDate(cell('valueDate'), line),
      amount: readAmount('amount'),
      debit: readAmount('debit'),
      credit: readAmount('credit'),
      balance: splitAmount(cell('balance'), line),
      continued: [],
    };
    sorted.transactions.push(previous);
  }
  const unclear = tellsBooked ? undefined : sorted.transactions.find((row) => cellOf(table, row, 'status'));
  if (unclear) {
    const status = quote(cellOf(table, unclear, 'status'));
    builder.warn(
      `Line ${unclear.line} has the status ${status}, which is not known. All such rows were read as booked.`,
    );
  }
  return sorted;
}

/** Headings come again on each page of some exports. Other headings start a table whose columns are not known. */
function isHeadings({ headings }: Table, { cells, line }: Row): boolean {
  const fields = new Set(cells.map((cell) => readHeading(cell)?.field));
  if (headings.length > 0 && headings.every((heading, index) => heading === (cells[index] ?? '')))
    return true;
  if (!fields.has('date') || !(fields.has('amount') || fields.has('credit'))) return false;
  throw unreadable(
    `Line ${line} starts a second table, with other headings. Import each table as a file of its own.`,
  );
}

/** A row with a date is a balance only where it says nothing else: "Total" is also a company. */
function findLabel(table: Table, row: Row, hasDate: boolean): Summary | undefined {
  const kind = row.cells.map(readSummaryLabel).find(Boolean);
  if (!kind || !hasDate) return kind;
  const words = [...(table.columns.text ?? []), ...(table.columns.payer ?? [])].map(
    (index) => row.cells[index] ?? '',
  );
  return kind !== 'total' && words.every((text) => text === '' || readSummaryLabel(text)) ? kind : undefined;
}

/** A separator or a quote inside a value shifts the columns, and another number would be read as the amount. */
function requireShape(
  { headings, separator, columns }: Table,
  { cells, line }: Row,
  first: Row | undefined,
): void {
  const width = headings.length || (first ?? { cells }).cells.length;
  const grew = first !== undefined && cells.length > Math.max(width, first.cells.length);
  const shrank = first !== undefined && first.cells.length > width && cells.length < first.cells.length;
  if (grew || shrank || cells.slice(width).some((cell) => cell !== '')) {
    const [where, count] = shrank ? [first.line, first.cells.length] : [line, cells.length];
    throw unreadable(
      `Line ${where} has ${count} values for ${width} columns. Put a value that holds ${quote(separator)} in quotes.`,
    );
  }
  // Where rows leave out their empty cells at the end, a split amount still fits under the headings.
  const at = columns.amount?.[0] ?? columns.credit?.[0] ?? 0;
  const joined = cells.slice(at, at + 2).join(separator);
  if (cells.length > (first?.cells.length ?? width) && /^[+-]?\d{1,3},\d{3}\.\d\d$/.test(joined))
    throw unreadable(`Line ${line}: ${quote(joined)} is split over two columns. Put it in quotes.`);
  const swallowed = cells.some((cell) =>
    cell
      .split(/[\r\n]/)
      .slice(1)
      .some((part) => part.split(separator).length >= width - 1 && /\d[./-]\d\d?[./-]\d/.test(part)),
  );
  if (swallowed)
    throw unreadable(`The value that ends on line ${line} holds whole rows. A quote is not closed.`);
}
