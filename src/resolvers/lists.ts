import type { GraphQLResolveInfo } from 'graphql';
import { locate } from '../connectors/locate.js';
import { GatewayError } from '../domain/errors.js';
import { encodeId } from '../domain/ids.js';
import type { Invoice } from '../domain/invoice.js';
import { compareKeys, compareText } from '../domain/order.js';
import { requireScope } from '../domain/viewer.js';
import type { QueryInvoicesArgs, Resolvers } from '../generated/resolvers.js';
import { ageReceivables } from '../listing/ageing.js';
import { listCustomers } from '../listing/customers.js';
import { listInvoices, type Page } from '../listing/invoices.js';
import type { RequestContext } from './context.js';
import { admitCustomer, admitInvoice } from './nodes.js';
import { DEFAULT_PAGE_SIZE, toPageInfo } from './paging.js';
import { customerPageWant, customerWant, invoicePageNeeds, selectedFields } from './selection.js';

const DEFAULT_BUCKET_DAYS = [30, 60, 90];

export function invoicePage(
  { filter, sort, first, after, live }: Partial<QueryInvoicesArgs>,
  context: RequestContext,
  info: GraphQLResolveInfo,
): Promise<Page<Invoice>> {
  requireScope(context.viewer, 'read');
  if (live) context.demandLive();
  return listInvoices(context, {
    filter: filter ?? {},
    sort: sort ?? 'ISSUED_ON_DESC',
    first: first ?? DEFAULT_PAGE_SIZE,
    after,
    live: live ?? false,
    needs: invoicePageNeeds(info),
  });
}

export const listResolvers: Resolvers = {
  Query: {
    invoices: (_, args, context, info) => invoicePage(args, context, info),
    customers: (_, { filter, first, after, live }, context, info) =>
      listCustomers(context, {
        live: live ?? false,
        filter: filter ?? {},
        first: first ?? DEFAULT_PAGE_SIZE,
        after,
        want: customerPageWant(info),
      }),
    agedReceivables: (_, { filter, asOf, bucketDays, live }, context, info) =>
      ageReceivables(context, {
        filter: filter ?? {},
        asOf,
        bucketDays: bucketDays ?? DEFAULT_BUCKET_DAYS,
        live: live ?? false,
        byCustomer: selectedFields(info).some((field) => field === 'byCustomer' || field === 'customerCount'),
      }),
  },
  InvoiceConnection: {
    nodes: ({ rows }, _, { viewer }) =>
      rows.flatMap(({ backend, record }) => admitInvoice(viewer, backend, record) ?? []),
    edges: (page, _, { viewer }) =>
      page.rows.flatMap((row) => {
        const node = admitInvoice(viewer, row.backend, row.record);
        return node ? [{ node, cursor: page.cursorOf(row) }] : [];
      }),
    pageInfo: toPageInfo,
    totalCount: (page) => page.totalCount(),
    totals: async (page) => (await page.totals?.())?.map((sum) => ({ ...sum, amountDue: sum.open })) ?? null,
  },
  CustomerConnection: {
    nodes: ({ rows }, _, { viewer }) =>
      rows.flatMap(({ backend, record }) => admitCustomer(viewer, backend, record) ?? []),
    pageInfo: toPageInfo,
    totalCount: (page) => page.totalCount(),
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
