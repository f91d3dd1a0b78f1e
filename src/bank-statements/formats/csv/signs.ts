import { abs, negate, sign, type Decimal } from '../../../domain/decimal.js';
import { quote, unreadable } from '../statement.js';
import { readAmount, type DecimalMark } from './amounts.js';
import { readDirection } from './headings.js';
import type { TransactionRow } from './rows.js';
import type { Table } from './table.js';

export interface SignedAmount {
  amount: Decimal;
  /** True for a debit that brought money in, or a credit that took it out. */
  reversal: boolean;
}

/** Works out how the file says which way the money went. */
export function createSigner(
  table: Table,
  rows: readonly TransactionRow[],
  mark: DecimalMark,
): (row: TransactionRow) => SignedAmount {
  if (!table.columns.amount) {
    const debits = rows.flatMap(({ debit }) => (debit && /[1-9]/.test(debit.digits) ? debit : []));
    const debitsAreNegative = debits.filter(({ direction }) => direction === -1).length * 2 > debits.length;
    return ({ debit, credit, line }) => {
      const [out = '0', received = '0'] = [debit, credit].map(
        (written) => written && readAmount(written, mark),
      );
      if (sign(out) !== 0 && sign(received) !== 0)
        throw unreadable(`Line ${line} has both a debit and a credit.`);
      if (sign(out) === 0) return { amount: received, reversal: sign(received) < 0 };
      const amount = debitsAreNegative ? out : negate(out);
      return { amount, reversal: sign(amount) > 0 };
    };
  }

  const column = table.columns.direction?.[0] ?? findDirectionColumn(table, rows);
  // Some banks mark only the credits, as in "12.00 CR".
  const onlyCreditsMarked =
    rows.some(({ amount }) => /\b(?:CR|H)$|\d(?:CR|H)$/i.test(amount?.text ?? '')) &&
    rows.every(({ amount }) => amount?.direction !== -1);
  return ({ amount: written, cells, line }) => {
    const amount = written ? readAmount(written, mark) : '0';
    if (column === undefined) {
      return { amount: onlyCreditsMarked && !written?.direction ? negate(amount) : amount, reversal: false };
    }
    const direction = readDirection(cells[column] ?? '');
    if (!direction || (direction === 1 && sign(amount) < 0)) {
      throw unreadable(
        `Line ${line}: ${quote(cells[column])} beside ${quote(written?.text)} does not say whether money came in or ` +
          'went out. Give "directionColumn", whose values are such as D and C, or write money out with a minus.',
        'directionColumn',
      );
    }
    return { amount: direction === 1 ? amount : negate(abs(amount)), reversal: false };
  };
}

/** Where no amount has a sign, a column under any heading may hold it. */
function findDirectionColumn({ columns }: Table, rows: readonly TransactionRow[]): number | undefined {
  if (rows.some(({ amount }) => amount?.direction)) return undefined;
  const words = new Set([...(columns.text ?? []), ...(columns.payer ?? [])]);
  const indexes = [...(rows[0]?.cells.keys() ?? [])].filter((index) => !words.has(index));
  const withDebits = indexes.filter((index) =>
    rows.some(({ cells }) => cells[index] !== '-' && readDirection(cells[index] ?? '') === -1),
  );
  return (
    withDebits.find((index) => rows.every(({ cells }) => readDirection(cells[index] ?? ''))) ??
    withDebits.find((index) => columns.kind?.includes(index))
  );
}
