import type { Handler, SandboxOptions, SandboxReply, SandboxRequest } from '../sandbox.js';
import { notFoundPage } from '../server.js';
import { failure, page } from './http.js';
import type { Row } from './replies.js';

/** What the vendor's portal calls, and so Sonar v2 answers. Guess: it has none of the other routes. */
const ON_VERSION_2 =
  /graphql$|^GET .*(\{account\}(\/invoices|\/billing_details|\/transactions\/(debits|discounts|payments))?|\/pdf|services\/\{id\})$|^POST .*\/payments$/;

/**
 * Faults of an installation, or of what stands before it. The quirks are read at each call.
 * - `lists`: `emptied` makes every list `[]`, with a count to match. `repeated` gives the first page for every page.
 *   `short` drops the last row of each page, and leaves the count.
 * - `forbidden`: the user may not call the routes that contain this text, such as `transactions/payments`.
 * - `ignoresWrites`: a write on a route that contains this text is answered with success, and changes nothing.
 * - `version: 2`: only the routes that Sonar v2 is known to answer.
 */
export function withFaults(
  quirks: NonNullable<SandboxOptions['quirks']>,
  routes: Record<string, Handler>,
): Record<string, Handler> {
  function answer(route: string, handle: Handler, request: SandboxRequest): SandboxReply {
    if (Number(quirks.version) === 2 && !ON_VERSION_2.test(route)) return notFoundPage;
    // Guess: the status and the words.
    if (quirks.forbidden && route.includes(String(quirks.forbidden)))
      return failure(403, 'You do not have permission to do this.');
    if (quirks.ignoresWrites && request.method !== 'GET' && route.includes(String(quirks.ignoresWrites)))
      return { status: 200, body: { data: { success: true } } };
    if (quirks.lists === 'repeated') request.query.delete('page');
    const reply = handle(request);
    const { data, paginator } = (reply.body ?? {}) as Row;
    if (!Array.isArray(data)) return reply;
    if (quirks.lists === 'emptied') return page(request, [], () => ({}));
    return quirks.lists === 'short' ? { ...reply, body: { data: data.slice(0, -1), paginator } } : reply;
  }

  return Object.fromEntries(
    Object.entries(routes).map(([route, handle]): [string, Handler] => [
      route,
      (request) => answer(route, handle, request),
    ]),
  );
}
