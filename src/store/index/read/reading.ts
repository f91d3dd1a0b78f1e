import { sql, type Expression, type SqlBool } from 'kysely';
import type { DayRange } from '../../../domain/filter.js';
import { isIn, type Connection } from '../../query.js';

/** One index's rows. */
export interface IndexRows extends Connection {
  indexId: number;
}

export interface Reading extends IndexRows {
  /** Awaited between the steps of a long read. It may throw to end it. */
  pause: () => Promise<void>;
  /** In days, where they are known: see `IndexRecord.shortestTerm`. */
  terms: { shortest: number; longest: number } | undefined;
}

export type Condition = Expression<SqlBool>;

export function allOf(conditions: readonly Condition[]): Condition {
  return conditions.length === 0 ? sql`true` : sql<SqlBool>`${sql.join(conditions, sql` and `)}`;
}

export function within(column: string, range: DayRange | undefined): Condition[] {
  if (!range) return [];
  const { from = '', to } = range;
  return [
    sql`${sql.ref(column)} >= ${from}`,
    ...(to === undefined ? [] : [sql<SqlBool>`${sql.ref(column)} <= ${to}`]),
  ];
}

/** A condition for each column that has a list of values. */
export function amongLists(
  connection: Connection,
  lists: Record<string, readonly string[] | undefined>,
): Condition[] {
  return Object.entries(lists).flatMap(([column, list]) => (list ? isIn(connection, column, list) : []));
}
