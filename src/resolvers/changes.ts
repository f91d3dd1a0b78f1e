import { GatewayError } from '../domain/errors.js';
import { encodeId } from '../domain/ids.js';
import { maySee, type Viewer } from '../domain/viewer.js';
import type { Resolvers } from '../generated/resolvers.js';
import { readBooks, selectBooks } from '../listing/books.js';
import { reportOf } from '../listing/report.js';
import { requireBackend, selectBackends } from '../listing/targets.js';
import type { ChangeEvent, RecordType } from '../store/events.js';
import { recordIdOf } from '../sync/feed.js';
import type { InvoiceEventNode } from './nodes.js';
import { invoiceNeeds } from './selection.js';
import { loadPayment, loadStoredCustomer, loadStoredInvoice } from './stored.js';

const DEFAULT_PAGE_SIZE = 100;

function mayHear(viewer: Viewer, { backend, customerKey, draft }: ChangeEvent): boolean {
  return maySee(viewer, backend, customerKey) && (viewer.seesDrafts || !draft);
}

export const changeResolvers: Resolvers = {
  Query: {
    changeCursor: (_, __, { sync }) => sync.feed.cursor(),
    async changes(_, { after, first, backends: ids, types }, context) {
      const backends = selectBackends(context, ids);
      function accepts(event: ChangeEvent): boolean {
        const { type = 'INVOICE', backend } = event;
        if (!backends.some(({ id }) => id === backend)) return false;
        if (type !== 'RESET') return (types?.includes(type) ?? true) && mayHear(context.viewer, event);
        const advice = 'Take a new `changeCursor`, read the records again, and go on after it.';
        throw new GatewayError('CURSOR_EXPIRED', `The index of backend "${backend}" was rebuilt. ${advice}`, {
          backend,
        });
      }
      const request = { after, first: first ?? DEFAULT_PAGE_SIZE, accepts };
      return { ...(await context.readStore(() => context.sync.feed.page(request))), backends };
    },
  },
  ChangeConnection: {
    nodes: ({ events }) => events,
    pageInfo: ({ events, endCursor, hasNextPage }) => ({
      hasNextPage,
      hasPreviousPage: true,
      startCursor: events[0]?.cursor ?? null,
      endCursor,
    }),
    sources: ({ backends }, _, context) =>
      selectBooks(context, { backends: backends.map(({ id }) => id) }).map(async (target) => {
        const coverage = await readBooks(context, target, () => Promise.resolve());
        return reportOf(context.viewer, target.backend, coverage, coverage);
      }),
  },
  Change: {
    type: ({ type = 'INVOICE' }) => type as RecordType,
    recordId: recordIdOf,
    backend: ({ backend }, _, context) => requireBackend(context, backend),
    occurredAt: ({ occurredAt }) => new Date(occurredAt),
    record({ type, key, deleted, backend: id }, _, context, info) {
      if (deleted) return null;
      const backend = requireBackend(context, id);
      if (type === 'PAYMENT') return loadPayment(context, backend, key);
      return (type === 'CUSTOMER' ? loadStoredCustomer : loadStoredInvoice)(context, backend, key, info);
    },
  },
  Subscription: {
    invoiceChanged: {
      subscribe(_, { backends, after }, context) {
        const { sync, viewer, signal = new AbortController().signal } = context;
        const asked = new Set(selectBackends(context, backends).map(({ id }) => id));
        // A subscription to all backends takes in those that a reload adds.
        const wants = (id: string): boolean => context.hasBackend(id) && (!backends || asked.has(id));
        return sync.feed.subscribe({
          after: after ?? null,
          accepts: (event) => !event.type && !event.loaded && wants(event.backend) && mayHear(viewer, event),
          signal,
        });
      },
      resolve: (event: InvoiceEventNode) => event,
    },
  },
  InvoiceEvent: {
    invoiceId: ({ backend, key }) => encodeId({ type: 'Invoice', backend, key }),
    invoice(event, _, context, info) {
      if (event.deleted) return null;
      const backend = requireBackend(context, event.backend);
      return context.loadInvoice(backend, event.key, invoiceNeeds(info).want(backend));
    },
    backend: ({ backend }, _, context) => requireBackend(context, backend),
    occurredAt: ({ occurredAt }) => new Date(occurredAt),
  },
  Backend: { index: (backend, _, { sync }) => sync.status(backend) },
};
