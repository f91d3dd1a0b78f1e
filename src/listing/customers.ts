import type { Backend } from '../connectors/backend.js';
import type { Customer, CustomerPart } from '../domain/customer.js';
import { visibleCustomerKeys } from '../domain/viewer.js';
import { decodeCursor, encodeCursor, type Cursor } from './cursor.js';
import type { Page } from './invoices.js';
import { readCustomers } from './live-customers.js';
import { failed, reportOf, skippedBackends } from './report.js';
import type { Coverage } from './source.js';
import { selectBackends, type Reader } from './targets.js';

export interface CustomerListing {
  filter: { backends?: readonly string[] | null; nameContains?: string | null };
  first: number;
  after: string | null | undefined;
  want: ReadonlySet<CustomerPart>;
  live: boolean;
}

const ORDER = 'CUSTOMERS';

/** One page of all backends' customers, by backend and then by key. */
export async function listCustomers(reader: Reader, listing: CustomerListing): Promise<Page<Customer>> {
  const { first } = listing;
  const after = listing.after ? decodeCursor(listing.after, ORDER, reader.backends) : null;
  const answers = await Promise.all(
    selectBackends(reader, listing.filter.backends).map(async (backend) => ({
      backend,
      ...(await readShare(reader, backend, listing, after)),
    })),
  );
  const all = answers.flatMap(({ backend, customers }) => customers.map((record) => ({ backend, record })));
  const rows = all.slice(0, first);
  const end = rows.at(-1);
  const sources = answers.map((answer) =>
    reportOf(reader.viewer, answer.backend, answer, { after, indexed: answer.indexed }),
  );
  // A backend that the walk has not reached yet has lost nothing by failing now.
  const reached = sources.filter(({ backend }) => end !== undefined && backend.id <= end.backend.id);
  const skipped = skippedBackends(reached, after);
  const whole =
    !after && sources.every(({ complete }) => complete) && answers.every((a) => a.customers.length <= first);
  return {
    rows,
    hasNextPage: all.length > first,
    hasPreviousPage: after !== null,
    cursorOf: ({ backend, record }) =>
      encodeCursor({ order: ORDER, day: null, backend: backend.id, key: record.key, skipped }),
    end,
    sources,
    totalCount: () => Promise.resolve(whole ? all.length : null),
  };
}

async function readShare(
  reader: Reader,
  backend: Backend,
  { filter, first, want, live }: CustomerListing,
  after: Cursor | null,
): Promise<Coverage & { customers: Customer[]; indexed?: boolean }> {
  const coverage = { asOf: new Date(), problems: [] };
  if (after && backend.id < after.backend) return { ...coverage, customers: [] };
  const query = {
    nameContains: filter.nameContains || undefined,
    keys: visibleCustomerKeys(reader.viewer, backend.id, undefined),
    afterKey: after?.backend === backend.id ? after.key : null,
    limit: first + 1,
    want,
  };
  try {
    const stored = live
      ? undefined
      : await reader.indexOf(backend)?.customerPage(query, reader.calls(backend, true));
    if (stored?.customers.every((customer) => [...want].every((part) => customer[part] !== undefined)))
      return { ...stored, indexed: true };
    return {
      ...coverage,
      customers: await readCustomers(backend, query, reader.calls(backend), coverage.problems),
    };
  } catch (error) {
    return { ...failed(backend, error), customers: [] };
  }
}
