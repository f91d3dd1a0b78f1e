import type { EventEmitter } from 'node:events';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { Config } from '../config/config.js';
import type { Caller } from '../resolvers/context.js';
import type { Services } from '../services.js';
import type { Authenticate, Identity } from './auth/authenticate.js';
import type { Documents } from './graphql/documents.js';
import type { Limiters } from './limits/limiters.js';
import type { Admit } from './graphql/operations.js';
import type { Metrics } from './telemetry/metrics.js';

/** What the server is built from. */
export interface ServerDependencies {
  config: Config;
  services: Services;
  logger: Logger;
  metrics: Metrics;
  authenticate: Authenticate;
  /** Signals a reload, which may have changed keys and backends. */
  reloads: EventEmitter<{ reload: [] }>;
}

/** What every route is given. */
export interface ServerContext extends ServerDependencies {
  documents: Documents;
  admit: Admit;
  limiters: Limiters;
  /**
   * For a route beside GraphQL: authenticates the request, takes `cost` from the caller's budget and waits for
   * its turn. What the route then sends counts as the caller's unsent bytes. Hand the result to
   * `services.createContext`. A GatewayError that a route throws becomes its HTTP answer. `known` takes
   * the place of the request's header, for a signed link.
   */
  authenticateCaller(
    request: FastifyRequest,
    reply: FastifyReply,
    cost: number,
    known?: Identity,
  ): Promise<Caller>;
}
