import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import type { Limits } from '../../config/config.js';
import { SMALL_BODY_BYTES } from './large-bodies.js';
import type { Scheduler } from './scheduler.js';

export const TRY_AGAIN_LATER = 1013;

/** Room for a `connection_init` with a long token. */
const ANONYMOUS_BYTES = 64 * 1024;
/** Even the shortest message keeps an operation in memory. */
const MIN_MESSAGE_BYTES = 512;
const CONTROL_HEADER_BYTES = 6;
const CLOSE_GRACE_MS = 1_000;

export interface SocketInput {
  /** From now on, the socket's messages count as this caller's. */
  setCaller: (caller: string) => void;
  /** Hands over each message, in order. A message counts until its `handle` ends. */
  onMessage(handle: (message: string) => Promise<void>): void;
}

/** Bounds the bytes that each caller's WebSockets hold in messages that are arriving, or whose operations run. */
export function createSocketInputs(
  limits: Limits,
  scheduler: Scheduler,
): (socket: WebSocket, stream: Duplex) => SocketInput {
  const held = new Map<string, number>();
  // The largest message must fit, with its frames' headers.
  const maxBytes = Math.max(limits.maxSocketBytesPerCaller, 2 * limits.maxBodyBytes);

  function add(caller: string | undefined, bytes: number): void {
    if (caller === undefined) return;
    const total = (held.get(caller) ?? 0) + bytes;
    if (total > 0) held.set(caller, total);
    else held.delete(caller);
  }

  return (socket, stream) => {
    let caller: string | undefined;
    let arriving = 0;
    let refused = false;

    function setArriving(bytes: number): void {
      add(caller, bytes - arriving);
      arriving = bytes;
    }

    function refuseIfOver(): void {
      if (
        refused ||
        (caller === undefined ? arriving <= ANONYMOUS_BYTES : (held.get(caller) ?? 0) <= maxBytes)
      )
        return;
      refused = true;
      const reason =
        caller === undefined
          ? 'Send connection_init first.'
          : "This caller's messages hold too many bytes (limits.maxSocketBytesPerCaller).";
      socket.close(TRY_AGAIN_LATER, reason);
      socket.pause();
      setTimeout(() => socket.terminate(), CLOSE_GRACE_MS).unref();
    }

    stream.prependListener('data', (chunk: Buffer) => setArriving(arriving + chunk.length));
    // After ws has taken the messages that this chunk completes.
    stream.on('data', refuseIfOver);
    for (const frame of ['ping', 'pong'])
      socket.on(frame, (data: Buffer) =>
        setArriving(Math.max(0, arriving - data.length - CONTROL_HEADER_BYTES)),
      );
    socket.once('close', () => setArriving(0));
    // After an error, such as too large a message, ws keeps nothing of what still arrives.
    socket.once('error', () => {
      setArriving(0);
      caller = undefined;
    });

    return {
      setCaller(name): void {
        caller = name;
        add(caller, arriving);
      },
      onMessage(handle): void {
        let previous = Promise.resolve();
        socket.on('message', (data: Buffer) => {
          setArriving(0);
          const [owner, bytes] = [caller, Math.max(data.length, MIN_MESSAGE_BYTES)];
          add(owner, bytes);
          refuseIfOver();
          previous = previous.then(async () => {
            if (owner !== undefined && bytes > SMALL_BODY_BYTES) await scheduler.open(owner).next();
            const handled = socket.readyState === socket.OPEN ? handle(data.toString()) : Promise.resolve();
            void handled.finally(() => add(owner, -bytes));
          });
        });
      },
    };
  };
}
