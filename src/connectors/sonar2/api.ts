import { BackendError, Refusal } from '../../domain/errors.js';
import type { CallContext } from '../../upstream/call-context.js';
import type { Upstream, UpstreamReply, UpstreamRequest } from '../../upstream/upstream.js';
import type { Host } from '../connector.js';
import { idOf, isRow, type Row } from '../rows.js';
import { MUTATIONS, QUERIES, type MutationName, type QueryName } from './documents.js';
import {
  describeErrors,
  isRefusal,
  isVersion1Error,
  readEnvelope,
  type Envelope,
} from './mappers/replies.js';
import { allOf, where, type Search } from './mappers/search.js';
import type { Settings } from './settings.js';
import { badReply, parse } from './wire.js';

/** Sonar documents no limit. */
const MAX_CONCURRENCY = 8;
const USE_VERSION_1 = 'Use the provider "sonar", with a username and a password.';

export interface ListOptions {
  /** The list's own arguments. */
  where?: Row;
  search?: Search[];
  /** Further variables. */
  lines?: boolean;
}

export interface PageOptions extends ListOptions {
  size: number;
  /** By default, the id. */
  sortBy?: readonly string[];
  descending?: boolean;
}

export interface Page {
  rows: Row[];
  /** How many records match in all. */
  count: number;
}

/** Sonar answered a read with errors, as it does where the user's role lacks a permission. */
export class ReadRefused extends BackendError {}

/** Sonar's GraphQL endpoint: its errors and its paging. */
export class Api {
  private readonly upstream: Upstream;

  constructor(
    host: Host,
    private readonly settings: Settings,
  ) {
    const { token, webhookSecret } = settings;
    this.upstream = host.connect({
      baseUrl: `${host.url.replace(/\/api(\/v1|\/graphql)?$/i, '')}/api`,
      credentials: { headers: { authorization: `Bearer ${token}` } },
      secrets: webhookSecret === undefined ? [token] : [token, webhookSecret],
      maxConcurrency: MAX_CONCURRENCY,
      mayBeMissingRight: isVersion1Error,
    });
  }

  /** Gives `data`. An answer that has errors is never used, whatever came with them. */
  async query(name: QueryName, variables: Row, context: CallContext): Promise<Row> {
    const reply = await this.upstream.read(toRequest(QUERIES[name], variables), context);
    const { data, errors } = readEnvelope(reply) ?? (await this.rejectStranger(reply, context));
    if (data && errors.length === 0) return data;
    throw new ReadRefused('BACKEND_BAD_REPLY', `Sonar answered with an error: ${describeErrors(errors)}`);
  }

  /** The first records that match. */
  async page(name: QueryName, options: PageOptions, context: CallContext): Promise<Page> {
    const { where: own = {}, search = [{}], size, sortBy = ['id'], descending = false, lines } = options;
    if (search.length === 0) return { rows: [], count: 0 };
    const variables = {
      ...own,
      lines,
      search: search.some((each) => Object.keys(each).length === 0) ? undefined : search,
      sorter: sortBy.map((attribute) => ({ attribute, direction: descending ? 'DESC' : 'ASC' })),
      paginator: { page: 1, records_per_page: Math.min(size, this.settings.pageSize) },
    };
    const { entities: rows, page_info } = parse('page', (await this.query(name, variables, context)).result);
    const count = page_info.total_count;
    if (count > 0 && rows.length === 0) throw badReply(`Sonar counts ${count} records, and gives none.`);
    if (count < rows.length) throw badReply(`Sonar counts ${count} records, and gives ${rows.length}.`);
    for (const key of Object.keys(own).filter((it) => /(^|_)id$/.test(it))) {
      if (rows.some((row) => key in row && idOf(row[key]) !== own[key]))
        throw badReply(`Sonar ignores the filter on ${key}.`);
    }
    // Only where more follows could another order leave a gap.
    if (count > rows.length && !isSorted(rows, sortBy, descending))
      throw badReply(`Sonar does not sort its list by ${sortBy.join(' and ')}, so a page could have a gap.`);
    return { rows, count };
  }

  /** All records that match, by rising id. */
  async all(name: QueryName, options: ListOptions, context: CallContext): Promise<Row[]> {
    const found: Row[] = [];
    for (let after: string | undefined; ;) {
      const from = after === undefined ? {} : where('integer', 'id', 'GT', after);
      const search = allOf(options.search ?? [{}], [from]);
      const { rows, count } = await this.page(name, { ...options, search, size: Infinity }, context);
      const ids = rows.map((row) => parse('record', row).id);
      if (ids.some((id) => Number(id) <= Number(after ?? 0)))
        throw badReply('Sonar repeats a page of its list.');
      found.push(...rows);
      if (count === rows.length) return found.sort((a, b) => Number(a.id) - Number(b.id));
      after = ids.at(-1);
    }
  }

  /** By the list's own `id` argument, which needs no search. Null where there is no such record. */
  async one(
    name: QueryName,
    id: string,
    context: CallContext,
    options: ListOptions = {},
  ): Promise<Row | null> {
    return (await this.page(name, { ...options, where: { id }, size: 1 }, context)).rows[0] ?? null;
  }

  /** Gives the mutation's result. Throws a Refusal only where Sonar surely did nothing. */
  async mutate(name: MutationName, variables: Row, context: CallContext): Promise<unknown> {
    const reply = await this.upstream.write(toRequest(MUTATIONS[name], variables), context);
    const envelope = readEnvelope(reply);
    if (!envelope) throw reply.status === 401 ? tokenRefused() : notGraphQL(reply);
    if (envelope.errors.length > 0) {
      const reason = describeErrors(envelope.errors);
      if (isRefusal(envelope, reply.status)) throw new Refusal('REJECTED_BY_BACKEND', reason);
      throw badReply(`Sonar answered with an error: ${reason}`);
    }
    const result = envelope.data?.result;
    if (!result) throw badReply("Sonar's reply holds no result.");
    if (isRow(result) && result.success === false)
      throw new Refusal('REJECTED_BY_BACKEND', describeErrors([result]));
    return result;
  }

  /** For a mutation that gives one record. */
  async create(name: MutationName, variables: Row, context: CallContext): Promise<string> {
    return parse('record', await this.mutate(name, variables, context)).id;
  }

  private async rejectStranger(reply: UpstreamReply, context: CallContext): Promise<Envelope> {
    if (reply.status === 401) throw tokenRefused();
    // v2 answers a part of v1's routes too, so this counts only where GraphQL is missing.
    const isVersion1 =
      [404, 405].includes(reply.status) &&
      (await this.upstream.read({ path: '/v1/_data/version' }, context).then(
        (answer) => isVersion1Error(answer) || readEnvelope(answer)?.data?.version !== undefined,
        () => false,
      ));
    if (!isVersion1) throw notGraphQL(reply);
    const message = `The address seems to be Sonar v1, which has no GraphQL API. ${USE_VERSION_1}`;
    throw new BackendError('BACKEND_BAD_REPLY', message, { hasAdvice: true });
  }
}

function toRequest(query: string, variables: Row): UpstreamRequest {
  return { method: 'POST', path: '/graphql', json: { query, variables } };
}

function tokenRefused(): BackendError {
  const message = `The token was refused in the words of Sonar v1, so the address may be v1. ${USE_VERSION_1} Otherwise, check the token.`;
  return new BackendError('BACKEND_UNAUTHORIZED', message, { hasAdvice: true, hadNoEffect: true });
}

function notGraphQL({ status }: UpstreamReply): BackendError {
  const message = `The reply (HTTP ${status}) is not from Sonar's GraphQL API. Check the backend's url.`;
  return new BackendError('BACKEND_BAD_REPLY', message, { hasAdvice: true });
}

/** A row that lacks a value is passed over here, and fails alone when it is read. */
function isSorted(rows: readonly Row[], attributes: readonly string[], descending: boolean): boolean {
  const keys = rows
    .filter((row) => attributes.every((name) => row[name]))
    .map((row) => attributes.map((name) => String(row[name]).padStart(20, '0')).join());
  return keys.every((key, n) => n === 0 || key > (keys[n - 1] ?? '') !== descending);
}
