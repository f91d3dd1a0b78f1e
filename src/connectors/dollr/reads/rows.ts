import type { SourceFilter } from '../../../domain/filter.js';
import type { InvoiceStatus } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { UpstreamRequest } from '../../../upstream/upstream.js';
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
  return context.once(`invoices ${JSON.stringify(query)}`, () =>
    readCheckedList(api, 'invoice', { path: '/v1/invoices/list', query }, context, async (key) => {
      const invoice = await retrieve(api, key, context);
      return invoice !== null && (query.status ?? invoice.status) === invoice.status;
    }),
  );
}

/**
 * A list comes with no count. But one that has lost its oldest or newest record, which still `belongs` in it by its own
 * route, was cut short.
 */
export async function readCheckedList(
  api: Api,
  noun: string,
  request: UpstreamRequest,
  context: CallContext,
  belongs: (key: string) => Promise<boolean>,
): Promise<List> {
  const name = JSON.stringify(request);
  const bounds = api.listBounds.get(name) ?? [];
  let rows = await api.rows(noun, request, context);
  for (const key of bounds) {
    const isListed = (): boolean => rows.some(({ id }) => idOf(id) === key);
    if (isListed() || !(await belongs(key))) continue;
    // The first reply may have been shared with a request that began before the record was made.
    rows = await api.rows(noun, request, context);
    if (isListed()) continue;
    const gap = `Dollr's list of ${rows.length} rows lacks ${noun} ${key}, which exists. A cap or a proxy may be cutting it short.`;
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
