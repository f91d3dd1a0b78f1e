import type { Backend } from '../connectors/backend.js';
import { GatewayError, Refusal } from '../domain/errors.js';
import { requireScope } from '../domain/viewer.js';
import type { Resolvers, ResolversTypes } from '../generated/resolvers.js';
import { PENDING_STATES, type ItemState } from '../store/batch-rows.js';
import type { Operation } from '../store/store.js';
import type { BatchProgress } from '../writes/batches/batches.js';
import { affectedInvoiceKeys } from '../writes/operation.js';
import type { RequestContext } from './context.js';
import { toProblem } from './mutations.js';
import type { BatchItemNode } from './nodes.js';
import { customerWant, invoiceNeeds } from './selection.js';

const countOf =
  (...states: ItemState[]) =>
  ({ counts }: BatchProgress): number =>
    states.reduce((total, state) => total + (counts[state] ?? 0), 0);
const countPending = countOf(...PENDING_STATES);

async function toPayload(work: Promise<BatchProgress>): Promise<Awaited<ResolversTypes['BatchPayload']>> {
  try {
    return { batch: await work, userErrors: [] };
  } catch (error) {
    if (error instanceof Refusal) return { batch: null, userErrors: [toProblem(error)] };
    throw error;
  }
}

/** One's own records are those that the single mutation's payload would show, so they need no `read` scope. */
function findWritten(
  { state, operation }: BatchItemNode,
  context: RequestContext,
): [Operation, Backend] | [] {
  if (operation && operation.caller !== context.viewer.name) requireScope(context.viewer, 'read');
  const backend = operation && context.backends.get(operation.backend);
  return state === 'SUCCEEDED' && operation && backend ? [operation, backend] : [];
}

export const batchResolvers: Resolvers = {
  Query: {
    batch: (_, { id }, { batches, viewer }) => batches.find(viewer, id),
    batches: (_, { first }, { batches, viewer }) => batches.list(viewer, first ?? 25),
  },
  Mutation: {
    batchStart: (_, { input }, context) => toPayload(context.batches.start(context, input)),
    batchCancel: (_, { input }, { batches, viewer }) => toPayload(batches.cancel(viewer, input.id)),
  },
  Batch: {
    idempotencyKey: ({ key }) => key,
    done: (batch) => countPending(batch) === 0,
    total: ({ counts }) => Object.values(counts).reduce((total, count) => total + count, 0),
    pending: countPending,
    succeeded: countOf('SUCCEEDED'),
    failed: countOf('FAILED'),
    uncertain: countOf('UNCERTAIN'),
    cancelled: countOf('CANCELLED'),
    createdAt: ({ createdAt }) => new Date(createdAt),
    cancelledAt: ({ cancelledAt }) => (cancelledAt === null ? null : new Date(cancelledAt)),
    async items(batch, { states, first, after }, { batches }) {
      if (after && !/^\d{1,9}$/.test(after))
        throw new GatewayError('BAD_USER_INPUT', '"after" is not a cursor of this list.');
      const size = first ?? 100;
      const found = await batches.items(batch, {
        states: states?.flatMap((state): readonly ItemState[] =>
          state === 'PENDING' ? PENDING_STATES : [state],
        ),
        after: after ? Number(after) : -1,
        limit: size + 1,
      });
      // Read here for the whole page, so that its invoices are then asked for together.
      const nodes = await Promise.all(
        found
          .slice(0, size)
          .map(async (item) => ({ ...item, operation: await batches.findOperation(batch, item) })),
      );
      const pageInfo = {
        hasNextPage: found.length > size,
        hasPreviousPage: Boolean(after),
        startCursor: nodes[0]?.position.toString() ?? null,
        endCursor: nodes.at(-1)?.position.toString() ?? after ?? null,
      };
      return { nodes, pageInfo };
    },
  },
  BatchItem: {
    index: ({ position }) => position,
    state: ({ state }) => (state === 'WAITING' || state === 'READY' ? 'PENDING' : state),
    operation: ({ operation }) => (operation ? { ...operation, replayed: false } : null),
    invoice(item, _, context, info) {
      const [operation, backend] = findWritten(item, context);
      const key = operation && affectedInvoiceKeys(operation)[0];
      return backend && key ? context.loadInvoice(backend, key, invoiceNeeds(info).want(backend)) : null;
    },
    customer(item, _, context, info) {
      const [operation, backend] = findWritten(item, context);
      const key = operation?.progress.result?.customerKey;
      return backend && key ? context.loadCustomer(backend, key, customerWant(info)) : null;
    },
    userErrors: ({ result: { error } }) => (error ? [toProblem(error)] : []),
    warnings: ({ result: { warnings = [] } }) => warnings.map((warning) => toProblem(warning)),
  },
};
