import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import type { FastifyInstance } from 'fastify';

const ASSETS = fileURLToPath(new URL('../../../dist/dashboard/', import.meta.url));

/** Serves the build of examples/dashboard at `/`. Its files hold no data, so they need no credential. */
export async function registerDashboard(app: FastifyInstance): Promise<void> {
  await app.register(async (scope) => {
    // It has buttons that move money. The rest of its policy is in the page, where this part has no effect.
    scope.addHook('onRequest', (_request, reply, done) => {
      reply.header('content-security-policy', "frame-ancestors 'none'");
      done();
    });
    await scope.register(import('@fastify/static'), { root: ASSETS, decorateReply: false });
    // Each screen has a path such as /month-end, which the page's own router reads.
    scope.get('/:screen(^[a-z-]+$)', async (request, reply) =>
      request.headers.accept?.startsWith('text/html')
        ? reply
            .type('text/html; charset=utf-8')
            .header('cache-control', 'no-cache')
            .send(await readFile(`${ASSETS}index.html`))
        : reply.callNotFound(),
    );
  });
}
