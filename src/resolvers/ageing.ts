import { locate } from '../connectors/locate.js';
import { GatewayError } from '../domain/errors.js';
import { encodeId } from '../domain/ids.js';
import { compareKeys, compareText } from '../domain/order.js';
import type { Resolvers } from '../generated/resolvers.js';
import { ageReceivables, DEFAULT_BUCKET_DAYS } from '../reports/ageing.js';
import { DEFAULT_PAGE_SIZE } from './paging.js';
import { customerWant, selectedFields, selectsCredit } from './selection.js';

export const ageingResolvers: Resolvers = {
  Query: {
    agedReceivables: (_, { filter, on, asOf, bucketDays, live }, context, info) =>
      ageReceivables(context, {
        filter: filter ?? {},
        on: on ?? undefined,
        asOf: asOf ?? undefined,
        bucketDays: bucketDays ?? DEFAULT_BUCKET_DAYS,
        live: live ?? false,
        byCustomer: selectedFields(info).some((field) => field === 'byCustomer' || field === 'customerCount'),
        withCredit: selectsCredit(info),
      }),
  },
  AgedReceivables: {
    customerCount: ({ customers }) => customers.length,
    byCustomer({ customers }, { first, after }, context) {
      const last = after ? locate(context, after, 'Customer') : undefined;
      if (last === null)
        throw new GatewayError('BAD_USER_INPUT', '"after" must be the customerId of an entry.');
      return customers
        .filter(
          ({ backend, key }) =>
            !last || (compareText(backend.id, last.backend.id) || compareKeys(key, last.key)) > 0,
        )
        .slice(0, first ?? DEFAULT_PAGE_SIZE);
    },
  },
  CustomerAgeing: {
    customerId: ({ backend, key }) => encodeId({ type: 'Customer', backend: backend.id, key }),
    customer: ({ backend, key }, _, context, info) => context.loadCustomer(backend, key, customerWant(info)),
    totals: (entry) => entry.totals(),
  },
};
