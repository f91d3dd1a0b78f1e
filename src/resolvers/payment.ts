import { encodePaymentId } from '../domain/ids.js';
import { paymentKeyOfShare } from '../domain/payments.js';
import { isStaff } from '../domain/viewer.js';
import type { Resolvers } from '../generated/resolvers.js';
import { listPayments } from '../listing/records.js';
import { admitPayment } from './nodes.js';
import { DEFAULT_PAGE_SIZE, toPageInfo } from './paging.js';
import { loadStoredCustomer, loadStoredInvoice, loadPayment } from './stored.js';

export const paymentResolvers: Resolvers = {
  Query: {
    payments: (_, { filter, sort, first, after }, context) =>
      listPayments(context, {
        filter: filter ?? {},
        byAmount: sort === 'AMOUNT_DESC',
        first: first ?? DEFAULT_PAGE_SIZE,
        after,
      }),
  },
  CustomerPaymentConnection: {
    nodes: ({ rows }, _, { viewer }) =>
      rows.flatMap(({ backend, record }) => admitPayment(viewer, backend, record) ?? []),
    pageInfo: toPageInfo,
    totalCount: (page) => page.totalCount(),
    totals: async (page) =>
      (await page.totals?.())?.map((sum) => ({ ...sum, amount: sum.total, unapplied: sum.open })) ?? null,
  },
  CustomerPayment: {
    id: ({ source, key }) => encodePaymentId(source.id, key),
    backend: ({ source }) => source,
    customer: ({ source, customerKey }, _, context, info) =>
      loadStoredCustomer(context, source, customerKey, info),
    reference: ({ reference, shared }, _, { viewer }) => (shared && !isStaff(viewer) ? null : reference),
    allocations: ({ source, allocations }) => allocations.map((allocation) => ({ source, ...allocation })),
  },
  PaymentAllocation: {
    invoice: ({ source, invoiceKey }, _, context, info) =>
      loadStoredInvoice(context, source, invoiceKey, info),
  },
  Payment: {
    source(payment, _, context) {
      const { source, key, customerKey = null } = payment.owner;
      const invoice = { key, customerKey, currency: payment.amount.currency };
      return loadPayment(context, source, paymentKeyOfShare(invoice, payment));
    },
  },
};
