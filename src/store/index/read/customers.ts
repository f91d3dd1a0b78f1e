import type { Customer } from '../../../domain/customer.js';
import { sortableKey } from '../../../domain/order.js';
import { foldText } from '../../../domain/search.js';
import { isIn, query, select } from '../../query.js';
import type { Row } from '../../tables.js';
import { toCustomer } from '../rows/customer.js';
import type { CustomerIndexQuery } from '../types.js';
import type { IndexRows } from './reading.js';
import { contains } from './search.js';

export async function selectCustomers(
  rows: IndexRows,
  keys: readonly string[],
): Promise<Map<string, Row<'customers'>>> {
  if (keys.length === 0) return new Map();
  const customers = query.selectFrom('customers').selectAll().where('index_id', '=', rows.indexId);
  const found = await select(rows, customers.where(isIn(rows, 'key', keys)));
  return new Map(found.map((row) => [row.key, row]));
}

export async function readCustomers(rows: IndexRows, keys: readonly string[]): Promise<Customer[]> {
  return [...(await selectCustomers(rows, keys)).values()]
    .filter((row) => row.external_id !== null)
    .map(toCustomer);
}

export async function readCustomerPage(
  rows: IndexRows,
  { keys, nameContains, afterKey, limit }: CustomerIndexQuery,
): Promise<Customer[]> {
  let page = query
    .selectFrom('customers')
    .selectAll()
    .where('index_id', '=', rows.indexId)
    .where('external_id', 'is not', null);
  if (keys) page = page.where(isIn(rows, 'key', keys));
  if (nameContains) page = page.where(contains(rows, 'search_text', foldText(nameContains)));
  if (afterKey !== null) page = page.where('sort_key', '>', sortableKey(afterKey));
  return (await select(rows, page.orderBy('sort_key').limit(limit))).map(toCustomer);
}

export async function hasUnnamedCustomers(rows: IndexRows): Promise<boolean> {
  const unnamed = query
    .selectFrom('customers')
    .select('key')
    .where('index_id', '=', rows.indexId)
    .where('name', 'is', null);
  return (await select(rows, unnamed.limit(1))).length > 0;
}
