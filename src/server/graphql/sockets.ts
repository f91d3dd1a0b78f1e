import { IncomingMessage, type Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { CloseCode, handleProtocols, type Server as Protocol } from 'graphql-ws';
import { WebSocketServer, type WebSocket } from 'ws';
import { limitExceeded, shuttingDown } from '../errors.js';
import { NOT_FOUND, refuseConnection, type ErrorBody } from '../routes/error-responses.js';
import { checkOrigin } from '../auth/origins.js';
import type { ServerContext } from '../context.js';
import { createSocketInputs, type SocketInput } from '../limits/socket-input.js';
import { fillPlaceholder, type LargeData } from './answer.js';
import { createProtocol, type SharedSocketState } from './socket-protocol.js';

const PING_MS = 20_000;
const GOING_AWAY = 1001;
const MAX_PONG_BYTES = 127;
const MAX_UNSENT_BYTES = 256 * 1024;

export interface Sockets {
  /** Lets running queries and mutations answer, then closes every socket. */
  close(): Promise<void>;
}

/**
 * Node hands every request that offers an upgrade to the `upgrade` listener. Java's HttpClient and `curl --http2`
 * offer HTTP/2 with each ordinary request, which must go on to its route.
 */
export class WebSocketOnlyMessage extends IncomingMessage {
  declare private offered: boolean | null;

  get upgrade(): boolean {
    return this.offered === true && this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(offered: boolean | null) {
    this.offered = offered;
  }
}

/** graphql-ws at /graphql, under the same authentication and limits as HTTP. */
export function serveSockets(server: Server, context: ServerContext): Sockets {
  const { config, metrics } = context;
  const sockets = new WebSocketServer({
    noServer: true,
    autoPong: false,
    maxPayload: config.limits.maxBodyBytes,
    handleProtocols,
  });
  const shared: SharedSocketState = { closing: false, running: new Set(), socketsByCaller: new Map() };
  const openInput = createSocketInputs(config.limits, context.limiters.scheduler);
  metrics.watchSockets(() => sockets.clients.size);

  function checkUpgrade(request: IncomingMessage): [status: number, failure: ErrorBody] | null {
    const originError = checkOrigin(request.headers, config);
    if (originError) return [403, originError];
    if (request.url?.split('?')[0] !== '/graphql')
      return [404, { ...NOT_FOUND, message: 'The WebSocket is at /graphql.' }];
    if (shared.closing) return [503, shuttingDown()];
    if (sockets.clients.size < config.limits.maxSockets) return null;
    return [503, limitExceeded(config.limits, 'maxSockets', 'Too many WebSockets are open')];
  }

  server.on('upgrade', (request: IncomingMessage, stream: Duplex, head: Buffer) => {
    const refusal = checkUpgrade(request);
    if (refusal) return refuseConnection(stream, ...refusal);
    sockets.handleUpgrade(request, stream, head, (socket) => {
      const largeData = new Set<LargeData>();
      const input = openInput(socket, stream);
      const protocol = createProtocol(socket, request, largeData, context, shared, input.setCaller);
      attach(socket, input, protocol, largeData);
    });
  });

  return {
    async close(): Promise<void> {
      shared.closing = true;
      await Promise.allSettled(shared.running);
      // The answers are sent in the turns that follow.
      await new Promise(setImmediate);
      for (const socket of sockets.clients) socket.close(GOING_AWAY, 'The gateway is shutting down.');
      const closeTimeout = setTimeout(() => sockets.clients.forEach((socket) => socket.terminate()), 1_000);
      await new Promise((resolve) => sockets.close(resolve));
      clearTimeout(closeTimeout);
    },
  };
}

function attach(
  socket: WebSocket,
  input: SocketInput,
  protocol: Protocol<undefined>,
  largeData: ReadonlySet<LargeData>,
): void {
  let answered = true;
  const pinger = setInterval(() => {
    if (!answered) return socket.terminate();
    answered = false;
    socket.ping();
  }, PING_MS);
  /** In messages that are on their way, or wait behind a large one. */
  let unsentBytes = 0;
  /** Stops reading from a client that does not read its answers, so that they cannot pile up. */
  async function write(bytes: number, send: () => Promise<unknown>): Promise<void> {
    if ((unsentBytes += bytes) > MAX_UNSENT_BYTES) socket.pause();
    await send();
    if ((unsentBytes -= bytes) <= MAX_UNSENT_BYTES) socket.resume();
  }
  const sendFrame = (data: Buffer | string, fin = true): Promise<unknown> =>
    new Promise((sent) => socket.send(data, { binary: false, fin }, sent));

  /** No other message may come between the fragments of a large one. */
  let sendingLarge: Promise<void> | undefined;
  async function sendMessage(message: string): Promise<void> {
    const [pieces] = [...largeData].map((large) => fillPlaceholder(message, large)).filter(Boolean);
    while (sendingLarge) await sendingLarge;
    if (pieces) await (sendingLarge = sendFragments(pieces).finally(() => (sendingLarge = undefined)));
    else await sendFrame(message);
  }
  async function sendFragments(pieces: Buffer[]): Promise<void> {
    for (let piece = pieces.shift(); piece && socket.readyState === socket.OPEN; piece = pieces.shift()) {
      await sendFrame(piece, pieces.length === 0);
      await new Promise(setImmediate);
    }
  }

  const closed = protocol.opened(
    {
      protocol: socket.protocol,
      // Waiting for the write holds a subscription back for a client that reads slowly.
      send: (data) => write(data.length, () => sendMessage(data)),
      // A reason can quote the client, and has room for 123 bytes.
      close: (code, reason) => socket.close(code, reason?.slice(0, 40)),
      onMessage: (handle) =>
        input.onMessage((message) =>
          handle(message).catch(() => socket.close(CloseCode.InternalServerError, 'Internal server error')),
        ),
    },
    undefined,
  );
  socket.on(
    'ping',
    (data) => void write(MAX_PONG_BYTES, () => new Promise((sent) => socket.pong(data, false, sent))),
  );
  socket.on('pong', () => (answered = true));
  // ws has already closed the socket with the fitting code, such as 1009 for too large a message.
  socket.on('error', () => undefined);
  socket.once('close', (code, reason) => {
    clearInterval(pinger);
    void closed(code, reason.toString());
  });
}
