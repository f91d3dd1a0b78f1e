import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import { parseConfig, type Config } from './config/config.js';
import { withPlugins } from './config/plugins.js';
import { ConfigError } from './config/problems.js';
import type { Provider } from './connectors/connector.js';
import { toError } from './domain/errors.js';
import { createAuthenticator, listChangedKeys, type Authenticate } from './server/auth/authenticate.js';
import { createLogger } from './server/telemetry/log-output.js';
import { createMetrics } from './server/telemetry/metrics.js';
import { watchServices } from './server/telemetry/service-metrics.js';
import { createServer, type ExtraRoutes, type Server } from './server/server.js';
import { createServices, type Services } from './services.js';
import { openStore, refuseNewerStore } from './store/open.js';
import type { Store } from './store/store.js';

export interface GatewayOptions {
  /** In place of the built-in providers. */
  providers?: readonly Provider[];
  /** In place of the configured store. It is closed with the gateway. */
  store?: Store;
  /** In place of JSON lines on standard output. */
  logger?: Logger | undefined;
  /** Further routes, behind the same guards as the others. */
  routes?: ExtraRoutes;
  /** For a demo: `sampleBankStatement` invents transfers for the open invoices. */
  sampleStatement?: boolean;
}

export interface Gateway {
  config: Config;
  services: Services;
  /** Starts to serve, and starts the background work. The address defaults to the configured one. Gives the base URL. */
  listen(address?: { port?: number | undefined; host?: string | undefined }): Promise<string>;
  /**
   * Takes `auth`, `backends` and `changes.webhooks` from the configuration that `read` gives. If that throws or is
   * not valid, nothing changes: the error, as `explain` words it, is logged, and the result is false.
   */
  reload(read: () => unknown, explain?: (error: unknown) => string): boolean;
  /** Lets running requests and writes finish, then releases everything. */
  close(): Promise<void>;
}

/** Takes what a configuration file holds, as an object. Rejects with a ConfigError that names each problem. */
export async function createGateway(input: unknown, options: GatewayOptions = {}): Promise<Gateway> {
  const given = options.providers ?? (await import('./connectors/registry.js')).providers;
  const providers = await withPlugins(given, input);
  const config = parseConfig(input, providers);
  const logger = options.logger ?? createLogger(config.log.level);
  const metrics = createMetrics();
  const services = createServices({
    providers,
    backends: config.backends,
    store: options.store ?? openStore(config.store, logger),
    logger,
    limits: config.limits,
    operations: config.operations,
    changes: config.changes,
    documents: config.documents,
    federation: config.federation,
    sampleStatement: options.sampleStatement,
    observeUpstream: metrics.observeUpstream,
    observeMutation: metrics.observeMutation,
  });
  const { observeReload } = watchServices(metrics.registry, services);
  const reloads = new EventEmitter<{ reload: [] }>().setMaxListeners(0);
  let authenticate: Authenticate;
  let server: Server;
  try {
    authenticate = createAuthenticator(config, services.backends, logger);
    server = await createServer(
      {
        config,
        services,
        logger,
        metrics,
        reloads,
        authenticate: (authorization) => authenticate(authorization),
      },
      options.routes,
    );
  } catch (error) {
    await services.close();
    throw error;
  }

  function applyConfig({ auth, backends, changes, ...rest }: Config): void {
    if (config.auth && !auth) {
      const message =
        'is missing, and a reload never opens the gateway to all callers; to do that, restart it';
      throw new ConfigError([{ path: ['auth'], message }]);
    }
    const reloaded = { auth, backends, changes: { ...config.changes, webhooks: changes.webhooks } };
    const prepared = services.prepareReload({ backends, changes: reloaded.changes });
    // The last step that can fail. An authenticator that can stay keeps the signing keys that it has fetched.
    if (prepared.backends !== services.backends || !isDeepStrictEqual(auth, config.auth)) {
      authenticate = createAuthenticator({ ...config, auth }, prepared.backends, logger);
    }
    prepared.apply();
    for (const viewer of listChangedKeys(config.auth, auth)) services.cancelForbiddenBatches(viewer);
    Object.assign(config, reloaded);
    reloads.emit('reload');
    logger.info({ backends: [...services.backends.keys()] }, 'configuration reloaded');

    const wanted: Partial<Config> = { ...rest, changes };
    const keys = [...new Set([...Object.keys(config), ...Object.keys(wanted)])] as (keyof Config)[];
    const settings = keys.filter(
      (key) => key !== 'auth' && key !== 'backends' && !isDeepStrictEqual(wanted[key], config[key]),
    );
    if (settings.length > 0) logger.warn({ settings }, 'changed settings need a restart');
  }

  let closed: Promise<void> | undefined;
  return {
    config,
    services,
    async listen({ port = config.port, host = config.host } = {}): Promise<string> {
      await refuseNewerStore(services.store);
      const url = await server.listen(port, host);
      services.start();
      logger.info({ url, backends: [...services.backends.keys()] }, 'listening');
      return url;
    },
    reload(read, explain = (error): string => toError(error).message): boolean {
      if (closed) return false;
      try {
        applyConfig(parseConfig(read(), providers));
      } catch (error) {
        logger.error({ error: explain(error) }, 'configuration not reloaded');
        observeReload(false);
        return false;
      }
      observeReload(true);
      return true;
    },
    close: () => (closed ??= server.close().finally(() => services.close())),
  };
}
