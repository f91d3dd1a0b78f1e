import { isUtf8 } from 'node:buffer';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { ServerContext } from '../context.js';
import { callerLeft } from '../errors.js';
import { requireBatchBody, SMALL_BODY_BYTES } from '../limits/large-bodies.js';

declare module 'fastify' {
  interface FastifyRequest {
    bodyBytes?: number;
  }
}

/** Fastify's own parser would turn the "é" of another encoding into U+FFFD, and a mutation would record that. */
export function parseJsonBodies(app: FastifyInstance, server: ServerContext): void {
  const parse = app.getDefaultJsonParser('error', 'error');
  app.decorateRequest('bodyBytes');
  app.removeAllContentTypeParsers();
  app.addContentTypeParser<Buffer>('application/json', { parseAs: 'buffer' }, (request, body, done) => {
    request.bodyBytes = body.length;
    const read = (): void => {
      if (isUtf8(body)) return void parse(request, body.toString(), done);
      done(Object.assign(new Error('The body is not UTF-8. Encode it so.'), { statusCode: 400 }));
    };
    if (body.length <= Math.min(SMALL_BODY_BYTES, server.config.limits.maxBodyBytes)) read();
    else awaitTurnToParse(request, body, server).then(read, done);
  });
}

/** Within the caller's turn, the time that parsing takes counts against that caller. */
async function awaitTurnToParse(request: FastifyRequest, body: Buffer, server: ServerContext): Promise<void> {
  if (body.length > server.config.limits.maxBodyBytes) await requireBatchBody(request, body, server);
  const { caller } = request.logFields;
  if (caller !== undefined) await server.limiters.scheduler.open(caller).next();
  if (request.raw.socket.destroyed) throw callerLeft();
}
