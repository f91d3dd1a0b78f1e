import { SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { BackendError } from '../domain/errors.js';
import type { UpstreamOptions } from './managed.js';
import type { Transport } from './transport.js';

const tracer = trace.getTracer('invoice-gateway');

/** Gives each attempt a span, a report to the observer and a debug line. None holds a query string or a body. */
export function observed(
  transport: Transport,
  { backendId, api, logger, observe }: UpstreamOptions,
): Transport['send'] {
  const host = new URL(api.baseUrl).hostname;
  return async (encoded, credentials, call) => {
    const { method } = encoded;
    const span = tracer.startSpan(`${method} ${backendId}`, { kind: SpanKind.CLIENT });
    const startedAt = performance.now();
    let outcome = '';
    let status: number | undefined;
    let bytes = 0;
    try {
      const received = await transport.send(encoded, credentials, call);
      ({ bytes } = received);
      ({ status } = received.reply);
      outcome = `${Math.floor(status / 100)}xx`;
      return received;
    } catch (error) {
      outcome = error instanceof BackendError ? error.code : 'BACKEND_UNAVAILABLE';
      if (error === call.cancelled && outcome !== 'BACKEND_TIMEOUT') outcome = 'CANCELLED';
      throw error;
    } finally {
      const seconds = (performance.now() - startedAt) / 1000;
      observe?.({ backend: backendId, method, outcome, seconds, bytes });
      if (span.isRecording() || logger.isLevelEnabled('debug')) {
        const [path] = encoded.target.split('?');
        const { requestId } = call;
        logger.debug(
          { backend: backendId, requestId, method, path, status, outcome, seconds },
          'upstream call',
        );
        span.setAttributes({
          'invoice_gateway.backend': backendId,
          'http.request.method': method,
          'http.response.status_code': status,
          'server.address': host,
          'url.path': path,
        });
        if (status === undefined || status >= 400)
          span.setStatus({ code: SpanStatusCode.ERROR, message: outcome });
      }
      span.end();
    }
  };
}
