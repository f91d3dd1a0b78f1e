import { encodeId } from '../domain/ids.js';
import { maySee } from '../domain/viewer.js';
import type { Resolvers } from '../generated/resolvers.js';
import { requireBackend, selectBackends } from '../listing/targets.js';
import type { InvoiceEventNode } from './nodes.js';
import { invoiceNeeds } from './selection.js';

export const changeResolvers: Resolvers = {
  Query: { changeCursor: (_, __, { sync }) => sync.feed.cursor() },
  Subscription: {
    invoiceChanged: {
      subscribe(_, { backends, after }, context) {
        const { sync, viewer, signal = new AbortController().signal } = context;
        const asked = new Set(selectBackends(context, backends).map(({ id }) => id));
        // A subscription to all backends takes in those that a reload adds.
        const wants = (id: string): boolean => context.hasBackend(id) && (!backends || asked.has(id));
        return sync.feed.subscribe({
          after: after ?? null,
          accepts: ({ backend, customerKey, draft }) =>
            wants(backend) && maySee(viewer, backend, customerKey) && (viewer.seesDrafts || !draft),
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
