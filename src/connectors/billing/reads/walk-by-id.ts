import { BackendError } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { PAGE_SIZE, type BillingApi, type ListParameters } from '../api.js';
import type { Row } from '../wire.js';

export interface IdWalk {
  filters?: ListParameters;
  descending: boolean;
  /** Start past this id, which need not exist any more. */
  afterId?: string | undefined;
  /** About how many rows come up to and including `afterId`. Without it, the place is searched for. */
  offset?: number | undefined;
}

export interface IdPage {
  rows: Row[];
  /** How many rows come up to and including the last one. Null at the end of the list. */
  offset: number | null;
}

interface Window {
  start: number;
  rows: Row[];
  full: boolean;
}

const MAX_MISSES = 12;

/**
 * Gives the rows in id order, each once and with no gap. Billing pages by number alone, so a deletion between
 * two calls would slip a row onto the page just read. Each call therefore overlaps the one before, and counts
 * only if it begins with a row that is already behind us.
 */
export async function* walkById(api: BillingApi, walk: IdWalk, context: CallContext): AsyncGenerator<IdPage> {
  let { afterId } = walk;
  const isBehind = (row: Row | undefined): boolean =>
    row !== undefined &&
    afterId !== undefined &&
    (Number(row.id) - Number(afterId)) * (walk.descending ? -1 : 1) <= 0;
  const read = async (page: number, limit = PAGE_SIZE): Promise<Window> => {
    const order = { sort: 'id', sort_type: walk.descending ? 'DESC' : 'ASC' };
    const rows = await api.list({ ...walk.filters, ...order, page, limit }, context);
    const direction = walk.descending ? -1 : 1;
    if (rows.some((row, n) => n > 0 && (Number(row.id) - Number(rows[n - 1]?.id)) * direction <= 0))
      throw new BackendError('BACKEND_BAD_REPLY', 'GetInvoices repeats a row, or ignored its order by id.');
    return { start: (page - 1) * limit, rows, full: rows.length >= limit };
  };

  let window = await (walk.offset === undefined
    ? search(read, isBehind)
    : read(...pageHolding(walk.offset - 1)));
  for (let misses = 0; misses < MAX_MISSES; misses++) {
    const { start, rows, full } = window;
    if (start > 0 && !isBehind(rows[0])) {
      window = await read(...pageHolding(start - 2 ** misses * (PAGE_SIZE / 2)));
      continue;
    }
    const ahead = rows.filter((row) => !isBehind(row));
    const end = start + rows.length;
    if (!full || ahead.length > 0) yield { rows: ahead, offset: full ? end : null };
    if (!full) return;
    if (ahead.length > 0) [afterId, misses] = [ahead.at(-1)?.id, -1];
    window = await read(...pageHolding(end - 1));
  }
  throw new BackendError('BACKEND_BAD_REPLY', 'The pages of GetInvoices do not follow on from each other.');
}

/** The page number and size that hold the row at `index`, and reach furthest past it. */
function pageHolding(index: number): [page: number, limit: number] {
  let best: [number, number] = [1, 1];
  for (let limit = 1; limit <= PAGE_SIZE; limit++) {
    const page = Math.floor(Math.max(0, index) / limit) + 1;
    if (page * limit >= best[0] * best[1]) best = [page, limit];
  }
  return best;
}

/** The last page that begins behind us, or the first: by doubling, then by halving. */
async function search(
  read: (page: number) => Promise<Window>,
  isBehind: (row: Row | undefined) => boolean,
): Promise<Window> {
  let [low, high] = [1, 2 ** 20];
  let found = await read(low);
  while (found.full && isBehind(found.rows.at(-1)) && high - low > 1) {
    const page = Math.min(low * 2, Math.floor((low + high) / 2));
    // Past the end, Billing may refuse, or repeat its last page. Too early a start only costs the walk calls.
    const window = await read(page).catch((error: unknown) => {
      if (error instanceof BackendError && error.code === 'BACKEND_BAD_REPLY') return found;
      throw error;
    });
    if (isBehind(window.rows[0]) && window.rows[0]?.id !== found.rows[0]?.id) [low, found] = [page, window];
    else high = page;
  }
  return found;
}
