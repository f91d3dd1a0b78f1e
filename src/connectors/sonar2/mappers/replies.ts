import type { UpstreamReply } from '../../../upstream/upstream.js';
import { isRow, readRow, type Row } from '../../rows.js';

const LONGEST_REASON = 300;
/** The statuses and labels of an error that is raised before anything is done. */
const REFUSING_STATUSES = [400, 403, 422];
const REFUSING_LABEL = /validation|authoriz|permission|forbidden|not.?found|user.?input/i;

export interface Envelope {
  data: Row | undefined;
  errors: Row[];
  /** By the GraphQL specification, a reply with no `data` member is to a request that never ran. */
  hasRun: boolean;
}

/** Undefined where the reply is not GraphQL. */
export function readEnvelope(reply: UpstreamReply): Envelope | undefined {
  const body = readRow(reply);
  const data = isRow(body.data) ? body.data : undefined;
  const errors = [body.errors ?? []]
    .flat()
    .map((error: unknown) => (isRow(error) ? error : { message: error }));
  return data || errors.length > 0 ? { data, errors, hasRun: 'data' in body } : undefined;
}

/** v1 answers a failure with `{ error: { message, status_code } }`, and a read with `{ data }`. */
export function isVersion1Error(reply: UpstreamReply): boolean {
  const { error } = readRow(reply);
  return isRow(error) && 'status_code' in error;
}

export function describeErrors(errors: readonly Row[]): string {
  const texts = errors.flatMap(({ message, extensions, validation }) => {
    const fields = isRow(extensions) ? (extensions.validation ?? validation) : validation;
    return [message, ...(isRow(fields) ? Object.values(fields).flat() : [])];
  });
  const reason = [...new Set(texts.filter((text) => typeof text === 'string'))].join(' ');
  return reason.slice(0, LONGEST_REASON) || 'It gives no reason.';
}

/** Whether a mutation surely did nothing. An error of unknown form may have come after the work was done. */
export function isRefusal({ data, errors, hasRun }: Envelope, status: number): boolean {
  if (data?.result || /internal|server error/i.test(describeErrors(errors))) return false;
  return errors.every(({ path, extensions, category, validation }) => {
    if (Array.isArray(path) && path.length > 1) return false;
    const own = isRow(extensions) ? extensions : {};
    const labels = [own.category, own.code, category].filter((label) => typeof label === 'string');
    const isLabelled = Boolean(own.validation ?? validation) || REFUSING_LABEL.test(labels.join());
    return !hasRun || isLabelled || REFUSING_STATUSES.includes(status);
  });
}
