import type { Backend } from '../connectors/backend.js';
import type { Invoice, Part, Want } from '../domain/invoice.js';
import { compareDays, compareText, sortField, type InvoiceSort, type Start } from '../domain/order.js';
import { decodeCursor, encodeCursor, type Cursor } from './cursor.js';
import { withParts } from './live-source.js';
import { failed, reportOf, skippedBackends, type SourceReport } from './report.js';
import type { SourcePage } from './source.js';
import { targetsOf, type ListFilter, type Reader, type Target } from './targets.js';

export interface Row<T> {
  backend: Backend;
  record: T;
}

export interface Page<T> {
  rows: Row<T>[];
  hasNextPage: boolean;
  hasPreviousPage: boolean;
  cursorOf(row: Row<T>): string;
  /** The last row that the page covers. It is not in `rows` if it could not be read. */
  end: Row<T> | undefined;
  sources: SourceReport[];
  totalCount(): Promise<number | null>;
}

export interface InvoiceListing {
  filter: ListFilter;
  sort: InvoiceSort;
  first: number;
  after: string | null | undefined;
  live: boolean;
  want: (backend: Backend) => Want;
  /** Parts that a row cannot be shown without. A row that lacks one is left out, and its source says so. */
  required: readonly Part[];
}

/** One page of the list over all backends. They are asked at once, and none can fail the others. */
export async function listInvoices(reader: Reader, listing: InvoiceListing): Promise<Page<Invoice>> {
  const { sort, first } = listing;
  const after = listing.after ? decodeCursor(listing.after, sort, reader.backends) : null;
  const targets = targetsOf(reader, listing.filter, listing.live);
  const answers = await Promise.all(
    targets.map(async (target) => ({ ...target, page: await readPage(reader, target, listing, after) })),
  );

  const merged = answers.flatMap(({ backend, page }) => page.invoices.map((record) => ({ backend, record })));
  if (answers.length > 1) merged.sort(rowOrder(sort));
  const covered = merged.slice(0, first);
  const rows = await withRequiredParts(reader, covered, answers, listing.required);

  const sources = answers.map(({ backend, source, page }) =>
    reportOf(reader.viewer, backend, page, { indexed: source.indexed, after }),
  );
  const skipped = skippedBackends(sources, after);
  return {
    rows,
    hasNextPage: merged.length > first,
    hasPreviousPage: after !== null,
    cursorOf: ({ backend, record }) =>
      encodeCursor({
        order: sort,
        day: record[sortField(sort)],
        backend: backend.id,
        key: record.key,
        skipped,
      }),
    end: covered.at(-1),
    sources,
    async totalCount(): Promise<number | null> {
      if (sources.some((source) => !source.complete)) return null;
      const counts = await Promise.all(
        answers.map(async (answer) => (after ? undefined : answer.page.remaining) ?? count(reader, answer)),
      );
      return counts.reduce((total, each) => (total === null || each === null ? null : total + each), 0);
    },
  };
}

/** By day, then by backend. Used in a stable sort, it keeps each backend's own order within a day. */
export function rowOrder(sort: InvoiceSort): (a: Row<Invoice>, b: Row<Invoice>) => number {
  const field = sortField(sort);
  return (a, b) =>
    compareDays(a.record[field], b.record[field], sort) || compareText(a.backend.id, b.backend.id);
}

async function readPage(
  reader: Reader,
  target: Target,
  { sort, first, want }: InvoiceListing,
  after: Cursor | null,
): Promise<SourcePage> {
  const { backend, source } = target;
  try {
    const filter = await target.filter();
    if (!filter) return { invoices: [], asOf: new Date(), problems: [], remaining: 0 };
    // One row more than the page holds tells whether another page follows.
    const query = {
      filter,
      sort,
      start: after && startOf(backend, after),
      limit: first + 1,
      want: want(backend),
    };
    return await source.page(query, reader.calls(backend));
  } catch (error) {
    return { invoices: [], ...failed(backend, error) };
  }
}

function startOf(backend: Backend, { day, key, backend: reached }: Cursor): Start {
  if (backend.id === reached) return { day, past: { key } };
  return { day, past: backend.id < reached ? 'all' : 'none' };
}

async function withRequiredParts(
  reader: Reader,
  rows: Row<Invoice>[],
  answers: readonly { backend: Backend; page: SourcePage }[],
  required: readonly Part[],
): Promise<Row<Invoice>[]> {
  if (rows.every(({ record }) => required.every((part) => record[part] !== undefined))) return rows;
  const whole = new Map<string, Invoice>();
  await Promise.all(
    answers.map(async ({ backend, page }) => {
      const own = rows.filter((row) => row.backend === backend).map((row) => row.record);
      for (const invoice of await withParts(backend, own, required, reader.calls(backend), page.problems)) {
        whole.set(`${backend.id}:${invoice.key}`, invoice);
      }
    }),
  );
  return rows.flatMap(({ backend, record: { key } }) => {
    const record = whole.get(`${backend.id}:${key}`);
    return record ? [{ backend, record }] : [];
  });
}

async function count(reader: Reader, target: Target): Promise<number | null> {
  try {
    const filter = await target.filter();
    return filter ? await target.source.count(filter, reader.calls(target.backend)) : 0;
  } catch (error) {
    throw target.backend.toGatewayError(error);
  }
}
