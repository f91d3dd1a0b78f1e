import type { FastifyPluginCallback } from 'fastify';
import { GatewayError } from '../../domain/errors.js';
import type { Services } from '../../services.js';

export interface WebhookIntakeOptions {
  services: Pick<Services, 'backends' | 'sync'>;
}

/** Takes providers' webhooks. A signature or a secret in the path is their only credential, and the body only says what to read again. */
export const webhookIntake: FastifyPluginCallback<WebhookIntakeOptions> = (app, { services }, done) => {
  // A signature is over the bytes as they were sent.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, parsed) => parsed(null, body));

  app.route<{ Params: { backend: string; secret?: string }; Body: Buffer | undefined }>({
    // Some providers test the address with HEAD.
    method: ['POST', 'HEAD'],
    url: '/webhooks/:backend/:secret?',
    async handler(request, reply) {
      const { backends, sync } = services;
      const backend = backends.get(request.params.backend);
      const hint = backend?.connector.readWebhook?.(
        request.headers,
        request.body ?? Buffer.alloc(0),
        request.params.secret,
      );
      // One answer for all three, so that a stranger learns no backend's id.
      if (!backend || !hint) {
        throw new GatewayError(
          'UNAUTHENTICATED',
          'The signature or secret is wrong, or there is no such backend, or it has no webhook secret.',
        );
      }
      if (request.method === 'POST' && !(await sync.hint(backend, hint))) {
        throw new GatewayError('STORE_UNAVAILABLE', 'The webhook could not be stored. Send it again.');
      }
      return reply.code(200).send();
    },
  });
  done();
};
