import {
  getNamedType,
  isLeafType,
  Kind,
  parse,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
} from 'graphql';
import type { Backend } from '../connectors/backend.js';
import type { Provider } from '../connectors/connector.js';
import { GatewayError } from '../domain/errors.js';
import { maySee, requireScope } from '../domain/viewer.js';
import { requireBackend } from '../listing/targets.js';
import type { RequestContext } from './context.js';
import type { InvoiceNode, Owner } from './nodes.js';
import { customerWant, invoiceNeeds } from './selection.js';

// Connectors give plain values for their own types and never see the viewer. Links between records are
// followed here, through the same loaders and the same access check as everywhere else.

interface Origin {
  backend: Backend;
  invoice: InvoiceNode | undefined;
}

const ORIGIN = Symbol('origin');
const OWNED_TYPES = new Set(['InvoiceLine', 'Payment', 'Discount', 'Deposit', 'CostCenter']);

type Values = Record<string, unknown>;
type OwnValue = Values & { [ORIGIN]: Origin };
type Resolver<Parent> = GraphQLFieldResolver<Parent, RequestContext, Values>;

export function withOrigin(value: object, origin: Origin): object {
  return { ...value, [ORIGIN]: origin };
}

/** Resolvers for the types and queries that a provider's SDL adds. */
export function providerResolvers(provider: Provider): Record<string, Record<string, Resolver<OwnValue>>> {
  const resolvers: Record<string, Record<string, Resolver<OwnValue>>> = {};
  for (const definition of parse(provider.typeDefs).definitions) {
    const isQuery = definition.kind === Kind.OBJECT_TYPE_EXTENSION && definition.name.value === 'Query';
    if (!isQuery && definition.kind !== Kind.OBJECT_TYPE_DEFINITION) continue;
    const resolve = isQuery ? resolveQuery(provider) : resolveField;
    const fields = (definition.fields ?? []).map((field) => [field.name.value, resolve] as const);
    resolvers[definition.name.value] = { ...resolvers[definition.name.value], ...Object.fromEntries(fields) };
  }
  return resolvers;
}

const resolveField: Resolver<OwnValue> = (parent, args, context, info) => {
  const origin = parent[ORIGIN];
  const { backend, invoice } = origin;
  const load = backend.connector.fields?.[info.parentType.name]?.[info.fieldName];
  if (!load) return present(parent[info.fieldName], origin, context, info);
  return load({ parent, args, invoice, context: context.calls(backend) }).then(
    (value) => present(value, origin, context, info),
    (error: unknown) => Promise.reject(backend.toGatewayError(error)),
  );
};

function resolveQuery(provider: Provider): Resolver<unknown> {
  return async (_, args, context, info) => {
    const backend = requireBackend(context, String(args.backend));
    const query = backend.provider === provider ? backend.connector.queries?.[info.fieldName] : undefined;
    if (!query) {
      const message = `Backend "${backend.id}" is ${backend.provider.title}, and ${info.fieldName} is for ${provider.title}.`;
      throw new GatewayError('BAD_USER_INPUT', message);
    }
    const found = await query(args as never, context.calls(backend)).catch((error: unknown) =>
      Promise.reject(backend.toGatewayError(error)),
    );
    const isLink = ['Invoice', 'Customer'].includes(getNamedType(info.returnType).name);
    const visible = (value: unknown): boolean =>
      isLink || maySee(context.viewer, backend.id, customerKeyOf(value));
    const shown = Array.isArray(found) ? found.filter(visible) : visible(found) ? found : null;
    return present(shown, { backend, invoice: undefined }, context, info);
  };
}

function customerKeyOf(value: unknown): string | null {
  const key = (value as Values | null | undefined)?.customerKey;
  return typeof key === 'string' ? key : null;
}

function present(value: unknown, origin: Origin, context: RequestContext, info: GraphQLResolveInfo): unknown {
  const type = getNamedType(info.returnType);
  if (value === null || value === undefined) return null;
  if (isLeafType(type) || type.name === 'Money') return value;
  if (Array.isArray(value)) {
    // A link to a record that is missing, or someone else's, leaves no gap to count.
    const items = Promise.all(value.map((item) => present(item, origin, context, info)));
    return items.then((all) => all.filter((item) => item !== null));
  }
  const { backend, invoice } = origin;
  if (type.name === 'Customer') return context.loadCustomer(backend, value as string, customerWant(info));
  if (type.name === 'Invoice') {
    requireScope(context.viewer, 'read');
    return context.loadInvoice(backend, value as string, invoiceNeeds(info).want(backend));
  }
  if (!OWNED_TYPES.has(type.name)) return withOrigin(value, origin);
  // Below one of the provider's own queries there is no invoice, and such an id names nothing to change.
  const owner: Owner = invoice ?? { source: backend, key: customerKeyOf(value) ?? '-' };
  return { ...value, owner };
}
