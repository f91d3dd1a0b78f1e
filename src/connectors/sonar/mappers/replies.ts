import { BackendError } from '../../../domain/errors.js';
import type { UpstreamReply } from '../../../upstream/upstream.js';
import { isRow, readRow, type Row } from '../../rows.js';

export function isFromSonar(reply: UpstreamReply): boolean {
  return reply.status < 300 ? 'data' in readRow(reply) : readReason(reply) !== undefined;
}

export function isGraphQLReply(reply: UpstreamReply): boolean {
  const { data, errors } = readRow(reply);
  return Array.isArray(errors) || (isRow(data) && '__typename' in data);
}

export function readEnvelope(reply: UpstreamReply): Row {
  const body = reply.json();
  if (isRow(body) && 'data' in body) return body;
  throw notFromSonar(reply);
}

export function notFromSonar({ status }: UpstreamReply): BackendError {
  const message = `The reply (HTTP ${status}) is not from Sonar's v1 API. Check the backend's url.`;
  return new BackendError('BACKEND_BAD_REPLY', message, { hasAdvice: true });
}

/** The message is text, or a map from field to text or to several texts. Undefined where the error is not Sonar's. */
export function readReason(reply: UpstreamReply): string | undefined {
  const { error } = readRow(reply);
  if (!isRow(error)) return undefined;
  const { message } = error;
  const texts = (isRow(message) ? Object.values(message) : [message])
    .flat()
    .filter((text) => typeof text === 'string');
  return texts.length > 0 ? texts.join(' ') : undefined;
}
