// One answer, one age: an invoice's fields come wholly from the index or wholly from the backend.
import type { Backend } from '../connectors/backend.js';
import { completeInvoices } from '../connectors/complete.js';
import { toError, type GatewayError } from '../domain/errors.js';
import { headMatches, partsMatch, partsToFilter, type SourceFilter } from '../domain/filter.js';
import type { Invoice, Part, Want } from '../domain/invoice.js';
import type { CallContext } from '../upstream/call-context.js';

/** What a selection needs of each invoice. */
export interface InvoiceNeeds {
  want: (backend: Backend) => Want;
  /** The parts behind its non-null fields. */
  required: readonly Part[];
  /** Whether the index's copy answers all of it. */
  isMetBy(copy: Invoice): boolean;
}

export type ListedInvoice = Invoice & {
  /** Set on the index's copy where the backend had to be read and could not. Its missing parts give this error. */
  unreachable?: GatewayError;
};

/** Reads invoices from the backend in place of the index's copies, by key. Those that no longer match are left out. */
export async function readAfresh(
  backend: Backend,
  copies: readonly Invoice[],
  { needs, filter }: { needs: InvoiceNeeds; filter: SourceFilter },
  context: CallContext,
): Promise<Map<string, ListedInvoice>> {
  const keys = copies.map(({ key }) => key);
  const parts = [...needs.required, ...partsToFilter(filter)];
  const results: (Invoice | null | Error)[] = await backend.connector
    .getInvoices(keys, new Set([...needs.want(backend), ...parts]), context)
    .catch((error: unknown) => keys.map(() => toError(error)));
  const found = results.filter((result): result is Invoice => result !== null && !(result instanceof Error));
  const whole = await completeInvoices(backend, found, parts, context);
  const byKey = new Map(found.map(({ key }, n) => [key, whole[n]]));
  const rows = copies.flatMap((copy, n): ListedInvoice[] => {
    const result = byKey.get(copy.key) ?? results[n];
    if (result instanceof Error) return [{ ...copy, unreachable: backend.toGatewayError(result) }];
    const { search: _search, ...rest } = filter;
    return result && headMatches(result, rest) && partsMatch(result, rest) ? [result] : [];
  });
  return new Map(rows.map((row) => [row.key, row]));
}
