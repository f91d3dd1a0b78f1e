import { setTimeout as sleep } from 'node:timers/promises';
import { BackendError, Refusal } from '../../domain/errors.js';
import type { CallContext } from '../../upstream/call-context.js';
import type { Upstream, UpstreamReply, UpstreamRequest } from '../../upstream/upstream.js';
import { loadEach, unwrap, USUAL_WIDTH } from '../batch.js';
import type { Host } from '../connector.js';
import { isGiven } from '../inputs.js';
import { idOf, isRow, type Row } from '../rows.js';
import { isFromSonar, isGraphQLReply, notFromSonar, readEnvelope, readReason } from './mappers/replies.js';
import type { Settings } from './settings.js';
import { badReply, parse } from './wire.js';

const PAGE_SIZE = 100;
const WALK_ATTEMPTS = 3;
/** What the vendor's own importer allows itself. Sonar documents no limit. */
const MAX_CONCURRENCY = 10;
/** How long a sweep waits before it asks again for a reply that was not Sonar's. */
const RETRY_PAUSES_MS = [100, 400];
export const REFERENCE_TTL_MS = 300_000;

export interface Page {
  rows: Row[];
  pages: number;
  /** The number of records on all pages. Null where the reply does not say. */
  count: number | null;
}

/** Sonar's own "no such record". */
class NotFound extends BackendError {}

/** Sonar refused a read in its own words, as it does where the user's role lacks a permission. */
export class ReadRefused extends BackendError {}

/** Null in place of Sonar's own 404. */
export async function orNull<T>(reading: Promise<T>): Promise<T | null> {
  try {
    return await reading;
  } catch (error) {
    if (error instanceof NotFound) return null;
    throw error;
  }
}

/** For a read that only sharpens a check: null where the user may not make it. */
export async function ifPermitted<T>(reading: Promise<T>): Promise<T | null> {
  try {
    return await orNull(reading);
  } catch (error) {
    if (error instanceof ReadRefused) return null;
    throw error;
  }
}

/** Sonar's envelopes, errors and paging. Paths are below `/api/v1`. */
export class Api {
  private readonly upstream: Upstream;
  /** An account that probably exists, by which an empty account list is tested. */
  private knownAccount = '1';

  constructor(
    private readonly host: Host,
    { username, password }: Settings,
  ) {
    const token = Buffer.from(`${username}:${password}`).toString('base64');
    this.upstream = host.connect({
      baseUrl: `${host.url.replace(/\/api(\/v1|\/graphql)?$/i, '')}/api`,
      credentials: { headers: { authorization: `Basic ${token}` } },
      secrets: [password, token],
      maxConcurrency: MAX_CONCURRENCY,
    });
  }

  /** How many accounts one request reads at a time. */
  get width(): number {
    return Math.max(USUAL_WIDTH, this.upstream.maxConcurrency ?? 0);
  }

  async get(path: string, context: CallContext): Promise<Row> {
    const { data } = await this.read({ path }, context);
    if (!isRow(data)) throw badReply("Sonar's reply holds no record.");
    return data;
  }

  /** A POST that changes nothing. */
  async ask(path: string, json: Row, context: CallContext): Promise<unknown> {
    return (await this.read({ method: 'POST', path, json }, context)).data;
  }

  /**
   * A whole list; or only its first page, where that is `enough`. Pages are by offset, so a record that comes or
   * goes meanwhile would hide or double another. The walk starts again where it sees that.
   */
  async list(path: string, context: CallContext, enough?: (first: Page) => boolean): Promise<Row[]> {
    return (await this.walk(path, context, enough)).rows;
  }

  /**
   * Undefined only where the record is surely absent: it throws where the list cannot be trusted. New records seem
   * to come first, so this is mostly one call.
   */
  async find(path: string, test: (row: Row) => boolean, context: CallContext): Promise<Row | undefined> {
    const { rows, count } = await this.walk(path, context, (first) => first.rows.some(test));
    const found = rows.find(test);
    if (found) return found;
    if (count === null || rows.some((row) => idOf(row.id) === undefined))
      throw badReply(`The list ${path} lacks its count or its ids, so it may not be whole.`);
    if (rows.length === 0 && path !== '/accounts') await this.requireWorkingLists(context);
    return undefined;
  }

  /** For an empty list of an account that exists: the account list cannot be empty too. */
  requireWorkingLists(context: CallContext): Promise<void> {
    return context.once('lists work', async () => {
      if ((await this.page('/accounts', 1, context, 1)).rows.length === 0) throw emptiedLists();
    });
  }

  /** Resolves with the reply's `data`. Throws a Refusal where Sonar itself said no. */
  async write(request: UpstreamRequest, context: CallContext): Promise<unknown> {
    const reply = await this.upstream.write({ ...request, path: `/v1${request.path}` }, context);
    if (reply.status < 300) {
      const { data } = readEnvelope(reply);
      if (isRow(data) && data.success === false)
        throw new Refusal('REJECTED_BY_BACKEND', 'Sonar reports a failure.');
      return data;
    }
    const reason = readReason(reply);
    throw reason === undefined || reply.status >= 500
      ? notFromSonar(reply)
      : new Refusal('REJECTED_BY_BACKEND', reason);
  }

  /** For an address that lacks a v1 route. Sonar v2 has a GraphQL endpoint, which wants a token. */
  async rejectVersion2(context: CallContext): Promise<void> {
    const request = { method: 'POST', path: '/graphql', json: { query: '{ __typename }' } } as const;
    const isVersion2 =
      /\/api\/graphql$/i.test(this.host.url) ||
      (await context.once('is v2', () =>
        this.upstream.read(request, context).then(isGraphQLReply, isUnauthorized),
      ));
    if (!isVersion2) return;
    throw new BackendError(
      'BACKEND_BAD_REPLY',
      'The address seems to be Sonar v2, whose API is GraphQL. Use the provider "sonar2", with a personal access token.',
      { hasAdvice: true },
    );
  }

  private async walk(path: string, context: CallContext, enough?: (first: Page) => boolean): Promise<Page> {
    let fault = '';
    for (let attempt = 0; attempt < WALK_ATTEMPTS; attempt++) {
      const first = await this.page(path, 1, context);
      if (first.pages > 1 && enough?.(first)) return first;
      if (first.pages > Math.min(context.budget.left + 1, 100_000)) {
        throw new BackendError(
          'CALL_BUDGET_EXCEEDED',
          `A list of ${first.pages} pages is too long for one request.`,
        );
      }
      const numbers = Array.from({ length: first.pages - 1 }, (_, index) => index + 2);
      const loaded =
        numbers.length > 0 ? await loadEach(numbers, (page) => this.page(path, page, context)) : [];
      // The list has shrunk, and a page past its end must not pass for a missing account.
      const hasShrunk = loaded.some((page) => page instanceof NotFound);
      const pages = hasShrunk ? [] : [first, ...loaded.map((page) => unwrap(page))];
      const rows = pages.flatMap((page) => page.rows);
      if (hasShrunk || pages.some(({ count }) => count !== first.count)) {
        fault = 'kept changing while its pages were read';
      } else if (new Set(rows.map((row) => row.id ?? row)).size < rows.length) {
        fault = 'repeats its records';
      } else if (rows.length < (first.count ?? 0)) {
        fault = `counts ${first.count} records, and gives ${rows.length}`;
      } else if (path === '/accounts' && !(await this.isTrueAccountList(rows, context))) {
        fault = `is empty, though account ${this.knownAccount} exists. A proxy before Sonar may be emptying it`;
      } else return { ...first, rows };
    }
    throw badReply(`The list ${path} ${fault}.`);
  }

  private async isTrueAccountList([first]: Row[], context: CallContext): Promise<boolean> {
    if (!first) return (await orNull(this.get(`/accounts/${this.knownAccount}`, context))) === null;
    this.knownAccount = idOf(first.id) ?? this.knownAccount;
    return true;
  }

  private async page(path: string, page: number, context: CallContext, limit = PAGE_SIZE): Promise<Page> {
    const { data, paginator } = await this.read({ path, query: { limit, page } }, context);
    if (!Array.isArray(data) || !data.every(isRow)) throw badReply("Sonar's reply holds no list of records.");
    // Only a full page needs a paginator to say whether it is the last.
    if (!(isRow(paginator) && isGiven(paginator.total_pages)) && data.length < PAGE_SIZE) {
      const count = isRow(paginator)
        ? parse('paginator', { ...paginator, total_pages: 1 }).total_count
        : null;
      return { rows: data, pages: 1, count };
    }
    const { total_pages: pages, total_count: count } = parse('paginator', paginator);
    return { rows: data, pages, count };
  }

  private async read(request: UpstreamRequest, context: CallContext): Promise<Row> {
    const reply = await this.send(request, context);
    const reason = reply.status < 300 ? undefined : readReason(reply);
    const isNoRoute =
      reason === undefined ? reply.status >= 404 : reply.status === 404 && request.path === '/accounts';
    // A web application answers an unknown path with a 404, or with its start page.
    if (isNoRoute || (!request.path.startsWith('/accounts/') && !isFromSonar(reply)))
      await this.rejectVersion2(context);
    if (reply.status < 300) return readEnvelope(reply);
    if (reason === undefined || isNoRoute) throw notFromSonar(reply);
    if (reply.status === 404) {
      // A wrong path on the right server could be refused in the same words, and must not pass for "no record".
      await this.host.cached('url is right', REFERENCE_TTL_MS, () =>
        this.read({ path: '/accounts', query: { limit: 1 } }, context),
      );
      throw new NotFound('BACKEND_BAD_REPLY', `Sonar answered 404: ${reason}`);
    }
    const code = reply.status === 403 ? 'BACKEND_UNAUTHORIZED' : 'BACKEND_BAD_REPLY';
    throw new ReadRefused(code, `Sonar answered ${reply.status}: ${reason}`);
  }

  /** A sweep makes thousands of calls, so one stray page from a proxy must not leave it incomplete. */
  private async send(request: UpstreamRequest, context: CallContext): Promise<UpstreamReply> {
    const read = (): Promise<UpstreamReply> =>
      this.upstream.read({ ...request, path: `/v1${request.path}` }, context);
    let reply = await read();
    for (const pause of context.priority === 'background' ? RETRY_PAUSES_MS : []) {
      if (isFromSonar(reply)) break;
      await sleep(pause);
      reply = await read();
    }
    return reply;
  }
}

function isUnauthorized(error: unknown): boolean {
  return error instanceof BackendError && error.code === 'BACKEND_UNAUTHORIZED';
}

function emptiedLists(): BackendError {
  return badReply(
    'Its lists are empty, though its records exist. A proxy before Sonar may be emptying them.',
  );
}
