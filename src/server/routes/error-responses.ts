import { maxHeaderSize, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import type { FastifyError, FastifyInstance, FastifyReply, FastifyServerOptions } from 'fastify';
import { GatewayError } from '../../domain/errors.js';
import { listErrorCodes, maskError, toHttpHead, limitExceeded } from '../errors.js';
import type { ServerDependencies } from '../context.js';

// Every failure, on any route, has the form of a GraphQL response.

export interface ErrorBody {
  message: string;
  extensions?: Record<string, unknown> | undefined;
}

export const NOT_FOUND: ErrorBody = { message: 'Not found.', extensions: { code: 'NOT_FOUND' } };

const badRequest = (message: string): ErrorBody => ({ message, extensions: { code: 'BAD_REQUEST' } });

const toJson = ({ message, extensions }: ErrorBody): string =>
  JSON.stringify({ errors: [{ message, extensions }] });

const JSON_TYPE = 'application/json; charset=utf-8';

function send(reply: FastifyReply, status: number, failure: ErrorBody): FastifyReply {
  return reply.code(status).type(JSON_TYPE).removeHeader('content-disposition').send(toJson(failure));
}

/** For a connection that never reaches a route. */
export function refuseConnection(stream: Duplex, status: number, failure: ErrorBody): void {
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\ncontent-type: ${JSON_TYPE}`;
  stream.on('error', () => stream.destroy());
  stream.end(`${head}\r\n\r\n${toJson(failure)}`, () => stream.destroy());
}

const UNREADABLE: Record<string, [status: number, message: string]> = {
  HPE_HEADER_OVERFLOW: [
    431,
    `The address and the headers have more than ${maxHeaderSize} bytes. Send a long query by POST.`,
  ],
  ERR_HTTP_REQUEST_TIMEOUT: [408, 'The request took too long to arrive.'],
};

/** For what fails before any hook runs. */
export const EARLY_ERROR_HANDLERS = {
  // An address that cannot be decoded, or has too long an id, names nothing.
  frameworkErrors: (_error, _request, reply) => void send(reply, 404, NOT_FOUND),
  clientErrorHandler({ code }, socket) {
    if (!socket.writable) return void socket.destroy();
    const [status, message] = UNREADABLE[code] ?? [400, 'This is not valid HTTP.'];
    refuseConnection(socket, status, badRequest(message));
  },
} satisfies FastifyServerOptions;

export function registerErrorHandlers(app: FastifyInstance, { config, logger }: ServerDependencies): void {
  function answer(reply: FastifyReply, status: number, failure: ErrorBody): FastifyReply {
    reply.request.logFields.errorCodes = listErrorCodes([failure]);
    return send(reply, status, failure);
  }
  app.setNotFoundHandler((_request, reply) => answer(reply, 404, NOT_FOUND));
  app.setErrorHandler((error: FastifyError, request, reply) => {
    if (error instanceof GatewayError) {
      const { status, headers } = toHttpHead(error);
      return answer(reply.headers(Object.fromEntries(headers)), status, error);
    }
    const { statusCode: status = 500 } = error;
    if (status >= 500) return answer(reply, 500, maskError(error, logger, request.id));
    if (status === 413)
      return answer(
        reply,
        status,
        limitExceeded(
          config.limits,
          'maxBodyBytes',
          `The body has too many bytes (a batch may have ${config.limits.maxBatchBytes}, by limits.maxBatchBytes)`,
        ),
      );
    const message = status === 415 ? 'Send the body as "content-type: application/json".' : error.message;
    return answer(reply, status, badRequest(message));
  });
}
