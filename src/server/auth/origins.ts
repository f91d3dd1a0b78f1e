import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyInstance } from 'fastify';
import type { Config } from '../../config/config.js';
import { ConfigError } from '../../config/problems.js';
import { GatewayError } from '../../domain/errors.js';

/** Takes a host name or an address, with no port. */
export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

export function requireAuthBeyondLoopback({ auth }: Config, host: string): void {
  if (auth || isLoopback(host)) return;
  const message = `is missing, so the gateway listens on loopback only, not on ${host}; add auth.apiKeys or auth.jwt`;
  throw new ConfigError([{ path: ['auth'], message }]);
}

const isLoopbackAuthority = (authority: string): boolean => isLoopback(authority.replace(/:\d+$/, ''));

function isAllowed(origin: string, { auth, cors }: Config): boolean {
  return cors.origins.includes(origin) || (!auth && isLoopbackAuthority(origin.replace(/^https?:\/\//, '')));
}

/**
 * With no `auth`, being on this machine is the only credential. A web page must not borrow it through the
 * user's browser, be it from its own origin or by pointing its own name at loopback.
 */
export function checkOrigin({ host = '', origin }: IncomingHttpHeaders, config: Config): GatewayError | null {
  if (config.auth) return null;
  if (!isLoopbackAuthority(host)) {
    return new GatewayError('FORBIDDEN', 'With no "auth", this gateway answers only to a Host of localhost.');
  }
  if (origin === undefined || isAllowed(origin, config)) return null;
  return new GatewayError('FORBIDDEN', 'This Origin is not listed in cors.origins.');
}

/** Refuses other hosts and origins, and answers CORS for the listed origins. */
export function guardOrigins(app: FastifyInstance, config: Config): void {
  app.addHook('onRequest', ({ headers, method }, reply, done) => {
    const refusal = checkOrigin(headers, config);
    if (refusal) return done(refusal);
    reply.header('vary', 'origin');
    if (headers.origin === undefined) return done();

    const isPreflight = method === 'OPTIONS' && 'access-control-request-method' in headers;
    if (!isAllowed(headers.origin, config)) {
      return done(
        isPreflight ? new GatewayError('FORBIDDEN', 'This Origin is not listed in cors.origins.') : undefined,
      );
    }
    reply.headers({
      'access-control-allow-origin': headers.origin,
      'access-control-expose-headers': 'x-request-id, retry-after, content-disposition',
    });
    if (!isPreflight) return done();
    reply.headers({
      'access-control-allow-methods': 'GET, POST',
      'access-control-allow-headers':
        headers['access-control-request-headers'] ?? 'authorization, content-type',
      'access-control-max-age': '7200',
      ...('access-control-request-private-network' in headers && {
        'access-control-allow-private-network': 'true',
      }),
    });
    void reply.code(204).send();
  });
}
