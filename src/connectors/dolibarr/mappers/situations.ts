import { compare, subtract, sum, toDecimal, type Decimal } from '../../../domain/decimal.js';
import { idOf, rowsOf, textOf, type Row } from '../wire.js';

/**
 * A situation (progress) invoice's totals are its own, but by default its lines hold all that was billed so far:
 * at 30 % and then 70 % of 1000, the second has a line of 700 and a total of 400.
 */

const AMOUNTS = ['total_ht', 'total_tva', 'total_ttc'].flatMap((name) => [name, `multicurrency_${name}`]);

export function hasCumulativeLines(row: Row): boolean {
  const isLater = idOf(row.situation_cycle_ref) !== null && Number(row.situation_counter) > 1;
  return isLater && textOf(row.type) !== '2' && !matchesTotal(rowsOf(row.lines), row);
}

/** The lines less what the `previous` situation and its credit notes billed of each. */
export function toOwnShares(row: Row, previous: readonly Row[]): Row[] {
  const lines = rowsOf(row.lines);
  const earlier = previous.flatMap((invoice) => rowsOf(invoice.lines));
  const unclaimed = new Set(earlier);
  const claim = (matches: (other: Row) => boolean): Row[] =>
    [...unclaimed].filter((other) => matches(other) && unclaimed.delete(other));
  const shares = lines.map((line) => {
    const id = idOf(line.fk_prev_id);
    const billed =
      id === null ? [] : claim((other) => idOf(other.id) === id || idOf(other.fk_prev_id) === id);
    return mapAmounts(line, (name) => subtract(addUp([line], name), addUp(billed, name)));
  });
  if (matchesTotal(shares, row)) return shares;
  // The totals are right by Dolibarr's rule, but the lines are not linked, so no line's share can be told.
  const left = subtract(addUp(lines, 'total_ht'), addUp(earlier, 'total_ht'));
  return compare(left, addUp([row], 'total_ht')) === 0
    ? lines.map((line) => mapAmounts(line, () => null))
    : shares;
}

function mapAmounts(line: Row, amount: (name: string) => Decimal | null): Row {
  return { ...line, ...Object.fromEntries(AMOUNTS.map((name) => [name, amount(name)])) };
}

function addUp(rows: readonly Row[], name: string): Decimal {
  return sum(rows.map((row) => toDecimal(row[name]) ?? '0'));
}

function matchesTotal(lines: readonly Row[], row: Row): boolean {
  return compare(addUp(lines, 'total_ht'), addUp([row], 'total_ht')) === 0;
}
