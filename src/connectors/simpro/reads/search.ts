import { BackendError, toError } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { UpstreamReply } from '../../../upstream/upstream.js';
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

/** Simpro's list lacks rows, or cannot show that it has all. */
export class IncompleteList extends BackendError {
  constructor(path: string, fault: string) {
    super(
      'BACKEND_BAD_REPLY',
      `Simpro's list ${path} ${fault}. A proxy or a cache may be changing its replies.`,
    );
  }
}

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
  if (reply.status === 304 && modifiedSince && page === 1) return { rows: [], more: false, total: 0 };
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
  return toPage(rows, reply, { path, page, pageSize });
}

/** Checks the rows against the counts that came with them. */
function toPage(
  rows: unknown[],
  { headers }: UpstreamReply,
  { path, page, pageSize }: Required<Pick<Search, 'path' | 'page' | 'pageSize'>>,
): Page {
  const [total = null, count = null, pages = null] = ['result-total', 'result-count', 'result-pages'].map(
    (name) => (/^\d+$/.test(String(headers[name])) ? Number(headers[name]) : null),
  );
  const miscounted = (promised: number): IncompleteList =>
    new IncompleteList(path, `gave ${rows.length} rows where its own count says ${promised}`);
  if (count !== null && count !== rows.length) throw miscounted(count);
  if (total === null) {
    // Only a later page is shown by those before it to come from a working list.
    if (rows.length === 0 && count === null && page === 1)
      throw new IncompleteList(
        path,
        'is empty, and came without the Result-Total header that would confirm it',
      );
    return { rows, total, more: rows.length >= pageSize || (rows.length > 0 && page < (pages ?? 0)) };
  }
  const promised = Math.min(pageSize, Math.max(total - (page - 1) * pageSize, 0));
  if (rows.length < promised || rows.length > total) throw miscounted(promised);
  return { rows, total, more: page * pageSize < total || (rows.length >= pageSize && page < (pages ?? 0)) };
}

/** Pages by number. Throws where one repeats the rows before it, or a deletion may have shifted a row out of sight. */
export async function* readPages(
  api: SimproApi,
  search: Search,
  context: CallContext,
  first?: Page,
): AsyncGenerator<Page> {
  const seen = new Set<unknown>();
  let total = 0;
  for (let number = 1, more = true; more; number++) {
    const page = (number === 1 && first) || (await readPage(api, { ...search, page: number }, context));

    const rows = page.rows.filter((row) => !seen.has(identify(row)));
    for (const row of rows) seen.add(identify(row));
    if (rows.length === 0 && page.rows.length > 0)
      throw new IncompleteList(
        search.path,
        `repeated earlier rows as page ${number}, after ${seen.size} rows`,
      );
    if ((page.total ?? total) < total) throw new IncompleteList(search.path, 'lost rows while it was read');
    // A row that is added meanwhile pushes another onto the next page, so only the first count must be reached.
    if (number === 1) total = page.total ?? 0;
    ({ more } = page);
    if (!more && seen.size < total)
      throw new IncompleteList(
        search.path,
        `gave ${seen.size} distinct rows where its own count says ${total}`,
      );
    yield { ...page, rows };
  }
}

/** Every row, a page at a time. Later pages go by id where the route can search it, as a deletion shifts offsets. */
export async function* walkRows(
  api: SimproApi,
  search: Search,
  context: CallContext,
): AsyncGenerator<unknown[]> {
  const first = await readPage(api, search, context);
  const given = new Set<unknown>();
  for (let page = first, last = 0; ascends(page.rows, last);) {
    yield page.rows;
    if (!page.more) return;
    for (const row of page.rows) given.add(identify(row));
    last = wire.idOf(page.rows.at(-1)) ?? 0;
    if (last === 0 || search.filters?.ID !== undefined) break;
    page = await readPage(api, { ...search, filters: { ...search.filters, ID: `gt(${last})` } }, context);
    if (page.rows.length === 0) break;
  }
  for await (const { rows } of readPages(api, search, context, first))
    yield rows.filter((row) => !given.has(identify(row)));
}

export async function readAll(api: SimproApi, search: Search, context: CallContext): Promise<unknown[]> {
  const all: unknown[] = [];
  for await (const rows of walkRows(api, search, context)) all.push(...rows);
  return all;
}

/** Rows by id. One that the list does not give is read on its own route, which alone can say that it is gone. */
export function readByIds(
  api: SimproApi,
  { path, columns }: Pick<Search, 'path' | 'columns'>,
  ids: readonly number[],
  context: CallContext,
): Batch<unknown> {
  return loadInChunks(ids, IDS_PER_CALL, async (chunk) => {
    const page = await readPage(api, { path, columns, filters: { ID: oneOf(chunk) } }, context).catch(
      (error: unknown) => {
        if (!(error instanceof IncompleteList)) throw error;
      },
    );
    const found = new Map(page?.rows.map((row) => [wire.idOf(row), row]));
    return loadEach(chunk, async (id) => found.get(id) ?? (await api.get(path + id, context)));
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

function identify(row: unknown): unknown {
  return wire.idOf(row) ?? JSON.stringify(row);
}
