import type { DayRange, SourceFilter } from '../../../domain/filter.js';
import type { InvoiceStatus } from '../../../domain/invoice.js';
import { isDescending, sortField, type InvoiceSort, type Start } from '../../../domain/order.js';

type Operator = 'EQ' | 'GT' | 'GTE' | 'LT' | 'LTE';

interface Condition {
  attribute: string;
  search_value: string | boolean;
  operator?: Operator;
}

/** All of its conditions must hold. A list of several gives the records that match any. */
export type Search = Partial<Record<`${'integer' | 'date' | 'datetime' | 'boolean'}_fields`, Condition[]>>;

/** How many ids one search may offer as alternatives. */
export const IDS_A_SEARCH = 100;

export function where(
  type: 'integer' | 'date' | 'datetime',
  attribute: string,
  operator: Operator,
  value: string,
): Search {
  return { [`${type}_fields`]: [{ attribute, operator, search_value: value }] };
}

export function anyOf(attribute: string, ids: readonly string[]): Search[] {
  return ids.map((id) => where('integer', attribute, 'EQ', id));
}

function both(a: Search, b: Search): Search {
  const merged = { ...a };
  for (const type of Object.keys(b) as (keyof Search)[])
    merged[type] = [...(a[type] ?? []), ...(b[type] ?? [])];
  return merged;
}

/** The records that match one alternative of each group. No alternatives at all match nothing. */
export function allOf(...groups: readonly Search[][]): Search[] {
  return groups.reduce((all, group) => all.flatMap((a) => group.map((b) => both(a, b))), [{}]);
}

const isVoid = (value: boolean): Search => ({ boolean_fields: [{ attribute: 'void', search_value: value }] });

const BY_STATUS: Partial<Record<InvoiceStatus, Search>> = {
  OPEN: both(isVoid(false), where('integer', 'remaining_due', 'GT', '0')),
  PAID: both(isVoid(false), where('integer', 'remaining_due', 'LTE', '0')),
  VOID: isVoid(true),
};

function within(attribute: string, { from, to }: DayRange = {}): Search[] {
  return [
    both(from ? where('date', attribute, 'GTE', from) : {}, to ? where('date', attribute, 'LTE', to) : {}),
  ];
}

export function searchFilter(filter: SourceFilter, currency: string): Search[] {
  const { kinds, currencies, customerKeys, statuses } = filter;
  if (kinds?.includes('STANDARD') === false || currencies?.includes(currency) === false) return [];
  return allOf(
    customerKeys && customerKeys.length <= IDS_A_SEARCH ? anyOf('account_id', customerKeys) : [{}],
    statuses?.flatMap((status) => BY_STATUS[status] ?? []) ?? [{}],
    within('date', filter.issuedOn),
    within('due_date', filter.dueOn),
  );
}

export function isSearchExact({ customerKeys, numberContains, overdue }: SourceFilter): boolean {
  return (customerKeys?.length ?? 0) <= IDS_A_SEARCH && numberContains === undefined && overdue?.is !== false;
}

export function sortAttribute(sort: InvoiceSort): 'date' | 'due_date' {
  return sortField(sort) === 'issuedOn' ? 'date' : 'due_date';
}

/** Pages go by the last row and not by number, so an invoice that comes or goes meanwhile hides no other. */
export function searchFrom(start: Start | null, sort: InvoiceSort): Search[] {
  if (!start) return [{}];
  const { day, past } = start;
  // Every Sonar invoice has both of its dates.
  if (day === null) return [];
  const attribute = sortAttribute(sort);
  const beyond = isDescending(sort) ? 'LT' : 'GT';
  if (past === 'none') return [where('date', attribute, `${beyond}E`, day)];
  const later = where('date', attribute, beyond, day);
  if (past === 'all') return [later];
  return [later, both(where('date', attribute, 'EQ', day), where('integer', 'id', beyond, past.key))];
}
