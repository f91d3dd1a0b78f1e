import type { FastifyInstance } from 'fastify';
import { requireScope } from '../../domain/viewer.js';
import { checkStore, type StoreHealth } from '../../store/health.js';
import type { ServerContext } from '../context.js';

/** /healthz, /readyz and /metrics. */
export function registerStatus(app: FastifyInstance, server: ServerContext): void {
  const { config, services, metrics } = server;

  app.get('/healthz', () => ({ status: 'ok' }));

  // Anyone may ask, so callers at the same moment share one check.
  let check: Promise<StoreHealth> | undefined;
  app.get('/readyz', async (_request, reply) => {
    const health = await (check ??= checkStore(services.store).finally(() => (check = undefined)));
    return health === 'writable' ? { status: 'ready' } : reply.code(503).send({ status: `store ${health}` });
  });

  app.get('/metrics', async (request, reply) => {
    if (!config.metrics.public)
      requireScope((await server.authenticate(request.headers.authorization)).viewer, 'admin');
    return reply.type(metrics.registry.contentType).send(await metrics.registry.metrics());
  });
}
