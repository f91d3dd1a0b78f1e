import { CsvError, parse as parseStream, type Options } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { Readable } from 'node:stream';
import { COLUMN_FIELDS, type ReadOptions } from '../options.js';
import { MAX_LINES, quote, tooManyLines, unreadable, type StatementBuilder } from '../statement.js';
import { readHeading, toWords, type Field, type Heading } from './headings.js';

export interface Row {
  cells: string[];
  /** The line of the file on which it ends. */
  line: number;
}

export interface Table {
  /** The rows above the headings. */
  titles: Row[];
  /** Empty in a file that has none. */
  headings: string[];
  columns: Columns;
  rows: Row[];
  separator: string;
}

/** For each field, its columns from 0, the best first. */
export type Columns = Partial<Record<Field, number[]>>;

const SEPARATORS = [';', ',', '\t', '|', ':', '~', '^', ' '];
const MAX_TITLE_ROWS = 60;
const MAX_ROW_LENGTH = 65_536;
const MAX_CELLS = 10_000_000;
const CHUNK_LENGTH = 65_536;
const AMOUNT_FIELDS = ['amount', 'debit', 'credit'] as const;

const PARSING: Options = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  skip_empty_lines: true,
  ltrim: true,
  max_record_size: MAX_ROW_LENGTH,
};

/** Finds the separator and the headings, and reads the rows below them. */
export async function readTable(
  text: string,
  options: ReadOptions,
  builder: StatementBuilder,
): Promise<Table> {
  const { separator, position, headings, columns } = findLayout(text.slice(0, CHUNK_LENGTH), options);
  const rows: Row[] = [];
  let cellCount = 0;
  const parser = Readable.from(toChunks(Buffer.from(text), builder)).pipe(
    parseStream({ ...PARSING, delimiter: separator, info: true }),
  );
  try {
    for await (const { record, info } of parser as AsyncIterable<{
      record: string[];
      info: { lines: number };
    }>) {
      cellCount += record.length;
      const count = rows.push({ cells: record.map(unwrap), line: info.lines });
      if (count > MAX_LINES + 2 * MAX_TITLE_ROWS || cellCount > MAX_CELLS) throw tooManyLines();
      await builder.pause();
    }
  } catch (error) {
    if (error instanceof CsvError) throw unreadable(`The CSV is damaged. ${error.message.slice(0, 200)}.`);
    throw error;
  }
  const titles = rows.slice(0, Math.max(0, position));
  return { titles, headings, columns, rows: rows.slice(position + 1), separator };
}

async function* toChunks(bytes: Buffer, builder: StatementBuilder): AsyncGenerator<Buffer> {
  for (let at = 0; at < bytes.length; at += CHUNK_LENGTH) {
    yield bytes.subarray(at, at + CHUNK_LENGTH);
    await builder.pause();
  }
}

/** Spreadsheets keep a value as text with `="0012"` or `'0012`. */
function unwrap(cell: string): string {
  return cell
    .replace(/^="(.*)"$|^'(?=[\d+=-])([^']*)$/s, '$1$2')
    .replace(/[\u200b\ufeff]/g, '')
    .trim();
}

interface Layout {
  separator: string;
  /** Of the row of headings; -1 where there is none. */
  position: number;
  headings: string[];
  columns: Columns;
}

function findLayout(sample: string, options: ReadOptions): Layout {
  const given = options.separator ?? /^"?sep=(.)"?\r?$/im.exec(sample.slice(0, 10))?.[1];
  const layouts = (given ? [given] : SEPARATORS).flatMap((separator) => {
    const rows = parse(sample, {
      ...PARSING,
      delimiter: separator,
      to: MAX_TITLE_ROWS,
      skip_records_with_error: true,
    });
    return rows.map((cells, position) => {
      const headings = cells.map(unwrap);
      const known = headings.filter(readHeading).length;
      return { separator, position, headings, known, columns: mapColumns(headings, options) };
    });
  });
  const numbered = [options.dateColumn, options.amountColumn ?? options.creditColumn].every((names) =>
    /^\d+$/.test(names?.[0] ?? ''),
  );
  // Words split at spaces would find headings in any sentence, so that separator needs every word known.
  const plausible = layouts.filter((it) => given || it.separator !== ' ' || it.known === it.headings.length);
  const whole = plausible.filter(({ columns, known }) => isUsable(columns) && (!numbered || known >= 2));
  const best = maxBy(whole, ({ known }) => known);
  if (best) return checked(best, options);

  const nearest = maxBy(plausible, ({ known, headings }) => known * 1000 + headings.length);
  if (numbered && nearest) {
    const { separator } = maxBy(plausible, ({ headings }) => headings.length) ?? nearest;
    return checked({ separator, position: -1, headings: [], columns: mapColumns([], options) }, options);
  }
  if (!nearest || nearest.headings.length < 2) {
    throw unreadable(
      'The file is no camt.053, camt.054, MT940, OFX or CSV statement. For CSV, give "separator".',
      'separator',
    );
  }
  requireNamedColumns(nearest, options);
  const parameter = nearest.columns.date ? 'amountColumn' : 'dateColumn';
  throw unreadable(
    `No row of headings names both a date and an amount. The nearest is ${listHeadings(nearest.headings)}. ` +
      'Give "dateColumn", and "amountColumn" or "creditColumn", each as a heading or as a number from 1.',
    parameter,
  );
}

function maxBy<T>(items: readonly T[], score: (item: T) => number): T | undefined {
  return items.reduce<T | undefined>(
    (best, item) => (best && score(best) >= score(item) ? best : item),
    undefined,
  );
}

function listHeadings(headings: readonly string[]): string {
  return headings
    .slice(0, 20)
    .map((heading) => quote(heading))
    .join(', ');
}

function isUsable(columns: Columns): boolean {
  return Boolean(columns.date && (columns.amount ?? columns.credit));
}

function findColumn(headings: readonly string[], name: string): number {
  const index = headings.findIndex(
    (heading) => heading === name || (toWords(name) && toWords(heading) === toWords(name)),
  );
  return index < 0 && /^[1-9]\d{0,2}$/.test(name) ? Number(name) - 1 : index;
}

function mapColumns(headings: readonly string[], options: ReadOptions): Columns {
  const columns: Columns = {};
  const given = COLUMN_FIELDS.filter((field) => options[`${field}Column`]);
  for (const field of given) {
    const found = options[`${field}Column`]?.map((name) => findColumn(headings, name)) ?? [];
    if (!found.includes(-1)) columns[field] = found;
  }
  const taken = new Set(Object.values(columns).flat());
  const settled = new Set<Field>(given);
  if (settled.has('amount')) settled.add('debit').add('credit');
  if (settled.has('debit') || settled.has('credit')) settled.add('amount');
  const known = headings
    .flatMap((cell, index) => {
      const heading = readHeading(cell);
      return heading && !taken.has(index) && !settled.has(heading.field) ? { ...heading, index } : [];
    })
    .sort((a, b) => (a.field === 'text' ? 0 : a.tier) - (b.field === 'text' ? 0 : b.tier));
  for (const { field, index } of known) (columns[field] ??= []).push(index);
  if (!columns.date && !settled.has('date') && columns.valueDate) columns.date = columns.valueDate;
  if (columns.debit && columns.credit) delete columns.amount;
  return columns;
}

function requireNamedColumns({ headings }: Layout, options: ReadOptions): void {
  for (const field of COLUMN_FIELDS) {
    const missing = options[`${field}Column`]?.find((name) => findColumn(headings, name) < 0);
    if (missing === undefined) continue;
    const message = `"${field}Column" names ${quote(missing)}, but the headings are ${listHeadings(headings)}.`;
    throw unreadable(message, `${field}Column`);
  }
}

function checked(layout: Layout, options: ReadOptions): Layout {
  requireNamedColumns(layout, options);
  for (const field of AMOUNT_FIELDS) {
    const [first, second] = (layout.columns[field] ?? []).map((index) => layout.headings[index] ?? '');
    if (
      first &&
      /\b(?:cents?|centimes|centimos|centen|pence|minor units?|thousands|000s?)\b/.test(toWords(first))
    ) {
      throw unreadable(
        `The column ${quote(first)} is not in whole units of its currency. Write 12.50 for 1250 cents.`,
      );
    }
    const tierOf = (cell: string): Heading['tier'] | undefined => readHeading(cell)?.tier;
    if (first === undefined || second === undefined || tierOf(first) !== tierOf(second)) continue;
    const message = `Both ${quote(first)} and ${quote(second)} could be the ${field}. Give "${field}Column".`;
    throw unreadable(message, `${field}Column`);
  }
  return layout;
}
