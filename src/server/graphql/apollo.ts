import type { Socket } from 'node:net';
import { ApolloServer, type ApolloServerOptions } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
} from '@apollo/server/plugin/disabled';
import { GraphQLError, OperationTypeNode, type ExecutionResult } from 'graphql';
import { GatewayError } from '../../domain/errors.js';
import { reportingPlugins } from '../telemetry/apollo-reporting.js';
import type { Identity } from '../auth/authenticate.js';
import type { Answer } from './answer.js';
import { InvalidDocument, MAX_ERRORS, type Prepared } from './documents.js';
import type { OperationRequest } from './operations.js';
import { listErrorCodes, maskError, toHttpHead, truncateMessage } from '../errors.js';
import type { ServerContext } from '../context.js';
import type { RequestLogFields } from '../telemetry/requests.js';

/** Apollo's context for one HTTP request. The resolvers' own is made once the operation is admitted. */
export interface ApolloContext {
  identity: Identity;
  requestId: string;
  signal: AbortSignal;
  logFields: RequestLogFields;
  socket: Socket;
  waitMs: number | undefined;
  /** Set where the request has a valid text. */
  prepared: Prepared | undefined;
  /** Set where the operation has run already, and Apollo is only to present its errors. */
  result?: ExecutionResult;
  /** Hands the route what it needs to send the answer. */
  onAnswer: (answer: Answer) => void;
}

type ApolloGateway = NonNullable<ApolloServerOptions<ApolloContext>['gateway']>;
type ApolloExecutor = NonNullable<Awaited<ReturnType<ApolloGateway['load']>>['executor']>;

/** The error with which Apollo answers a whole request, under the right HTTP status. */
export function toRequestError(thrown: unknown, { logger }: ServerContext, requestId: string): GraphQLError {
  if (thrown instanceof GatewayError) {
    return new GraphQLError(thrown.message, {
      extensions: { ...thrown.extensions, http: toHttpHead(thrown) },
    });
  }
  if (thrown instanceof InvalidDocument)
    return new GraphQLError(thrown.message, { extensions: { code: thrown.code, http: { status: 400 } } });
  const { message, extensions } = maskError(thrown, logger, requestId);
  return new GraphQLError(message, { extensions: { ...extensions, http: { status: 500 } } });
}

export async function startApollo(server: ServerContext): Promise<ApolloServer<ApolloContext>> {
  const { documents, services, logger } = server;
  // Both of Apollo's caches are backed by the gateway's document cache. It puts a prefix that ends in a colon before each id.
  const readOnlyCache = <T>(read: (id: string) => T | undefined): Cache<T> => ({
    get: (key) => Promise.resolve(read(key.slice(key.indexOf(':') + 1))),
    set: () => Promise.resolve(),
    delete: () => Promise.resolve(),
  });
  const executor = createExecutor(server);
  const apollo = new ApolloServer<ApolloContext>({
    // `gateway` is the only place where Apollo takes another executor.
    gateway: {
      onSchemaLoadOrUpdate(announce) {
        announce({ apiSchema: services.schema, coreSupergraphSdl: '' });
        return () => undefined;
      },
      load: () => Promise.resolve({ executor }),
      stop: () => Promise.resolve(),
    },
    documentStore: readOnlyCache((id) => documents.find(id)?.document),
    persistedQueries: { cache: readOnlyCache((id) => documents.find(id)?.text) },
    validationOptions: { maxErrors: MAX_ERRORS },
    // A browser sends none of these to another origin without a preflight.
    csrfPrevention: {
      requestHeaders: ['authorization', 'apollo-require-preflight', 'x-apollo-operation-name'],
    },
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    formatError: truncateMessage,
    logger,
    plugins: [
      ApolloServerPluginCacheControlDisabled(),
      // A subgraph would otherwise wrap every resolver for a trace that our executor never fills.
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ...(await reportingPlugins<ApolloContext>(services.schema)),
    ],
  });
  await apollo.start();
  return apollo;
}

interface Cache<T> {
  get(key: string): Promise<T | undefined>;
  set(): Promise<void>;
  delete(): Promise<void>;
}

function createExecutor(server: ServerContext): ApolloExecutor {
  return async ({ context, queryHash, source, request }): Promise<ExecutionResult> => {
    const own = context as ApolloContext;
    return (
      own.result ??
      runOperation(server, own, request, () => {
        server.documents.requireListed(queryHash, own.identity.viewer);
        return server.documents.find(queryHash) ?? server.documents.prepare(source, own.identity.viewer);
      })
    );
  };
}

/** Runs a query or a mutation that came over HTTP. It never rejects. */
export async function runOperation(
  server: ServerContext,
  { identity, requestId, signal, logFields, socket, waitMs, prepared: known, onAnswer }: ApolloContext,
  { operationName, variables }: Partial<Pick<OperationRequest, 'operationName' | 'variables'>>,
  prepare: () => Prepared,
): Promise<ExecutionResult> {
  try {
    const prepared = known ?? prepare();
    const admitted = server.admit({
      prepared,
      operationName,
      variables,
      identity,
      requestId,
      signal,
      socket,
      waitMs,
    });
    if ('errors' in admitted) return logErrorCodes(admitted, logFields);
    const { name, type, cost } = admitted;
    if (type === OperationTypeNode.SUBSCRIPTION)
      throw new GatewayError(
        'BAD_USER_INPUT',
        'A subscription needs a WebSocket to this address (graphql-ws).',
      );
    logFields.operation = name;
    logFields.cost = cost.requested;
    const answer = await admitted.execute();
    onAnswer(answer);
    return logErrorCodes(answer.result, logFields);
  } catch (error) {
    return logErrorCodes({ errors: [toRequestError(error, server, requestId)] }, logFields);
  }
}

function logErrorCodes(result: ExecutionResult, logFields: RequestLogFields): ExecutionResult {
  if (result.errors) logFields.errorCodes = listErrorCodes(result.errors);
  return result;
}
