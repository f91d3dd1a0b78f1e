import type { Backend } from '../connectors/backend.js';
import { GatewayError } from '../domain/errors.js';
import { isStaff, type Viewer } from '../domain/viewer.js';
import type { Cursor } from './cursor.js';
import type { Coverage } from './source.js';

export interface SourceReport {
  backend: Backend;
  complete: boolean;
  message: string | null;
  code: string | null;
  asOf: Date | null;
  indexed: boolean;
}

const SHOWN = 3;

export function reportOf(
  viewer: Viewer,
  backend: Backend,
  { asOf, problems, failure }: Coverage,
  { indexed = false, after }: { indexed?: boolean; after?: Cursor | null } = {},
): SourceReport {
  const reasons = [
    ...(failure ? [failure.message] : []),
    // A problem can name a record, which may be another customer's.
    ...(isStaff(viewer) || problems.length === 0 ? summarise(problems) : ['Some records could not be read.']),
    ...(after?.skipped.includes(backend.id)
      ? ['An earlier page of this list lacks records of this backend.']
      : []),
  ];
  const complete = reasons.length === 0;
  return {
    backend,
    complete,
    message: complete ? null : backend.redact(reasons.join(' ')),
    code: complete ? null : (failure?.code ?? 'INCOMPLETE'),
    asOf: failure ? null : asOf,
    indexed,
  };
}

export function failed(backend: Backend, error: unknown): Coverage {
  return { asOf: null, problems: [], failure: backend.toGatewayError(error) };
}

/** What the next cursor must remember, also of backends that this page did not ask. */
export function skippedBackends(reports: readonly SourceReport[], after: Cursor | null): string[] {
  const now = reports.filter((report) => !report.complete).map((report) => report.backend.id);
  return [...new Set([...(after?.skipped ?? []), ...now])];
}

function summarise(problems: readonly string[]): string[] {
  const distinct = [...new Set(problems)];
  const rest = distinct.length - SHOWN;
  return rest > 0 ? [...distinct.slice(0, SHOWN), `There are ${rest} more such problems.`] : distinct;
}

export function missingIndex({ id }: Backend): GatewayError {
  const message = `This needs an index, and backend "${id}" has none. Set "backends.${id}.index: true" in the configuration.`;
  return new GatewayError('INDEX_REQUIRED', message, { backend: id });
}
