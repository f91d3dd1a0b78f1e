import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import type { Logger } from 'pino';
import type { Limits } from '../config/config.js';
import { GatewayError, toError, type ErrorCode } from '../domain/errors.js';

const INTERNAL = 'INTERNAL_SERVER_ERROR';
const INTERNAL_MESSAGE = "The gateway failed. Its log has the cause, under this request's id.";
const MAX_MESSAGE_LENGTH = 1_000;

/** Room for ten in each row of a full page. */
const MAX_FIELD_ERRORS = 2_500;

const STATUSES: Record<ErrorCode, number> = {
  BAD_USER_INPUT: 400,
  LIMIT_EXCEEDED: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  INDEX_REQUIRED: 409,
  CURSOR_EXPIRED: 410,
  RATE_LIMITED: 429,
  BACKEND_UNAVAILABLE: 502,
  BACKEND_UNAUTHORIZED: 502,
  BACKEND_BAD_REPLY: 502,
  CALL_BUDGET_EXCEEDED: 502,
  BACKEND_RATE_LIMITED: 503,
  STORE_UNAVAILABLE: 503,
  OVERLOADED: 503,
  SHUTTING_DOWN: 503,
  BACKEND_TIMEOUT: 504,
};

export function limitExceeded(limits: Limits, limit: keyof Limits, what: string): GatewayError {
  const max = limits[limit];
  return new GatewayError('LIMIT_EXCEEDED', `${what}: the limit is ${max} (limits.${limit}).`, {
    limit,
    max,
  });
}

/** For a request that would be served at a quieter moment. It has changed nothing. */
export function overloaded(limits: Limits, limit: keyof Limits, what: string): GatewayError {
  const extensions = { limit, max: limits[limit], retryAfterSeconds: 1 };
  return new GatewayError('OVERLOADED', `${what} (limits.${limit}). Try again in 1 s.`, extensions);
}

export function callerLeft(): GatewayError {
  return new GatewayError('BACKEND_UNAVAILABLE', 'The request was cancelled, because its caller has gone.');
}

export function shuttingDown(): GatewayError {
  return new GatewayError('SHUTTING_DOWN', 'The gateway is shutting down.');
}

/** The status and headers for an error that ends a whole request. */
export function toHttpHead(error: GatewayError): { status: number; headers: Map<string, string> } {
  const headers = new Map<string, string>();
  const { retryAfterSeconds } = error.extensions;
  if (error.code === 'UNAUTHENTICATED') headers.set('www-authenticate', 'Bearer');
  if (typeof retryAfterSeconds === 'number') headers.set('retry-after', String(retryAfterSeconds));
  return { status: STATUSES[error.code], headers };
}

/** Logs a failure that is not fit for a caller, and gives what to say instead. */
export function maskError(
  thrown: unknown,
  logger: Logger,
  requestId: string | undefined,
): GraphQLFormattedError {
  logger.error({ requestId, error: toError(thrown).stack }, 'internal error');
  return { message: INTERNAL_MESSAGE, extensions: { code: INTERNAL, requestId } };
}

/**
 * Gives each error of an execution a stable code, and hides the text of any that nobody wrote for a caller.
 * Both executors' errors pass through here, so they look the same.
 */
export function formatErrors(
  errors: readonly GraphQLError[],
  logger: Logger,
  requestId: string | undefined,
): GraphQLError[] {
  const masked = new Map<string, GraphQLFormattedError>();
  const presented = errors.slice(0, MAX_FIELD_ERRORS).map((error) => {
    let shown: GraphQLFormattedError | undefined;
    const cause = error.originalError;
    if (cause instanceof GatewayError || (cause instanceof GraphQLError && cause.extensions.code)) {
      shown = { message: error.message, extensions: cause.extensions };
    } else if (!error.path || error.message.startsWith('Argument "')) {
      shown = { message: error.message, extensions: { code: 'BAD_USER_INPUT' } };
    } else {
      shown = masked.get(error.message) ?? maskError(cause ?? error, logger, requestId);
      masked.set(error.message, shown);
    }
    const { message, extensions } = shown;
    return Object.assign(new GraphQLError(message, { path: error.path, extensions }), {
      locations: error.locations,
    });
  });
  const more = errors.length - presented.length;
  if (more === 0) return presented;
  const extensions = { code: 'TOO_MANY_ERRORS' };
  return [...presented, new GraphQLError(`${more} more fields failed, and are not listed.`, { extensions })];
}

export function listErrorCodes(errors: readonly Pick<GraphQLFormattedError, 'extensions'>[]): string[] {
  return [...new Set(errors.map(({ extensions }) => String(extensions?.code)))];
}

/** GraphQL's own messages quote the offending value, which can be as long as the request. */
export function truncateMessage(error: GraphQLFormattedError): GraphQLFormattedError {
  const { message } = error;
  if (message.length <= MAX_MESSAGE_LENGTH) return error;
  const half = MAX_MESSAGE_LENGTH / 2;
  return { ...error, message: `${message.slice(0, half)}…${message.slice(-half)}` };
}
