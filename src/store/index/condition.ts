import type { SourceFilter } from '../../domain/filter.js';
import { inList, listOf, type Dialect, type Value } from '../database.js';
import { dayNumber, fold, ORDER_COLUMNS, spanOfRange } from './encoding.js';

/** An SQL expression over a row `i` of the invoices. */
export interface Condition {
  text: string;
  values: Value[];
}

/**
 * 1 where the row matches the filter, else 0. It is for a query's select list: in `where`, a planner could pass
 * over any number of rows to find a match, and each query here is meant to cost a known amount.
 */
export function conditionOf(dialect: Dialect, filter: SourceFilter): Condition {
  const terms = ['true'];
  const values: Value[] = [];
  const demand = (term: string, ...given: Value[]): void => {
    terms.push(term);
    values.push(...given);
  };

  const { customerKeys, statuses, kinds, currencies, overdue, numberContains, search } = filter;
  const lists = { customer_key: customerKeys, status: statuses, kind: kinds, currency: currencies };
  for (const [column, list] of Object.entries(lists)) {
    if (list) demand(inList(dialect, `i.${column}`), listOf(list.filter(isPlain)));
  }
  for (const field of ['issuedOn', 'dueOn'] as const) {
    if (!filter[field]) continue;
    const { low, high } = spanOfRange(filter[field]);
    demand(`i.${ORDER_COLUMNS[field]} > ? and i.${ORDER_COLUMNS[field]} < ?`, low, high);
  }
  if (overdue) {
    const late = "(i.owing > 0 and i.owing < ? and i.by_due < ? and i.kind <> 'PROFORMA')";
    demand(`${overdue.is ? '' : 'not '}${late}`, dayNumber(overdue.today), overdue.today);
  }

  const inNumber = `${dialect.position}(i.folded, ?) > 0`;
  if (numberContains) demand(inNumber, fold(numberContains));
  if (search?.text) {
    const name = '(select c.folded from index_customers c where c.id = i.customer_id)';
    demand(`(${inNumber} or ${dialect.position}(${name}, ?) > 0)`, fold(search.text), fold(search.text));
  }
  return { text: `case when ${terms.join(' and ')} then 1 else 0 end`, values };
}

/** False for what no key or code holds, and PostgreSQL would refuse. */
export function isPlain(text: string): boolean {
  return !/[\0\p{Cs}]/u.test(text);
}
