import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach, loadInChunks } from '../../batch.js';
import type { Batch } from '../../connector.js';
import { idOf, type Row } from '../../rows.js';
import type { Api, ListOptions } from '../api.js';
import { anyOf, IDS_A_SEARCH } from '../mappers/search.js';

/** Several records come from one search. Only the lookup of a single id says that its record is gone. */
export function loadById(
  api: Api,
  name: 'invoices' | 'accounts',
  ids: readonly string[],
  context: CallContext,
  options: ListOptions = {},
): Batch<Row | null> {
  return loadInChunks(ids, IDS_A_SEARCH, async (some) => {
    const rows =
      some.length > 1 ? await api.all(name, { ...options, search: anyOf('id', some) }, context) : [];
    const found = new Map(rows.map((row) => [idOf(row.id), row]));
    return loadEach(some, async (id) => found.get(id) ?? api.one(name, id, context, options));
  });
}
