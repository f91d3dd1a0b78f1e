import { locate } from '../connectors/locate.js';
import type { Day } from '../domain/day.js';
import type { EntryKind } from '../domain/entries.js';
import { GatewayError } from '../domain/errors.js';
import { compareDays, compareText, sortableAmount } from '../domain/order.js';
import type { CustomerPayment } from '../domain/payments.js';
import { isStaff } from '../domain/viewer.js';
import type { IndexReader, RecordQuery, StoredEntry, Tally } from '../store/index/types.js';
import { readBooks, selectBooks, type BookFilter, type BookTarget } from './books.js';
import { decodeCursor, encodeCursor, startFor } from './cursor.js';
import type { Page } from './invoices.js';
import { reportOf, skippedBackends } from './report.js';
import { addCounts, countOf, sumTallies } from './tally.js';
import { parseCurrencies, rangeOf, type Maybe, type RangeInput, type Reader } from './targets.js';

interface Listing<Filter> {
  filter: BookFilter & Filter;
  first: number;
  after: Maybe<string>;
}

/** How one type of record is read from an index. */
interface RecordType<T> {
  /** Names the list in its cursors. */
  order: 'PAYMENTS' | 'AMOUNT_DESC' | 'ENTRIES';
  read(index: IndexReader, target: BookTarget, paging: Omit<RecordQuery<never>, 'filter'>): Promise<T[]>;
  tally?(index: IndexReader, target: BookTarget, withSums: boolean): Promise<Tally[] | null>;
  place(record: T): { day: Day | null; key: string };
}

export function listPayments(
  reader: Reader,
  listing: Listing<{ paidOn?: RangeInput; search?: Maybe<string> }> & { byAmount?: boolean },
): Promise<Page<CustomerPayment>> {
  const { byAmount = false } = listing;
  if (byAmount && parseCurrencies(listing.filter.currencies)?.length !== 1)
    throw new GatewayError(
      'BAD_USER_INPUT',
      'To sort by AMOUNT_DESC, give exactly one currency in "filter.currencies".',
    );
  const { paidOn, search } = listing.filter;
  const own = { paidOn: rangeOf(paidOn), search: search || undefined, hideShared: !isStaff(reader.viewer) };
  const targets = selectBooks(reader, listing.filter).map((target) => ({
    ...target,
    filter: { ...target.filter, search: own.search },
  }));
  return mergePage(reader, targets, listing, {
    order: byAmount ? 'AMOUNT_DESC' : 'PAYMENTS',
    read: (index, { filter }, paging) =>
      index.paymentPage({ ...paging, byAmount, filter: { ...filter, ...own } }),
    tally: (index, { filter }, withSums) => index.tallyPayments({ ...filter, ...own }, withSums),
    place: ({ paidOn: day, amount, key }) => ({ day: byAmount ? sortableAmount(amount.amount) : day, key }),
  });
}

export function listEntries(
  reader: Reader,
  listing: Listing<{
    invoices?: Maybe<readonly string[]>;
    kinds?: Maybe<readonly EntryKind[]>;
    day?: RangeInput;
  }>,
): Promise<Page<StoredEntry>> {
  const { kinds, day } = listing.filter;
  const invoices = listing.filter.invoices?.flatMap((id) => locate(reader, id, 'Invoice') ?? []);
  const invoiceKeys = ({ backend }: BookTarget): string[] | undefined =>
    invoices?.filter((invoice) => invoice.backend === backend).map(({ key }) => key);
  const targets = selectBooks(reader, listing.filter).filter((target) => invoiceKeys(target)?.length !== 0);
  return mergePage(reader, targets, listing, {
    order: 'ENTRIES',
    read: (index, target, paging) =>
      index.entryPage({
        ...paging,
        filter: {
          ...target.filter,
          invoiceKeys: invoiceKeys(target),
          kinds: kinds ?? undefined,
          day: rangeOf(day),
        },
      }),
    place: ({ day, sortKey }) => ({ day, key: sortKey }),
  });
}

/** One page over all backends' indexes, newest or largest first. None can fail the others. */
async function mergePage<T>(
  reader: Reader,
  targets: readonly BookTarget[],
  { first, after: cursor }: Listing<unknown>,
  type: RecordType<T>,
): Promise<Page<T>> {
  const { order } = type;
  const after = cursor ? decodeCursor(cursor, order, reader.backends) : null;
  const answers = await Promise.all(
    targets.map(async (target) => {
      // One row more than the page holds tells whether another page follows.
      const paging = { start: after && startFor(target.backend, after), limit: first + 1, descending: true };
      return { target, ...(await readBooks(reader, target, (index) => type.read(index, target, paging))) };
    }),
  );
  const merged = answers
    .flatMap(({ target: { backend }, value = [] }) => value.map((record) => ({ backend, record })))
    .sort(
      (a, b) =>
        compareDays(type.place(a.record).day, type.place(b.record).day, 'ISSUED_ON_DESC') ||
        compareText(a.backend.id, b.backend.id),
    );
  const rows = merged.slice(0, first);
  const sources = answers.map((answer) =>
    reportOf(reader.viewer, answer.target.backend, answer, { indexed: answer.indexed, after }),
  );
  const skipped = skippedBackends(sources, after);
  async function tally(withSums: boolean): Promise<(Tally[] | null | undefined)[]> {
    if (sources.some(({ complete }) => !complete)) return [null];
    const tallies = targets.map((target) =>
      readBooks(reader, target, async (index) => type.tally?.(index, target, withSums)),
    );
    return (await Promise.all(tallies)).map(({ value }) => value);
  }
  return {
    rows,
    hasNextPage: merged.length > first,
    hasPreviousPage: after !== null,
    cursorOf: ({ backend, record }) =>
      encodeCursor({ order, ...type.place(record), backend: backend.id, skipped }),
    end: rows.at(-1),
    sources,
    totalCount: async () => addCounts((await tally(false)).map(countOf)),
    totals: async () => sumTallies(await tally(true)),
  };
}
