import type { Cell } from '../listing/export/file.js';
import { escapeControls } from './output.js';

const NUMBER = /^-?\d+(\.\d+)?$/;

/** Aligned columns under headings. Numbers stand to the right, with thousands marked, unless the column is `freeText`. */
export function formatTable(
  columns: readonly string[],
  rows: readonly Record<string, Cell>[],
  freeText: readonly string[],
): string {
  const printed = columns.map((name) => {
    const texts = rows.map((row) => toText(row[name] ?? null));
    const isNumeric = !freeText.includes(name) && texts.every((text) => text === '' || NUMBER.test(text));
    const cells = [toHeading(name), ...(isNumeric ? texts.map(markThousands) : texts)];
    const width = cells.reduce((widest, { length }) => Math.max(widest, length), 0);
    cells.splice(1, 0, '-'.repeat(width));
    return cells.map((cell) => (isNumeric ? cell.padStart(width) : cell.padEnd(width)));
  });
  const line = (n: number): string =>
    printed
      .map((cells) => cells[n])
      .join('  ')
      .trimEnd();
  return Array.from({ length: rows.length + 2 }, (_, n) => line(n)).join('\n');
}

function toText(cell: Cell): string {
  return cell === true ? 'yes' : cell === false ? '' : escapeControls(String(cell ?? ''));
}

/** `days1To30` becomes `Days 1 to 30`. */
function toHeading(name: string): string {
  return name
    .replace(/[A-Z]|\d+/g, (start) => ` ${start.toLowerCase()}`)
    .replace(/^./, (first) => first.toUpperCase());
}

function markThousands(number: string): string {
  return number.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}
