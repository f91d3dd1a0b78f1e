import type { SourceFilter } from '../../../domain/filter.js';
import type { InvoiceStatus } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { idOf, type Row } from '../../rows.js';
import type { Api, WithRaw } from '../api.js';
import * as wire from '../wire.js';

/** OPEN and PAID are missing because each can stand for several of Dollr's statuses, and its filter takes one. */
const EXACT_STATUSES: Partial<Record<InvoiceStatus, string>> = { DRAFT: 'IDLE', VOID: 'CANCELED' };

/** Those that the vendor names. Dollr may refuse a filter on any other, where the answer is "none". */
export const NAMED_CURRENCIES = new Set<string | undefined>(['USD', 'LRD', 'RWF', 'NGN']);

export interface List {
  /** Not yet checked. */
  rows: Row[];
  /** Says why the rows are not all, where that can be told. */
  gap: string | undefined;
}

interface ListQuery {
  currency: string | undefined;
  status: string | undefined;
}

/** One invoice on its own route. */
export function retrieve(
  api: Api,
  key: string,
  context: CallContext,
): Promise<WithRaw<wire.WireDetail> | null> {
  return context.once(`invoice ${key}`, () => api.find(wire.detail, `/v1/invoices/retrieve/${key}`, context));
}

/** Every invoice that the filter may match: Dollr has no paging, and filters by one currency and one status. */
export function readList(
  api: Api,
  { currencies, statuses }: SourceFilter,
  context: CallContext,
): Promise<List> {
  const [currency, status] = [only(currencies), only(statuses)];
  const query = {
    currency: NAMED_CURRENCIES.has(currency) ? currency : undefined,
    status: status && EXACT_STATUSES[status],
  };
  return context.once(`invoices ${JSON.stringify(query)}`, () => readCheckedList(api, query, context));
}

/**
 * The list comes with no count. But Dollr deletes no invoice, so a list that has lost its oldest or newest one, while
 * that invoice's own route still gives it, was cut short.
 */
async function readCheckedList(api: Api, query: ListQuery, context: CallContext): Promise<List> {
  const name = JSON.stringify(query);
  const bounds = api.listBounds.get(name) ?? [];
  const read = (): Promise<Row[]> =>
    api.rows('invoice', { path: '/v1/invoices/list', query: { ...query } }, context);
  let rows = await read();
  for (const key of bounds) {
    const isListed = (): boolean => rows.some(({ id }) => idOf(id) === key);
    if (isListed()) continue;
    const invoice = await retrieve(api, key, context);
    if (!invoice || (query.status ?? invoice.status) !== invoice.status) continue;
    // The first reply may have been shared with a request that began before the invoice was made.
    rows = await read();
    if (isListed()) continue;
    const gap = `Dollr's list of ${rows.length} invoices lacks invoice ${key}, which exists. A cap or a proxy may be cutting it short.`;
    return { rows, gap };
  }
  const ids = rows.flatMap(({ id }) => idOf(id) ?? []).map(Number);
  const ends =
    ids.length === 0 ? [] : [ids.reduce((a, b) => Math.min(a, b)), ids.reduce((a, b) => Math.max(a, b))];
  api.listBounds.set(name, ends.map(String));
  return { rows, gap: undefined };
}

function only<T>(values: readonly T[] | undefined): T | undefined {
  return values?.length === 1 ? values[0] : undefined;
}
