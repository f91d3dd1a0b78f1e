import { RequestError, type ResponseError } from './errors.js';

export interface ClientOptions {
  /** The GraphQL endpoint, such as `http://127.0.0.1:4000/graphql`. */
  url: string | URL;
  /** An API key or a JWT. A function is asked before each attempt, so it can renew one. */
  token?: string | (() => string | undefined | Promise<string | undefined>) | undefined;
  /** Further attempts after a failure that may pass. By default 4. */
  retries?: number | undefined;
  /** The wait before the first of them, which then doubles. By default 500. */
  retryDelayMs?: number | undefined;
  /** For one attempt. By default 60,000. */
  timeoutMs?: number | undefined;
  /** In place of the global one. */
  fetch?: ((url: string | URL, init: RequestInit) => Promise<Response>) | undefined;
}

export interface CallOptions {
  signal?: AbortSignal | undefined;
}

/** What one attempt came to. A failure of the network is an entry of `errors` too. */
export interface Reply {
  data?: unknown;
  errors: readonly ResponseError[];
  status?: number;
  cause?: unknown;
  retryAfterMs?: number;
}

/** Gives one reply for each attempt. It waits and tries again for as long as the caller asks for more. */
export type Attempts = (body: object, options: CallOptions) => AsyncGenerator<Reply, void, void>;

const LONGEST_DELAY_MS = 10_000;
const LONGEST_RETRY_AFTER_MS = 60_000;
const PASSING_STATUSES = [408, 429, 502, 503, 504];

/** Whether another attempt can get past a failure of the whole request. */
export function mayPass({ status }: Reply): boolean {
  return status === undefined || PASSING_STATUSES.includes(status);
}

export function errorOf(reply: Reply): RequestError {
  return new RequestError(reply.errors, reply);
}

export function createTransport(options: ClientOptions): Attempts {
  const { url, token, retries = 4, retryDelayMs = 500, timeoutMs = 60_000, fetch: send = fetch } = options;
  // A `fetch` of the caller's own may take other addresses.
  if (!url || !(options.fetch || isWebAddress(url))) {
    throw new TypeError('createClient needs a "url", such as "http://127.0.0.1:4000/graphql".');
  }
  for (const [name, value] of Object.entries({ retries, retryDelayMs, timeoutMs })) {
    if (!Number.isInteger(value) || value < 0 || value >= 2 ** 31) {
      throw new TypeError(`"${name}" must be a whole number from 0 to ${2 ** 31 - 1}, and is ${value}.`);
    }
  }

  async function attempt(body: string, signal: AbortSignal | undefined): Promise<Reply> {
    const bearer = typeof token === 'function' ? await token() : token;
    const headers = {
      'content-type': 'application/json',
      ...(bearer && { authorization: `Bearer ${bearer}` }),
    };
    signal?.throwIfAborted();
    // `AbortSignal.any` would do, but Node 20 can collect its timeout before it fires.
    const stop = new AbortController();
    const abort = (): void => stop.abort(signal?.reason);
    const timer = setTimeout(() => stop.abort(new Error(`No answer came in ${timeoutMs} ms.`)), timeoutMs);
    signal?.addEventListener('abort', abort);
    try {
      const response = await send(url, { method: 'POST', headers, body, signal: stop.signal });
      return read(response, await response.text());
    } catch (cause) {
      signal?.throwIfAborted();
      return {
        errors: networkErrors(`The gateway at ${String(url)} did not answer: ${reasonOf(cause)}`),
        cause,
      };
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  }

  return async function* (body, { signal }) {
    const text = JSON.stringify(body);
    for (let count = 0; ; count++) {
      const reply = await attempt(text, signal);
      yield reply;
      const { retryAfterMs = 0 } = reply;
      if (count >= retries || retryAfterMs > LONGEST_RETRY_AFTER_MS) return;
      const backoff = Math.min(retryDelayMs * 2 ** count, LONGEST_DELAY_MS) * (0.5 + Math.random() / 2);
      await sleep(retryAfterMs + backoff, signal);
    }
  };
}

/** In a page, it may be relative. */
function isWebAddress(url: string | URL): boolean {
  const { location } = globalThis as { location?: { href: string } };
  try {
    return /^https?:$/.test(new URL(url, location?.href).protocol);
  } catch {
    return false;
  }
}

/** Node says "fetch failed" whatever went wrong, and keeps the reason in the cause. */
function reasonOf(failure: unknown): string {
  if (!(failure instanceof Error)) return String(failure);
  const { message, code } = (failure.cause ?? {}) as { message?: string; code?: string };
  return message || code || failure.message;
}

function read({ status, headers }: Response, text: string): Reply {
  const retryAfterMs = 1000 * (Number(headers.get('retry-after')) || 0);
  const { data, errors } = parseObject(text);
  if (Array.isArray(errors) && errors.length > 0 && status !== 404) {
    return { data, errors: errors as ResponseError[], status, retryAfterMs };
  }
  if (data) return { data, errors: [], status };
  const message = `The answer, HTTP ${status}, is no GraphQL response. Check the URL, which usually ends in /graphql, and any proxy before the gateway.`;
  return { errors: networkErrors(message), status, retryAfterMs };
}

function parseObject(text: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(text) as object) };
  } catch {
    return {};
  }
}

function networkErrors(message: string): ResponseError[] {
  return [{ message, extensions: { code: 'NETWORK_ERROR' } }];
}

/** Ends early on an abort, which the next attempt then reports. */
export function sleep(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, signal?.aborted ? 0 : ms);
    signal?.addEventListener('abort', wake);
  });
}
