import { addDays, daysBetween, type Day } from '../../../domain/day.js';
import { BackendError } from '../../../domain/errors.js';
import type { DayRange } from '../../../domain/filter.js';
import { compareDays, isDescending, sortField, type Start } from '../../../domain/order.js';
import type { Problem } from '../../../domain/problems.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { InvoiceQuery } from '../../connector.js';
import { PAGE_SIZE, type BillingApi, type ListParameters } from '../api.js';
import { toKnownHead } from '../mappers/invoice.js';
import { FIRST_DAY, toDay } from '../mappers/php-values.js';
import type { Row } from '../wire.js';
import { walkById } from './walk-by-id.js';

const COLUMNS = { issuedOn: 'created_at', dueOn: 'due_date' } as const;
const LAST_DAY = '9999-12-31';

/** A second wider on each side, since the vendor does not say whether a bound is included. */
export function bounds(column: string, { from, to }: DayRange = {}): ListParameters {
  return {
    [`filter[${column}_from]`]: from && `${addDays(from < FIRST_DAY ? FIRST_DAY : from, -1)} 23:59:59`,
    [`filter[${column}_to]`]: to && to < LAST_DAY ? `${addDays(to, 1)} 00:00:00` : undefined,
  };
}

/**
 * Gives rows in batches that leave no gap in the gateway's order: by day, then by id, with no date last.
 * Billing sorts by the second and breaks ties as it likes, so of a page sorted by date only the whole days count,
 * and the next call starts a new first page at the day that was cut off. A day that fills a page is read by id.
 */
export async function* walkByDay(
  api: BillingApi,
  { filter, sort, start }: InvoiceQuery,
  status: string | undefined,
  context: CallContext,
  problems: Problem[],
  mayStop: () => Promise<boolean>,
): AsyncGenerator<Row[]> {
  const descending = isDescending(sort);
  const column = COLUMNS[sortField(sort)];
  const range = filter[sortField(sort)];
  const [near, far] = descending ? (['to', 'from'] as const) : (['from', 'to'] as const);
  const step = descending ? -1 : 1;
  const filters = {
    'filter[status]': status,
    ...bounds('created_at', filter.issuedOn),
    ...bounds('due_date', filter.dueOn),
  };
  const precedes = (a: Day | null, b: Day | null): boolean => compareDays(a, b, sort) < 0;

  // Billing has sorted such a row by a date that it does not show, so the row has no known place.
  const placed = (rows: Row[]): Row[] =>
    rows.filter((row) => {
      const shown = row.source[column];
      if (row[column] !== null || (typeof shown === 'string' && shown < FIRST_DAY)) return true;
      problems.push({
        ...toKnownHead(row.id, row.source),
        reason: `Invoice ${row.id} has no usable "${column}".`,
      });
      return false;
    });

  async function* oneDay(day: Day | null): AsyncGenerator<Row[]> {
    const span = day === null ? { to: addDays(FIRST_DAY, -1) } : { from: day, to: day };
    const walk = {
      filters: { ...filters, ...bounds(column, span) },
      descending,
      afterId: keyPast(start, day),
    };
    for await (const { rows } of walkById(api, walk, context))
      yield placed(rows).filter((row) => toDay(row[column]) === day);
  }

  // The first day not yet given: undefined for "from the top", null once only the undated are left.
  let day: Day | null | undefined = range?.[near] ?? (descending ? undefined : FIRST_DAY);
  if (start && (day === undefined || !precedes(start.day, day))) {
    day = start.day !== null && start.past === 'all' ? addDays(start.day, step) : start.day;
  }
  while (day !== null) {
    const first = day;
    const order = { sort: column, sort_type: descending ? 'DESC' : 'ASC' };
    const page = await api.list(
      { ...filters, ...bounds(column, { [near]: first, [far]: range?.[far] }), ...order },
      context,
    );
    const rows = page.filter((row) => first === undefined || !precedes(toDay(row[column]), first));
    if (page.length < PAGE_SIZE) {
      yield rows;
      // Going down, a page with no lower bound ends with the undated.
      if (descending) return;
      break;
    }
    const days = page.flatMap((row) => toDay(row[column]) ?? []);
    if (days.some((each, n) => n > 0 && precedes(each, days[n - 1] ?? each)))
      throw new BackendError('BACKEND_BAD_REPLY', `GetInvoices ignored its order by ${column}.`);
    const last = toDay(placed(page).at(-1)?.[column] ?? null);
    // A bound is a second wide of its day, and one on the way up leaves out the undated.
    if (first !== undefined && (last === null ? !descending : daysBetween(first, last) * step < -1)) {
      throw new BackendError('BACKEND_BAD_REPLY', `GetInvoices ignored its filter on ${column}.`);
    }
    const whole = rows.filter((row) => precedes(toDay(row[column]), last));
    yield whole;
    day = first !== undefined && precedes(last, first) ? first : last;
    if (day !== null && range?.[far] !== undefined && precedes(range[far], day)) return;
    if (await mayStop()) return;
    if (day !== null && whole.length < PAGE_SIZE / 2) {
      yield* oneDay(day);
      day = day === LAST_DAY && !descending ? null : addDays(day, step);
    }
  }
  if (!range && !(start?.day === null && start.past === 'all')) yield* oneDay(null);
}

function keyPast(start: Start | null, day: Day | null): string | undefined {
  return start?.day === day && typeof start.past === 'object' ? start.past.key : undefined;
}
