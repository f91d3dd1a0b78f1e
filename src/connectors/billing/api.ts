import { BackendError, Refusal } from '../../domain/errors.js';
import type { CallContext } from '../../upstream/call-context.js';
import type { Upstream, UpstreamReply, UpstreamRequest } from '../../upstream/upstream.js';
import type { Host } from '../connector.js';
import { idOf, isRow, readRow, unreadableInvoice } from '../rows.js';
import { toKnownHead } from './mappers/invoice.js';
import { parseUser, type WireUser } from './mappers/user.js';
import {
  parseCount,
  parseInvoice,
  parseRows,
  suffices,
  wholeSchema,
  type Row,
  type WireInvoice,
} from './wire.js';

export const PAGE_SIZE = 50;
const LIST = '/Billing/GetInvoices';

export type ListParameters = NonNullable<UpstreamRequest['query']>;

type Answer = { data: unknown; error?: undefined } | { error: string };

/** Errors have no code, and their wording is undocumented. This only picks the better label for a failed read. */
const ABOUT_ACCESS = /api.?key|credential|unauthori[sz]ed|permission|access denied/i;

/** "No such invoice" in English and Turkish. In any other words, it has to be shown. */
const NO_SUCH_INVOICE = /invoice.{0,20} (not found|does not exist)|no such invoice|fatura.{0,20} bulunamad/i;

const VERSION_5 =
  'WISECP 5, which has another API. The gateway needs the action API of versions 3.1.7 and up, under /api/Billing.';

/** With these, the web server has not passed the call on to Billing. */
const REJECTED_BY_WEB_SERVER = new Map([
  [405, 'it must allow GET, POST, PUT and DELETE under /api.'],
  [413, 'the request is larger than it allows.'],
]);

/** The Billing actions. Every answer is HTTP 200, and its `status` says whether it is an error. */
export class BillingApi {
  private readonly upstream: Upstream;
  /** An invoice that probably exists, by which an empty list is tested. */
  private knownId = '1';
  /** The most rows that a page has had. A shorter page is not one that the server cut to its own limit. */
  private longestPage = 0;
  /** The requests in which a list has had rows. */
  private readonly sawRows = new WeakSet<CallContext>();

  constructor(
    private readonly host: Host,
    private readonly apiKey: string,
  ) {
    this.upstream = host.connect({
      baseUrl: `${host.url.replace(/\/api(\/Billing|\/v1(\/admin)?)?$/i, '')}/api`,
      credentials: { headers: { apikey: apiKey, 'content-type': 'application/json' } },
      secrets: [apiKey],
    });
  }

  /** A page with fewer rows than its limit is the last. It throws where that, or an empty list, is shown to be false. */
  async list(query: ListParameters, context: CallContext): Promise<Row[]> {
    const { rows, count } = await this.readPage(query, context);
    const limit = Number(query.limit ?? PAGE_SIZE);
    const before = (Number(query.page ?? 1) - 1) * limit;
    if (rows.length >= limit) return rows;
    const mayBeCut = before === 0 && rows.length >= Math.max(10, this.longestPage) && rows.length % 5 === 0;
    if (mayBeCut || (count ?? 0) > before + rows.length)
      await this.requireLastPage(query, rows, before, context);
    if (rows.length === 0 && !this.sawRows.has(context))
      await context.once('list works', () => this.requireWorkingList(context));
    return rows;
  }

  /** Null only where the invoice's own route says that there is none. */
  async get(id: string, context: CallContext): Promise<WireInvoice | null> {
    const answer = await this.readInvoice(id, context);
    if (answer.error === undefined) {
      if (isRow(answer.data) && (idOf(answer.data.id) ?? id) !== id)
        throw new BackendError('BACKEND_BAD_REPLY', `GetInvoice gave another invoice than ${id}.`);
      try {
        return parseInvoice(answer.data);
      } catch (error) {
        throw unreadableInvoice(toKnownHead(id, isRow(answer.data) ? answer.data : {}), error);
      }
    }
    if (await this.meansNoSuchInvoice(id, answer.error, context)) return null;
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

  /** Errors have no code. Unknown words count where the list lacks the invoice and the route gives another. */
  private async meansNoSuchInvoice(id: string, error: string, context: CallContext): Promise<boolean> {
    if ((await this.readPage({ 'filter[id]': id }, context)).rows.some((row) => row.id === id)) return false;
    if (NO_SUCH_INVOICE.test(error)) return true;
    const [other] = (await this.readPage({ limit: 1 }, context)).rows;
    return other !== undefined && (await this.readInvoice(other.id, context)).error === undefined;
  }

  private async requireLastPage(
    query: ListParameters,
    rows: Row[],
    before: number,
    context: CallContext,
  ): Promise<void> {
    const next =
      before === 0 && rows.length > 0
        ? { page: 2, limit: rows.length }
        : { page: before + rows.length + 1, limit: 1 };
    // Past the end, Billing may refuse, or repeat its last page.
    const answer = await this.read({ path: LIST, query: { ...query, ...next } }, context);
    const ids = new Set(rows.map(({ id }) => id));
    const isWhole = answer.error !== undefined || parseRows(answer.data).every(({ id }) => ids.has(id));
    const again = isWhole && rows.length > 0 ? undefined : await this.readPage(query, context);
    // An invoice may have been added or deleted meanwhile.
    if (!again || again.rows.length !== rows.length || (isWhole && (again.count ?? 0) <= before)) return;
    const message = `GetInvoices gave a page of ${rows.length} rows as its last, and it has more.`;
    throw new BackendError('BACKEND_BAD_REPLY', message);
  }

  private async requireWorkingList(context: CallContext): Promise<void> {
    const isEmpty = async (): Promise<boolean> =>
      (await this.readPage({ limit: 1 }, context)).rows.length === 0;
    if (!(await isEmpty())) return;
    if ((await this.readInvoice(this.knownId, context)).error !== undefined || !(await isEmpty())) return;
    const message = `GetInvoices is empty, though invoice ${this.knownId} exists. A proxy before Billing may be emptying it.`;
    throw new BackendError('BACKEND_BAD_REPLY', message);
  }

  private async readPage(
    query: ListParameters,
    context: CallContext,
  ): Promise<{ rows: Row[]; count: number | undefined }> {
    const answer = await this.read({ path: LIST, query: { limit: PAGE_SIZE, ...query } }, context);
    if (answer.error !== undefined) throw readFailure('GetInvoices', answer.error);
    const rows = parseRows(answer.data);
    if (rows[0]) {
      this.knownId = rows[0].id;
      this.longestPage = Math.max(this.longestPage, rows.length);
      this.sawRows.add(context);
    }
    return { rows, count: parseCount(answer.data) };
  }

  private readInvoice(id: string, context: CallContext): Promise<Answer> {
    return this.read({ path: `/Billing/GetInvoice/${id}` }, context);
  }

  private async read(request: UpstreamRequest, context: CallContext): Promise<Answer> {
    const reply = await this.upstream.read(request, context).catch(async (error: unknown) => {
      if (!isUnauthorized(error)) throw error;
      if ((await this.askVersion5(context)) === 'answers') throw version5();
      const message = `It answered HTTP 401, which the action API never does. Either the web server asks for a password, or the address is ${VERSION_5}`;
      throw new BackendError('BACKEND_UNAUTHORIZED', message, { hasAdvice: true });
    });
    try {
      return this.open(reply);
    } catch (error) {
      if (isVersion5Reply(reply) || (await this.askVersion5(context)) !== 'absent') throw version5();
      throw error;
    }
  }

  private async askVersion5(context: CallContext): Promise<'answers' | 'wants a key' | 'absent'> {
    if (/\/api\/v1(\/admin)?$/i.test(this.host.url)) return 'answers';
    const request = {
      path: '/v1/admin/invoices',
      query: { limit: 1 },
      headers: { 'x-api-key': this.apiKey },
    };
    return context.once('version 5', () =>
      this.upstream.read(request, context).then(
        (reply) => (isVersion5Reply(reply) ? 'answers' : 'absent'),
        (error: unknown) => (isUnauthorized(error) ? 'wants a key' : 'absent'),
      ),
    );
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
        { hasAdvice: true },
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
    throw new BackendError('BACKEND_BAD_REPLY', "The reply is not one of Billing's API. Check the URL.", {
      hasAdvice: true,
    });
  }
}

function readFailure(action: string, message: string): BackendError {
  const code = ABOUT_ACCESS.test(message) ? 'BACKEND_UNAUTHORIZED' : 'BACKEND_BAD_REPLY';
  return new BackendError(code, `${action} was refused: ${message}`);
}

/** Version 5 answers `{ data, meta }` or `{ error: { code } }`, with no `status`. */
function isVersion5Reply(reply: UpstreamReply): boolean {
  const body = readRow(reply);
  if ('status' in body) return false;
  return isRow(body.error) ? typeof body.error.code === 'string' : 'data' in body && 'meta' in body;
}

function version5(): BackendError {
  return new BackendError('BACKEND_BAD_REPLY', `The address seems to be ${VERSION_5}`, { hasAdvice: true });
}

function isUnauthorized(error: unknown): boolean {
  return error instanceof BackendError && error.code === 'BACKEND_UNAUTHORIZED';
}
