import type { Socket } from 'node:net';

const INTERIM_STATUS = /^HTTP\/1\.[01] 1(?!01)\d\d/;
const STATUS_LENGTH = 'HTTP/1.1 100'.length;
const MAX_HEAD_BYTES = 16_384;
const NOTHING = Buffer.alloc(0);

/**
 * Drops the 1xx replies that come before the final one. A client must accept a `100 Continue` that it did not ask
 * for (RFC 9110, 15.2), but undici closes the connection, and a write would then be in doubt. A socket carries one
 * request at a time, so the first bytes after a write are the start of a reply.
 */
export function skipInterimReplies(socket: Socket): void {
  const write = socket.write.bind(socket);
  const push = socket.push.bind(socket);
  /** What has come of a reply that may yet be an interim one. Undefined once the final reply has begun. */
  let start: Buffer | undefined;

  socket.write = ((...args: Parameters<typeof write>) => {
    start ??= NOTHING;
    return write(...args);
  }) as Socket['write'];

  socket.push = (chunk: Buffer | null): boolean => {
    if (!start || !chunk) return push(chunk);
    start = start.length === 0 ? chunk : Buffer.concat([start, chunk]);
    while (INTERIM_STATUS.test(start.toString('latin1', 0, STATUS_LENGTH))) {
      const end = start.indexOf('\r\n\r\n');
      if (end >= 0) start = start.subarray(end + 4);
      else if (start.length <= MAX_HEAD_BYTES) return true;
      else break;
    }
    if (start.length < STATUS_LENGTH) return true;
    const rest = start;
    start = undefined;
    return push(rest);
  };
}
