import { BackendError } from '../domain/errors.js';
import type { ApiOptions, UpstreamReply } from './upstream.js';

const REDIRECTS = new Set([301, 302, 303, 307, 308]);

/** What is wrong with a reply that is not the provider's own answer. */
export function toReplyError(
  reply: UpstreamReply,
  api: ApiOptions,
  method: string,
): BackendError | undefined {
  const { status } = reply;
  if (status === 401) {
    const message = 'It rejected the configured credentials (HTTP 401).';
    return new BackendError('BACKEND_UNAUTHORIZED', message, { hadNoEffect: true });
  }
  if (status === 429) {
    const message = 'It is getting more calls than it allows (HTTP 429).';
    return new BackendError('BACKEND_RATE_LIMITED', message, { hadNoEffect: true });
  }
  if (REDIRECTS.has(status)) {
    const target = describeTarget(String(reply.headers.location ?? ''), api.baseUrl);
    const message = `It redirected the call to ${target} (HTTP ${status}). Redirects are not followed: check its URL.`;
    return new BackendError('BACKEND_BAD_REPLY', message, { hasAdvice: true });
  }
  if (status >= 500 && isOutage(reply, api, method)) {
    return new BackendError('BACKEND_UNAVAILABLE', `It answered with a server error (HTTP ${status}).`);
  }
  return undefined;
}

function isOutage(reply: UpstreamReply, api: ApiOptions, method: string): boolean {
  try {
    return api.isOutage?.(reply, method) ?? true;
  } catch {
    // The connector could not read the reply, so it is not the provider's own.
    return true;
  }
}

// The origin alone: the rest of the address may hold a session or a key.
function describeTarget(location: string, baseUrl: string): string {
  if (!URL.canParse(location, baseUrl)) return 'an address that is not valid';
  const { origin } = new URL(location, baseUrl);
  return origin === new URL(baseUrl).origin ? `another path of ${origin}` : origin;
}
