import { z } from 'zod';
import { BackendError, Refusal } from '../../domain/errors.js';
import type { CallContext } from '../../upstream/call-context.js';
import type { Upstream, UpstreamReply, UpstreamRequest } from '../../upstream/upstream.js';
import type { Host } from '../connector.js';
import { isRow, NUMERIC_ID, type Row } from '../rows.js';
import {
  readBody,
  readErrors,
  isForbidden,
  isMissing,
  movedTo,
  describeErrors,
  unexpected,
} from './mappers/replies.js';
import { createCredentials } from './reads/token.js';
import type { Settings } from './settings.js';
import * as wire from './wire.js';

/** Simpro answers 429 above ten a second, and the build's other apps may share that budget. */
const REQUESTS_PER_SECOND = 8;
const COMPANIES = '/api/v1.0/companies/';
export const REFERENCE_TTL_MS = 10 * 60_000;

/** One company of one Simpro build, and its single records. Paths are below the company. */
export class SimproApi {
  readonly companyId: number;
  /** The filters that this build has said it cannot search, as `PATH NAME`. */
  readonly unsearchable = new Set<string>();
  readonly base: string;
  private readonly upstream: Upstream;

  constructor(
    readonly settings: Settings,
    readonly host: Host,
  ) {
    const [apiPath = '', companyInUrl] =
      /\/api(?:\/v1\.0(?:\/companies(?:\/(\d+))?)?)?$/i.exec(host.url) ?? [];
    const { apiKey, clientSecret, refreshToken, webhookSecret } = settings;
    this.companyId = settings.companyId ?? Number(companyInUrl ?? 0);
    this.base = COMPANIES + this.companyId;
    this.upstream = host.connect({
      baseUrl: host.url.slice(0, host.url.length - apiPath.length),
      credentials: createCredentials(settings),
      secrets: [apiKey, clientSecret, refreshToken, webhookSecret].filter((value) => value !== undefined),
      requestsPerSecond: REQUESTS_PER_SECOND,
    });
  }

  /** Of an invoice or a customer. It names the company, so that an old id cannot reach another company's record. */
  keyOf(id: number | string): string {
    return `${this.companyId}/${id}`;
  }

  isKey(key: string): boolean {
    const prefix = this.keyOf('');
    return key.startsWith(prefix) && NUMERIC_ID.test(key.slice(prefix.length));
  }

  read(request: UpstreamRequest, context: CallContext): Promise<UpstreamReply> {
    return this.upstream.read({ ...request, path: this.base + request.path }, context);
  }

  /** Read afresh. Where there is none, the error names the build's companies. */
  async readCompany(context: CallContext): Promise<wire.WireCompany> {
    const reply = await this.read({ path: '' }, context);
    if (reply.status !== 404) return wire.parse(wire.company, readBody(reply), 'company');
    const listed = readBody(await this.upstream.read({ path: COMPANIES }, context));
    const known = wire.parse(z.array(wire.identified), listed, 'list of companies').map(({ ID }) => ID);
    throw new BackendError(
      'BACKEND_BAD_REPLY',
      `Simpro has no company ${this.companyId}. Set companyId to one of: ${known.join(', ')}.`,
      { hasAdvice: true },
    );
  }

  company(context: CallContext): Promise<wire.WireCompany> {
    return this.host.cached('company', REFERENCE_TTL_MS, () =>
      context.once('company', () => this.readCompany(context)),
    );
  }

  /** One record and the path it lives on, or null where there is none. */
  async locate(
    path: string,
    context: CallContext,
    query?: UpstreamRequest['query'],
  ): Promise<{ path: string; row: Row } | null> {
    let home = path;
    let reply = await this.read({ path, query }, context);
    const href = movedTo(reply);
    if (href !== undefined) {
      home = this.otherRoute(path, href);
      reply = await this.read({ path: home, query }, context);
    }
    if (!isMissing(reply)) {
      const row = readBody(reply);
      if (isRow(row)) return { path: home, row };
      throw new BackendError('BACKEND_BAD_REPLY', `Simpro's answer for ${home} is not a record.`);
    }
    // A wrong company could be refused in the same shape, and must not pass for "no record".
    await this.company(context);
    return null;
  }

  async get(path: string, context: CallContext, query?: UpstreamRequest['query']): Promise<Row | null> {
    return (await this.locate(path, context, query))?.row ?? null;
  }

  /** Throws a Refusal, with Simpro's reason, where Simpro says no. */
  async write(
    method: 'POST' | 'PATCH' | 'DELETE',
    path: string,
    json: unknown,
    context: CallContext,
  ): Promise<UpstreamReply> {
    const reply = await this.upstream.write({ method, path: this.base + path, json }, context);
    if (reply.status === (method === 'POST' ? 201 : 204)) return reply;
    if (reply.status >= 400 && reply.status < 500 && readErrors(reply).length > 0) {
      throw new Refusal('REJECTED_BY_BACKEND', `Simpro refused: ${describeErrors(reply)}`);
    }
    if (isForbidden(reply))
      throw new Refusal(
        'REJECTED_BY_BACKEND',
        "Simpro refused: the gateway's credentials lack the permission.",
      );
    throw unexpected(reply);
  }

  /** `_href` is followed only to the same record of the same company, one folder deeper. */
  private otherRoute(path: string, href: string): string {
    const routes = ['retainages', 'companies', 'individuals'].map((folder) =>
      path.replace(/\d+$/, `${folder}/$&`),
    );
    const route = routes.find((candidate) => href === this.base + candidate);
    if (route === undefined)
      throw new BackendError(
        'BACKEND_BAD_REPLY',
        'Simpro pointed to a route outside this record, which was not followed.',
      );
    return route;
  }
}

export function idOfKey(key: string): number {
  return Number(key.slice(key.indexOf('/') + 1));
}
