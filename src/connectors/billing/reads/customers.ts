import type { Customer } from '../../../domain/customer.js';
import { compareKeys } from '../../../domain/order.js';
import { containsText } from '../../../domain/text.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Connector } from '../../connector.js';
import type { BillingApi } from '../api.js';
import { toCustomer } from '../mappers/customer.js';
import type { Row } from '../wire.js';
import { walkById } from './walk-by-id.js';

const MIN_INVOICES_TO_CACHE = 500;
const KEEP_MS = 60_000;

/** Billing has no call for customers: each is known only from the copy on its newest invoice. */
export function customerReads(
  api: BillingApi,
): Pick<Connector, 'getCustomers' | 'listCustomers' | 'customerForCreate'> {
  let kept: { until: number; customers: Map<string, Customer> } | undefined;
  const recent = (): Map<string, Customer> | undefined =>
    kept && kept.until > Date.now() ? kept.customers : undefined;

  /** Reads the invoices until it has met all the `wanted` customers, or to the end. */
  async function collect(context: CallContext, wanted?: readonly string[]): Promise<Map<string, Customer>> {
    const customers = new Map<string, Customer>();
    let invoices = 0;
    for await (const { rows } of walkById(api, { descending: true }, context)) {
      invoices += rows.length;
      for (const row of rows) {
        const user = await api.loadUser(row, context);
        if (user && !customers.has(user.id)) customers.set(user.id, toCustomer(user));
      }
      if (wanted?.every((key) => customers.has(key))) return customers;
    }
    if (invoices > MIN_INVOICES_TO_CACHE) kept = { until: Date.now() + KEEP_MS, customers };
    return customers;
  }

  return {
    // A client with no invoice yet cannot be looked up, so Billing itself judges the id.
    customerForCreate: (key) => ({ key, externalId: key, name: `Client ${key}` }),

    async getCustomers(keys, _want, context) {
      const known = recent();
      const customers = known && keys.every((key) => known.has(key)) ? known : await collect(context, keys);
      return keys.map((key) => customers.get(key) ?? null);
    },

    async listCustomers({ nameContains, afterKey, limit }, context) {
      const all = recent() ?? (await context.once('customers', () => collect(context)));
      const found = [...all.values()]
        .filter(({ key }) => afterKey === null || compareKeys(key, afterKey) > 0)
        .filter(({ name }) => containsText(name, nameContains ?? ''))
        .sort((a, b) => compareKeys(a.key, b.key));
      return { customers: found.slice(0, limit), more: found.length > limit };
    },
  };
}

export async function findNewestInvoice(
  api: BillingApi,
  customerKey: string,
  context: CallContext,
): Promise<Row | undefined> {
  for await (const { rows } of walkById(api, { descending: true }, context)) {
    for (const row of rows) if ((await api.loadUser(row, context))?.id === customerKey) return row;
  }
  return undefined;
}
