import type { Backend } from '../connectors/backend.js';
import { unwrap } from '../connectors/batch.js';
import type { CustomerPage, CustomerQuery } from '../connectors/connector.js';
import type { Customer } from '../domain/customer.js';
import { BackendError } from '../domain/errors.js';
import { compareKeys } from '../domain/order.js';
import { findsByName } from '../domain/search.js';
import type { CallContext } from '../upstream/call-context.js';

const LARGE_PAGE = 250;

/** One backend's next matching customers in key order: at least `limit`, unless there are no more. */
export async function readCustomers(
  { connector }: Backend,
  { keys, ...query }: CustomerQuery & { keys: readonly string[] | undefined },
  context: CallContext,
  problems: string[],
): Promise<Customer[]> {
  async function readPage(afterKey: string | null, limit: number): Promise<CustomerPage> {
    if (!keys) return connector.listCustomers({ ...query, afterKey, limit }, context);
    const known = keys.filter((key) => connector.isKey('Customer', key));
    const results = await connector.getCustomers(known, query.want, context);
    return { customers: results.flatMap((result) => unwrap(result) ?? []), more: false };
  }

  const found = new Map<string, Customer>();
  let { afterKey } = query;
  for (let limit = Math.min(query.limit, LARGE_PAGE + 1); found.size < query.limit; limit = LARGE_PAGE) {
    const page = await readPage(afterKey, limit);
    problems.push(...(page.problems ?? []));
    const from = afterKey;
    const rows = page.customers
      .filter(({ key }) => from === null || compareKeys(key, from) > 0)
      .sort((a, b) => compareKeys(a.key, b.key));
    for (const row of rows) if (findsByName(row.name, query.nameContains ?? '')) found.set(row.key, row);
    if (!page.more) break;
    afterKey = rows.at(-1)?.key ?? null;
    if (afterKey === null) {
      throw new BackendError(
        'BACKEND_BAD_REPLY',
        'Its list of customers says that more follows, yet does not move on.',
      );
    }
  }
  return [...found.values()];
}
