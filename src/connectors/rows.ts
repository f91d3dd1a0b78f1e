import { ZodError } from 'zod';
import { BackendError, toError } from '../domain/errors.js';
import type { Invoice } from '../domain/invoice.js';
import { UnreadableInvoiceError, type KnownHead, type Problem } from '../domain/problems.js';
import type { UpstreamReply } from '../upstream/upstream.js';

/** A record as it came. It is checked only when used, so that a bad one fails alone. */
export type Row = Record<string, unknown>;

/** Safe in a path or a filter, and short enough to be exact as a JSON number. */
export const NUMERIC_ID = /^[1-9]\d{0,14}$/;

export interface Sifted<T> {
  records: T[];
  /** One sentence for each row that could not be read. */
  problems: string[];
}

export function isRow(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A reply's JSON object. Empty where its body is anything else. */
export function readRow(reply: UpstreamReply): Row {
  try {
    const body = reply.json();
    return isRow(body) ? body : {};
  } catch {
    return {};
  }
}

/** An id that came as a number or as text. Undefined for what is no id. */
export function idOf(value: unknown): string | undefined {
  const key = typeof value === 'number' ? String(value) : value;
  return typeof key === 'string' && NUMERIC_ID.test(key) ? key : undefined;
}

/** Parts a batch's results into records and problems. A record that was not found is neither. */
export function sift<T>(results: readonly (T | Error | null)[]): Sifted<T> {
  const sifted: Sifted<T> = { records: [], problems: [] };
  for (const result of results) {
    if (result instanceof Error) sifted.problems.push(result.message);
    else if (result !== null) sifted.records.push(result);
  }
  return sifted;
}

/** A row that cannot be read becomes a problem, and leaves the others standing. */
export function parseEach<Raw, T>(rows: readonly Raw[], read: (row: Raw) => T): Sifted<T> {
  return sift(
    rows.map((row) => {
      try {
        return read(row);
      } catch (error) {
        return toError(error);
      }
    }),
  );
}

/** An unforeseen error can quote the reply, which may hold any customer's data, so only its place is told. */
export function describeUnforeseen(thrown: unknown): string {
  const path = thrown instanceof ZodError ? thrown.issues[0]?.path.join('.') : undefined;
  return `Its reply does not have the expected form${path ? ` at "${path}"` : ''}.`;
}

/**
 * Ties an error to the invoice that caused it. Give it for that invoice from `getInvoices`, or pass it to
 * {@link siftInvoices}. Put in `known` only what the row shows for certain, and `customerKey` wherever it does.
 */
export function unreadableInvoice(known: KnownHead, thrown: unknown): Error {
  const cause =
    thrown instanceof BackendError
      ? thrown
      : new BackendError('BACKEND_BAD_REPLY', describeUnforeseen(thrown));
  return new UnreadableInvoiceError(known, cause);
}

/** Like {@link sift}, for a page or a scan step. It keeps what {@link unreadableInvoice} was told. */
export function siftInvoices(results: readonly (Invoice | Error | null)[]): {
  invoices: Invoice[];
  problems: Problem[];
} {
  const { records, problems } = sift(results);
  const errors = problems.length === 0 ? [] : results.filter((result) => result instanceof Error);
  return {
    invoices: records,
    problems: errors.map((error) =>
      error instanceof UnreadableInvoiceError ? { ...error.invoice, reason: error.message } : error.message,
    ),
  };
}
