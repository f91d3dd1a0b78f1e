import { isIPv6, type AddressInfo } from 'node:net';
import { fastify, type FastifyInstance } from 'fastify';
import { limitLargeBodies } from './limits/large-bodies.js';
import { createLimiters } from './limits/limiters.js';
import { limitDownloads } from './routes/downloads.js';
import { registerBankStatements } from './routes/bank-statements.js';
import { registerDashboard } from './routes/dashboard.js';
import { createDocuments } from './graphql/documents.js';
import { shuttingDown } from './errors.js';
import { registerExplorerAssets } from './routes/explorer.js';
import { registerExport } from './routes/export.js';
import { registerErrorHandlers, EARLY_ERROR_HANDLERS } from './routes/error-responses.js';
import { registerGraphql } from './routes/graphql.js';
import { parseJsonBodies } from './routes/json-body.js';
import { createAdmission } from './graphql/operations.js';
import { guardOrigins, requireAuthBeyondLoopback } from './auth/origins.js';
import type { ServerContext, ServerDependencies } from './context.js';
import { registerPdf } from './routes/pdf.js';
import { observeRequests, getRequestId } from './telemetry/requests.js';
import { serveSockets, WebSocketOnlyMessage } from './graphql/sockets.js';
import { registerDocuments } from './routes/documents.js';
import { registerReports } from './routes/reports.js';
import { registerStatus } from './routes/status.js';
import { webhookIntake } from './routes/webhooks.js';

export interface Server {
  listen(port: number, host: string): Promise<string>;
  /** Takes no new request, and waits for those that run. */
  close(): Promise<void>;
}

export type ExtraRoutes = (app: FastifyInstance, server: ServerContext) => void;

export async function createServer(options: ServerDependencies, routes?: ExtraRoutes): Promise<Server> {
  const { config, logger, metrics } = options;
  const app = fastify({
    bodyLimit: config.limits.maxBodyBytes,
    genReqId: getRequestId,
    // For receiving a request, not for answering it.
    requestTimeout: 30_000,
    routerOptions: { maxParamLength: 512 },
    return503OnClosing: false,
    http: { IncomingMessage: WebSocketOnlyMessage },
    ...EARLY_ERROR_HANDLERS,
  });
  const context = createServerContext(app, options);
  let closing = false;

  observeRequests(app, logger, metrics);
  guardOrigins(app, config);
  app.addHook('onRequest', (_request, _reply, done) => done(closing ? shuttingDown() : undefined));
  registerErrorHandlers(app, context);
  limitLargeBodies(app, context);
  parseJsonBodies(app, context);
  await registerGraphql(app, context);
  registerPdf(app, context);
  registerDocuments(app, context);
  registerExport(app, context);
  registerReports(app, context);
  registerStatus(app, context);
  routes?.(app, context);
  await registerBankStatements(app, context);
  await app.register(webhookIntake, { services: options.services });
  if (config.explorer) await registerExplorerAssets(app);
  if (config.dashboard) await registerDashboard(app);
  else if (config.explorer) app.get('/', (_request, reply) => reply.redirect('graphql'));
  const sockets = serveSockets(app.server, context);

  return {
    async listen(port: number, host: string): Promise<string> {
      requireAuthBeyondLoopback(config, host);
      await app.listen({ port, host });
      const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
      return `http://${isIPv6(reachable) ? `[${reachable}]` : reachable}:${(app.server.address() as AddressInfo).port}`;
    },
    async close(): Promise<void> {
      closing = true;
      // A connection that is busy now would otherwise stay for its whole keep-alive time.
      const idleTimer = setInterval(() => app.server.closeIdleConnections(), 50);
      // A write outlives its connection: the services wait for it.
      const closeTimeout = setTimeout(() => app.server.closeAllConnections(), config.limits.requestTimeoutMs);
      await Promise.all([sockets.close(), app.close()]).finally(() => {
        context.limiters.unsent.close();
        clearInterval(idleTimer);
        clearTimeout(closeTimeout);
      });
    },
  };
}

function createServerContext(app: FastifyInstance, dependencies: ServerDependencies): ServerContext {
  const { config, services, authenticate } = dependencies;
  const documents = createDocuments(services.schema, config);
  const limiters = createLimiters(dependencies);
  return {
    ...dependencies,
    documents,
    limiters,
    admit: createAdmission(dependencies, limiters),
    authenticateCaller: limitDownloads(app, authenticate, limiters),
  };
}
