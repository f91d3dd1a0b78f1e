import { readdirSync } from 'node:fs';
import { encodeId } from '../../src/domain/ids.js';
import { createGateway } from '../../src/gateway.js';
import { serveSandboxes } from '../../src/sandbox/server.js';
import { clientFor } from './client.js';
import { noteRoutes } from './route-log.js';

/** Those of the demo. */
export const PROVIDERS = ['dolibarr', 'simpro', 'dollr', 'billing', 'sonar'];

/** Every built-in provider, those of the demo first. */
export const EVERY_PROVIDER = [
  ...new Set([
    ...PROVIDERS,
    ...readdirSync(new URL('../../schema/providers', import.meta.url)).map((file) =>
      file.replace('.graphql', ''),
    ),
  ]),
];

/** The `backends` of a world with one sandbox of each provider. */
export const everyProvider = (spec = {}) => Object.fromEntries(EVERY_PROVIDER.map((name) => [name, spec]));

/** The same for the demo's providers. */
export const allFive = (spec = {}) => Object.fromEntries(PROVIDERS.map((name) => [name, spec]));

export const idOf = (type, backend, key, part?) => encodeId({ type, backend, key: String(key), part });

/**
 * Serves a sandbox for each backend. A backend is `{ provider, invoices, quirks, settings }`, all optional:
 * the provider defaults to the backend's id, and `settings` go over the sandbox's own configuration.
 *
 * `calls` lists what the sandboxes were asked. Set `intercept` to stand between the gateway and them.
 */
export async function startSandboxes(backends) {
  const sandboxes = {};
  for (const [id, { provider = id, invoices = 60, quirks }] of Object.entries(backends)) {
    const module = await import(`../../src/sandbox/${provider}/index.ts`);
    const create = module[`create${provider[0].toUpperCase()}${provider.slice(1)}Sandbox`];
    sandboxes[id] = create({ invoices, quirks: { rateLimit: 0, ...quirks } });
  }
  const routes = new Set();
  const upstream = { sandboxes, calls: [], intercept: undefined };
  const server = await serveSandboxes(sandboxes, {
    intercept(call, apply) {
      upstream.calls.push(call);
      if (call.request.headers['user-agent']?.startsWith('invoice-gateway')) {
        routes.add(
          `${backends[call.sandbox].provider ?? call.sandbox} ${call.operation?.name ?? call.route}`,
        );
      }
      return upstream.intercept ? upstream.intercept(call, apply) : apply();
    },
  });
  return Object.assign(upstream, {
    sandboxUrl: server.url,
    /** The `backends` of a configuration. */
    backends: Object.fromEntries(
      Object.entries(server.backends).map(([id, config]) => [id, { ...config, ...backends[id].settings }]),
    ),
    /** The calls that `action` causes. */
    async callsOf(action) {
      const before = upstream.calls.length;
      await action();
      return upstream.calls.slice(before);
    },
    async close() {
      noteRoutes(routes);
      await server.close();
    },
  });
}

/** A gateway in this process, with a client for it (see client.ts). `as(token)` gives another caller's. */
export async function startGateway(config, options = {}) {
  const names = new Set(Object.values(config.backends).map((backend) => backend.provider));
  const providers = await Promise.all(
    [...names]
      .filter((name) => EVERY_PROVIDER.includes(name))
      .map(async (name) => (await import(`../../src/connectors/${name}/index.ts`))[name]),
  );
  const gateway = await createGateway(
    { store: 'sqlite::memory:', log: { level: 'silent' }, ...config },
    { providers, ...options },
  );
  const url = await gateway.listen({ port: 0 });
  return {
    url,
    gateway,
    ...clientFor(url),
    as: (token) => clientFor(url, token),
    close: () => gateway.close(),
  };
}

/**
 * Sandboxes and a gateway over them: all that the two functions above give.
 *
 *     const world = await startWorld({ dolibarr: { quirks: { version: 16 } } });
 *     await world.data('{ invoices { nodes { number } } }');
 *     await world.close();
 */
export async function startWorld(backends, config = {}, options = {}) {
  const upstream = await startSandboxes(backends);
  const closeSandboxes = upstream.close;
  const gateway = await startGateway(
    { ...config, backends: { ...upstream.backends, ...config.backends } },
    options,
  );
  return Object.assign(upstream, gateway, {
    async close() {
      await gateway.close();
      await closeSandboxes();
    },
  });
}
