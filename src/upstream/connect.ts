import dns, { type LookupAddress } from 'node:dns';
import net, { type Socket } from 'node:net';
import { buildConnector, errors } from 'undici';
import { skipInterimReplies } from './interim-replies.js';

/** How long one address has to itself before the next is tried beside it (RFC 8305). */
const HEAD_START_MS = 250;

/**
 * Opens the pools' connections. Node's own way gives up on each address but the last after 250 ms, which a
 * distant server can need. Here every attempt stays open until one connects or the time is up.
 */
export function createConnector(timeoutMs: number): buildConnector.connector {
  const startTls = buildConnector({ timeout: timeoutMs });
  return (options, callback) => {
    const secure = options.protocol === 'https:';
    const finish: buildConnector.Callback = (...result) => {
      if (result[1]) skipInterimReplies(result[1]);
      callback(...result);
    };
    lookUp(options.hostname)
      .then((addresses) => connectToFirst(addresses, Number(options.port) || (secure ? 443 : 80), timeoutMs))
      .then(
        (socket) => (secure ? startTls({ ...options, httpSocket: socket }, finish) : finish(null, socket)),
        (error: Error) => callback(error, null),
      );
  };
}

/** The host's addresses, with IPv6 and IPv4 taking turns, so that a dead route for one delays the other little. */
async function lookUp(host: string): Promise<string[]> {
  if (net.isIP(host)) return [host];
  const found = await new Promise<LookupAddress[]>((resolve, reject) => {
    dns.lookup(host, { all: true }, (error, addresses) => (error ? reject(error) : resolve(addresses)));
  });
  const first = found.filter(({ family }) => family === found[0]?.family);
  const others = found.filter(({ family }) => family !== found[0]?.family);
  return found.flatMap((_, n) => [first[n]?.address ?? [], others[n]?.address ?? []].flat());
}

function connectToFirst(addresses: readonly string[], port: number, timeoutMs: number): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const waiting = [...addresses];
    const connecting = new Set<Socket>();
    const deadline = setTimeout(() => end(new errors.ConnectTimeoutError()), timeoutMs).unref();
    let headStart: NodeJS.Timeout | undefined;
    let firstError: Error | undefined;

    function end(result: Socket | Error): void {
      clearTimeout(deadline);
      clearTimeout(headStart);
      waiting.length = 0;
      for (const socket of connecting) if (socket !== result) socket.destroy();
      if (result instanceof Error) reject(result);
      else resolve(result);
    }

    function tryNext(): void {
      clearTimeout(headStart);
      const host = waiting.shift();
      if (host === undefined) {
        if (connecting.size === 0) end(firstError ?? new Error('The host has no address.'));
        return;
      }
      const socket = net.connect({
        host,
        port,
        noDelay: true,
        keepAlive: true,
        keepAliveInitialDelay: 60_000,
      });
      connecting.add(socket);
      const onError = (error: Error): void => {
        firstError ??= error;
        connecting.delete(socket);
        tryNext();
      };
      socket.once('error', onError).once('connect', () => end(socket));
      if (waiting.length > 0) headStart = setTimeout(tryNext, HEAD_START_MS);
    }

    tryNext();
  });
}
