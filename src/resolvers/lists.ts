import type { GraphQLResolveInfo } from 'graphql';
import type { Invoice } from '../domain/invoice.js';
import { requireScope } from '../domain/viewer.js';
import type { QueryInvoicesArgs, Resolvers } from '../generated/resolvers.js';
import { listCustomers } from '../listing/customers.js';
import { listInvoices, type Page } from '../listing/invoices.js';
import type { RequestContext } from './context.js';
import { admitCustomer, admitInvoice } from './nodes.js';
import { DEFAULT_PAGE_SIZE, toPageInfo } from './paging.js';
import { customerPageWant, invoicePageNeeds } from './selection.js';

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
};
