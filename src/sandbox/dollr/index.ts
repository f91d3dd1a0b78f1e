import { runAt } from '../clock.js';
import type { Handler, SandboxFactory } from '../sandbox.js';
import { CREDENTIALS, Gate, TOKEN_PATH } from './auth.js';
import { checkoutRoutes } from './checkout.js';
import { instant, invoiceRoutes } from './invoices.js';
import { partyRoutes } from './parties.js';
import { refusal, validate } from './replies.js';
import { seedBooks } from './seed.js';
import { merchantRoutes, SELLER } from './seller.js';
import { Views } from './views.js';
import { seedYear, YEAR_SELLER } from './year.js';

/**
 * Imitates Dollr from its documentation alone. Each comment that starts "Guess" marks what that leaves open.
 *
 * Quirks:
 * - `tokenMinutes` (60): how long a token lives.
 * - `callsPerSecond` (no limit): past it, 429 with Retry-After. The vendor publishes no figure.
 * - `amountsAsStrings`: amounts come as strings, not numbers.
 * - `listEmbedsParty`: counterparty list rows carry `party`, not `party_id`.
 * - `linksGated`: pay and receipt links answer 403.
 * - `listCap` (none): a list gives no more than this many rows, without a word.
 * - `ignoredFields`: comma-separated fields that an update accepts and drops.
 *
 * Dollr dates every record itself. To build a past, send the sandbox's own header `x-sandbox-time` with an instant.
 */
export const createDollrSandbox: SandboxFactory = ({ invoices, yearEndingOn, quirks = {} }) => {
  const books = yearEndingOn ? seedYear(invoices, yearEndingOn) : seedBooks(invoices);
  const { merchant, documents } = yearEndingOn ? YEAR_SELLER : SELLER;
  const views = new Views(quirks.amountsAsStrings === true);
  const gate = new Gate(Number(quirks.tokenMinutes ?? 60), Number(quirks.callsPerSecond ?? Infinity));
  const ignoredFields = String(quirks.ignoredFields ?? '').split(',');
  const withHabits = ([route, handler]: [string, Handler]): [string, Handler] => [
    route,
    (request) => {
      const time = validate(instant.optional(), request.headers['x-sandbox-time']);
      const body =
        request.method === 'PUT' && request.body
          ? Object.fromEntries(Object.entries(request.body).filter(([name]) => !ignoredFields.includes(name)))
          : request.body;
      const reply = runAt(time, () => handler({ ...request, body }));
      if (quirks.listCap === undefined || !Array.isArray(reply.body)) return reply;
      return { ...reply, body: reply.body.slice(0, Number(quirks.listCap)) };
    },
  ];
  const routes = {
    ...invoiceRoutes(books, views),
    ...merchantRoutes(merchant),
    ...partyRoutes(books, quirks.listEmbedsParty === true),
    ...checkoutRoutes(books, views, quirks.linksGated === true),
  };
  return {
    routes: {
      [`POST ${TOKEN_PATH}`]: (request) => gate.issueToken(request),
      ...Object.fromEntries(Object.entries(routes).map(withHabits)),
    },
    guard: (request) => gate.check(request),
    // Guess: the words of FastAPI, whose validation errors Dollr's match.
    unknownRoute: () => refusal(404, 'Not Found'),
    config: (url) => ({
      provider: 'dollr',
      url,
      ...CREDENTIALS,
      currency: 'USD',
      timeZone: 'UTC',
      merchant: { id: merchant.id, type: merchant.type },
      documents,
    }),
    counts: () => ({ ...books.counts(), tokens: gate.tokensIssued }),
  };
};
