import { z } from 'zod';
import { BackendError } from '../../../domain/errors.js';
import type { UpstreamReply } from '../../../upstream/upstream.js';

const errorsBody = z.object({
  errors: z.array(z.object({ path: z.string().nullish(), message: z.string() })).min(1),
});
const elsewhereBody = z.object({ _href: z.string() });

/** The body of a successful read. */
export function readBody(reply: UpstreamReply): unknown {
  if (reply.status === 200) return reply.json();
  throw unexpected(reply);
}

export function unexpected(reply: UpstreamReply): BackendError {
  const hint = reply.status === 404 ? 'Check url and companyId.' : '';
  const message = [`Simpro answered HTTP ${reply.status}.`, describeErrors(reply), hint]
    .filter(Boolean)
    .join(' ');
  return new BackendError(reply.status === 403 ? 'BACKEND_UNAUTHORIZED' : 'BACKEND_BAD_REPLY', message, {
    hasAdvice: hint !== '',
  });
}

/** Empty where the body is not one of Simpro's errors. */
export function readErrors(reply: UpstreamReply): z.infer<typeof errorsBody>['errors'] {
  return errorsBody.safeParse(parseBody(reply)).data?.errors ?? [];
}

/** An error's `value` echoes what was sent, so it is left out. */
export function describeErrors(reply: UpstreamReply): string {
  return readErrors(reply)
    .map(({ path, message }) => (path ? `${message} (${path})` : message))
    .join(' ')
    .slice(0, 500);
}

/** The wording for a missing record varies, so this goes by shape. A wrong URL is no missing record. */
export function isMissing(reply: UpstreamReply): boolean {
  return reply.status === 404 && readErrors(reply).some(({ message }) => !/^invalid route/i.test(message));
}

/** The body of Simpro's 403 is not documented, so any JSON counts. A proxy's page says nothing sure about a write. */
export function isForbidden(reply: UpstreamReply): boolean {
  return reply.status === 403 && parseBody(reply) !== undefined;
}

/** Where Simpro says that the record lives, if that is on another route. */
export function movedTo(reply: UpstreamReply): string | undefined {
  return reply.status === 404 ? elsewhereBody.safeParse(parseBody(reply)).data?._href : undefined;
}

function parseBody(reply: UpstreamReply): unknown {
  try {
    return reply.json();
  } catch {
    return undefined;
  }
}
