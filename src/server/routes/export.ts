import { Readable } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import { toError } from '../../domain/errors.js';
import { requireScope } from '../../domain/viewer.js';
import { prepareExport } from '../../listing/export/index.js';
import { EXPORT_NAMES, type ExportName } from '../../listing/export/request.js';
import type { Reader } from '../../listing/targets.js';
import type { ServerContext } from '../context.js';

/** An export reads whole backends. */
const EXPORT_COST = 50_000;

const TYPES = { csv: 'text/csv; charset=utf-8', ndjson: 'application/x-ndjson' };

export function registerExport(app: FastifyInstance, server: ServerContext): void {
  for (const name of EXPORT_NAMES) registerRoute(app, server, name);
}

function registerRoute(app: FastifyInstance, server: ServerContext, name: ExportName): void {
  app.get(`/export/${name}`, { exposeHeadRoute: false }, async (request, reply) => {
    const caller = await server.authenticateCaller(request, reply, EXPORT_COST);
    requireScope(caller.viewer, 'read');
    const wanted = prepareExport(name, { ...(request.query as object) });
    // Each step has its own deadline and call budget, so an export may outlast a query.
    const reader: Reader = {
      ...server.services.createContext(caller),
      calls: (backend) => server.services.createContext(caller).calls(backend),
    };
    const pieces = wanted.write(reader);
    // A failure until here is an HTTP error. A later one cuts the connection, so that no client takes the file for whole.
    const first = await pieces.next();
    async function* all(): AsyncGenerator<string> {
      if (!first.done) yield first.value;
      yield* pieces;
    }
    const body = Readable.from(all(), { objectMode: false }).on('error', (error) => {
      server.logger.warn({ requestId: request.id, error: toError(error).message }, 'export cut short');
    });
    return reply
      .type(TYPES[wanted.format])
      .header('content-disposition', `attachment; filename="${name}.${wanted.format}"`)
      .header('cache-control', 'no-store')
      .send(body);
  });
}
