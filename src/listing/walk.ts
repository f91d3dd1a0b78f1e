import type { Backend } from '../connectors/backend.js';
import { chunks, unwrap } from '../connectors/batch.js';
import type { InvoiceQuery } from '../connectors/connector.js';
import { GatewayError } from '../domain/errors.js';
import type { SourceFilter } from '../domain/filter.js';
import type { Invoice, InvoiceWith, Part, Want } from '../domain/invoice.js';
import { startAfter, type InvoiceSort } from '../domain/order.js';
import { maySeeInvoice } from '../domain/viewer.js';
import { rowOrder, type Row } from './invoices.js';
import { walkLive, withParts } from './live-source.js';
import { readAfresh, type ListedInvoice } from './one-age.js';
import { reportOf } from './report.js';
import type { Coverage } from './source.js';
import { targetsOf, type ListFilter, type Reader, type Target } from './targets.js';

const STEP = 250;

export interface Walk<P extends Part> {
  filter: ListFilter;
  sort: InvoiceSort;
  live: boolean;
  parts: readonly P[];
}

/**
 * Every matching invoice of every backend, in the list's order, with its customer's name. It holds one step of
 * each backend at a time, and throws as soon as anything is missing. `reader.calls` must give a new context each time.
 */
export async function* walkInvoices<P extends Part>(
  reader: Reader,
  walk: Walk<P>,
): AsyncGenerator<Row<InvoiceWith<P>>> {
  const order = rowOrder(walk.sort);
  const streams = targetsOf(reader, walk.filter, walk.live).map((target) => rowsOf(reader, target, walk));
  const heads = await Promise.all(
    streams.map(async (stream) => ({ stream, row: (await stream.next()).value })),
  );
  for (;;) {
    let least: (typeof heads)[number] | undefined;
    for (const head of heads) if (head.row && (!least?.row || order(head.row, least.row) < 0)) least = head;
    if (!least?.row) return;
    yield least.row;
    least.row = (await least.stream.next()).value;
  }
}

async function* rowsOf<P extends Part>(
  reader: Reader,
  target: Target,
  { sort, parts }: Walk<P>,
): AsyncGenerator<Row<InvoiceWith<P>>, undefined> {
  const { backend } = target;
  const coverage: Coverage = { asOf: null, problems: [] };
  try {
    const filter = await target.filter();
    if (!filter) return;
    const query = { filter, sort, start: null, limit: STEP, want: new Set(parts) };
    for await (const stretch of stretchesOf(reader, target, query, coverage.problems)) {
      for (const listed of chunks(stretch, STEP)) {
        const step = target.source.indexed
          ? await withOneAge(reader, backend, listed, { filter, parts })
          : listed;
        const whole = await withParts(backend, step, parts, reader.calls(backend), coverage.problems);
        if (coverage.problems.length > 0) break;
        for (const record of await withCustomerNames(reader, backend, whole)) {
          if (maySeeInvoice(reader.viewer, backend.id, record)) yield { backend, record };
        }
      }
      if (coverage.problems.length > 0) break;
    }
  } catch (error) {
    throw backend.toGatewayError(error);
  }
  const { message } = reportOf(reader.viewer, backend, coverage);
  if (message === null) return;
  const advice = target.source.indexed ? ' A live export passes over the index.' : '';
  throw new GatewayError('BACKEND_BAD_REPLY', `Backend "${backend.id}" is incomplete: ${message}${advice}`, {
    backend: backend.id,
  });
}

async function* stretchesOf(
  reader: Reader,
  { backend, source }: Target,
  query: InvoiceQuery,
  problems: string[],
): AsyncGenerator<Invoice[]> {
  if (!source.indexed) {
    // Asking page by page would read a provider that cannot sort from the start each time.
    for await (const { invoices } of walkLive(backend, query, () => reader.calls(backend), problems))
      yield invoices;
    return;
  }
  for (let { start } = query; ;) {
    const page = await source.page({ ...query, start }, reader.calls(backend));
    if (page.failure) throw page.failure;
    problems.push(...page.problems);
    yield page.invoices;
    const last = page.invoices[query.limit - 1];
    if (!last) return;
    start = startAfter(last, query.sort);
  }
}

/** Where the index lacks a part of an invoice, all of that invoice is read from the backend. */
async function withOneAge(
  reader: Reader,
  backend: Backend,
  copies: readonly Invoice[],
  { filter, parts }: { filter: SourceFilter; parts: readonly Part[] },
): Promise<Invoice[]> {
  const isMetBy = (copy: Invoice): boolean => parts.every((part) => copy[part] !== undefined);
  const lacking = copies.filter((copy) => !isMetBy(copy));
  if (lacking.length === 0) return [...copies];
  const needs = { want: (): Want => new Set(parts), required: parts, isMetBy };
  const fresh = await readAfresh(backend, lacking, { needs, filter }, reader.calls(backend));
  return copies.flatMap((copy) => {
    const invoice: ListedInvoice | undefined = isMetBy(copy) ? copy : fresh.get(copy.key);
    if (invoice?.unreachable) throw invoice.unreachable;
    return invoice ? [{ customerName: copy.customerName, ...invoice }] : [];
  });
}

async function withCustomerNames<T extends Invoice>(
  reader: Reader,
  backend: Backend,
  invoices: T[],
): Promise<T[]> {
  const known = (invoice: T): string | undefined => invoice.customerName ?? invoice.embeddedCustomer?.name;
  const keys = [
    ...new Set(
      invoices.flatMap((invoice) => (known(invoice) === undefined ? (invoice.customerKey ?? []) : [])),
    ),
  ];
  const customers =
    keys.length > 0 ? await backend.connector.getCustomers(keys, new Set(), reader.calls(backend)) : [];
  const names = new Map<string | null, string | undefined>(
    keys.map((key, index) => [key, unwrap(customers[index])?.name]),
  );
  return invoices.map((invoice) => ({
    ...invoice,
    customerName: known(invoice) ?? names.get(invoice.customerKey),
  }));
}
