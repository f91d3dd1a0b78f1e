import { BackendError, Refusal, type BackendErrorCode } from '../../domain/errors.js';
import { plainText } from '../../domain/text.js';
import type { CallContext } from '../../upstream/call-context.js';
import type { Upstream, UpstreamReply, UpstreamRequest } from '../../upstream/upstream.js';
import type { Host } from '../connector.js';
import { isRow } from '../rows.js';
import { dropWarnings, hasPhpMessage } from './mappers/php-output.js';
import type { Settings } from './settings.js';
import { idOf, rowsOf, textOf, unreadable, type Row } from './wire.js';

export type Query = UpstreamRequest['query'];

/** A reply, with the status that Dolibarr meant. `error` is set where the body is its own error. */
export interface Answer {
  status: number;
  content?: unknown;
  error?: Row | undefined;
}

// Dolibarr passes its database's errors on, with SQL, table names and other records' values.
const DATABASE_TALK = /llx_|`|\bSQL|\bsql=|constraint|duplicate entry|column '/i;
const BAD_KEY = /user not valid|Failed to login/;
// Another user's write came at the same moment, and this one was rolled back.
const COLLISION = /validating Invoice: Duplicate entry .* 'uk_facture_ref'|^Deadlock found/;
const MODULE_OFF = 'API not found';
// In a sentence in the installation's language.
const API_OFF = '<b>Api</b>';
const MISSING_RIGHT = /^(?:Forbidden|Unauthorized|Insuff\w+ rights|User has no right.*)$/;
// After a PHP warning no header names the encoding, and of the two only gzip shows in its first bytes.
const HEADERS = { 'accept-encoding': 'gzip' };

/** The REST API of one installation. */
export class Api {
  private readonly upstream: Upstream;

  constructor(
    readonly settings: Settings,
    readonly host: Host,
  ) {
    this.upstream = host.connect({
      baseUrl: `${host.url.replace(/\/api(?:\/index\.php(?:\/explorer)?)?$/, '')}/api/index.php`,
      credentials: { headers: { DOLAPIKEY: settings.apiKey } },
      secrets: [settings.apiKey],
      isOutage: (reply, method) => isOutage(toAnswer(reply)) && !isRolledBack(toAnswer(reply), method),
      mayBeMissingRight: (reply, path) => mayBeMissingRight(toAnswer(reply), path),
      dropPreamble: dropWarnings,
    });
  }

  /** Resolves with any status. A missing right is 403 on every version. With `sparse`, null members may be missing. */
  async read(path: string, context: CallContext, query?: Query, sparse = false): Promise<Answer> {
    const reply = await this.upstream.read({ path, query, headers: HEADERS }, context);
    return this.checkKey(toAnswer(reply, sparse), path, context);
  }

  /** Undefined where Dolibarr says that there is no such thing. */
  async get(path: string, context: CallContext, query?: Query): Promise<unknown> {
    return toContent(await this.read(path, context, query), path);
  }

  async row(path: string, context: CallContext, query?: Query): Promise<Row | undefined> {
    const content = await this.get(path, context, query);
    return content === undefined || isRow(content) ? content : unreadable('object');
  }

  /** No match is a 404 on some lists and versions, and `[]` on others. */
  async rows(path: string, context: CallContext, query?: Query): Promise<Row[]> {
    return toRows(await this.get(path, context, query));
  }

  /** Like `get`, but null where the key lacks the right or the module is off. */
  async getIfOffered(path: string, context: CallContext, query?: Query): Promise<unknown> {
    const answer = await this.read(path, context, query);
    return answer.status === 403 || answer.status === 501 ? null : toContent(answer, path);
  }

  /** Throws a Refusal only where Dolibarr surely changed nothing. */
  async write(
    method: 'POST' | 'PUT' | 'DELETE',
    path: string,
    context: CallContext,
    json?: Row,
  ): Promise<unknown> {
    const reply = await this.upstream.write(
      { method, path, headers: HEADERS, json: method === 'DELETE' ? undefined : (json ?? {}) },
      context,
    );
    const answer = await this.checkKey(toAnswer(reply), path, context);
    if (answer.status === 200) return answer.content;
    if (answer.status === 304)
      throw new Refusal(
        'REJECTED_BY_BACKEND',
        'Dolibarr did nothing, and gave no reason. The invoice may have changed meanwhile.',
      );
    if (
      /^\/invoices(?:\/\d+\/validate)?$/.test(path) &&
      Object.values(answer.error ?? {}).some((text) => COLLISION.test(textOf(text) ?? ''))
    )
      throw new BackendError('BACKEND_UNAVAILABLE', 'It was numbering another invoice at the same moment.', {
        hadNoEffect: true,
      });
    if (isRolledBack(answer, method) && /^\/\w+\/\d+$/.test(path)) {
      const message =
        'Dolibarr refused the update, and gave no reason. It does so where the record breaks one of its rules, as with an empty mandatory field or an invalid code. Save it in Dolibarr to see which.';
      throw new Refusal('REJECTED_BY_BACKEND', message);
    }
    const reason = describeError(answer);
    if (reason === undefined || isOutage(answer)) throw toFailure(answer, path);
    const lacksRight = answer.status === 403 && MISSING_RIGHT.test(reason);
    throw new Refusal(
      'REJECTED_BY_BACKEND',
      `Dolibarr refused: ${lacksRight ? 'the user of the API key lacks a permission for this.' : reason}`,
    );
  }

  /** A POST that answers with the new record's id. */
  async create(path: string, context: CallContext, json?: Row): Promise<string> {
    const content = await this.write('POST', path, context, json);
    return idOf(isRow(content) ? content.id : content) ?? unreadable('id');
  }

  /** Version 16 answers a missing right as it does a bad key. `/status` needs no right, so it tells them apart. */
  private async checkKey(answer: Answer, path: string, context: CallContext): Promise<Answer> {
    if (answer.status !== 401) return answer;
    if (!mayBeMissingRight(answer, path)) throw rejectedKey();
    await context
      .once('key is valid', () => this.get('/status', context))
      .catch((error: unknown) => {
        if (!(error instanceof BackendError)) throw error;
        // Whatever became of this second call, the first was refused.
        throw new BackendError(error.code as BackendErrorCode, error.message, { hadNoEffect: true });
      });
    return { ...answer, status: 403 };
  }
}

function rejectedKey(): BackendError {
  const message = 'It rejected the configured credentials (HTTP 401).';
  return new BackendError('BACKEND_UNAUTHORIZED', message, { hadNoEffect: true });
}

function mayBeMissingRight({ error }: Answer, path: string): boolean {
  return path !== '/status' && error !== undefined && !BAD_KEY.test(textOf(error.message) ?? '');
}

/** Once PHP has printed a warning, the status line says 200 whatever follows. The body then has the real one. */
function toAnswer(reply: UpstreamReply, sparse = false): Answer {
  const { status } = reply;
  let content: unknown;
  try {
    content = sparse ? reply.sparseJson() : reply.json();
  } catch (error) {
    if (status !== 200) return { status };
    const text = reply.text();
    if (text.startsWith(MODULE_OFF)) return { status: 501 };
    if (text.includes(API_OFF)) {
      const message = 'Its module API REST is off. Switch it on under Home, Setup, Modules.';
      throw new BackendError('BACKEND_BAD_REPLY', message, { hasAdvice: true, hadNoEffect: true });
    }
    if (!hasPhpMessage(text)) throw error;
    const message = 'PHP printed an error into its reply. Read PHP\'s log, and switch "display_errors" off.';
    throw new BackendError('BACKEND_BAD_REPLY', message, { hasAdvice: true });
  }
  const error = isRow(content) && isRow(content.error) ? content.error : undefined;
  const isOwn = typeof error?.code === 'number' && error.code >= 300 && [200, error.code].includes(status);
  return isOwn ? { status: Number(error.code), error } : { status, content };
}

/** Dolibarr gives many refusals as 500, and a bad filter as 503. A failure to encode comes after the work. */
function isOutage({ status, error }: Answer): boolean {
  if (status < 500 || status === 501) return false;
  const message = textOf(error?.message) ?? '';
  return (
    !/^(?:Internal Server Error: |Service Unavailable: Error when)/.test(message) ||
    /encod|JSON/.test(message)
  );
}

/** An update that Dolibarr gave up, and whose reasons version 22 leaves out. */
function isRolledBack({ error }: Answer, method: string): boolean {
  return method === 'PUT' && error?.message === 'Internal Server Error';
}

function describeError({ error }: Answer): string | undefined {
  if (!error) return undefined;
  const main = textOf(error.message)?.replace(/^[A-Za-z ]+: /, '');
  const further = Object.entries(error).map(([name, value]) => (/^\d+$/.test(name) ? textOf(value) : null));
  const reasons = [...new Set([main, ...further])].flatMap((reason) =>
    reason
      ? [DATABASE_TALK.test(reason) ? 'its database reported an error' : plainText({ html: reason })]
      : [],
  );
  return [...new Set(reasons)].join('; ').slice(0, 500);
}

export function toRows(content: unknown): Row[] {
  return content === undefined || Array.isArray(content) ? rowsOf(content) : unreadable('list');
}

/** Undefined where Dolibarr says that there is no such thing. Throws for any other failure. */
export function toContent(answer: Answer, path: string): unknown {
  if (answer.status === 200) return answer.content;
  // An unknown route is a bare "Not Found", and a wrong base URL is the web server's page.
  if (answer.status === 404 && textOf(answer.error?.message)?.startsWith('Not Found: ')) return undefined;
  throw toFailure(answer, path);
}

function toFailure(answer: Answer, path: string): BackendError {
  const { status } = answer;
  if (status === 403) {
    const message = `The user of the API key lacks a permission for ${path}, or its module is off. Permissions are on that user's card in Dolibarr.`;
    return new BackendError('BACKEND_UNAUTHORIZED', message, { hasAdvice: true });
  }
  if (status === 404 || status === 501) {
    const message = `No Dolibarr API answers there (HTTP ${status}). Check "url", and that the modules API REST, Invoices and Third parties are on.`;
    return new BackendError('BACKEND_BAD_REPLY', message, { hasAdvice: true });
  }
  return new BackendError(
    'BACKEND_BAD_REPLY',
    `It answered HTTP ${status}: ${describeError(answer) ?? 'no reason given'}.`,
  );
}
