import type { Backend } from '../connectors/backend.js';
import { completeInvoices } from '../connectors/complete.js';
import type { InvoiceQuery } from '../connectors/connector.js';
import { BackendError } from '../domain/errors.js';
import { headMatches, partsMatch, partsToFilter, type SourceFilter } from '../domain/filter.js';
import { isReceivable, type Invoice, type InvoiceWith, type Part } from '../domain/invoice.js';
import { invoiceOrder, isAtOrAfter, isByDay, startAfter } from '../domain/order.js';
import { describeProblem, problemsWithin } from '../domain/problems.js';
import type { CallContext } from '../upstream/call-context.js';
import { readCustomers } from './live-customers.js';
import { missingIndex } from './report.js';
import type { Coverage, Source, SourcePage } from './source.js';

const LARGE_PAGE = 250;

export interface Stretch {
  invoices: Invoice[];
  /** True where nothing follows. */
  last: boolean;
}

/** A backend's invoices, read from the backend itself. */
export function createLiveSource(backend: Backend): Source {
  return {
    indexed: false,

    async page({ sort, ...query }, context): Promise<SourcePage> {
      if (!isByDay(sort)) return { invoices: [], asOf: null, problems: [], failure: missingIndex(backend) };
      let mayStop = false;
      const { isEnough } = query;
      const onePage: InvoiceQuery = { sort, onePage: true, ...query };
      if (isEnough) onePage.isEnough = async (found) => (await isEnough(found)) && (mayStop = true);
      const page: SourcePage = { invoices: [], asOf: new Date(), problems: [] };
      try {
        for await (const { invoices, last } of walkLive(backend, onePage, () => context, page.problems)) {
          page.invoices = page.invoices.concat(invoices);
          if (last) page.remaining = page.invoices.length;
          if (page.invoices.length >= query.limit) break;
          if (last || !mayStop || !(await isEnough?.(page.invoices))) continue;
          page.stoppedEarly = true;
          break;
        }
      } catch (error) {
        page.failure = backend.toGatewayError(error);
      }
      page.invoices.length = Math.min(page.invoices.length, query.limit);
      return page;
    },

    count: async (filter, context) =>
      // A connector counts by the conditions that it knows, and none knows these.
      (filter.search ?? filter.paymentStatuses ?? filter.total ?? filter.amountDue)
        ? null
        : ((await backend.connector.countInvoices?.(filter, context)) ?? null),

    async receivables(filter, add, context): Promise<Coverage> {
      const coverage: Coverage = { asOf: new Date(), problems: [] };
      const want = new Set<Part>(['status', 'amountDue']);
      const query = { filter, sort: 'ISSUED_ON_ASC', start: null, limit: LARGE_PAGE, want } as const;
      try {
        for await (const stretch of walkLive(backend, query, () => context, coverage.problems)) {
          for (const invoice of await withParts(
            backend,
            stretch.invoices,
            want,
            context,
            coverage.problems,
          )) {
            if (!isReceivable(invoice)) continue;
            const { customerKey, currency, dueOn, amountDue, retention } = invoice;
            add({ customerKey, currency, dueOn, amount: amountDue.amount, retention });
          }
        }
      } catch (error) {
        coverage.failure = backend.toGatewayError(error);
      }
      return coverage;
    },
  };
}

/** Gives the matching invoices in order, a stretch at a time. Every row is checked here, whatever was pushed down. */
export async function* walkLive(
  backend: Backend,
  query: InvoiceQuery,
  calls: () => CallContext,
  problems: string[],
): AsyncGenerator<Stretch> {
  const { sort } = query;
  const filter = await withNamedCustomers(backend, query.filter, calls(), problems);
  const needs = partsToFilter(filter);
  const want = needs.length > 0 ? new Set([...query.want, ...needs]) : query.want;
  let { start, limit } = query;
  for (;;) {
    const page = await backend.connector.listInvoices({ ...query, filter, start, limit, want }, calls());
    problems.push(...problemsWithin(page.problems ?? [], filter));
    const from = start;
    const distinct = new Map(page.invoices.map((invoice) => [invoice.key, invoice]));
    const rows = [...distinct.values()]
      .filter((row) => isAtOrAfter(row, from, sort))
      .sort(invoiceOrder(sort));
    const candidates = rows.filter((row) => headMatches(row, filter));
    // Parts can cost a call for each row, so they are read for one page's worth at a time.
    const step = candidates.every((row) => needs.every((part) => row[part] !== undefined))
      ? Infinity
      : query.limit;
    do {
      const whole = await withParts(backend, candidates.splice(0, step), needs, calls(), problems);
      yield {
        invoices: whole.filter((row) => partsMatch(row, filter)),
        last: !page.more && candidates.length === 0,
      };
    } while (candidates.length > 0);
    if (!page.more) return;
    const end = rows.at(-1);
    if (!end)
      throw new BackendError('BACKEND_BAD_REPLY', 'Its list says that more follows, yet does not move on.');
    start = startAfter(end, sort);
    // The filter was not all pushed down, so larger pages save calls.
    limit = Math.max(limit, Math.min(limit * 4, LARGE_PAGE));
  }
}

/** Those of the invoices that could be completed. The others are noted in `problems`. */
export async function withParts<P extends Part>(
  backend: Backend,
  invoices: readonly Invoice[],
  parts: Iterable<P>,
  context: CallContext,
  problems: string[],
): Promise<InvoiceWith<P>[]> {
  const results = await completeInvoices(backend, invoices, parts, context);
  return invoices.flatMap(({ key, number }, n) => {
    const result = results[n] ?? [];
    if (!(result instanceof Error)) return result;
    problems.push(describeProblem({ key, number, reason: backend.toGatewayError(result).message }));
    return [];
  });
}

async function withNamedCustomers(
  backend: Backend,
  filter: SourceFilter,
  context: CallContext,
  problems: string[],
): Promise<SourceFilter> {
  if (!filter.search) return filter;
  const { text } = filter.search;
  const query = {
    nameContains: text,
    keys: filter.customerKeys,
    afterKey: null,
    limit: Infinity,
    want: new Set([]),
  };
  const customers = await readCustomers(backend, query, context, problems);
  return { ...filter, search: { text, customerKeys: customers.map(({ key }) => key) } };
}
