import type { ApolloServerPlugin, BaseContext } from '@apollo/server';
import { printSchema, type GraphQLSchema } from 'graphql';

export function isReportingOn({ env } = process): boolean {
  return Boolean(env.APOLLO_KEY && (env.APOLLO_GRAPH_REF || env.APOLLO_GRAPH_ID));
}

/** Apollo's reporting, switched on by its usual variables. Nothing of a customer's data is in a report. */
export async function reportingPlugins<T extends BaseContext>(
  schema: GraphQLSchema,
): Promise<ApolloServerPlugin<T>[]> {
  const { env } = process;
  if (!isReportingOn()) return [];
  const { ApolloServerPluginUsageReporting } = await import('@apollo/server/plugin/usageReporting');
  const usage = ApolloServerPluginUsageReporting<T>({
    endpointUrl: env.APOLLO_USAGE_REPORTING_INGRESS_URL,
    sendVariableValues: { none: true },
    sendHeaders: { none: true },
    sendErrors: { masked: true },
    sendUnexecutableOperationDocuments: false,
    // Timing each field would wrap every resolver.
    fieldLevelInstrumentation: 0,
  });
  if (env.APOLLO_SCHEMA_REPORTING !== 'true') return [usage];
  const { ApolloServerPluginSchemaReporting } = await import('@apollo/server/plugin/schemaReporting');
  const schemaReporting = ApolloServerPluginSchemaReporting({
    endpointUrl: env.APOLLO_SCHEMA_REPORTING_URL,
    initialDelayMaxMs: 1_000,
    // Apollo takes a server with its own executor for a supergraph, and would report that one's empty SDL.
    overrideReportedSchema: printSchema(schema),
  });
  return [usage, schemaReporting];
}
