import { encodeId } from '../domain/ids.js';
import { money } from '../domain/money.js';
import type { Resolvers } from '../generated/resolvers.js';
import { listEntries } from '../listing/records.js';
import { admitEntry } from './nodes.js';
import { DEFAULT_PAGE_SIZE, toPageInfo } from './paging.js';
import { loadPayment, loadStoredCustomer, loadStoredInvoice } from './stored.js';

export const entryResolvers: Resolvers = {
  Query: {
    receivableEntries: (_, { filter, first, after }, context) =>
      listEntries(context, { filter: filter ?? {}, first: first ?? DEFAULT_PAGE_SIZE, after }),
  },
  ReceivableEntryConnection: {
    nodes: ({ rows }, _, { viewer }) =>
      rows.flatMap(({ backend, record }) => admitEntry(viewer, backend, record) ?? []),
    pageInfo: toPageInfo,
  },
  ReceivableEntry: {
    id: ({ source, origin, key }) =>
      encodeId({ type: 'ReceivableEntry', backend: source.id, key: origin, part: key }),
    backend: ({ source }) => source,
    amount: ({ amount, currency }) => money(amount, currency),
    customer: ({ source, customerKey }, _, context, info) =>
      loadStoredCustomer(context, source, customerKey, info),
    invoice: ({ source, invoiceKey }, _, context, info) =>
      loadStoredInvoice(context, source, invoiceKey, info),
    payment: ({ source, paymentKey }, _, context) =>
      paymentKey === null ? null : loadPayment(context, source, paymentKey),
  },
};
