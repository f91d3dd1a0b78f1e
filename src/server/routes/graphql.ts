import { HeaderMap } from '@apollo/server';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { FormattedExecutionResult } from 'graphql';
import { fillPlaceholder, type Answer } from '../graphql/answer.js';
import { startApollo, toRequestError, type ApolloContext } from '../graphql/apollo.js';
import { isTooLongToLocate } from '../limits/document-limits.js';
import { InvalidDocument } from '../graphql/documents.js';
import { listErrorCodes } from '../errors.js';
import { streamPieces } from './downloads.js';
import { sendExplorer, wantsExplorer } from './explorer.js';
import type { ServerContext } from '../context.js';
import { abortOnDisconnect } from '../telemetry/requests.js';

/** GraphQL over HTTP at /graphql. */
export async function registerGraphql(app: FastifyInstance, server: ServerContext): Promise<void> {
  const apollo = await startApollo(server);
  app.addHook('onClose', () => apollo.stop());

  async function createApolloContext(
    request: FastifyRequest,
    reply: FastifyReply,
    text: unknown,
    onAnswer: ApolloContext['onAnswer'],
  ): Promise<ApolloContext> {
    const { id: requestId, logFields } = request;
    try {
      const identity = await server.authenticate(request.headers.authorization);
      logFields.caller = identity.viewer.name;
      const signal = abortOnDisconnect(reply);
      const document =
        typeof text === 'string' ? text : server.documents.find(readPersistedId(request))?.text;
      await server.limiters.awaitEntry(identity.viewer, document, request.bodyBytes ?? 0);
      try {
        if (typeof text === 'string') server.documents.prepare(text, identity.viewer);
      } catch (error) {
        // Apollo may find the same faults and report them in its usual way, unless locating them takes long.
        if (!(error instanceof InvalidDocument) || isTooLongToLocate(String(text))) throw error;
      }
      return { identity, requestId, logFields, signal, socket: request.raw.socket, onAnswer };
    } catch (thrown) {
      throw toRequestError(thrown, server, requestId);
    }
  }

  const { maxBodyBytes, maxBatchBytes } = server.config.limits;
  app.all('/graphql', { bodyLimit: Math.max(maxBodyBytes, maxBatchBytes) }, async (request, reply) => {
    if (server.config.explorer && wantsExplorer(request)) return sendExplorer(reply);
    const { method } = request;
    const { search, body } = readParameters(request);
    // This must be the very text that Apollo will read, or the limits would check another.
    const text = method === 'GET' ? new URLSearchParams(search).get('query') : body?.query;
    const headers = new HeaderMap();
    for (const [name, value] of Object.entries(request.headers)) headers.set(name, String(value));
    // Apollo would answer 406 only after it has run the operation, and so hide that a write was made.
    if (request.headers.accept) headers.set('accept', `${request.headers.accept}, application/json;q=0.001`);

    let answer: Answer | undefined;
    const response = await apollo.executeHTTPGraphQLRequest({
      httpGraphQLRequest: { method, headers, search, body },
      context: () => createApolloContext(request, reply, text, (given) => (answer = given)),
    });
    if (answer) reply.raw.once('close', answer.release);
    if (response.body.kind !== 'complete') throw new Error('The schema has no incremental delivery.');
    if (response.status && response.status >= 400) {
      const { errors = [] } = JSON.parse(response.body.string) as FormattedExecutionResult;
      request.logFields.errorCodes = listErrorCodes(errors);
    }
    for (const [name, value] of response.headers) reply.header(name, value);
    const pieces = answer?.large && fillPlaceholder(response.body.string, answer.large);
    return reply
      .code(response.status ?? 200)
      .header('cache-control', 'no-store')
      .send(pieces ? streamPieces(reply, pieces) : response.body.string);
  });
}

function readPersistedId({ body }: FastifyRequest): string {
  type Body = { extensions?: { persistedQuery?: { sha256Hash?: unknown } } } | null | undefined;
  const id = (body as Body)?.extensions?.persistedQuery?.sha256Hash;
  return typeof id === 'string' ? id : '';
}

/** Some clients send an empty `operationName` for none. */
function readParameters(request: FastifyRequest): { search: string; body: Record<string, unknown> | null } {
  const { url } = request;
  const search = url.includes('?') ? url.slice(url.indexOf('?')) : '';
  const body = request.body as Record<string, unknown> | null;
  if (body?.operationName === '') delete body.operationName;
  return { search: search.replace(/(?<=[?&])operationName=(&|$)/, ''), body };
}
