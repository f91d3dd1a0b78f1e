import { addDays, daysBetween, type Day } from '../../domain/day.js';
import type { DayRange, SourceFilter } from '../../domain/filter.js';
import type { Sql } from '../database.js';
import {
  EVERYTHING,
  keyOf,
  LAST_DAY,
  overlap,
  refsOf,
  spanOfRange,
  type DayField,
  type Span,
  type Traits,
} from './encoding.js';

export interface Stream {
  id: number;
  size: number;
  traits: Traits;
}

const FIRST_DAY = '0000-01-01';

export async function readStreams(sql: Sql, indexId: number): Promise<Stream[]> {
  const { low, high } = refsOf(indexId);
  const rows = await sql.all<{ id: number; size: number; ref: string }>(
    'select id, size, ref from index_streams where ref > ? and ref < ? and size > 0',
    [low, high],
  );
  return rows.map(({ id, size, ref }) => ({ id, size, traits: JSON.parse(keyOf(ref)) as Traits }));
}

export function hasDay({ traits: [, , , , term] }: Stream, field: DayField): boolean {
  return typeof term === 'number' || term === `only ${field}`;
}

/**
 * The stretch of a stream, in the order of `field`, that holds all its matches, or null where it has none.
 * Where the stream has that day, and text and customers aside, the stretch holds nothing else.
 */
export function matchingSpan(stream: Stream, filter: SourceFilter, field: DayField): Span | null {
  const [status, kind, currency, owing, term] = stream.traits;
  const { statuses, kinds, currencies, overdue } = filter;
  const lists: [string, readonly string[] | undefined][] = [
    [status, statuses],
    [kind, kinds],
    [currency, currencies],
  ];
  if (lists.some(([value, list]) => list?.includes(value) === false)) return null;

  const ranges: [DayField, DayRange | undefined][] = [
    ['issuedOn', filter.issuedOn],
    ['dueOn', filter.dueOn],
  ];
  const payable = typeof owing === 'string' ? owing < (overdue?.today ?? '') : owing;
  if (overdue && payable && kind !== 'PROFORMA' && hasDay(stream, 'dueOn')) {
    ranges.push(['dueOn', overdue.is ? { to: addDays(overdue.today, -1) } : { from: overdue.today }]);
  } else if (overdue?.is) return null;

  let span = EVERYTHING;
  for (const [ranged, range] of ranges) {
    if (!range) continue;
    if (!hasDay(stream, ranged)) return null;
    if (ranged === field) span = overlap(span, spanOfRange(range));
    else if (typeof term === 'number') {
      const days = field === 'dueOn' ? term : -term;
      const { from, to } = range;
      span = overlap(span, spanOfRange({ from: from && shift(from, days), to: to && shift(to, days) }));
    }
  }
  return span.low < span.high ? span : null;
}

/** Past either end of the calendar, gives text that sorts past every day. */
function shift(day: Day, days: number): string {
  if (days > daysBetween(day, LAST_DAY)) return `${LAST_DAY}+`;
  return days < daysBetween(day, FIRST_DAY) ? '0' : addDays(day, days);
}
