import { BackendError, Refusal } from '../../domain/errors.js';
import type { CallContext } from '../../upstream/call-context.js';
import type { Upstream, UpstreamReply, UpstreamRequest } from '../../upstream/upstream.js';
import { loadEach, unwrap } from '../batch.js';
import type { Host } from '../connector.js';
import { isGiven } from '../inputs.js';
import { isRow, type Row } from '../rows.js';
import type { Settings } from './settings.js';
import { badReply, parse } from './wire.js';

const PAGE_SIZE = 100;
const WALK_ATTEMPTS = 3;
/** What the vendor's own importer allows itself. Sonar documents no limit. */
const MAX_CONCURRENCY = 10;
export const REFERENCE_TTL_MS = 300_000;

export interface Page {
  rows: Row[];
  pages: number;
  count: number | null;
}

/** Sonar's own "no such record". */
class NotFound extends BackendError {}

/** Null in place of Sonar's own 404. */
export async function orNull<T>(reading: Promise<T>): Promise<T | null> {
  try {
    return await reading;
  } catch (error) {
    if (error instanceof NotFound) return null;
    throw error;
  }
}

/** Sonar's envelopes, errors and paging. */
export class Api {
  private readonly upstream: Upstream;

  constructor(
    private readonly host: Host,
    { username, password }: Settings,
  ) {
    const token = Buffer.from(`${username}:${password}`).toString('base64');
    this.upstream = host.connect({
      baseUrl: `${host.url.replace(/\/api(\/v1)?$/i, '')}/api/v1`,
      credentials: { headers: { authorization: `Basic ${token}` } },
      secrets: [password, token],
      maxConcurrency: MAX_CONCURRENCY,
    });
  }

  async get(path: string, context: CallContext): Promise<Row> {
    const { data } = await this.read({ path }, context);
    if (!isRow(data)) throw badReply("Sonar's reply holds no record.");
    return data;
  }

  page(path: string, page: number, context: CallContext): Promise<Page> {
    return this.read({ path, query: { limit: PAGE_SIZE, page } }, context).then(({ data, paginator }) => {
      if (!Array.isArray(data) || !data.every(isRow))
        throw badReply("Sonar's reply holds no list of records.");
      // Only a full page needs a paginator to say whether it is the last.
      if (!(isRow(paginator) && isGiven(paginator.total_pages)) && data.length < PAGE_SIZE)
        return { rows: data, pages: 1, count: data.length };
      const { total_pages: pages, total_count: count } = parse('paginator', paginator);
      return { rows: data, pages, count };
    });
  }

  /**
   * A whole list; or only its first page, where that is `enough`. Pages are by offset, so a record that comes or
   * goes meanwhile would hide or double another. The walk starts again where it sees that.
   */
  async list(path: string, context: CallContext, enough?: (first: Page) => boolean): Promise<Row[]> {
    for (let attempt = 0; attempt < WALK_ATTEMPTS; attempt++) {
      const first = await this.page(path, 1, context);
      if (first.pages <= 1 || enough?.(first)) return first.rows;
      if (first.pages > Math.min(context.budget.left + 1, 100_000)) {
        throw new BackendError(
          'CALL_BUDGET_EXCEEDED',
          `A list of ${first.pages} pages is too long for one request.`,
        );
      }
      const numbers = Array.from({ length: first.pages - 1 }, (_, index) => index + 2);
      const loaded = await loadEach(numbers, (page) => this.page(path, page, context));
      // The list has shrunk, and a page past its end must not pass for a missing account.
      if (loaded.some((page) => page instanceof NotFound)) continue;
      const rest = loaded.map((page) => unwrap(page));
      const rows = [first, ...rest].flatMap((page) => page.rows);
      const distinct = new Set(rows.map((row) => row.id ?? row)).size === rows.length;
      if (distinct && rest.every(({ count }) => count === first.count)) return rows;
    }
    throw badReply('A list kept changing while its pages were read.');
  }

  /** New records seem to come first, so this is mostly one call. */
  async find(path: string, test: (row: Row) => boolean, context: CallContext): Promise<Row | undefined> {
    return (await this.list(path, context, ({ rows }) => rows.some(test))).find(test);
  }

  /** Resolves with the reply's `data`. Throws a Refusal where Sonar itself said no. */
  async write(request: UpstreamRequest, context: CallContext): Promise<unknown> {
    const reply = await this.upstream.write(request, context);
    if (reply.status < 300) {
      const { data } = envelope(reply);
      if (isRow(data) && data.success === false)
        throw new Refusal('REJECTED_BY_BACKEND', 'Sonar reports a failure.');
      return data;
    }
    const reason = readReason(reply);
    throw reason === undefined || reply.status >= 500
      ? foreign(reply)
      : new Refusal('REJECTED_BY_BACKEND', reason);
  }

  private async read(request: UpstreamRequest, context: CallContext): Promise<Row> {
    const reply = await this.upstream.read(request, context);
    if (reply.status < 300) return envelope(reply);
    const reason = readReason(reply);
    if (reason === undefined) throw foreign(reply);
    if (reply.status === 404) {
      if (request.path === '/accounts') throw foreign(reply);
      // A wrong path on the right server could be refused in the same words, and must not pass for "no record".
      await this.host.cached('url is right', REFERENCE_TTL_MS, () =>
        this.read({ path: '/accounts', query: { limit: 1 } }, context),
      );
      throw new NotFound('BACKEND_BAD_REPLY', `Sonar answered 404: ${reason}`);
    }
    const code = reply.status === 403 ? 'BACKEND_UNAUTHORIZED' : 'BACKEND_BAD_REPLY';
    throw new BackendError(code, `Sonar answered ${reply.status}: ${reason}`);
  }
}

function envelope(reply: UpstreamReply): Row {
  const body = reply.json();
  if (isRow(body) && 'data' in body) return body;
  throw foreign(reply);
}

function foreign({ status }: UpstreamReply): BackendError {
  return badReply(`The reply (HTTP ${status}) is not from Sonar's v1 API. Check the backend's url.`);
}

/** The message is text, or a map from field to text or to several texts. Undefined where the error is not Sonar's. */
function readReason(reply: UpstreamReply): string | undefined {
  if (!reply.text().trimStart().startsWith('{')) return undefined;
  const body = reply.json();
  if (!isRow(body) || !isRow(body.error)) return undefined;
  const { message } = body.error;
  const texts = (isRow(message) ? Object.values(message) : [message])
    .flat()
    .filter((text) => typeof text === 'string');
  return texts.length > 0 ? texts.join(' ') : undefined;
}
