import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { toError } from '../../domain/errors.js';
import { requireScope } from '../../domain/viewer.js';
import { prepareExport } from '../../listing/export/index.js';
import { EXPORT_NAMES } from '../../listing/export/request.js';
import type { Caller, RequestContext } from '../../resolvers/context.js';
import type { ServerContext } from '../context.js';

/** An export reads whole backends. */
const EXPORT_COST = 50_000;

const TYPES = { csv: 'text/csv; charset=utf-8', ndjson: 'application/x-ndjson' };

export function registerExport(app: FastifyInstance, server: ServerContext): void {
  for (const name of EXPORT_NAMES) {
    app.get(`/export/${name}`, { exposeHeadRoute: false }, async (request, reply) => {
      const caller = await server.authenticateCaller(request, reply, EXPORT_COST);
      requireScope(caller.viewer, 'read');
      const wanted = prepareExport(name, { ...(request.query as object) });
      return sendFile(server, reply, name, wanted.format, wanted.write(createLongReader(server, caller)));
    });
  }
}

/** Each step has its own deadline and call budget, so a download may outlast a query. */
export function createLongReader({ services }: ServerContext, caller: Caller): RequestContext {
  return {
    ...services.createContext(caller),
    calls: (backend) => services.createContext(caller).calls(backend),
    readStore: (read) => services.createContext(caller).readStore(read),
  };
}

export async function sendFile(
  { logger }: ServerContext,
  reply: FastifyReply,
  name: string,
  format: keyof typeof TYPES,
  pieces: AsyncGenerator<string>,
): Promise<FastifyReply> {
  // A failure until here is an HTTP error. A later one cuts the connection, so that no client takes the file for whole.
  const first = await pieces.next();
  async function* all(): AsyncGenerator<string> {
    if (!first.done) yield first.value;
    yield* pieces;
  }
  const body = Readable.from(all(), { objectMode: false }).on('error', (error) => {
    logger.warn({ requestId: reply.request.id, error: toError(error).message }, 'export cut short');
  });
  return reply
    .type(TYPES[format])
    .header('content-disposition', `attachment; filename="${name}.${format}"`)
    .header('cache-control', 'no-store')
    .send(body);
}
