import { BackendError, type BackendErrorCode } from '../domain/errors.js';
import { backOffAfter } from './back-off.js';
import { createBreaker } from './breaker.js';
import type { CallContext } from './call-context.js';
import { createPendingCall, pause, type PendingCall } from './pending-call.js';
import { createSharedReads, NotAwaited } from './shared-reads.js';
import { createCallQueue, LONGEST_WAIT_MS } from './call-queue.js';
import type { ManagedUpstream, UpstreamOptions } from './managed.js';
import { observed } from './observed.js';
import { createRateLimiter } from './rate-limiter.js';
import { createRedactor } from './redactor.js';
import { parseRetryAfter } from './reply.js';
import { createTokenStore } from './token-store.js';
import { createTokens, type Tokens } from './tokens.js';
import { createTransport, encode, type EncodedRequest } from './transport.js';
import type { UpstreamReply, UpstreamRequest } from './upstream.js';
import { toReplyError } from './reply-errors.js';

const DEFAULTS = {
  maxConcurrency: 32,
  maxQueue: 1000,
  maxReplyBytes: 32 * 1024 * 1024,
  retries: 2,
  breakerFailures: 5,
  breakerCooldownMs: 3000,
};
/** The pause after a 429 that names none. */
const DEFAULT_RETRY_AFTER_MS = 1000;
/** A longer `Retry-After` is cut to this, so that one wrong header cannot shut a backend off until a restart. */
const MAX_RETRY_AFTER_MS = 3_600_000;

export function createUpstream(options: UpstreamOptions): ManagedUpstream {
  const { backendId, api, limits, coordination } = options;
  const { timeoutMs, retries = DEFAULTS.retries, requestsPerSecond = api.requestsPerSecond } = limits;
  const logger = options.logger.child({ backend: backendId });
  const redactor = createRedactor(api.secrets);
  const reads = createSharedReads<UpstreamReply>(coordination.replicated);
  const transport = createTransport(
    api.baseUrl,
    timeoutMs,
    limits.maxReplyBytes ?? DEFAULTS.maxReplyBytes,
    api.dropPreamble,
  );
  const send = observed(transport, options);
  const breaker = createBreaker(
    limits.breakerFailures ?? DEFAULTS.breakerFailures,
    limits.breakerCooldownMs ?? DEFAULTS.breakerCooldownMs,
    logger,
  );
  const maxConcurrency = limits.maxConcurrency ?? api.maxConcurrency ?? DEFAULTS.maxConcurrency;
  const callQueue = createCallQueue({
    maxConcurrency,
    maxQueue: limits.maxQueue ?? DEFAULTS.maxQueue,
    writeWaitMs: timeoutMs,
    createRateLimiter: requestsPerSecond
      ? (wake) => createRateLimiter(`rate:${backendId}`, requestsPerSecond, coordination, wake)
      : undefined,
  });
  const fixedHeaders = 'headers' in api.credentials ? api.credentials.headers : {};
  const tokens =
    'obtainToken' in api.credentials
      ? createTokens({
          flow: api.credentials,
          tokenStore: createTokenStore(backendId, api.secrets, coordination),
          send: (request) => attempt(encode(request), {}, createPendingCall('write', Infinity)),
          timeoutMs,
          onToken: (token) => redactor.learn(token),
          logger,
        })
      : undefined;
  /** The failures that say that the backend is out of reach, unlike a full queue or a caller who left. */
  const outages = new WeakSet<BackendError>();

  async function attempt(
    encoded: EncodedRequest,
    credentials: Record<string, string>,
    call: PendingCall,
  ): Promise<UpstreamReply> {
    const entry = callQueue.enter(call);
    const release = typeof entry === 'function' ? entry : await entry;
    const startedAt = Date.now();
    try {
      const { reply } = await send(encoded, credentials, call);
      const pauseMs = requestedPause(reply);
      if (pauseMs > 0) callQueue.hold(pauseMs, reply.status);
      // The slot is kept until then, or replies would arrive faster than they are read.
      await call.caller?.nextTurn();
      return reply;
    } catch (error) {
      if (error instanceof BackendError && error.code !== 'BACKEND_BAD_REPLY') {
        // A deadline shorter than the timeout must not hide a backend that hangs.
        const hung =
          error.code === 'BACKEND_TIMEOUT' && Date.now() - startedAt >= Math.min(timeoutMs / 2, 1000);
        if (error !== call.cancelled || (hung && !(error instanceof NotAwaited))) outages.add(error);
      }
      throw error;
    } finally {
      release();
    }
  }

  async function renew(source: Tokens, rejected?: string): Promise<string> {
    try {
      return await source.renew(rejected);
    } catch (thrown) {
      const known = thrown instanceof BackendError;
      const reason = known ? redactor.redact(thrown.message) : 'Its reply does not have the expected form.';
      const code = known ? (thrown.code as BackendErrorCode) : 'BACKEND_BAD_REPLY';
      const error = new BackendError(code, `No access token could be had. ${reason}`, {
        hadNoEffect: true,
        hasAdvice: known && thrown.hasAdvice,
      });
      if (code === 'BACKEND_UNAVAILABLE' || code === 'BACKEND_TIMEOUT') outages.add(error);
      else breaker.answered(error);
      throw error;
    }
  }

  async function attemptWithToken(
    source: Tokens,
    encoded: EncodedRequest,
    call: PendingCall,
  ): Promise<UpstreamReply> {
    const token = source.current() ?? (await renew(source));
    const reply = await attempt(encoded, { authorization: `Bearer ${token}` }, call);
    if (reply.status !== 401) return reply;
    return attempt(encoded, { authorization: `Bearer ${await renew(source, token)}` }, call);
  }

  /** How long to wait before another attempt, or undefined where there is to be none. */
  function retryDelay(
    error: BackendError,
    reply: UpstreamReply | undefined,
    call: PendingCall,
    attempts: number,
  ): number | undefined {
    const throttled = reply?.status === 429;
    const asked = reply ? requestedPause(reply) : 0;
    if (asked > LONGEST_WAIT_MS) return undefined;
    const transient = call.priority !== 'write' && error.code === 'BACKEND_UNAVAILABLE' && outages.has(error);
    if (attempts > retries || !(throttled || transient) || !breaker.isClosed()) return undefined;
    const wait = asked + backOffAfter(attempts);
    return Date.now() + wait < call.deadline ? wait : undefined;
  }

  async function sendWithRetries(encoded: EncodedRequest, call: PendingCall): Promise<UpstreamReply> {
    const endTrial = breaker.isClosed() ? undefined : await breaker.admit();
    try {
      for (let attempts = 1; ; attempts += 1) {
        let reply: UpstreamReply | undefined;
        try {
          reply = await (tokens
            ? attemptWithToken(tokens, encoded, call)
            : attempt(encoded, fixedHeaders, call));
          if (reply.status === 401 && api.mayBeMissingRight?.(reply, encoded.target)) return reply;
          const problem = toReplyError(reply, api, encoded.method);
          if (problem?.code === 'BACKEND_UNAVAILABLE') outages.add(problem);
          else breaker.answered(problem);
          if (problem) throw problem;
          return reply;
        } catch (error) {
          if (!(error instanceof BackendError)) throw error;
          const wait = retryDelay(error, reply, call, attempts);
          if (wait === undefined) {
            if (outages.delete(error)) breaker.failed(error);
            throw error;
          }
          await pause(wait, call);
        }
      }
    } finally {
      endTrial?.();
    }
  }

  async function read(request: UpstreamRequest, context: CallContext): Promise<UpstreamReply> {
    const { budget, shareKey } = context;
    if (budget.left <= 0) {
      const message = `The request needs more than its ${budget.limit} calls to it. Ask for fewer rows or fields.`;
      throw new BackendError('CALL_BUDGET_EXCEEDED', message, { hadNoEffect: true });
    }
    budget.left -= 1;
    const encoded = encode(request);
    const key = shareKey === null ? null : toShareKey(shareKey, context.priority, encoded);
    let isFirst = false;
    const reply = await reads.join(key, context, (call) => {
      isFirst = true;
      return sendWithRetries(encoded, call);
    });
    // Many fields may share one reply, and each has its own work to do on it. The first is in its turn already.
    if (!isFirst) await context.caller?.nextTurn();
    return reply;
  }

  async function write(request: UpstreamRequest, context: CallContext): Promise<UpstreamReply> {
    // A read that began before a write, or during it, may not show it, so no later read may join one.
    reads.forget();
    try {
      const call = createPendingCall('write', Infinity, context.requestId);
      if (context.priority === 'background') call.yields = true;
      return await sendWithRetries(encode(request), call);
    } finally {
      reads.forget();
    }
  }

  return {
    maxConcurrency,
    read,
    write,
    health: () => breaker.health(),
    redact: (text) => redactor.redact(text),
    async close() {
      await tokens?.close();
      callQueue.close();
      await transport.close();
    },
  };
}

/** A target holds no line break, and the other parts are JSON, so two requests cannot have one key. */
function toShareKey(
  shareKey: string,
  priority: string,
  { method, target, headers, body }: EncodedRequest,
): string {
  return `${JSON.stringify(headers)}\n${body}\n${priority} ${method} ${target}\n${shareKey}`;
}

/** How long a reply asks all callers to stay away, in milliseconds. */
function requestedPause(reply: UpstreamReply): number {
  if (reply.status !== 429 && reply.status < 500) return 0;
  return Math.min(
    parseRetryAfter(reply) ?? (reply.status === 429 ? DEFAULT_RETRY_AFTER_MS : 0),
    MAX_RETRY_AFTER_MS,
  );
}
