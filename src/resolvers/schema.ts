import { readdirSync } from 'node:fs';
import { makeExecutableSchema } from '@graphql-tools/schema';
import type { IResolvers } from '@graphql-tools/utils';
import type { GraphQLSchema } from 'graphql';
import type { Provider } from '../connectors/connector.js';
import { readSchemaFile, SCHEMA_FOLDER } from '../connectors/schema-file.js';
import { createCommands } from '../writes/commands/index.js';
import { bankResolvers } from './bank.js';
import { batchResolvers } from './batch.js';
import { ageingResolvers } from './ageing.js';
import { catalogResolvers } from './catalog.js';
import { changeResolvers } from './changes.js';
import { customerGroupResolvers } from './customer-groups.js';
import { customerResolvers } from './customer.js';
import { entryResolvers } from './entry.js';
import { documentResolvers } from './document.js';
import { federationResolvers, federationTypeDefs } from './federation.js';
import { guardSchema } from './guards.js';
import { invoiceResolvers } from './invoice.js';
import { listResolvers } from './lists.js';
import { lookupResolvers } from './lookups.js';
import { mutationResolvers, resolveWrite } from './mutations.js';
import { paymentResolvers } from './payment.js';
import { providerResolvers } from './provider-types.js';
import { reportResolvers } from './reports.js';
import { createScalars } from './scalars.js';

/** The core's SDL and each provider's, with their resolvers. */
export function buildSchema(
  providers: readonly Provider[],
  { maxDecimalDigits = 40, federation = false }: { maxDecimalDigits?: number; federation?: boolean } = {},
): GraphQLSchema {
  const coreFiles = readdirSync(SCHEMA_FOLDER).filter((name) => name.endsWith('.graphql'));
  const writes = Object.keys(createCommands(providers)).map((name) => [name, resolveWrite] as const);
  const schema = makeExecutableSchema({
    typeDefs: [
      ...coreFiles.sort().map(readSchemaFile),
      ...providers.map((provider) => provider.typeDefs),
      ...(federation ? [federationTypeDefs] : []),
    ],
    // Positions in the SDL would keep all its tokens in memory.
    noLocation: true,
    resolvers: [
      createScalars(maxDecimalDigits),
      lookupResolvers,
      listResolvers,
      invoiceResolvers,
      customerResolvers,
      documentResolvers,
      mutationResolvers,
      bankResolvers,
      catalogResolvers,
      batchResolvers,
      changeResolvers,
      paymentResolvers,
      entryResolvers,
      ageingResolvers,
      reportResolvers,
      customerGroupResolvers,
      federation ? federationResolvers : {},
      { Mutation: Object.fromEntries(writes) },
      ...providers.map(providerResolvers),
    ] as IResolvers[],
  });
  return guardSchema(schema);
}
