import { LosslessNumber } from 'lossless-json';
import type { Decimal } from '../domain/decimal.js';
import type { CallContext } from './call-context.js';

export interface UpstreamRequest {
  /** GET unless stated. */
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Appended to the base URL. The caller encodes its segments. */
  path: string;
  /** Encoded here. An undefined value is left out. */
  query?: Record<string, string | number | boolean | undefined>;
  headers?: Record<string, string>;
  /** The body. Amounts that must be JSON numbers go through {@link exactNumber}. */
  json?: unknown;
}

export interface UpstreamReply {
  status: number;
  /** Lower-case names. */
  headers: Record<string, string | string[] | undefined>;
  text(): string;
  /**
   * The body, parsed once and perhaps shared between callers: do not mutate it. A number that a float
   * cannot hold exactly comes as a string. Throws BACKEND_BAD_REPLY where the body is not JSON.
   */
  json(): unknown;
  /** Like `json`, but a member that is null may be missing. Quicker where most members are null. */
  sparseJson(): unknown;
}

/**
 * The HTTP client of one backend. Both methods resolve with any reply that is the provider's own answer,
 * a 404 or a 422 too, and reject with a BackendError for the rest: no connection, a timeout, 401, 429,
 * a redirect, an outage, a reply that is too large.
 */
export interface Upstream {
  /** How many calls may run at once. Further ones wait in a queue. */
  readonly maxConcurrency?: number;
  /** For calls that change nothing: retried, shared, counted against the budget, and cancellable. */
  read(request: UpstreamRequest, context: CallContext): Promise<UpstreamReply>;
  /** Never cancelled, and repeated only after a 401 or a 429, which prove that nothing happened. */
  write(request: UpstreamRequest, context: CallContext): Promise<UpstreamReply>;
}

/** What a connector states about its provider's API. */
export interface ApiOptions {
  /** With no last slash. */
  baseUrl: string;
  credentials: { headers: Record<string, string> } | TokenFlow;
  /** Struck from every error and log line. */
  secrets: readonly string[];
  /** The provider's own limits, which the configuration may override. */
  requestsPerSecond?: number;
  maxConcurrency?: number;
  /** Whether a reply of 500 or above is an outage and not an answer. By default every one is. */
  isOutage?: (reply: UpstreamReply, method: string) => boolean;
  /** Whether a 401 may mean a missing right, and not bad credentials. The connector then gets it, and health stays as it is. */
  mayBeMissingRight?: (reply: UpstreamReply, target: string) => boolean;
  /** Takes off what the server printed before the body, such as warnings. Gives the same array where there is none. */
  dropPreamble?: (chunks: Buffer[]) => Buffer[];
}

/** Bearer tokens that expire. Replicas share one token, and renew it one at a time. */
export interface TokenFlow {
  /** How long before a token expires to renew it, up to half its life. By default a minute, up to a tenth. */
  renewEarlySeconds?: number;
  /**
   * `send` makes one call without credentials, and resolves with a reply of any status. `refreshToken` is
   * the newest one stored. Throw BACKEND_UNAUTHORIZED where the provider refuses.
   */
  obtainToken(
    send: (request: UpstreamRequest) => Promise<UpstreamReply>,
    refreshToken: string | undefined,
  ): Promise<{ accessToken: string; expiresInSeconds: number; refreshToken?: string | undefined }>;
}

/** A JSON number with exactly these digits. Make it when sending: it does not survive in a stored plan. */
export function exactNumber(value: Decimal): LosslessNumber {
  return new LosslessNumber(value);
}
