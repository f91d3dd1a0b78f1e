// Reads a table in the order of one SQL index. Where most rows may fail the filter, it reads a stretch at a time,
// because SQLite runs on the event loop and a long statement would hold up every other request.
import { sql, type SelectQueryBuilder, type SqlBool } from 'kysely';
import type { DayRange } from '../../../domain/filter.js';
import { sortableKey, type Start } from '../../../domain/order.js';
import { only } from '../../database.js';
import { query, select } from '../../query.js';
import type { Schema } from '../../tables.js';
import { allOf, type Condition, type Reading } from './reading.js';

type Scanned = 'invoices' | 'payments' | 'entries';
export type Rows<T extends Scanned> = SelectQueryBuilder<Schema, T, object>;

/** Gives an indexed condition that few rows meet, all matches among them. Undefined where too many do. */
export type Shortcut = () => Promise<Condition | undefined>;

export interface Scan<T extends Scanned> {
  table: T;
  /** Equalities on the columns that come between `index_id` and `column` in an SQL index. */
  prefix: Condition[];
  /** A day or an amount. Rows that have none come last. Ties go by `sort_key`. */
  column: string;
  range?: DayRange | undefined;
  /** Where there is no `range`: no match has a value outside this, though it may have none. */
  bounds?: DayRange | undefined;
  /** All other conditions. */
  rest: Condition[];
  shortcuts?: Shortcut[];
  descending?: boolean;
  start?: Start | null;
  /** Where `start` names a row by something else than its key. */
  toSortKey?: (key: string) => string;
}

/** The most rows that one statement looks at. */
export const STRETCH = 4_000;
/** Most pages are found in this many rows, with no need of a shortcut. */
const FIRST_STRETCH = 400;

interface Position {
  value: string | null;
  sortKey: string;
}

/** The next matching rows. `columns` chooses what to read of each. */
export async function selectPage<T extends Scanned, Row>(
  reading: Reading,
  scan: Scan<T>,
  limit: number,
  columns: (rows: Rows<T>) => SelectQueryBuilder<Schema, T, Row>,
): Promise<Row[]> {
  const page: Row[] = [];
  for await (const rows of stretches(reading, scan, scan.rest.length > 0 ? STRETCH : Infinity)) {
    const ordered = inOrder(columns(rows), scan).limit(limit - page.length);
    page.push(...(await select<Row>(reading, ordered)));
    if (page.length === limit) break;
  }
  return page;
}

/** All matching rows, as one query for each stretch of at most `size`. */
export async function* stretches<T extends Scanned>(
  reading: Reading,
  scan: Scan<T>,
  size = STRETCH,
): AsyncGenerator<Rows<T>> {
  const { table, column, rest, shortcuts = [] } = scan;
  // Given both ends of a range, SQLite would otherwise take the SQL index that lacks the prefix.
  const prefix = scan.prefix.map((equality) =>
    reading.dialect.engine === 'sqlite' ? sql<SqlBool>`unlikely(${equality})` : equality,
  );
  const indexed = [sql<SqlBool>`index_id = ${reading.indexId}`, ...prefix];
  const from = (conditions: Condition[]): Rows<T> =>
    (query.selectFrom(table) as unknown as Rows<T>).where(allOf(conditions));
  // The planner cannot see into a `case`, so it keeps to the index that the scan names.
  const unindexed = rest.length > 0 ? [sql<SqlBool>`case when ${allOf(rest)} then true else false end`] : [];
  let steps = 0;
  for (const { near, far } of listSpans(scan)) {
    for (let after = near; ; steps++) {
      if (steps > 0) await reading.pause();
      const shortcut = steps === 1 ? await findShortcut(shortcuts) : undefined;
      if (shortcut) {
        // The limit keeps the planner from merging the subquery into the outer one.
        const few = from([shortcut]).selectAll().limit(Number.MAX_SAFE_INTEGER);
        const rows = query.selectFrom(few.as(table)) as unknown as Rows<T>;
        yield rows.where(allOf([...indexed, ...after, ...far, ...unindexed]));
        break;
      }
      const ahead = inOrder(from([...indexed, ...after, ...far]), scan)
        .select([sql.ref(column).as('value'), sql.ref('sort_key').as('sortKey')])
        .limit(1)
        .offset((steps === 0 ? Math.min(size, FIRST_STRETCH) : size) - 1);
      const [end] = size === Infinity ? [] : await select<Position>(reading, ahead);
      const upTo = end ? [...(end.value === null ? far : []), compareTo(scan, end, 'not after')] : far;
      yield from([...indexed, ...after, ...upTo, ...unindexed]);
      if (!end) break;
      after = [compareTo(scan, end, 'after')];
    }
  }
}

/** A shortcut for a condition that an SQL index serves. */
export function ifFew(reading: Reading, table: Scanned, conditions: Condition[]): Shortcut {
  const condition = allOf([sql`index_id = ${reading.indexId}`, ...conditions]);
  return async () => {
    const rows = query
      .selectFrom(table)
      .select('index_id')
      .where(condition)
      .limit(STRETCH + 1);
    const counted = query.selectFrom(rows.as('few')).select(({ fn }) => fn.countAll<number>().as('count'));
    return only(await select(reading, counted)).count > STRETCH ? undefined : condition;
  };
}

async function findShortcut(shortcuts: readonly Shortcut[]): Promise<Condition | undefined> {
  for (const shortcut of shortcuts) {
    const condition = await shortcut();
    if (condition) return condition;
  }
  return undefined;
}

function inOrder<T extends Scanned, Row>(
  rows: SelectQueryBuilder<Schema, T, Row>,
  { column, descending }: Scan<T>,
): SelectQueryBuilder<Schema, T, Row> {
  const direction = descending ? 'desc' : 'asc';
  return rows.orderBy(sql.ref(column), direction).orderBy(sql.ref('sort_key'), direction);
}

/**
 * The rows that have a value, and then those that have none. Each end has one bound at most, since SQLite may
 * walk from the looser of two.
 */
function listSpans(scan: Scan<Scanned>): { near: Condition[]; far: Condition[] }[] {
  const { column, range, start, descending, toSortKey = sortableKey } = scan;
  const value = sql.ref(column);
  const [onward, backward] = descending ? ['<', '>'] : ['>', '<'];
  const bound = (operator: string, edge: string | undefined): Condition[] =>
    edge === undefined ? [] : [sql`${value} ${sql.raw(operator)} ${edge}`];
  const { from = '', to } = range ?? scan.bounds ?? {};
  const [first, last] = descending ? [to, from] : [from, to];
  const past = (day: string | null): Condition[] =>
    typeof start?.past === 'object'
      ? [compareTo(scan, { value: day, sortKey: toSortKey(start.past.key) }, 'after')]
      : bound(start?.past === 'all' ? onward : `${onward}=`, day ?? undefined);

  const empty = range ? [] : [{ near: [], far: [sql<SqlBool>`${value} is null`] }];
  if (start?.day === null)
    return start.past === 'all' ? [] : empty.map(({ far }) => ({ near: past(null), far }));
  const startsInside =
    start && (first === undefined || (descending ? start.day <= first : start.day >= first));
  const near = startsInside ? past(start.day) : bound(`${onward}=`, first);
  return [{ near, far: bound(`${backward}=`, last) }, ...empty];
}

function compareTo(
  { column, descending }: Scan<Scanned>,
  { value, sortKey }: Position,
  side: 'after' | 'not after',
): Condition {
  const operator = sql.raw(side === 'after' ? (descending ? '<' : '>') : descending ? '>=' : '<=');
  return value === null
    ? sql`sort_key ${operator} ${sortKey}`
    : sql`(${sql.ref(column)}, sort_key) ${operator} (${value}, ${sortKey})`;
}
