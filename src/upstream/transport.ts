import { stringify } from 'lossless-json';
import { type Dispatcher, Pool } from 'undici';
import { BackendError, type BackendErrorCode } from '../domain/errors.js';
import { decodeBody } from './body.js';
import { createConnector } from './connect.js';
import type { PendingCall } from './pending-call.js';
import { createReply } from './reply.js';
import type { ApiOptions, UpstreamReply, UpstreamRequest } from './upstream.js';

/** A request, encoded. */
export interface EncodedRequest {
  method: NonNullable<UpstreamRequest['method']>;
  /** With the query string. */
  target: string;
  headers: Record<string, string> | undefined;
  body: string | undefined;
}

export interface Transport {
  /** One attempt. Resolves with a reply of any status, and its size as it was sent. */
  send(encoded: EncodedRequest, credentials: Record<string, string>, call: PendingCall): Promise<Received>;
  close(): Promise<void>;
}

export interface Received {
  reply: UpstreamReply;
  bytes: number;
}

type Headers = UpstreamReply['headers'];

/** Replies that end with their headers. undici fails one that also states a Content-Length. */
const BODILESS = new Set([204, 304]);

export function encode({ method = 'GET', path, query, headers, json }: UpstreamRequest): EncodedRequest {
  let target = path;
  let separator = path.includes('?') ? '&' : '?';
  for (const name in query) {
    const value = query[name];
    if (value === undefined) continue;
    target += `${separator}${encodeURIComponent(name)}=${encodeValue(String(value))}`;
    separator = '&';
  }
  return { method, target, headers, body: json === undefined ? undefined : stringify(json) };
}

function encodeValue(text: string): string {
  try {
    return encodeURIComponent(text);
  } catch {
    // It has a lone surrogate.
    return encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\ufffd'));
  }
}

export function createTransport(
  baseUrl: string,
  timeoutMs: number,
  maxReplyBytes: number,
  dropPreamble?: ApiOptions['dropPreamble'],
): Transport {
  const { origin, pathname } = new URL(baseUrl);
  const basePath = pathname.replace(/\/$/, '');
  const options = { connect: createConnector(timeoutMs), headersTimeout: 0, bodyTimeout: 0 };
  const readPool = new Pool(origin, options);
  // A kept-alive socket may have been closed at the far end, and a write lost that way looks like one whose
  // reply was lost. So each write has a new connection.
  const writePool = new Pool(origin, { ...options, pipelining: 0 });
  const tooLarge = `Its reply is larger than the limit of ${maxReplyBytes} bytes (maxReplyBytes).`;

  function send(
    encoded: EncodedRequest,
    credentials: Record<string, string>,
    call: PendingCall,
  ): Promise<Received> {
    return new Promise((resolve, reject) => {
      if (call.cancelled) throw call.cancelled;
      const chunks: Buffer[] = [];
      let bytes = 0;
      let status = 0;
      let headers: Headers = {};
      // Undici hands this over just before it writes the first byte.
      let started: Dispatcher.DispatchController | undefined;
      let failure: BackendError | undefined;

      function stop(error: BackendError): void {
        if (failure) return;
        failure = error;
        clearTimeout(timer);
        reject(error);
        started?.abort(error);
      }
      function fail(code: BackendErrorCode, message: string): void {
        stop(new BackendError(code, message, { hadNoEffect: !started }));
      }
      const timer = setTimeout(
        fail,
        timeoutMs,
        'BACKEND_TIMEOUT',
        `It did not answer within ${timeoutMs} ms.`,
      );
      call.onCancel = stop;

      (call.priority === 'write' ? writePool : readPool).dispatch(
        {
          method: encoded.method,
          path: basePath + encoded.target || '/',
          headers: headersOf(encoded, credentials),
          body: encoded.body ?? null,
          idempotent: call.priority !== 'write',
        },
        {
          onRequestStart(controller) {
            if (failure) controller.abort(failure);
            else started = controller;
          },
          onResponseStart(_, statusCode, received) {
            status = statusCode;
            headers = received;
          },
          onResponseData(_, chunk) {
            bytes += chunk.length;
            if (bytes > maxReplyBytes) fail('BACKEND_BAD_REPLY', tooLarge);
            else chunks.push(chunk);
          },
          onResponseEnd() {
            clearTimeout(timer);
            call.onCancel = undefined;
            const body = chunks.splice(0);
            const finish = (plain: Buffer[]): void =>
              resolve({ reply: createReply(status, headers, plain), bytes });
            const encoding = headers['content-encoding']?.toString();
            const decoded = decodeBody(body, encoding, maxReplyBytes, dropPreamble);
            if (Array.isArray(decoded)) return finish(decoded);
            decoded.then(finish, (error) => {
              const message = error instanceof RangeError ? tooLarge : 'Its compressed reply is damaged.';
              reject(new BackendError('BACKEND_BAD_REPLY', message));
            });
          },
          onResponseError(controller, error) {
            if (BODILESS.has(status) && !failure) return this.onResponseEnd?.(controller, {});
            const { code = error.name } = error as NodeJS.ErrnoException;
            if (code === 'UND_ERR_CONNECT_TIMEOUT')
              fail('BACKEND_TIMEOUT', 'It did not accept a connection in time.');
            else fail('BACKEND_UNAVAILABLE', describeFailure(code, started !== undefined));
          },
        },
      );
    });
  }

  return {
    send,
    async close() {
      await Promise.all([readPool.destroy(), writePool.destroy()]);
    },
  };
}

function headersOf(encoded: EncodedRequest, credentials: Record<string, string>): Record<string, string> {
  const headers: Record<string, string> = {
    accept: 'application/json',
    'accept-encoding': 'gzip, br',
    'user-agent': 'invoice-gateway',
  };
  if (encoded.body !== undefined) headers['content-type'] = 'application/json';
  for (const name in credentials) headers[name.toLowerCase()] = credentials[name] as string;
  for (const name in encoded.headers) headers[name.toLowerCase()] = encoded.headers[name] as string;
  return headers;
}

function describeFailure(code: string, connected: boolean): string {
  if (code === 'HTTPParserError' || code.startsWith('HPE_')) return 'Its reply is not valid HTTP.';
  if (connected) return 'The connection was lost before its reply was complete.';
  if (code === 'ECONNREFUSED') return 'It refused the connection.';
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return 'Its host name could not be resolved.';
  if (code === 'UND_ERR_INVALID_ARG')
    return 'The call cannot be sent: a credential or the path holds a character that HTTP forbids.';
  if (/CERT|TLS|SSL|SIGNATURE/.test(code)) return `No secure connection could be made to it (${code}).`;
  return `No connection could be made to it (${code}).`;
}
