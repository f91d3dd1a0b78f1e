import { findBackend } from '../connectors/locate.js';
import { Refusal } from '../domain/errors.js';
import type { Resolvers, UserError } from '../generated/resolvers.js';
import { deleteGroup, listGroups, loadGroups, saveGroup } from '../reports/groups.js';
import { suggestGroups } from '../reports/suggestions.js';
import type { CustomerGroup, GroupMember } from '../store/customer-groups.js';
import type { RequestContext } from './context.js';
import { toProblem } from './mutations.js';
import { DEFAULT_PAGE_SIZE } from './paging.js';
import { loadStoredCustomers } from './stored.js';

async function toPayload(
  change: Promise<CustomerGroup | null>,
): Promise<{ group: CustomerGroup | null; userErrors: UserError[] }> {
  try {
    return { group: await change, userErrors: [] };
  } catch (error) {
    if (error instanceof Refusal) return { group: null, userErrors: [toProblem(error)] };
    throw error;
  }
}

async function exists(context: RequestContext, member: GroupMember): Promise<boolean> {
  const backend = findBackend(context, member.backend);
  if (!backend) return false;
  const stored = await context.loaders(backend).index?.customer(member.key);
  return Boolean(stored ?? (await context.loadCustomer(backend, member.key, new Set())));
}

export const customerGroupResolvers: Resolvers = {
  Query: {
    customerGroup: async (_, { id }, context) => (await loadGroups(context, [id]))[0] ?? null,
    customerGroups: (_, { first, after }, context) =>
      listGroups(context, { first: first ?? DEFAULT_PAGE_SIZE, after }),
    customerGroupSuggestions: (_, { first, backends }, context) =>
      suggestGroups(context, { first: first ?? DEFAULT_PAGE_SIZE, backends }),
  },
  Mutation: {
    customerGroupSave: (_, { input }, context) =>
      toPayload(saveGroup(context, input, (member) => exists(context, member))),
    customerGroupDelete: (_, { input }, context) => toPayload(deleteGroup(context, input)),
  },
  CustomerGroup: {
    customers({ members }, _, context, info) {
      const visible = members.flatMap(({ backend: id, key }) => {
        const backend = findBackend(context, id);
        return backend ? { backend, key } : [];
      });
      return loadStoredCustomers(context, visible, info);
    },
  },
  CustomerGroupSuggestion: {
    customers: ({ members }, _, context, info) => loadStoredCustomers(context, members, info),
  },
};
