import { z } from 'zod';
import type { SandboxReply, SandboxRequest } from '../sandbox.js';
import { STATUSES, type Books, type Invoice } from './model.js';
import type { Quirks } from './quirks.js';
import { parseInput, present, refuse, success } from './reply.js';
import { timestamp } from './writes.js';

const flag = z.enum(['none', 'true', 'false']).default('none');

// Guess: an unknown filter is ignored, so none selects by customer.
const querySchema = z.object({
  page: z.coerce.number().int().min(1).default(1),
  limit: z.coerce.number().int().min(1).max(50).default(10),
  sort: z.enum(['id', 'number', 'created_at', 'due_date', 'payment_date', 'total']).default('id'),
  sort_type: z.enum(['ASC', 'DESC']).default('DESC'),
  'filter[status]': z.enum(['all', ...STATUSES]).default('all'),
  'filter[id]': z.coerce.number().int().optional(),
  'filter[number]': z.string().optional(),
  'filter[created_at_from]': timestamp.optional(),
  'filter[created_at_to]': timestamp.optional(),
  'filter[due_date_from]': timestamp.optional(),
  'filter[due_date_to]': timestamp.optional(),
  'filter[payment_date_from]': timestamp.optional(),
  'filter[local]': flag,
  'filter[taxfree]': flag,
  'filter[formalized]': flag,
});

type Query = z.infer<typeof querySchema>;

/** Guesses: the whole reply. It is a bare array of full invoices with no count, and empty past the end. */
export function listInvoices(books: Books, quirks: Quirks, request: SandboxRequest): SandboxReply {
  const query = parseInput(querySchema, Object.fromEntries(request.query));
  query.limit = Math.min(query.limit, quirks.maxRows);
  if (quirks.repeatsFirstPage) query.page = 1;
  const found = [...(quirks.emptiedLists ? [] : books.invoices.values())]
    .filter(matcher(query, quirks))
    .sort(comparer(query));
  const lastPage = Math.max(1, Math.ceil(found.length / query.limit));
  if (quirks.pastTheEnd === 'error' && query.page > lastPage) refuse('Page not found.');
  const page = quirks.pastTheEnd === 'last' ? Math.min(query.page, lastPage) : query.page;
  const rows = found.slice((page - 1) * query.limit, page * query.limit).map((invoice) => ({
    ...present(invoice, request.baseUrl),
    ...(quirks.briefRows && { items: undefined, discounts: undefined, notes: undefined }),
  }));
  return success(quirks.nestedList ? { total: found.length, list: rows } : rows);
}

/** Guesses: bounds are inclusive, and a number matches by any part. */
function matcher(query: Query, { exclusiveBounds }: Quirks): (invoice: Invoice) => boolean {
  const ordered = (early?: string, late?: string): boolean =>
    early === undefined || late === undefined || (exclusiveBounds ? early < late : early <= late);
  const flagged = (wanted: string, value: boolean): boolean => wanted === 'none' || wanted === String(value);
  const number = query['filter[number]']?.toLowerCase();
  return (invoice) =>
    (query['filter[status]'] === 'all' || query['filter[status]'] === invoice.status) &&
    (query['filter[id]'] ?? invoice.id) === invoice.id &&
    (!number || (invoice.number ?? '').toLowerCase().includes(number)) &&
    ordered(query['filter[created_at_from]'], invoice.created_at) &&
    ordered(invoice.created_at, query['filter[created_at_to]']) &&
    ordered(query['filter[due_date_from]'], invoice.due_date) &&
    ordered(invoice.due_date, query['filter[due_date_to]']) &&
    ordered(query['filter[payment_date_from]'], invoice.payment_date) &&
    flagged(query['filter[local]'], invoice.local) &&
    flagged(query['filter[taxfree]'], invoice.taxfree) &&
    flagged(query['filter[formalized]'], invoice.formalize);
}

/** Guess: as in SQL, rows that tie come in no useful order. */
function comparer({ sort, sort_type }: Query): (a: Invoice, b: Invoice) => number {
  const sign = sort_type === 'ASC' ? 1 : -1;
  const scrambled = ({ id }: Invoice): number => Math.imul(id, 2654435761);
  return (a, b) => {
    const left = a[sort] ?? '';
    const right = b[sort] ?? '';
    if (left === right) return scrambled(a) - scrambled(b);
    return left < right ? -sign : sign;
  };
}
