import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { context, propagation, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Logger } from 'pino';
import type { Metrics } from './metrics.js';

/** What the log line says of a request, beside HTTP's own facts. Never a variable, a query string or a header. */
export interface RequestLogFields {
  caller?: string;
  operation?: string | undefined;
  cost?: number;
  errorCodes?: string[];
}

declare module 'fastify' {
  interface FastifyRequest {
    logFields: RequestLogFields;
  }
}

const QUIET_ROUTES = new Set(['/healthz', '/readyz', '/metrics']);

/** A proxy's id is kept where it is harmless in a log and in a header. */
export function getRequestId({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:=-]{1,128}$/.test(given) ? given : randomUUID();
}

/** Aborts when the caller goes away before its answer. */
export function abortOnDisconnect({ raw }: FastifyReply): AbortSignal {
  const controller = new AbortController();
  if (raw.destroyed) controller.abort();
  raw.once('close', () => raw.writableFinished || controller.abort());
  return controller.signal;
}

/** Gives each request an id, a span, a log line and a measurement. */
export function observeRequests(app: FastifyInstance, logger: Logger, metrics: Metrics): void {
  const tracer = trace.getTracer('invoice-gateway');
  app.decorateRequest('logFields');
  app.addHook('onRequest', (request, reply, done) => {
    const started = performance.now();
    const { id: requestId, method } = request;
    const route = request.routeOptions.url ?? '(none)';
    const logFields: RequestLogFields = (request.logFields = {});
    reply.headers({ 'x-request-id': requestId, 'x-content-type-options': 'nosniff' });
    if (QUIET_ROUTES.has(route)) return done();

    const parent = propagation.extract(ROOT_CONTEXT, request.headers);
    const span = tracer.startSpan(`${method} ${route}`, { kind: SpanKind.SERVER }, parent);
    reply.raw.once('close', () => {
      // 499 is the customary status for a caller that left first.
      const status = reply.raw.writableFinished ? reply.statusCode : 499;
      const ms = performance.now() - started;
      const traceId = span.isRecording() ? span.spanContext().traceId : undefined;
      metrics.observeRequest({ route, status, seconds: ms / 1000 });
      logger.info({ requestId, traceId, method, route, status, ms: Math.round(ms), ...logFields }, 'request');
      if (!traceId) return;
      span.setAttributes({
        'http.request.method': method,
        'http.route': route,
        'http.response.status_code': status,
        'graphql.operation.name': logFields.operation,
        'request.id': requestId,
      });
      if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
      span.end();
    });
    context.with(trace.setSpan(parent, span), done);
  });
}
