import { setImmediate as yieldTurn } from 'node:timers/promises';
import { HeaderMap } from '@apollo/server';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { FormattedExecutionResult } from 'graphql';
import { LRUCache } from 'lru-cache';
import { fillPlaceholder, SMALL_BYTES, type Answer } from '../graphql/answer.js';
import { runOperation, startApollo, toRequestError, type ApolloContext } from '../graphql/apollo.js';
import { isTooLongToLocate } from '../limits/document-limits.js';
import { InvalidDocument, type Prepared } from '../graphql/documents.js';
import { listErrorCodes } from '../errors.js';
import { streamPieces } from './downloads.js';
import { sendExplorer, wantsExplorer } from './explorer.js';
import type { ServerContext } from '../context.js';
import { isReportingOn } from '../telemetry/apollo-reporting.js';
import { abortOnDisconnect } from '../telemetry/requests.js';

/** GraphQL over HTTP at /graphql. */
export async function registerGraphql(app: FastifyInstance, server: ServerContext): Promise<void> {
  const apollo = await startApollo(server);
  // Apollo adds a request to its report one turn after the answer, and sends the report when it stops.
  app.addHook('onClose', () => yieldTurn().then(() => apollo.stop()));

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
      let prepared: Prepared | undefined;
      try {
        if (typeof text === 'string') prepared = server.documents.prepare(text, identity.viewer);
      } catch (error) {
        // Apollo may find the same faults and report them in its usual way, unless locating them takes long.
        if (!(error instanceof InvalidDocument) || isTooLongToLocate(String(text))) throw error;
      }
      const { socket } = request.raw;
      return {
        identity,
        requestId,
        logFields,
        signal,
        socket,
        waitMs: readWait(request),
        prepared,
        onAnswer,
      };
    } catch (thrown) {
      throw toRequestError(thrown, server, requestId);
    }
  }

  // The content type that Apollo chose for each Accept header. Studio's reporting has to see every request.
  const contentTypes = isReportingOn() ? undefined : new LRUCache<string, string>({ max: 100 });

  const { maxBodyBytes, maxBatchBytes } = server.config.limits;
  app.all('/graphql', { bodyLimit: Math.max(maxBodyBytes, maxBatchBytes) }, async (request, reply) => {
    if (server.config.explorer && wantsExplorer(request)) return sendExplorer(reply);
    const { method } = request;
    const { search, body } = readParameters(request);
    // This must be the very text that Apollo will read, or the limits would check another.
    const text = method === 'GET' ? new URLSearchParams(search).get('query') : body?.query;
    let answer: Answer | undefined;
    let creating: Promise<ApolloContext> | undefined;
    function context(): Promise<ApolloContext> {
      return (creating ??= createApolloContext(request, reply, text, (given) => {
        answer = given;
        if (reply.raw.destroyed) given.release();
        else reply.raw.once('close', given.release);
      }));
    }
    function send(json: string): FastifyReply {
      const pieces = answer?.large && fillPlaceholder(json, answer.large);
      reply.header('cache-control', 'no-store');
      if (!pieces) return reply.send(json);
      const bytes = pieces.reduce((total, { length }) => total + length, 0);
      return reply.send(bytes > SMALL_BYTES ? streamPieces(reply, pieces) : Buffer.concat(pieces, bytes));
    }

    // A plain POST that succeeds needs nothing of Apollo's pipeline, which costs as much as a small query.
    const { accept = '' } = request.headers;
    const contentType = contentTypes?.get(accept);
    if (contentType && method === 'POST' && isPlainRequest(body)) {
      const own = await context().catch(() => undefined);
      const prepared = own?.prepared;
      if (prepared) own.result = await runOperation(server, own, body, () => prepared);
      if (answer && !answer.result.errors) {
        reply.header('content-type', contentType);
        return send(`${JSON.stringify(answer.result)}\n`);
      }
    }

    const headers = new HeaderMap();
    for (const [name, value] of Object.entries(request.headers)) headers.set(name, String(value));
    // Apollo would answer 406 only after it has run the operation, and so hide that a write was made.
    if (accept) headers.set('accept', `${accept}, application/json;q=0.001`);

    const response = await apollo.executeHTTPGraphQLRequest({
      httpGraphQLRequest: { method, headers, search, body },
      context,
    });
    if (response.body.kind !== 'complete') throw new Error('The schema has no incremental delivery.');
    if (response.status && response.status >= 400) {
      const { errors = [] } = JSON.parse(response.body.string) as FormattedExecutionResult;
      request.logFields.errorCodes = listErrorCodes(errors);
    }
    for (const [name, value] of response.headers) reply.header(name, value);
    if (answer && !answer.result.errors) contentTypes?.set(accept, response.headers.get('content-type'));
    reply.code(response.status ?? 200);
    return send(response.body.string);
  });
}

/** One operation with its text, and with members of the right types. */
function isPlainRequest(
  body: Record<string, unknown> | null,
): body is { operationName?: string; variables?: Record<string, unknown> } {
  const isObjectOrAbsent = (value: unknown): boolean =>
    value == null || (typeof value === 'object' && !Array.isArray(value));
  return (
    typeof body?.query === 'string' &&
    typeof (body.operationName ?? '') === 'string' &&
    isObjectOrAbsent(body.variables) &&
    isObjectOrAbsent(body.extensions) &&
    !Object.hasOwn(body.extensions ?? {}, 'persistedQuery')
  );
}

/** `Prefer: wait=SECONDS`, of RFC 7240, which has a server ignore what it cannot read. */
function readWait({ headers }: FastifyRequest): number | undefined {
  const seconds =
    headers.prefer && /(?:^|,)\s*wait\s*=\s*(\d{1,6})\s*(?:[,;]|$)/i.exec(String(headers.prefer))?.[1];
  return seconds ? Number(seconds) * 1000 : undefined;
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
