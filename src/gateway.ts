import { pino, type Logger } from 'pino';
import { parseConfig, type Config } from './config/config.js';
import { withPlugins } from './config/plugins.js';
import type { Provider } from './connectors/connector.js';
import { createMetrics } from './server/telemetry/metrics.js';
import { createServer } from './server/server.js';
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
}

export interface Gateway {
  config: Config;
  services: Services;
  /** Starts to serve, and starts the background work. The address defaults to the configured one. Gives the base URL. */
  listen(address?: { port?: number | undefined; host?: string | undefined }): Promise<string>;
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
    federation: config.federation,
    observeUpstream: metrics.observeUpstream,
    observeMutation: metrics.observeMutation,
  });
  metrics.watchBackends(services.backends);
  const server = await createServer({ config, services, logger, metrics }).catch(async (error: unknown) => {
    await services.close();
    throw error;
  });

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
    close: () => (closed ??= server.close().finally(() => services.close())),
  };
}

function createLogger(level: string): Logger {
  return pino({
    level,
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label) => ({ level: label }) },
  });
}
