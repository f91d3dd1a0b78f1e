import { BackendError, toError } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach, loadInChunks } from '../../batch.js';
import type { Batch } from '../../connector.js';
import type { SimproApi } from '../api.js';
import { readBody, readErrors, unexpected } from '../mappers/replies.js';
import * as wire from '../wire.js';

export const MAX_PAGE_SIZE = 250;
/** As many ids as other clients are known to put in one `in(…)`. */
export const IDS_PER_CALL = 100;

export interface Search {
  /** Below the company, with its last slash. */
  path: string;
  columns: readonly string[];
  /**
   * Hints only: Simpro may refuse or ignore any of them, so the caller checks every row again.
   * They hold ids, days and fixed words. A caller's text never goes in one, as `%` has no escape.
   */
  filters?: Record<string, string | undefined>;
  modifiedSince?: Date | undefined;
  orderby?: string;
  pageSize?: number;
  page?: number;
}

export interface Page {
  rows: unknown[];
  more: boolean;
  total: number | null;
}

/** Simpro refuses the search even with no filter, so its order or its columns are at fault. */
export class SearchRefused extends BackendError {}

export const oneOf = (values: readonly (string | number)[]): string => `in(${values.join(',')})`;

/** A day's margin, for a clock that differs from Simpro's. */
export function wellBefore(epochMs: number): Date {
  return new Date(Math.min(epochMs, Date.now()) - 86_400_000);
}

export async function readPage(api: SimproApi, search: Search, context: CallContext): Promise<Page> {
  const { path, columns, modifiedSince, orderby = 'ID', pageSize = MAX_PAGE_SIZE, page = 1 } = search;
  const filters = Object.fromEntries(
    Object.entries(search.filters ?? {}).filter(
      ([name, value]) => value !== undefined && !api.unsearchable.has(`${path} ${name}`),
    ),
  );
  const query = { ...filters, columns: columns.join(','), orderby, pageSize, page };
  const headers = modifiedSince && { 'if-modified-since': modifiedSince.toUTCString() };
  const reply = await api.read({ path, query, headers }, context);
  if (reply.status === 304) return { rows: [], more: false, total: 0 };
  if (reply.status === 422) {
    const errors = readErrors(reply);
    const findError = (name: string): string | undefined =>
      errors.find((error) => error.path?.slice(1).replaceAll('/', '.') === name)?.message;
    const names = Object.keys(filters);
    const dropped = names.find(findError) ?? names.at(-1);
    if (dropped === undefined) throw new SearchRefused('BACKEND_BAD_REPLY', unexpected(reply).message);
    // A refusal of this value, or of the order, says nothing about the next caller's search.
    if (/not allow search/i.test(findError(dropped) ?? '')) api.unsearchable.add(`${path} ${dropped}`);
    return readPage(api, { ...search, filters: { ...filters, [dropped]: undefined } }, context);
  }
  const rows = readBody(reply);
  if (!Array.isArray(rows))
    throw new BackendError('BACKEND_BAD_REPLY', `Simpro's answer for ${path} is not a list.`);
  const header = String(reply.headers['result-total']);
  const total = /^\d+$/.test(header) ? Number(header) : null;
  return {
    rows,
    total,
    more: rows.length > 0 && (total === null ? rows.length >= pageSize : page * pageSize < total),
  };
}

/** Every row. Later pages go by id where the route can search it, because a deletion shifts the offsets. */
export async function readAll(api: SimproApi, search: Search, context: CallContext): Promise<unknown[]> {
  let page = await readPage(api, search, context);
  const rows = [...page.rows];
  let byId = true;
  for (let number = 2; page.more; number++) {
    const last = wire.idOf(rows.at(-1)) ?? 0;
    byId &&= last > 0 && ascends(page.rows, 0);
    if (byId) {
      page = await readPage(api, { ...search, filters: { ...search.filters, ID: `gt(${last})` } }, context);
      byId = ascends(page.rows, last);
    }
    if (!byId) page = await readPage(api, { ...search, page: number }, context);
    rows.push(...page.rows);
  }
  return rows;
}

/** Rows by id, null where there is none. Falls back to a call each where the route cannot search ids. */
export function readByIds(
  api: SimproApi,
  { path, columns }: Pick<Search, 'path' | 'columns'>,
  ids: readonly number[],
  context: CallContext,
): Batch<unknown> {
  return loadInChunks(ids, IDS_PER_CALL, async (chunk) => {
    const { rows, more } = await readPage(api, { path, columns, filters: { ID: oneOf(chunk) } }, context);
    const found = new Map(rows.map((row) => [wire.idOf(row), row]));
    const conclusive = !more && !found.has(undefined);
    return loadEach(
      chunk,
      async (id) => found.get(id) ?? (conclusive ? null : await api.get(path + id, context)),
    );
  });
}

/** Maps each row that a batch found. One that cannot be mapped fails alone. */
export function mapFound<T>(
  rows: readonly unknown[],
  map: (row: unknown) => T | Promise<T>,
): Batch<T | null> {
  return Promise.all(
    rows.map(async (row) => {
      if (row === null || row instanceof Error) return row;
      try {
        return await map(row);
      } catch (error) {
        return toError(error);
      }
    }),
  );
}

function ascends(rows: readonly unknown[], from: number): boolean {
  const ids = rows.map(wire.idOf).filter((id) => id !== undefined);
  return ids.every((id, index) => id > (ids[index - 1] ?? from));
}
