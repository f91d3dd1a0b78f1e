import type { Connector } from 'invoice-gateway';
import type { AcmeApi } from '../api.js';
import { toCustomer } from '../mappers/customer.js';

export function customerReads(api: AcmeApi): Pick<Connector, 'getCustomers' | 'listCustomers'> {
  return {
    async getCustomers(keys, _want, context) {
      const byKey = new Map((await api.customers(context)).map((it) => [it.id, toCustomer(it)]));
      return keys.map((key) => byKey.get(key) ?? null);
    },
    async listCustomers(_query, context) {
      return { customers: (await api.customers(context)).map(toCustomer), more: false };
    },
  };
}
