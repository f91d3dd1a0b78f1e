import type { z } from 'zod';
import { BackendError, Refusal, type FieldPath } from '../../domain/errors.js';
import type { CallContext } from '../../upstream/call-context.js';
import type { TokenFlow, Upstream, UpstreamReply, UpstreamRequest } from '../../upstream/upstream.js';
import { compiled } from '../compiled.js';
import type { Host } from '../connector.js';
import { idOf, isRow, sift, type Row, type Sifted } from '../rows.js';
import type { Settings } from './settings.js';
import * as wire from './wire.js';

/** A record as parsed, and as it came. */
export type WithRaw<T> = T & { raw: unknown };

/** The input field behind each of Dollr's body fields. */
export type Fields = Readonly<Record<string, FieldPath>>;

/** With a `detail`, these are Dollr's own "no". */
const REFUSALS = new Set([400, 403, 404, 409, 422]);
const MAX_REASON_LENGTH = 500;

/** Dollr's conventions: its token, its bare replies and its two forms of error. */
export class Api {
  /** The lowest and highest id that each list has held, by its request. */
  readonly listBounds = new Map<string, string[]>();
  readonly #upstream: Upstream;

  constructor(settings: Settings, host: Host) {
    this.#upstream = host.connect({
      baseUrl: host.url.replace(/\/v1$/i, ''),
      credentials: tokenFlow(settings),
      secrets: [settings.clientSecret],
    });
  }

  async get<T>(schema: z.ZodType<T>, request: UpstreamRequest, context: CallContext): Promise<WithRaw<T>> {
    return parse(schema, await this.#upstream.read(request, context));
  }

  /** Null where Dollr itself answers with one of `absent`. A web server's 404 page is an error. */
  async find<T>(
    schema: z.ZodType<T>,
    path: string,
    context: CallContext,
    absent: readonly number[] = [404],
  ): Promise<WithRaw<T> | null> {
    const reply = await this.#upstream.read({ path }, context);
    return absent.includes(reply.status) && readFailure(reply) ? null : parse(schema, reply);
  }

  /** A list's rows, not yet checked. An entry that is no object becomes a row with no fields. */
  async rows(noun: string, request: UpstreamRequest, context: CallContext): Promise<Row[]> {
    const body = readBody(await this.#upstream.read(request, context));
    if (!Array.isArray(body))
      throw new BackendError('BACKEND_BAD_REPLY', `The ${noun} list is not an array.`);
    return body.map((row: unknown) => (isRow(row) ? row : {}));
  }

  /** One bad row fails alone. */
  async list<T>(
    schema: z.ZodType<T>,
    noun: string,
    request: UpstreamRequest,
    context: CallContext,
  ): Promise<Sifted<T>> {
    return sift<T>((await this.rows(noun, request, context)).map((row) => readRow(schema, noun, row)));
  }

  /** Gives the new record's id. */
  async create(path: string, json: unknown, context: CallContext, fields: Fields = {}): Promise<string> {
    return parse(wire.created, await this.#write({ method: 'POST', path, json }, context, fields)).id;
  }

  /** For writes whose reply is not documented: any JSON object will do, but a proxy's page will not. */
  async change(request: UpstreamRequest, context: CallContext, fields: Fields = {}): Promise<void> {
    const reply = await this.#write(request, context, fields);
    if (reply.status === 204) return;
    const body = readBody(reply);
    if (typeof body !== 'object' || body === null)
      throw new BackendError('BACKEND_BAD_REPLY', 'The reply to the write is no JSON object.');
  }

  async #write(request: UpstreamRequest, context: CallContext, fields: Fields): Promise<UpstreamReply> {
    const reply = await this.#upstream.write(request, context);
    const failure = REFUSALS.has(reply.status) ? readFailure(reply) : undefined;
    if (!failure) return reply;
    const field = Object.entries(fields).find(([name]) => name === failure.field)?.[1];
    throw new Refusal('REJECTED_BY_BACKEND', `Dollr refused: ${failure.reason}`, field);
  }
}

export function readRow<T>(schema: z.ZodType<T>, noun: string, raw: Row): WithRaw<T> | BackendError {
  const row = compiled(schema).safeParse(raw);
  if (row.success) return { raw, ...row.data };
  return new BackendError(
    'BACKEND_BAD_REPLY',
    `The ${noun} ${idOf(raw.id) ?? 'with no id'} could not be read (${fault(row.error)}).`,
  );
}

function tokenFlow({ clientId, clientSecret }: Settings): TokenFlow {
  return {
    renewEarlySeconds: 5 * 60,
    async obtainToken(send) {
      const json = { client_id: clientId, client_secret: clientSecret };
      const reply = await send({ method: 'POST', path: '/v1/jwt/client/obtain/token', json });
      // Dollr's own words stay out of these messages, because a validation error can quote the secret.
      if ([400, 401, 403, 422].includes(reply.status)) {
        throw new BackendError(
          'BACKEND_UNAUTHORIZED',
          `Dollr refused clientId and clientSecret (HTTP ${reply.status}).`,
        );
      }
      if (reply.status === 429)
        throw new BackendError('BACKEND_RATE_LIMITED', 'Dollr is limiting requests for a token.');
      if (reply.status >= 500)
        throw new BackendError('BACKEND_UNAVAILABLE', `The request for a token got HTTP ${reply.status}.`);
      if (reply.status >= 300) {
        throw new BackendError(
          'BACKEND_BAD_REPLY',
          `The request for a token got HTTP ${reply.status}. Check the backend's url.`,
          { hasAdvice: true },
        );
      }
      const { access_token, expires_in: minutes } = parse(wire.token, reply);
      return { accessToken: access_token, expiresInSeconds: minutes * 60 };
    },
  };
}

function parse<T>(schema: z.ZodType<T>, reply: UpstreamReply): WithRaw<T> {
  const raw = readBody(reply);
  const result = schema.safeParse(raw);
  if (result.success) return { ...result.data, raw };
  throw new BackendError('BACKEND_BAD_REPLY', `The reply could not be read (${fault(result.error)}).`);
}

function readBody(reply: UpstreamReply): unknown {
  if (reply.status < 300) return reply.json();
  const reason = readFailure(reply)?.reason;
  throw new BackendError(
    reply.status === 403 ? 'BACKEND_UNAUTHORIZED' : 'BACKEND_BAD_REPLY',
    reason === undefined
      ? `HTTP ${reply.status} came with a body that is not Dollr's. Check the backend's url.`
      : `Dollr answered HTTP ${reply.status}: ${reason}`,
    { hasAdvice: reason === undefined },
  );
}

/** Undefined where the body is not one of Dollr's errors. */
function readFailure(
  reply: UpstreamReply,
): { reason: string; field?: string | number | undefined } | undefined {
  let detail;
  try {
    ({ detail } = wire.failure.parse(reply.json()));
  } catch {
    return undefined;
  }
  if (typeof detail === 'string') return { reason: detail.slice(0, MAX_REASON_LENGTH) };
  const reasons = detail.map(({ loc, msg }) => (loc.length > 1 ? `${loc.slice(1).join('.')}: ${msg}` : msg));
  return { reason: reasons.join('; ').slice(0, MAX_REASON_LENGTH), field: detail[0]?.loc[1] };
}

function fault({ issues: [issue] }: z.ZodError): string {
  return [issue?.path.join('.'), issue?.message].filter(Boolean).join(': ');
}
