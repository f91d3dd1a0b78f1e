import { stringify } from 'csv-stringify/sync';

export type Cell = string | number | boolean | null;

export interface Table<Column extends string> {
  columns: readonly Column[];
  /** The columns that a backend's users can fill. Only these are guarded, as a negative amount must stay a number. */
  freeText: readonly NoInfer<Column>[];
  rows: AsyncIterable<Record<NoInfer<Column>, Cell>> | Iterable<Record<NoInfer<Column>, Cell>>;
}

const CHUNK_LENGTH = 64 * 1024;

/** The file, in pieces. The first comes only once a row has been read, or there is none. */
export async function* writeTable<Column extends string>(
  { columns, freeText, rows }: Table<Column>,
  format: 'csv' | 'ndjson',
): AsyncGenerator<string> {
  let piece = format === 'csv' ? csvLine(columns) : '';
  for await (const row of rows) {
    piece +=
      format === 'csv'
        ? csvLine(columns.map((name) => toText(row[name], freeText.includes(name))))
        : `${JSON.stringify(row)}\n`;
    if (piece.length < CHUNK_LENGTH) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}

function toText(cell: Cell, isFreeText: boolean): string {
  const text = String(cell ?? '');
  // A spreadsheet runs a cell that starts with one of these, or with its full-width form, as a formula.
  return isFreeText && /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/.test(text) ? `'${text}` : text;
}

function csvLine(cells: readonly string[]): string {
  // Semicolons and tabs split cells in some locales' spreadsheets, which would bare a formula behind them.
  return stringify([cells], { record_delimiter: 'windows', quoted_match: /[;\t\r\n]/ });
}
