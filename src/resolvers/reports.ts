import type { Resolvers } from '../generated/resolvers.js';
import { listDebtors } from '../reports/debtors.js';
import { nameDebtor, type FindName } from '../reports/names.js';
import { listOpenItems } from '../reports/open-items.js';
import { readRevenue } from '../reports/revenue.js';
import { rollForward } from '../reports/roll-forward.js';
import { readStatement } from '../reports/statement.js';
import type { RequestContext } from './context.js';
import { admitEntry } from './nodes.js';
import { DEFAULT_PAGE_SIZE } from './paging.js';
import { loadStoredCustomer, loadStoredCustomers, loadStoredInvoice } from './stored.js';

const MAX_REVENUE_ROWS = 10_000;
const STATEMENT_PAGE_SIZE = 250;

function findStoredName(context: RequestContext): FindName {
  return async (backend, key) => (await context.loaders(backend).index?.customer(key))?.name;
}

export const reportResolvers: Resolvers = {
  Query: {
    rollForward: (_, { from, to, filter }, context) =>
      rollForward(context, { from, to, filter: filter ?? {} }),
    statement: (_, { from, to, customers, currencies }, context) =>
      readStatement(context, { from, to, filter: { customers, currencies } }),
    debtors: (_, { currency, on, rates, filter, first, after }, context) =>
      listDebtors(context, {
        currency,
        on: on ?? undefined,
        rates,
        filter: filter ?? {},
        first: first ?? DEFAULT_PAGE_SIZE,
        after,
      }),
    openItems: (_, { currency, on, fromDays, toDays, filter, first, after }, context) =>
      listOpenItems(context, {
        currency,
        on: on ?? undefined,
        fromDays: fromDays ?? undefined,
        toDays: toDays ?? undefined,
        filter: filter ?? {},
        first: first ?? DEFAULT_PAGE_SIZE,
        after,
      }),
    revenue: (_, { from, to, groupBy, filter }, context) =>
      readRevenue(context, { from, to, groupBy, filter: filter ?? {}, maxRows: MAX_REVENUE_ROWS }),
  },
  Statement: {
    async lines(statement, { first, after }, { viewer }) {
      const { nodes, pageInfo } = await statement.lines({ first: first ?? STATEMENT_PAGE_SIZE, after });
      const admitted = nodes.flatMap(({ backend, entry: stored, balance }) => {
        const entry = admitEntry(viewer, backend, stored);
        return entry ? { entry, balance } : [];
      });
      return { nodes: admitted, pageInfo };
    },
  },
  DebtorConnection: { totalCount: (page) => page.totalCount() },
  Debtor: {
    name: (debtor, _, context) => nameDebtor(context, debtor, findStoredName(context)),
    customers: ({ accounts }, _, context, info) => loadStoredCustomers(context, accounts, info),
    overdue: async (debtor, _, context) => (await debtor.arrears(context)).overdue,
    oldestDueOn: async (debtor, _, context) => (await debtor.arrears(context)).oldestDueOn,
  },
  OpenItem: {
    invoice: ({ backend, invoiceKey }, _, context, info) =>
      loadStoredInvoice(context, backend, invoiceKey, info),
  },
  RevenueRow: {
    customer: ({ customer }, _, context, info) =>
      customer && loadStoredCustomer(context, customer.backend, customer.key, info),
  },
};
