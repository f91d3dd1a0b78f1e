import { STATUS_CODES } from 'node:http';
import { gzipSync } from 'node:zlib';
import { Halt, type Handler, type SandboxReply, type SandboxRequest } from '../sandbox.js';
import type { Reply } from './shapes.js';

/** Dolibarr's ways of reading a request and of answering one. */

export function failure(status: number, detail: string, reasons: Reply = {}): SandboxReply {
  const message = [STATUS_CODES[status], detail].filter(Boolean).join(': ');
  return { status, body: { error: { ...reasons, code: status, message } } };
}

export function fail(status: number, detail: string, reasons?: Reply): never {
  throw new Halt(failure(status, detail, reasons));
}

export const NOTHING_DONE: SandboxReply = { status: 304 };
export const CRASH: SandboxReply = { status: 500 };

const WARNING =
  '<br />\n<b>Warning</b>:  Undefined property: stdClass::$module in <b>/var/www/html/api/index.php</b> on line <b>1</b><br />\n';

/** After a warning PHP can send no more headers: the status stays 200, and nothing says that the rest is gzip. */
export function withWarning(handler: Handler): Handler {
  return (request) => {
    let reply: SandboxReply;
    try {
      reply = handler(request);
    } catch (error) {
      if (!(error instanceof Halt)) throw error;
      reply = error.reply;
    }
    const text = reply.text ?? JSON.stringify(reply.body ?? '');
    const body = request.headers['accept-encoding']?.includes('gzip') ? gzipSync(text) : Buffer.from(text);
    return {
      status: 200,
      headers: { 'content-type': 'text/html' },
      bytes: Buffer.concat([Buffer.from(WARNING), body]),
    };
  };
}

export function ok(body: unknown): SandboxReply {
  return { status: 200, body };
}

export function success(message: string): SandboxReply {
  return ok({ success: { code: 200, message } });
}

export function fields(value: unknown): Reply {
  return typeof value === 'object' && value !== null ? (value as Reply) : {};
}

export function bodyOf(request: SandboxRequest, ...required: string[]): Reply {
  const body = fields(request.body);
  for (const name of required) if (body[name] == null) fail(400, `\`${name}\` is required.`);
  return body;
}

export function found<T>(records: Map<number, T>, id: unknown, name: string): T {
  return records.get(Number(id)) ?? fail(404, `${name} not found`);
}

export function toNumber(value: unknown): number {
  return Number(value) || 0;
}

export function toText(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}

/** As version 22 stores a note or a description: unknown tags go, and stray `&` and `<` become entities. */
export function restrictHtml(text: string): string {
  return text
    .replace(/<\/?(?!(?:a|b|br|div|em|i|li|ol|p|span|strong|u|ul)\b)[a-z][^>]*>/gi, '')
    .replace(/&(?!#?\w+;)/g, '&amp;')
    .replace(/<(?![a-z/])/gi, '&lt;');
}
