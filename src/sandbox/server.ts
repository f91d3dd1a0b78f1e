import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text as readText } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { createRouter } from './router.js';
import {
  Halt,
  type Sandbox,
  type SandboxOperation,
  type SandboxReply,
  type SandboxRequest,
} from './sandbox.js';

export interface SandboxCall {
  sandbox: string;
  /** The key of the route that matched, if one did. */
  route: string | undefined;
  /** What the call does, where its route does not tell. */
  operation?: SandboxOperation | undefined;
  request: SandboxRequest;
}

/** Stands between the network and a sandbox. `apply` runs the call; `'drop'` cuts the connection. */
export type Interceptor = (
  call: SandboxCall,
  apply: () => SandboxReply,
) => SandboxReply | 'drop' | Promise<SandboxReply | 'drop'>;

export interface SandboxServerOptions {
  port?: number;
  host?: string;
  latencyMs?: number;
  intercept?: Interceptor;
}

export interface SandboxServer {
  url: string;
  /** The `backends` of a gateway configuration. */
  backends: Record<string, Record<string, unknown>>;
  close(): Promise<void>;
}

/** Serves each sandbox under `/NAME` on one port. */
export async function serveSandboxes(
  sandboxes: Record<string, Sandbox>,
  { port = 0, host = '127.0.0.1', latencyMs = 0, intercept }: SandboxServerOptions = {},
): Promise<SandboxServer> {
  const mounts = new Map(
    Object.entries(sandboxes).map(([name, sandbox]) => [
      name,
      { sandbox, match: createRouter(sandbox.routes) },
    ]),
  );

  async function answer(incoming: IncomingMessage): Promise<SandboxReply | 'drop'> {
    const [, name = '', path = '', search = ''] = /^\/([^/?]*)([^?]*)\??(.*)$/.exec(incoming.url ?? '') ?? [];
    const text = await readText(incoming);
    const mount = mounts.get(name);
    if (!mount) return notFoundPage;
    const method = incoming.method ?? 'GET';
    const match = mount.match(method, path);
    const request: SandboxRequest = {
      method,
      path,
      params: match?.params ?? {},
      query: new URLSearchParams(search),
      headers: incoming.headers,
      body: parseJson(text),
      text,
      baseUrl: `http://${incoming.headers.host ?? host}/${name}`,
    };
    const apply = (): SandboxReply => {
      try {
        return mount.sandbox.guard(request) ?? (match?.handler ?? mount.sandbox.unknownRoute)(request);
      } catch (error) {
        if (error instanceof Halt) return error.reply;
        throw error;
      }
    };
    if (latencyMs > 0) await sleep(latencyMs);
    return intercept
      ? intercept(
          { sandbox: name, route: match?.route, operation: mount.sandbox.describe?.(request), request },
          apply,
        )
      : apply();
  }

  const server = createServer({ keepAliveTimeout: 60_000 }, (incoming, response) => {
    answer(incoming).then(
      (reply) => (reply === 'drop' ? void response.destroy() : send(response, reply)),
      (error: unknown) => send(response, { status: 500, text: `The sandbox failed: ${String(error)}` }),
    );
  });
  await once(server.listen(port, host), 'listening');
  const url = `http://${host}:${(server.address() as AddressInfo).port}`;
  return {
    url,
    backends: Object.fromEntries(
      [...mounts].map(([name, { sandbox }]) => [name, sandbox.config(`${url}/${name}`)]),
    ),
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

/** What a web server says to a wrong base URL. */
export const notFoundPage: SandboxReply = {
  status: 404,
  headers: { 'content-type': 'text/html' },
  text: '<html><head><title>404 Not Found</title></head><body><h1>Not Found</h1></body></html>',
};

function send(response: ServerResponse, { status, headers, body, text, bytes }: SandboxReply): void {
  const payload = bytes ?? text ?? (body === undefined ? '' : JSON.stringify(body));
  response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(payload);
}

function parseJson(text: string): unknown {
  try {
    return text === '' ? undefined : JSON.parse(text);
  } catch {
    return undefined;
  }
}
