import type { SandboxOptions } from '../sandbox.js';
import { refuse } from './errors.js';

type Row = Record<string, unknown>;
type Value = string | number | boolean;

interface Condition {
  attribute: string;
  search_value: Value;
  operator?: keyof typeof OPERATORS;
}

export interface ListArguments extends Row {
  paginator?: { page: number; records_per_page: number };
  sorter?: { attribute: string; direction: 'ASC' | 'DESC' }[];
  search?: Record<string, Condition[]>[];
  include_archived?: boolean;
}

// Guess: both sizes.
const DEFAULT_PAGE = 100;
const MAX_PAGE = 10_000;

const OPERATORS = {
  EQ: (a: Value, b: Value) => a === b,
  NEQ: (a: Value, b: Value) => a !== b,
  GT: (a: Value, b: Value) => a > b,
  GTE: (a: Value, b: Value) => a >= b,
  LT: (a: Value, b: Value) => a < b,
  LTE: (a: Value, b: Value) => a <= b,
};

function toComparable(attribute: string, value: unknown): Value {
  if (/(^|_)id$/.test(attribute) || typeof value === 'number') return Number(value);
  return /_at$|datetime$/.test(attribute) ? Date.parse(String(value)) : (value as Value);
}

function read(row: Row, attribute: string): Value {
  return attribute in row
    ? toComparable(attribute, row[attribute])
    : refuse(`${attribute} is not a valid attribute.`);
}

/**
 * Guess: any stored field can be searched and sorted, a list's own arguments match exactly, a write shows at once,
 * and with no sorter the newest record comes first.
 */
export function toConnection(
  rows: readonly Row[],
  { paginator, sorter = [], search, include_archived, ...filters }: ListArguments,
  quirks: NonNullable<SandboxOptions['quirks']>,
): Row {
  const alternatives = (quirks.ignoresSearch ? undefined : search)?.map((fields) =>
    Object.entries(fields).flatMap(([type, conditions]) =>
      conditions.map(({ attribute, operator = 'EQ', search_value }) => {
        const wanted =
          type === 'integer_fields' ? Number(search_value) : toComparable(attribute, search_value);
        return (row: Row): boolean => OPERATORS[operator](read(row, attribute), wanted);
      }),
    ),
  );
  const exact = Object.entries(filters);
  const matching = rows
    .filter(
      (row) => (include_archived || !row.archived) && exact.every(([name, value]) => row[name] === value),
    )
    .filter((row) => alternatives?.some((tests) => tests.every((test) => test(row))) ?? true)
    .reverse();
  for (const { attribute, direction } of quirks.ignoresSorter ? [] : sorter.toReversed()) {
    const sign = direction === 'ASC' ? 1 : -1;
    const values = new Map(matching.map((row) => [row, read(row, attribute)]));
    matching.sort((a, b) => {
      const [left = 0, right = 0] = [values.get(a), values.get(b)];
      return sign * (left < right ? -1 : Number(left > right));
    });
  }

  const { page, records_per_page: asked } = paginator ?? { page: 1, records_per_page: DEFAULT_PAGE };
  if (page < 1 || asked < 1) refuse('The paginator must be at least 1.');
  const size = Math.min(asked, Number(quirks.maxPageSize ?? MAX_PAGE));
  const total_count = matching.length;
  return {
    entities: matching.slice((page - 1) * size, page * size),
    page_info: { page, total_count, records_per_page: size, total_pages: Math.ceil(total_count / size) },
  };
}
