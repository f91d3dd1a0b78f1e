import type { Backend } from '../connectors/backend.js';
import type { InvoiceQuery } from '../connectors/connector.js';
import { GatewayError } from '../domain/errors.js';
import type { Invoice } from '../domain/invoice.js';
import { compareDays, compareText, isByDay, sortValue, startAfter, type ListSort } from '../domain/order.js';
import { decodeCursor, encodeCursor, startFor, type Cursor } from './cursor.js';
import { withParts } from './live-source.js';
import { readAfresh, type InvoiceNeeds, type ListedInvoice } from './one-age.js';
import { OtherSources } from './other-sources.js';
import { failed, reportOf, skippedBackends, type SourceReport } from './report.js';
import type { SourcePage } from './source.js';
import { addCounts, sumTallies, type ListTotal } from './tally.js';
import { parseCurrencies, targetsOf, type ListFilter, type Reader, type Target } from './targets.js';

export interface Row<T> {
  backend: Backend;
  record: T;
  /** The copy that gave the row its place, where the record was read again since. */
  listedAs?: T;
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
  totals?(): Promise<ListTotal[] | null>;
}

export interface InvoiceListing {
  filter: ListFilter;
  sort: ListSort;
  first: number;
  after: string | null | undefined;
  live: boolean;
  needs: InvoiceNeeds;
}

type Paging = Pick<InvoiceQuery, 'start' | 'limit' | 'isEnough'>;
type Answer = Target & { page: SourcePage };

/** One page of the list over all backends. They are asked at once, and none can fail the others. */
export async function listInvoices(reader: Reader, listing: InvoiceListing): Promise<Page<ListedInvoice>> {
  requireOneCurrency(listing);
  const { sort, first } = listing;
  const after = listing.after ? decodeCursor(listing.after, sort, reader.backends) : null;
  const targets = targetsOf(reader, listing.filter, listing.live);
  const { answers, merged } = await readMerged(reader, targets, listing, after);
  const covered = merged.slice(0, first);
  const rows = await completeRows(reader, covered, answers, listing.needs);

  const sources = answers.map(({ backend, source, page }) =>
    reportOf(reader.viewer, backend, page, { indexed: source.indexed, after }),
  );
  const skipped = skippedBackends(sources, after);
  return {
    rows,
    hasNextPage: merged.length > first,
    hasPreviousPage: after !== null,
    cursorOf: ({ backend, record, listedAs = record }) =>
      encodeCursor({
        order: sort,
        day: sortValue(listedAs, sort),
        backend: backend.id,
        key: record.key,
        skipped,
      }),
    end: covered.at(-1),
    sources,
    async totalCount(): Promise<number | null> {
      if (sources.some((source) => !source.complete)) return null;
      const counts = await Promise.all(
        answers.map(async (answer) => {
          if (after) return count(reader, answer);
          const whole = { start: null, limit: first + 1 };
          const page = answer.page.stoppedEarly
            ? await readPage(reader, answer, listing, whole)
            : answer.page;
          return (
            (page !== answer.page && page.problems.length > 0 ? undefined : page.remaining) ??
            count(reader, answer)
          );
        }),
      );
      return addCounts(counts);
    },
    async totals(): Promise<ListTotal[] | null> {
      if (sources.some((source) => !source.complete)) return null;
      const tallies = answers.map(async (answer) => {
        const filter = await answer.filter();
        return filter ? answer.source.tally?.(filter, reader.calls(answer.backend, true)) : [];
      });
      return sumTallies(await Promise.all(tallies));
    },
  };
}

/** By day or amount, then by backend. Used in a stable sort, it keeps each backend's own order within a day. */
export function rowOrder(sort: ListSort): (a: Row<Invoice>, b: Row<Invoice>) => number {
  return (a, b) =>
    compareDays(sortValue(a.record, sort), sortValue(b.record, sort), sort) ||
    compareText(a.backend.id, b.backend.id);
}

/** Each backend's page, and their rows in the list's order: all that the page holds, and one more if another follows. */
async function readMerged(
  reader: Reader,
  targets: readonly Target[],
  listing: InvoiceListing,
  after: Cursor | null,
): Promise<{ answers: Answer[]; merged: Row<Invoice>[] }> {
  const { sort, first } = listing;
  // A second read of an index is cheap, so each starts with little more than its even share of the page.
  const share = Math.min(first + 1, Math.ceil((first * 1.25) / targets.length) + 2);
  const others = targets.length > 1 ? new OtherSources(targets.length, first + 1, rowOrder(sort)) : undefined;
  const answers = await Promise.all(
    targets.map(async (target) => {
      const paging: Paging = {
        start: after && startFor(target.backend, after),
        limit: target.source.indexed ? share : first + 1,
      };
      if (others) paging.isEnough = (invoices) => others.fillPage(target.backend, invoices);
      const page = await readPage(reader, target, listing, paging);
      others?.add(target.backend, page.invoices);
      return { page, ...target };
    }),
  );
  function merge(): Row<Invoice>[] {
    const rows = answers.flatMap(({ backend, page }) => page.invoices.map((record) => ({ backend, record })));
    return answers.length > 1 ? rows.sort(rowOrder(sort)) : rows;
  }

  const merged = merge();
  const short = answers.flatMap((answer) => {
    const last = answer.source.indexed ? answer.page.invoices[share - 1] : undefined;
    const limit = last ? first - merged.findIndex(({ record }) => record === last) : 0;
    return last && limit > 0 ? [{ answer, start: startAfter(last, sort), limit }] : [];
  });
  await Promise.all(
    short.map(async ({ answer, ...paging }) => {
      const [earlier, rest] = [answer.page, await readPage(reader, answer, listing, paging)];
      const added = rest.invoices.filter(
        ({ key }) => !earlier.invoices.some((invoice) => invoice.key === key),
      );
      const problems = [...earlier.problems, ...rest.problems];
      answer.page = { ...rest, asOf: earlier.asOf, problems, invoices: [...earlier.invoices, ...added] };
    }),
  );
  return { answers, merged: short.length > 0 ? merge() : merged };
}

async function readPage(
  reader: Reader,
  target: Target,
  { sort, needs }: InvoiceListing,
  paging: Paging,
): Promise<SourcePage> {
  const { backend, source } = target;
  try {
    const filter = await target.filter();
    if (!filter) return { invoices: [], asOf: new Date(), problems: [], remaining: 0 };
    return await source.page(
      { filter, sort, ...paging, want: needs.want(backend) },
      reader.calls(backend, source.indexed),
    );
  } catch (error) {
    return { invoices: [], ...failed(backend, error) };
  }
}

function requireOneCurrency({ sort, filter, live }: InvoiceListing): void {
  if (isByDay(sort)) return;
  if (live)
    throw new GatewayError('BAD_USER_INPUT', `Only an index can sort by ${sort}, so leave out "live".`);
  if (parseCurrencies(filter.currencies)?.length !== 1)
    throw new GatewayError(
      'BAD_USER_INPUT',
      `To sort by ${sort}, give exactly one currency in "filter.currencies".`,
    );
}

/** The page's rows as they are shown. A row that cannot be is left out. */
async function completeRows(
  reader: Reader,
  rows: Row<Invoice>[],
  answers: readonly Answer[],
  needs: InvoiceNeeds,
): Promise<Row<ListedInvoice>[]> {
  const shown = new Map<Invoice, ListedInvoice | undefined>();
  await Promise.all(
    answers.map(async (answer) => {
      const { backend, source, page } = answer;
      const isWhole = (invoice: Invoice): boolean =>
        source.indexed ? needs.isMetBy(invoice) : needs.required.every((part) => invoice[part] !== undefined);
      const lacking = rows
        .filter((row) => row.backend === backend && !isWhole(row.record))
        .map((row) => row.record);
      if (lacking.length === 0) return;
      const calls = reader.calls(backend);
      const whole = source.indexed
        ? await readAfresh(backend, lacking, { needs, filter: (await answer.filter()) ?? {} }, calls)
        : new Map(
            (await withParts(backend, lacking, needs.required, calls, page.problems)).map((row) => [
              row.key,
              row,
            ]),
          );
      for (const invoice of lacking) shown.set(invoice, whole.get(invoice.key));
    }),
  );
  if (shown.size === 0) return rows;
  return rows.flatMap((row) => {
    const record = shown.has(row.record) ? shown.get(row.record) : row.record;
    return record ? [{ backend: row.backend, record, listedAs: row.record }] : [];
  });
}

async function count(reader: Reader, target: Target): Promise<number | null> {
  try {
    const filter = await target.filter();
    return filter
      ? await target.source.count(filter, reader.calls(target.backend, target.source.indexed))
      : 0;
  } catch (error) {
    throw target.backend.toGatewayError(error);
  }
}
