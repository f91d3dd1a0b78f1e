import type { SandboxReply, SandboxRequest } from '../sandbox.js';
import { refuse } from './http.js';

/** A getter for each top-level field, so that a search renders only the columns it touches. */
export type Columns<T> = Record<string, (row: T) => unknown>;

export interface View<T> {
  columns: Columns<T>;
  /** What a list gives when `columns` is not sent. */
  listed: readonly string[];
}

/** Simpro does not say which columns can be searched, so a test can have any of them refused or ignored. */
export interface SearchHabits {
  refused: readonly string[];
  ignored: readonly string[];
  /** What a cache or a proxy does to every list: answers with the first page, or takes its rows out. */
  fault: string | undefined;
}

export type List = <T>(request: SandboxRequest, view: View<T>, rows: Iterable<T>) => SandboxReply;

export function render<T>(
  { columns }: View<T>,
  row: T,
  names: readonly string[] = Object.keys(columns),
): object {
  return Object.fromEntries(names.map((name) => [name, columns[name]?.(row)]));
}

export function detail<T>(request: SandboxRequest, view: View<T>, row: T): SandboxReply {
  return { status: 200, body: render(view, row, chosenColumns(request, view)) };
}

/** For reference data, whose rows are stored as they are sent. */
export function plainView<T extends object>(
  sample: T | undefined,
  listed = Object.keys(sample ?? {}),
): View<T> {
  const getters = Object.keys(sample ?? {}).map((name) => [name, (row: T) => row[name as keyof T]] as const);
  return { columns: Object.fromEntries(getters), listed };
}

export function createList(habits: SearchHabits): List {
  return (request, view, rows) => {
    const names = chosenColumns(request, view) ?? view.listed;
    const pageSize = wholeNumber(request.query.get('pageSize') ?? '30', 250);
    const repeats = habits.fault === 'repeat';
    const page = repeats ? 1 : wholeNumber(request.query.get('page') ?? '1', Number.MAX_SAFE_INTEGER);
    const ignored = repeats ? [...habits.ignored, 'ID', 'DateIssued'] : habits.ignored;
    const found = ordered(request, view, [...rows].filter(matcher(request, view, { ...habits, ignored })));
    // Guess: a page past the end is empty.
    const body = found.slice((page - 1) * pageSize, page * pageSize).map((row) => render(view, row, names));
    const headers = {
      'Result-Total': `${found.length}`,
      'Result-Pages': `${Math.ceil(found.length / pageSize)}`,
      'Result-Count': `${body.length}`,
    };
    if (habits.fault === 'blank') return { status: 200, body: [] };
    return { status: 200, headers, body: habits.fault === 'empty' ? [] : body };
  };
}

function wholeNumber(text: string, max: number): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= max) return Number(text);
  return refuse(null, `API query parameter should be an integer value between 1 - ${max}`);
}

function chosenColumns<T>({ query }: SandboxRequest, view: View<T>): string[] | undefined {
  const names = query.get('columns')?.split(',');
  const unknown = names?.find((name) => !Object.hasOwn(view.columns, name));
  return unknown === undefined ? names : refuse(`/${unknown}`, 'Invalid column.');
}

/** Reads a dotted name, through any lists on the way. */
function reader<T>({ columns }: View<T>, name: string): ((row: T) => unknown[]) | undefined {
  const [head = '', ...rest] = name.split('.');
  const column = Object.hasOwn(columns, head) ? columns[head] : undefined;
  const descend = (values: unknown[], key: string): unknown[] =>
    values.flatMap((value) => (value as Record<string, unknown> | null | undefined)?.[key]);
  return column && ((row) => rest.reduce(descend, [column(row)].flat()));
}

function matcher<T>(request: SandboxRequest, view: View<T>, habits: SearchHabits): (row: T) => boolean {
  const scheme = request.query.get('search') ?? 'all';
  if (scheme !== 'all' && scheme !== 'any') refuse(null, 'Search scheme must be one of ["all","any"]');
  const tests = [...request.query].flatMap(([name, expression]) => {
    const read = reader(view, name);
    if (!read || habits.ignored.includes(name)) return [];
    if (habits.refused.includes(name) || name.startsWith('Total.')) {
      refuse(`/${name.replaceAll('.', '/')}`, 'This API Column does not allow search requests.');
    }
    const accepts = condition(expression);
    return [(row: T) => read(row).some(accepts)];
  });
  const since = Date.parse(request.headers['if-modified-since'] ?? '');
  const modified = view.columns.DateModified;
  return (row) => {
    if (modified && !Number.isNaN(since) && Date.parse(String(modified(row))) < since) return false;
    return scheme === 'any' && tests.length > 0
      ? tests.some((test) => test(row))
      : tests.every((test) => test(row));
  };
}

function condition(expression: string): (value: unknown) => boolean {
  const [, operator, operand = ''] = /^(lt|le|gt|ge|ne|between|in|!in)\((.*)\)$/s.exec(expression) ?? [];
  const operands = operand.split(',');
  const members = new Set(operands);
  switch (operator) {
    case 'lt':
      return (value) => compare(value, operand) < 0;
    case 'le':
      return (value) => compare(value, operand) <= 0;
    case 'gt':
      return (value) => compare(value, operand) > 0;
    case 'ge':
      return (value) => compare(value, operand) >= 0;
    case 'between':
      return (value) => compare(value, operands[0]) >= 0 && compare(value, operands[1]) <= 0;
    case 'in':
      return (value) => members.has(String(value));
    case '!in':
      return (value) => !members.has(String(value));
    case 'ne':
      return (value) => !equals(value, operand);
    default:
      return (value) => equals(value, expression);
  }
}

/** `%` is a wildcard with no escape. Guess: letter case does not count. */
function equals(value: unknown, pattern: string): boolean {
  if (pattern === 'null') return value === null || value === '';
  const text = String(value).toLowerCase();
  const [first = '', ...parts] = pattern.toLowerCase().split('%');
  const last = parts.pop();
  if (last === undefined) return text === first;
  let position = first.length;
  for (const part of parts) {
    const at = text.indexOf(part, position);
    if (at < 0) return false;
    position = at + part.length;
  }
  return text.startsWith(first) && text.slice(position).endsWith(last);
}

function compare(a: unknown, b: unknown): number {
  if (typeof a === 'number') return a - Number(b);
  const [left, right] = [String(a), String(b)];
  return left < right ? -1 : Number(left > right);
}

/** Guess: every top-level column sorts, a nested one is refused, and the default order is that of creation. */
function ordered<T>({ query }: SandboxRequest, view: View<T>, rows: T[]): T[] {
  const keys = (query.get('orderby')?.split(',') ?? []).map((term) => {
    const name = term.replace(/^-/, '');
    const read = Object.hasOwn(view.columns, name) ? view.columns[name] : undefined;
    return { read: read ?? refuse(`/${name}`, 'Invalid column.'), sign: name === term ? 1 : -1 };
  });
  return rows.sort((a, b) => {
    for (const { read, sign } of keys) {
      const order = compare(read(a), read(b));
      if (order !== 0) return sign * order;
    }
    return 0;
  });
}
