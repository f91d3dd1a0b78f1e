import { BackendError, type BackendErrorCode } from '../domain/errors.js';
import { backOffAfter } from './back-off.js';
import { createBreaker } from './breaker.js';
import type { CallContext } from './call-context.js';
import { createFlight, createReads, type Flight, pause } from './flight.js';
import { createGate, LONGEST_WAIT_MS } from './gate.js';
import type { ManagedUpstream, UpstreamOptions } from './managed.js';
import { observed } from './observed.js';
import { createPace } from './pace.js';
import { createRedactor } from './redactor.js';
import { retryAfterOf } from './reply.js';
import { createTokenVault } from './token-vault.js';
import { createTokens, type Tokens } from './tokens.js';
import { createTransport, encode, type Wire } from './transport.js';
import type { UpstreamReply, UpstreamRequest } from './upstream.js';
import { problemOf } from './verdict.js';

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
  const reads = createReads<UpstreamReply>(coordination.replicated);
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
  const gate = createGate({
    maxConcurrency: limits.maxConcurrency ?? api.maxConcurrency ?? DEFAULTS.maxConcurrency,
    maxQueue: limits.maxQueue ?? DEFAULTS.maxQueue,
    writeWaitMs: timeoutMs,
    createPace: requestsPerSecond
      ? (wake) => createPace(`rate:${backendId}`, requestsPerSecond, coordination, wake)
      : undefined,
  });
  const fixedHeaders = 'headers' in api.credentials ? api.credentials.headers : {};
  const tokens =
    'obtainToken' in api.credentials
      ? createTokens({
          flow: api.credentials,
          vault: createTokenVault(backendId, api.secrets, coordination),
          send: (request) => attempt(encode(request), {}, createFlight('write', Infinity)),
          timeoutMs,
          onToken: (token) => redactor.learn(token),
          logger,
        })
      : undefined;
  /** The failures that say that the backend is out of reach, unlike a full queue or a caller who left. */
  const outages = new WeakSet<BackendError>();

  async function attempt(
    wire: Wire,
    credentials: Record<string, string>,
    flight: Flight,
  ): Promise<UpstreamReply> {
    const entry = gate.enter(flight);
    const leave = typeof entry === 'function' ? entry : await entry;
    const startedAt = Date.now();
    try {
      const { reply } = await send(wire, credentials, flight);
      const pauseMs = requestedPause(reply);
      if (pauseMs > 0) gate.hold(pauseMs, reply.status);
      // The slot is kept until then, or replies would arrive faster than they are read.
      await flight.caller?.nextTurn();
      return reply;
    } catch (error) {
      if (error instanceof BackendError && error.code !== 'BACKEND_BAD_REPLY') {
        // A deadline shorter than the timeout must not hide a backend that hangs.
        const hung =
          error.code === 'BACKEND_TIMEOUT' && Date.now() - startedAt >= Math.min(timeoutMs / 2, 1000);
        if (error !== flight.cancelled || hung) outages.add(error);
      }
      throw error;
    } finally {
      leave();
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

  async function attemptWithToken(source: Tokens, wire: Wire, flight: Flight): Promise<UpstreamReply> {
    const token = source.current() ?? (await renew(source));
    const reply = await attempt(wire, { authorization: `Bearer ${token}` }, flight);
    if (reply.status !== 401) return reply;
    return attempt(wire, { authorization: `Bearer ${await renew(source, token)}` }, flight);
  }

  /** How long to wait before another attempt, or undefined where there is to be none. */
  function waitAfter(
    error: BackendError,
    reply: UpstreamReply | undefined,
    flight: Flight,
    made: number,
  ): number | undefined {
    const throttled = reply?.status === 429;
    const asked = reply ? requestedPause(reply) : 0;
    if (asked > LONGEST_WAIT_MS) return undefined;
    const passing = flight.lane !== 'write' && error.code === 'BACKEND_UNAVAILABLE' && outages.has(error);
    if (made > retries || !(throttled || passing) || !breaker.isClosed()) return undefined;
    const wait = asked + backOffAfter(made);
    return Date.now() + wait < flight.deadline ? wait : undefined;
  }

  async function call(wire: Wire, flight: Flight): Promise<UpstreamReply> {
    const endTrial = breaker.isClosed() ? undefined : await breaker.admit();
    try {
      for (let made = 1; ; made += 1) {
        let reply: UpstreamReply | undefined;
        try {
          reply = await (tokens
            ? attemptWithToken(tokens, wire, flight)
            : attempt(wire, fixedHeaders, flight));
          if (reply.status === 401 && api.mayBeMissingRight?.(reply, wire.target)) return reply;
          const problem = problemOf(reply, api);
          if (problem?.code === 'BACKEND_UNAVAILABLE') outages.add(problem);
          else breaker.answered(problem);
          if (problem) throw problem;
          return reply;
        } catch (error) {
          if (!(error instanceof BackendError)) throw error;
          const wait = waitAfter(error, reply, flight, made);
          if (wait === undefined) {
            if (outages.delete(error)) breaker.failed(error);
            throw error;
          }
          await pause(wait, flight);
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
    const wire = encode(request);
    const key = shareKey === null ? null : JSON.stringify([shareKey, context.priority, wire]);
    const reply = await reads.join(key, context, (flight) => call(wire, flight));
    // Many fields may share one reply, and each has its own work to do on it.
    await context.caller?.nextTurn();
    return reply;
  }

  async function write(request: UpstreamRequest, context: CallContext): Promise<UpstreamReply> {
    // A read that began before a write, or during it, may not show it, so no later read may join one.
    reads.forget();
    try {
      return await call(encode(request), createFlight('write', Infinity, context.requestId));
    } finally {
      reads.forget();
    }
  }

  return {
    read,
    write,
    health: () => breaker.health(),
    redact: (text) => redactor.redact(text),
    async close() {
      await tokens?.close();
      gate.close();
      await transport.close();
    },
  };
}

/** How long a reply asks all callers to stay away, in milliseconds. */
function requestedPause(reply: UpstreamReply): number {
  if (reply.status !== 429 && reply.status < 500) return 0;
  return Math.min(
    retryAfterOf(reply) ?? (reply.status === 429 ? DEFAULT_RETRY_AFTER_MS : 0),
    MAX_RETRY_AFTER_MS,
  );
}
