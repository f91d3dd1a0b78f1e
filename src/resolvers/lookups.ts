import type { GraphQLResolveInfo } from 'graphql';
import { locate } from '../connectors/locate.js';
import { toError } from '../domain/errors.js';
import { encodeId } from '../domain/ids.js';
import { supportedActions } from '../domain/state-table.js';
import { hasScope, SCOPES } from '../domain/viewer.js';
import type { Resolvers } from '../generated/resolvers.js';
import { findByNumber } from '../listing/by-number.js';
import { requireBackend, selectBackends, todayAt } from '../listing/targets.js';
import type { RequestContext } from './context.js';
import { admitInvoice, type CustomerNode, type CustomerPaymentNode, type InvoiceNode } from './nodes.js';
import { customerWant, invoiceNeeds } from './selection.js';
import { loadPayment } from './stored.js';

export async function customerById(
  id: string,
  context: RequestContext,
  info: GraphQLResolveInfo,
): Promise<CustomerNode | null> {
  const found = locate(context, id, 'Customer');
  return found && context.loadCustomer(found.backend, found.key, customerWant(info));
}

export function nodeById(
  id: string,
  context: RequestContext,
  info: GraphQLResolveInfo,
): Promise<InvoiceNode | CustomerNode | CustomerPaymentNode | null> {
  const payment = locate(context, id, 'CustomerPayment');
  if (payment) return loadPayment(context, payment.backend, `${payment.key}:${payment.part}`);
  return locate(context, id, 'Customer')
    ? customerById(id, context, info)
    : context.invoiceById(id, invoiceNeeds(info).want);
}

export function typeOfNode(
  node: InvoiceNode | CustomerNode | CustomerPaymentNode,
): 'Invoice' | 'Customer' | 'CustomerPayment' {
  if ('allocations' in node) return 'CustomerPayment';
  return 'kind' in node ? 'Invoice' : 'Customer';
}

export const lookupResolvers: Resolvers = {
  Query: {
    node: (_, { id }, context, info) => nodeById(id, context, info),
    // Each entry fails alone. Its error is a value, since graphql-jit misplaces the null of a rejected entry.
    nodes: (_, { ids }, context, info) =>
      ids.map((id) => nodeById(id, context, info).catch(toError) as Promise<InvoiceNode | CustomerNode>),
    invoice: (_, { id }, context, info) => context.invoiceById(id, invoiceNeeds(info).want),
    customer: (_, { id }, context, info) => customerById(id, context, info),
    backends: (_, __, context) => selectBackends(context, null),
    viewer: (_, __, { viewer }) => ({
      name: viewer.name,
      scopes: SCOPES.filter((scope) => hasScope(viewer, scope)),
    }),
    async invoiceByNumber(_, args, context, info) {
      const backend = requireBackend(context, args.backend);
      if (args.number.trim() === '') return null;
      const invoice = await findByNumber(
        context,
        backend,
        args.number,
        invoiceNeeds(info).want(backend),
      ).catch((error: unknown) => Promise.reject(backend.toGatewayError(error)));
      return admitInvoice(context.viewer, backend, invoice);
    },
  },
  Node: { __resolveType: typeOfNode },
  Backend: {
    provider: ({ provider }) => provider.name.toUpperCase(),
    supportedActions: ({ connector }) => supportedActions(connector.stateTable),
    creatableKinds: ({ connector }) => [...connector.stateTable.creates],
    today: (backend, _, context) =>
      todayAt(context, backend).catch((error: unknown) => Promise.reject(backend.toGatewayError(error))),
    health: (backend) => backend.health(),
    customerId({ id, connector }, { externalId }) {
      const key = connector.customerKeyOf?.(externalId) ?? externalId;
      return connector.isKey('Customer', key) ? encodeId({ type: 'Customer', backend: id, key }) : null;
    },
  },
};
