import { BackendError, Refusal } from '../../domain/errors.js';
import type { CallContext } from '../../upstream/call-context.js';
import type { Upstream, UpstreamReply, UpstreamRequest } from '../../upstream/upstream.js';
import type { Host } from '../connector.js';
import { isRow } from '../rows.js';
import { parseUser, type WireUser } from './mappers/user.js';
import { parseInvoice, parseRows, suffices, wholeSchema, type Row, type WireInvoice } from './wire.js';

export const PAGE_SIZE = 50;
export type ListParameters = NonNullable<UpstreamRequest['query']>;

type Answer = { data: unknown; error?: undefined } | { error: string };

/** Errors have no code, and their wording is undocumented. This only picks the better label for a failed read. */
const ABOUT_ACCESS = /api.?key|credential|unauthori[sz]ed|permission|access denied/i;

/** With these, the web server has not passed the call on to Billing. */
const REJECTED_BY_WEB_SERVER = new Map([
  [405, 'it must allow GET, POST, PUT and DELETE under /api.'],
  [413, 'the request is larger than it allows.'],
]);

/** The Billing actions. Every answer is HTTP 200, and its `status` says whether it is an error. */
export class BillingApi {
  private readonly upstream: Upstream;

  constructor(
    host: Host,
    private readonly apiKey: string,
  ) {
    this.upstream = host.connect({
      baseUrl: `${host.url.replace(/\/api(\/Billing)?$/i, '')}/api`,
      credentials: { headers: { apikey: apiKey, 'content-type': 'application/json' } },
      secrets: [apiKey],
    });
  }

  async list(query: ListParameters, context: CallContext): Promise<Row[]> {
    const request = { path: '/Billing/GetInvoices', query: { limit: PAGE_SIZE, ...query } };
    const answer = this.open(await this.upstream.read(request, context));
    if (answer.error !== undefined) throw readFailure('GetInvoices', answer.error);
    return parseRows(answer.data);
  }

  /** Null where there is none. "No such invoice" looks like any other error, so the list has to confirm it. */
  async get(id: string, context: CallContext): Promise<WireInvoice | null> {
    const answer = this.open(await this.upstream.read({ path: `/Billing/GetInvoice/${id}` }, context));
    if (answer.error === undefined) return parseInvoice(answer.data);
    if ((await this.list({ 'filter[id]': id }, context)).length === 0) return null;
    throw readFailure('GetInvoice', answer.error);
  }

  /** The whole invoice of a list row. It costs a call only where the list leaves parts out. */
  async expand(row: Row, context: CallContext): Promise<WireInvoice | null> {
    return suffices(row, wholeSchema) ? parseInvoice(row.source) : this.get(row.id, context);
  }

  /** The customer of a list row, likewise. */
  async loadUser(row: Row, context: CallContext): Promise<WireUser | null> {
    return 'user' in row.source
      ? parseUser(row.source.user)
      : ((await this.get(row.id, context))?.user ?? null);
  }

  async write(
    method: 'POST' | 'PUT' | 'DELETE',
    action: string,
    json: unknown,
    context: CallContext,
  ): Promise<unknown> {
    const answer = this.open(
      await this.upstream.write({ method, path: `/Billing/${action}`, json }, context),
    );
    if (answer.error !== undefined) throw new Refusal('REJECTED_BY_BACKEND', answer.error);
    return answer.data;
  }

  private open(reply: UpstreamReply): Answer {
    const rejection = REJECTED_BY_WEB_SERVER.get(reply.status);
    if (rejection) {
      const message = `The web server answered HTTP ${reply.status}: ${rejection}`;
      throw new BackendError('BACKEND_BAD_REPLY', message, { hadNoEffect: true });
    }
    if (reply.status !== 200) {
      throw new BackendError(
        'BACKEND_BAD_REPLY',
        `The web server answered HTTP ${reply.status}, where Billing's API always answers 200. Check the URL.`,
      );
    }
    const body = reply.json();
    if (isRow(body) && body.status === 'successful') return { data: body.data };
    if (isRow(body) && body.status === 'error') {
      const message = typeof body.message === 'string' && body.message ? body.message : 'It gave no reason.';
      return {
        error: message
          .replaceAll(this.apiKey, '[secret]')
          .replace(/token=[^\s&]+/g, 'token=[secret]')
          .slice(0, 500),
      };
    }
    throw new BackendError('BACKEND_BAD_REPLY', "The reply is not one of Billing's API. Check the URL.");
  }
}

function readFailure(action: string, message: string): BackendError {
  const code = ABOUT_ACCESS.test(message) ? 'BACKEND_UNAUTHORIZED' : 'BACKEND_BAD_REPLY';
  return new BackendError(code, `${action} was refused: ${message}`);
}
