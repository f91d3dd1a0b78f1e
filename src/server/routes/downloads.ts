import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { RequestScheduler } from '../../resolvers/pacing.js';
import type { Authenticate, Identity } from '../auth/authenticate.js';
import type { ServerContext } from '../context.js';
import type { Limiters } from '../limits/limiters.js';
import type { Leave } from '../limits/request-queue.js';
import { PIECE_BYTES } from '../limits/response-size.js';
import { abortOnDisconnect } from '../telemetry/requests.js';

/** What a stream is taken to hold while it waits for its reader: a few pieces, and the records for the next. */
const STREAM_BYTES = 2 * 2 ** 20;

interface Download {
  identity: Identity;
  cost: number;
  turns: RequestScheduler;
  leave: Leave;
}

/** Puts the routes beside GraphQL under the same limits as a query. */
export function limitDownloads(
  app: FastifyInstance,
  authenticate: Authenticate,
  { awaitEntry, budgets, reads, scheduler, unsent }: Limiters,
): ServerContext['authenticateCaller'] {
  const downloads = new WeakMap<FastifyRequest, Download>();

  app.addHook('onSend', (request, reply, payload, done) => {
    const download = downloads.get(request);
    if (!download) return done(null, payload);
    downloads.delete(request);
    download.leave();
    const body = typeof payload === 'string' ? Buffer.from(payload) : payload;
    if (reply.statusCode >= 400 || !(Buffer.isBuffer(body) || body instanceof Readable))
      return done(null, payload);

    const { identity, cost, turns } = download;
    const reservation = unsent.reserve(identity.viewer.name, request.raw.socket);
    let sent = 0;
    reply.raw.once('close', () => {
      reservation.release();
      budgets.chargeForSize(identity, cost, sent);
      if (body instanceof Readable) body.destroy();
    });
    const refusal = reservation.growTo(body instanceof Readable ? STREAM_BYTES : body.length);
    if (refusal) return done(refusal);
    if (Buffer.isBuffer(body)) {
      sent = body.length;
      return done(null, body.length > PIECE_BYTES ? streamPieces(reply, split(body)) : body);
    }
    async function* inTurns(source: AsyncIterable<Buffer | string>): AsyncGenerator<Buffer | string> {
      for await (const piece of source) {
        sent += piece.length;
        yield piece;
        await turns.next();
      }
    }
    done(null, Readable.from(inTurns(body), { objectMode: false }));
  });

  return async (request, reply, cost, known) => {
    const identity = known ?? (await authenticate(request.headers.authorization));
    const { viewer } = identity;
    request.logFields.caller = viewer.name;
    const signal = abortOnDisconnect(reply);
    await awaitEntry(viewer, undefined, 0);
    request.logFields.cost = budgets.charge(identity, cost).requested;
    const leave = await reads.enter({ caller: viewer.name, weight: cost, signal }).catch((error: unknown) => {
      budgets.refund(identity, cost);
      throw error;
    });
    if (signal.aborted) leave();
    signal.addEventListener('abort', leave);
    const turns = scheduler.open(viewer.name);
    downloads.set(request, { identity, cost, turns, leave });
    return { viewer, requestId: request.id, signal, turns };
  };
}

/** One large write would show no progress until its end, so a slow reader would pass for a stalled one. */
export function streamPieces(reply: FastifyReply, pieces: Buffer[]): Readable {
  reply.header(
    'content-length',
    pieces.reduce((bytes, piece) => bytes + piece.length, 0),
  );
  return new Readable({
    read(): void {
      // A fast reader would otherwise take the whole answer within one turn of the event loop.
      setImmediate(() => this.push(pieces.shift() ?? null));
    },
  });
}

function split(body: Buffer): Buffer[] {
  const length = Math.ceil(body.length / PIECE_BYTES);
  return Array.from({ length }, (_, n) => body.subarray(n * PIECE_BYTES, (n + 1) * PIECE_BYTES));
}
