import type { FastifyInstance } from 'fastify';
import { requireScope } from '../../domain/viewer.js';
import type { ServerContext } from '../context.js';

/** /healthz, /readyz and /metrics. */
export function registerStatus(app: FastifyInstance, server: ServerContext): void {
  const { config, services, metrics } = server;

  app.get('/healthz', () => ({ status: 'ok' }));

  // Anyone may ask, so callers at the same moment share one ping.
  let ping: Promise<boolean> | undefined;
  app.get('/readyz', async (_request, reply) => {
    ping ??= services.store
      .ping()
      .then(
        () => true,
        () => false,
      )
      .finally(() => (ping = undefined));
    return (await ping) ? { status: 'ready' } : reply.code(503).send({ status: 'store unavailable' });
  });

  app.get('/metrics', async (request, reply) => {
    if (!config.metrics.public)
      requireScope((await server.authenticate(request.headers.authorization)).viewer, 'admin');
    return reply.type(metrics.registry.contentType).send(await metrics.registry.metrics());
  });
}
