import { isAscii } from 'node:buffer';
import { BackendError } from '../domain/errors.js';
import { parseExactly, withFewerNulls } from './json.js';
import type { UpstreamReply } from './upstream.js';

const BYTE_ORDER_MARK = 0xfeff;

/** `body` is in the chunks that it came in: a large string or buffer costs the collector more than many small ones. */
export function createReply(
  status: number,
  headers: UpstreamReply['headers'],
  body: readonly Buffer[],
): UpstreamReply {
  const text = (): string => unmarked(decode(body));
  let parsed: unknown;
  let sparse: unknown;
  return {
    status,
    headers,
    text,
    json: () => (parsed ??= parseJson(text(), status)),
    sparseJson: () => (sparse ??= parseJson(unmarked(withFewerNulls(body)), status)),
  };
}

function decode(body: readonly Buffer[]): string {
  if (body.every((chunk) => isAscii(chunk))) return body.map((chunk) => chunk.toString('latin1')).join('');
  return Buffer.concat(body).toString();
}

function unmarked(text: string): string {
  return text.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text;
}

function parseJson(text: string, status: number): unknown {
  try {
    return parseExactly(text);
  } catch {
    // The parser's own error quotes the body, so it is not kept as the cause.
    throw new BackendError('BACKEND_BAD_REPLY', `It answered HTTP ${status} with ${describeNonJson(text)}.`, {
      hasAdvice: isHtml(text),
    });
  }
}

function isHtml(text: string): boolean {
  return text.trimStart().startsWith('<');
}

function describeNonJson(text: string): string {
  if (text.trim() === '') return 'an empty body where JSON was expected';
  if (isHtml(text)) return 'an HTML page where JSON was expected. Check its URL and any proxy before it';
  return 'a body that is not valid JSON';
}

/** The wait that a reply asks for, in milliseconds. */
export function parseRetryAfter(reply: UpstreamReply): number | undefined {
  const header = reply.headers['retry-after'];
  if (typeof header !== 'string') return undefined;
  const wait = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}
