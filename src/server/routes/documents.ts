import type { FastifyInstance } from 'fastify';
import type { Outcome } from '../../documents/documents.js';
import type { Subject } from '../../documents/links.js';
import { GatewayError } from '../../domain/errors.js';
import { decodeId } from '../../domain/ids.js';
import { createViewer, type Grant } from '../../domain/viewer.js';
import type { RequestContext } from '../../resolvers/context.js';
import { defaultBudget } from '../auth/authenticate.js';
import type { ServerContext } from '../context.js';

const DOCUMENT_COST = 10_000;

/** The token alone says which file it is. The name in the path is for browsers and `curl -O`. */
export function registerDocuments(app: FastifyInstance, server: ServerContext): void {
  app.get<{ Querystring: { token?: unknown } }>('/documents/:name', async (request, reply) => {
    const { token } = request.query;
    if (typeof token !== 'string') throw new GatewayError('FORBIDDEN', 'This link needs its one "token".');
    const { subject, issuer } = await server.services.documents.verifyLink(token);
    // Whoever opens links has a budget apart from that of the caller that made them.
    const identity = {
      viewer: createViewer({ name: `link:${issuer}`, scopes: ['read'], customers: listCustomers(subject) }),
      costPerMinute: defaultBudget(server.config),
    };
    const caller = await server.authenticateCaller(request, reply, DOCUMENT_COST, identity);
    const outcome = await makeDocument(server.services.createContext(caller), subject);
    if (!outcome) return reply.callNotFound();
    reply.headers({
      'cache-control': 'no-store',
      'referrer-policy': 'no-referrer',
      'x-robots-tag': 'noindex',
    });
    if ('problems' in outcome) {
      const extensions = { code: 'DOCUMENT_UNAVAILABLE', problems: outcome.problems };
      return reply.code(409).send({ errors: [{ message: 'This document cannot be made now.', extensions }] });
    }
    const { name, type, bytes } = outcome.file;
    return reply.type(type).header('content-disposition', `attachment; filename="${name}"`).send(bytes);
  });
}

/** A statement is read as its customers would read it, since what staff are told of a gap can name others. */
function listCustomers(subject: Subject): Grant['customers'] {
  return subject.format === 'STATEMENT' ? subject.customers.flatMap((id) => decodeId(id) ?? []) : undefined;
}

async function makeDocument(context: RequestContext, subject: Subject): Promise<Outcome | null> {
  if (subject.format === 'STATEMENT') return context.documents.makeStatement(context, subject);
  const backend = context.backends.get(subject.backend);
  return backend ? context.documents.makeInvoice(context, backend, subject) : null;
}
