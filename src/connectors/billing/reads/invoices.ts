import { BackendError } from '../../../domain/errors.js';
import { headMatches, partsMatch, type SourceFilter } from '../../../domain/filter.js';
import type { Invoice } from '../../../domain/invoice.js';
import { invoiceOrder, isAtOrAfter } from '../../../domain/order.js';
import { describeProblem, type Problem } from '../../../domain/problems.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach } from '../../batch.js';
import type { Connector, InvoicePage, InvoiceQuery } from '../../connector.js';
import type { BillingApi } from '../api.js';
import { STATES, toInvoice } from '../mappers/invoice.js';
import { parseText, toDay } from '../mappers/php-values.js';
import type { Row } from '../wire.js';
import { RowReader } from './row-reader.js';
import { walkByDay } from './walk-by-day.js';
import { walkById } from './walk-by-id.js';

type InvoiceReads = Pick<
  Connector,
  'getInvoices' | 'findInvoiceByNumber' | 'listInvoices' | 'scan' | 'payUrls'
>;

export function invoiceReads(api: BillingApi, timeZone: string): InvoiceReads {
  async function listOneStatus(
    query: InvoiceQuery,
    status: string | undefined,
    context: CallContext,
  ): Promise<InvoicePage> {
    const { filter, sort, start, limit, want, onePage, isEnough } = query;
    const reader = new RowReader(api, timeZone, want);
    const invoices: Invoice[] = [];
    const problems: Problem[] = [];
    let hasEnough = false;
    const mayStop = async (): Promise<boolean> =>
      (hasEnough = (await isEnough?.(invoices.sort(invoiceOrder(sort)))) ?? false);
    try {
      for await (const rows of walkByDay(api, query, status, context, problems, mayStop)) {
        const waiting = inOrder(rows, query);
        // Rows that lack a date are in order only once they have been fetched.
        const enough = onePage && rows.every(hasDates) ? limit : Infinity;
        while (waiting.length > 0 && invoices.length < enough) {
          const next = waiting.splice(0, enough - invoices.length);
          const candidates = next.filter((row) => reader.mayMatch(row, filter));
          for (const invoice of await reader.read(candidates, context, problems)) {
            if (isAtOrAfter(invoice, start, sort) && matches(invoice, filter)) invoices.push(invoice);
          }
        }
        if (invoices.length >= limit) return { invoices, more: true, problems };
      }
    } catch (error) {
      // What was found so far has no gap. The core meets the same error when it asks for the rest.
      const spent = error instanceof BackendError && error.code === 'CALL_BUDGET_EXCEEDED';
      if (!spent || invoices.length === 0) throw error;
      return { invoices, more: true, problems };
    }
    return { invoices, more: hasEnough, problems };
  }

  return {
    getInvoices: (keys, want, context) =>
      loadEach(keys, async (key) => {
        const wire = await api.get(key, context);
        return wire && toInvoice(wire, want, timeZone);
      }),

    payUrls: (invoices, context) =>
      loadEach(invoices, async ({ key, status }) => {
        const link = status === 'OPEN' ? (await api.get(key, context))?.share.link : null;
        return link && /^https?:\/\//i.test(link) ? link : null;
      }),

    async findInvoiceByNumber(number, want, context) {
      // The filter may match any part of a number. Oldest first, `#4` comes before `#40` and `#400`.
      const walk = { filters: { 'filter[number]': number }, descending: false };
      for await (const { rows } of walkById(api, walk, context)) {
        const row = rows.find(({ source }) => parseText(source.number) === number);
        const wire = row && (await api.expand(row, context));
        if (wire) return toInvoice(wire, want, timeZone);
      }
      return null;
    },

    async listInvoices(query, context) {
      if (query.filter.kinds?.includes('STANDARD') === false) return { invoices: [], more: false };
      const pages = await Promise.all(
        statusesToAsk(query.filter).map((status) => listOneStatus(query, status, context)),
      );
      return mergePages(pages, query);
    },

    async scan(resume, want, context) {
      const [offset, afterId] = resume?.split(' ') ?? [];
      const problems: Problem[] = [];
      const walk = { descending: false, afterId, offset: Number(offset ?? 0) };
      for await (const stretch of walkById(api, walk, context)) {
        const invoices = await new RowReader(api, timeZone, want).read(stretch.rows, context, problems);
        const next = stretch.offset === null ? null : `${stretch.offset} ${stretch.rows.at(-1)?.id}`;
        return { invoices, resume: next, problems };
      }
      return { invoices: [], resume: null };
    },
  };
}

function matches(invoice: Invoice, filter: SourceFilter): boolean {
  return headMatches(invoice, filter) && partsMatch(invoice, filter);
}

function hasDates({ source }: Row): boolean {
  return 'created_at' in source && 'due_date' in source;
}

/** The rows from `start` on. */
function inOrder(rows: Row[], { sort, start }: InvoiceQuery): Row[] {
  return rows
    .map((row) => ({ key: row.id, issuedOn: toDay(row.created_at), dueOn: toDay(row.due_date), row }))
    .filter((place) => isAtOrAfter(place, start, sort))
    .sort(invoiceOrder(sort))
    .map(({ row }) => row);
}

/** The list takes one status at a time. Paid invoices are most of any ledger, so asking for them saves nothing. */
function statusesToAsk({ statuses }: SourceFilter): (string | undefined)[] {
  if (!statuses || statuses.includes('PAID') || statuses.includes('DRAFT')) return [undefined];
  return [...STATES].filter(([, [status]]) => statuses.includes(status)).map(([name]) => name);
}

/** Past the end of a page that has more, the other pages' rows would leave a gap. */
function mergePages(pages: InvoicePage[], { sort }: InvoiceQuery): InvoicePage {
  const order = invoiceOrder(sort);
  const ends = pages.flatMap(({ invoices, more }) => (more ? invoices.toSorted(order).slice(-1) : []));
  const [end] = ends.sort(order);
  const problems = pages.flatMap((page) => page.problems ?? []);
  // An invoice whose status changed between two calls is on two pages.
  const distinct = new Map(
    pages.flatMap(({ invoices }) => invoices).map((invoice) => [invoice.key, invoice]),
  );
  return {
    invoices: [...distinct.values()].filter((invoice) => !end || order(invoice, end) <= 0),
    more: end !== undefined,
    problems: [...new Map(problems.map((problem) => [describeProblem(problem), problem])).values()],
  };
}
