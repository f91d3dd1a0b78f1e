import { Transform, type Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { toError } from '../../domain/errors.js';
import { hasScope, isStaff } from '../../domain/viewer.js';
import type { ServerContext } from '../context.js';
import { callerLeft } from '../errors.js';
import { RequestQueue } from './request-queue.js';

/** Parsed JSON can take twenty times the memory of its text, so anything longer is parsed in its caller's turn. */
export const SMALL_BODY_BYTES = 16 * 1024;

/** Three bodies of a megabyte make up one caller's share of a {@link RequestQueue}. */
const BYTES_PER_WEIGHT = 16;

/** Providers' webhooks and requests to no route have no credential, so they all have one caller's share. */
const ANONYMOUS = '(anonymous)';

/** Past `maxBodyBytes`, a body is parsed only where it starts a batch, and its caller may do that. */
export async function requireBatchBody(
  request: FastifyRequest,
  body: Buffer,
  server: ServerContext,
): Promise<void> {
  const { viewer } = await server.authenticate(request.headers.authorization);
  // A persisted operation's text is not in the body, but its variables are.
  const isBatch =
    body.includes('batchStart') || (body.includes('persistedQuery') && body.includes('"items"'));
  if (!isBatch || !isStaff(viewer) || !hasScope(viewer, 'write'))
    throw Object.assign(new Error('The body is too large.'), { statusCode: 413 });
}

/** A large body is read only once its caller is known, and has room for it. */
export function limitLargeBodies(app: FastifyInstance, server: ServerContext): void {
  const { limits } = server.config;
  const queue = new RequestQueue(limits);

  async function identify({ routeOptions: { url }, headers, logFields }: FastifyRequest): Promise<string> {
    if (url === undefined || url.startsWith('/webhooks/')) return ANONYMOUS;
    return (logFields.caller = (await server.authenticate(headers.authorization)).viewer.name);
  }

  function gate(request: FastifyRequest, reply: FastifyReply, payload: Readable, length: number): Readable {
    const ended = new AbortController();
    let received = 0;
    let admission: Promise<string | Error> | undefined;

    async function admit(): Promise<string> {
      const caller = await identify(request);
      const { signal } = ended;
      const leave = await queue.enter({ caller, weight: Math.ceil(length / BYTES_PER_WEIGHT), signal });
      if (signal.aborted) leave();
      signal.addEventListener('abort', leave);
      return caller;
    }

    const body = new Transform({
      transform(chunk: Buffer, _encoding, done): void {
        received += chunk.length;
        if (received <= SMALL_BODY_BYTES) return done(null, chunk);
        void (admission ??= admit().catch(toError)).then(async (caller) => {
          if (typeof caller === 'string') return done(null, chunk);
          // The rest of a refused body is dropped, as many clients read no answer until they have sent it all.
          // Reading it is work too, so it goes a chunk a turn.
          await server.limiters.scheduler.open(request.logFields.caller ?? ANONYMOUS).next();
          done(received > request.routeOptions.bodyLimit ? caller : null);
        });
      },
      flush(done): void {
        if (!admission) return done();
        void admission.then(async (caller) => {
          if (typeof caller !== 'string') return done(caller);
          await server.limiters.scheduler.open(caller).next();
          // A caller that has left has given up its room, so nothing would bound its parsed bodies.
          done(ended.signal.aborted ? callerLeft() : null);
        });
      },
    });
    // Fastify stops listening once it has refused a body itself.
    body.on('error', () => undefined);
    payload.on('error', (error) => body.destroy(error));
    reply.raw.once('close', () => {
      ended.abort();
      payload.unpipe(body).resume();
    });
    return payload.pipe(body);
  }

  app.addHook('preParsing', (request, reply, payload, done) => {
    const { 'content-length': declared, 'transfer-encoding': chunked } = request.headers;
    const { bodyLimit } = request.routeOptions;
    const length = chunked ? limits.maxBodyBytes : Number(declared ?? 0);
    const isLarge = length > SMALL_BODY_BYTES && length <= bodyLimit;
    done(null, isLarge ? gate(request, reply, payload, length) : payload);
  });
}
