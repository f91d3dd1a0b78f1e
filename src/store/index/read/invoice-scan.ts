import { sql } from 'kysely';
import { addDays, isDay } from '../../../domain/day.js';
import type { AmountRange, DayRange, SourceFilter } from '../../../domain/filter.js';
import { isByDay, isDescending, sortableAmount, type ListSort } from '../../../domain/order.js';
import { foldNumber } from '../../../domain/search.js';
import { encodeText, lowerCase } from '../values.js';
import { amongLists, within, type Condition, type Reading } from './reading.js';
import { ifFew, type Scan, type Shortcut } from './scan.js';
import { byText, contains, hasCustomerNamed } from './search.js';

const SORT_COLUMNS = {
  ISSUED_ON_DESC: 'issued_on',
  ISSUED_ON_ASC: 'issued_on',
  DUE_ON_DESC: 'due_on',
  DUE_ON_ASC: 'due_on',
  TOTAL_DESC: 'total_order',
  AMOUNT_DUE_DESC: 'amount_due_order',
} as const satisfies Record<ListSort, string>;

/** The conditions that `invoice_totals` can answer too. */
export function listTraits(filter: SourceFilter): Record<string, readonly string[] | undefined> {
  const { statuses, paymentStatuses, kinds, currencies } = filter;
  return { status: statuses, payment_status: paymentStatuses, kind: kinds, currency: currencies };
}

export function scanInvoices(reading: Reading, filter: SourceFilter, sort: ListSort): Scan<'invoices'> {
  const column = SORT_COLUMNS[sort];
  const lists: ReturnType<typeof listTraits> = { customer_key: filter.customerKeys, ...listTraits(filter) };
  const ranges = {
    issued_on: filter.issuedOn,
    due_on: filter.dueOn,
    total_order: toRange(filter.total),
    amount_due_order: toRange(filter.amountDue),
  };
  const among = (name: string): Condition[] => amongLists(reading, { [name]: lists[name] });
  const leading = (isByDay(sort) ? ['customer_key', 'status'] : ['currency']).find(
    (name) => lists[name]?.length === 1,
  );
  const hasRareKind = column === 'issued_on' && filter.kinds?.length === 1 && filter.kinds[0] !== 'STANDARD';
  const otherRanges = Object.entries(ranges).filter(([name, range]) => range && name !== column);
  const text = matchText(reading, filter);

  const indexed = [
    among('customer_key'),
    ...otherRanges.map(([name, range]) =>
      name.endsWith('_on')
        ? [...among('status'), ...within(name, range)]
        : filter.currencies
          ? [...among('currency'), ...within(name, range)]
          : [],
    ),
    among('status'),
  ];
  return {
    table: 'invoices',
    prefix: leading ? among(leading) : hasRareKind ? [...among('kind'), sql`kind <> 'STANDARD'`] : [],
    column,
    range: ranges[column],
    bounds: boundByOtherDay(reading, filter, column),
    descending: isDescending(sort),
    rest: [
      ...Object.keys(lists).flatMap((name) => (name === leading ? [] : among(name))),
      ...otherRanges.flatMap(([name, range]) => within(name, range)),
      ...matchOverdue(filter),
      ...text.conditions,
    ],
    shortcuts: [
      ...text.shortcuts,
      ...indexed
        .filter(({ length }) => length > 0)
        .map((conditions) => ifFew(reading, 'invoices', conditions)),
    ],
  };
}

/** A range of due dates bounds the invoice dates, by the shortest and the longest term, and the other way round. */
function boundByOtherDay(
  { terms }: Reading,
  { issuedOn, dueOn }: SourceFilter,
  column: string,
): DayRange | undefined {
  if (!terms) return undefined;
  const shift = (range: DayRange | undefined, ...[least, most]: [number, number]): DayRange | undefined => {
    const [from, to] = [range?.from && addDays(range.from, least), range?.to && addDays(range.to, most)];
    // Past the year 9999 or before the year 0, there is no day to bound by.
    return { from: from && isDay(from) ? from : undefined, to: to && isDay(to) ? to : undefined };
  };
  if (column === 'issued_on') return shift(dueOn, -terms.longest, -terms.shortest);
  return column === 'due_on' ? shift(issuedOn, terms.shortest, terms.longest) : undefined;
}

function matchOverdue({ overdue }: SourceFilter): Condition[] {
  if (!overdue) return [];
  return overdue.is
    ? [sql`overdue_after < ${overdue.today}`]
    : [sql`(overdue_after is null or overdue_after >= ${overdue.today})`];
}

function matchText(
  reading: Reading,
  { numberContains, search }: SourceFilter,
): { conditions: Condition[]; shortcuts: Shortcut[] } {
  const conditions: Condition[] = [];
  const shortcuts: Shortcut[] = [];
  const inNumber = (text: string): Condition => contains(reading, 'number_lower', lowerCase(text));
  if (numberContains) {
    conditions.push(inNumber(numberContains));
    shortcuts.push(byText(reading, 'invoices', { text: foldNumber(numberContains) }));
  }
  if (search?.text) {
    const text = foldNumber(search.text);
    const externalId = encodeText(search.text.trim());
    const byNumber = text ? contains(reading, 'invoices.search_text', text) : inNumber(search.text);
    const byName = hasCustomerNamed(reading, 'invoices', search.text);
    conditions.push(sql`(${byNumber} or external_id = ${externalId} or ${byName})`);
    shortcuts.push(byText(reading, 'invoices', { text, name: search.text, externalId }));
  }
  return { conditions, shortcuts };
}

function toRange(range: AmountRange | undefined): DayRange | undefined {
  return (
    range && { from: range.min && sortableAmount(range.min), to: range.max && sortableAmount(range.max) }
  );
}
