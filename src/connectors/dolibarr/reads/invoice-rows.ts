import { BackendError } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { chunks, loadEach, unwrap } from '../../batch.js';
import { toContent, toRows, type Api } from '../api.js';
import { among, resembles } from '../mappers/sql-filters.js';
import { idOf, textOf, unreadable, type Row } from '../wire.js';

export const IDS_A_CALL = 250;
const PATH = '/invoices';
const MEMBER_BY_COLUMN = { 't.datef': 'date', 't.date_lim_reglement': 'date_lim_reglement', 't.rowid': 'id' };

export type SortColumn = keyof typeof MEMBER_BY_COLUMN;

export interface Selection {
  where?: string | undefined;
  /** The members to send. Undefined means all. Version 16 sends all in any case. */
  properties: string | undefined;
  /** By this column, then by id. The default is by id, ascending. */
  order?: { column: SortColumn; descending: boolean };
  limit: number;
  /** Whether null members may be left out, which is quicker: two in three members of a line are null. */
  sparse?: boolean;
}

export function isUndated(row: Row | undefined, column: SortColumn): boolean {
  return textOf(row?.[MEMBER_BY_COLUMN[column]]) === null;
}

/**
 * Reads invoices as Dolibarr sends them. Even one invoice comes through the list, which alone takes `properties` and
 * a value with a slash, and on version 22 gives the customer's contacts.
 */
export class InvoiceRows {
  constructor(protected readonly api: Api) {}

  /** The first `limit` rows that match, of all that the key may see. */
  async select(selection: Selection, context: CallContext): Promise<Row[]> {
    const rows = await this.fetchList(selection, context);
    if ((rows && !mayBeBroken(rows)) || !(await this.isListBroken(context))) return rows ?? [];
    const groups = chunks(await this.listOwnCustomers(context), IDS_A_CALL);
    const lists = await loadEach(groups, (group) => this.fetchList(selection, context, group));
    return lists
      .flatMap((list) => (list === undefined ? [] : unwrap(list)))
      .sort(compareRows(selection))
      .slice(0, selection.limit);
  }

  /** One for each key. What the list lacks is asked of its own route, and is null only where that says so. */
  async selectByKey(
    keys: readonly string[],
    shape: Pick<Selection, 'properties' | 'sparse'>,
    context: CallContext,
  ): Promise<(Row | null | Error)[]> {
    const rows = await this.fetchList(
      { ...shape, where: among('t.rowid', keys), limit: IDS_A_CALL },
      context,
    );
    const listed = new Map(rows?.map((row) => [idOf(row.id), row]));
    return loadEach(keys, async (key) => listed.get(key) ?? this.fetchOne(key, context));
  }

  rowsWhere(where: string | undefined, properties: string | undefined, context: CallContext): Promise<Row[]> {
    return this.select({ where, properties, limit: IDS_A_CALL }, context);
  }

  async row(key: string, properties: string, context: CallContext): Promise<Row | undefined> {
    if (idOf(key) === null) return undefined;
    const shape = { properties: /(?:^|,)id(?:,|$)/.test(properties) ? properties : `id,${properties}` };
    return unwrap((await this.selectByKey([key], shape, context))[0]) ?? undefined;
  }

  /** The rows whose `ref` or `ref_ext` is exactly this. */
  async rowsWith(
    member: 'ref' | 'ref_ext',
    value: string,
    properties: string | undefined,
    context: CallContext,
  ): Promise<Row[]> {
    if (value === '' || value.length > 255) return [];
    const rows = await this.rowsWhere(resembles(`t.${member}`, value), properties, context);
    const matches = rows.filter((row) => row[member] === value);
    if (matches.length > 0 || rows.length < IDS_A_CALL) return matches;
    throw new BackendError(
      'BACKEND_BAD_REPLY',
      `Too many invoices have a similar "${member}" to search them all.`,
    );
  }

  /**
   * For a key that may see only its own customers, version 16 joins the sales representatives' table by the
   * invoice's id in place of its customer's. The list then has only invoices whose id equals their customer's.
   */
  isListBroken(context: CallContext): Promise<boolean> {
    return context.once('list is broken', async () => {
      const order = { column: 't.rowid', descending: true } as const;
      const newest = await this.fetchList({ properties: 'id', order, limit: 2 }, context);
      if (newest && !mayBeBroken(newest)) return false;
      // A filter on that table is an error unless it is joined.
      const answer = await this.api.read(PATH, context, { sqlfilters: '(sc.fk_user:>:0)', limit: 1 });
      if (answer.status === 503) return false;
      toContent(answer, PATH);
      return true;
    });
  }

  /** Undefined for the 404 that older versions give where nothing matches. */
  private async fetchList(
    { where, properties, order, limit, sparse }: Selection,
    context: CallContext,
    customerKeys?: string[],
  ): Promise<Row[] | undefined> {
    const columns = order && [...new Set([order.column, 't.rowid'])];
    const query = {
      sqlfilters: where,
      sortfield: columns?.join(),
      sortorder: columns?.map(() => (order?.descending ? 'DESC' : 'ASC')).join(),
      limit,
      properties,
      thirdparty_ids: customerKeys?.join(),
    };
    const content = toContent(await this.api.read(PATH, context, query, sparse), PATH);
    return content === undefined ? undefined : toRows(content);
  }

  private async fetchOne(key: string, context: CallContext): Promise<Row | null> {
    const row = await this.api.row(`${PATH}/${key}`, context);
    if (!row) return null;
    return idOf(row.id) === key ? row : unreadable('id');
  }

  private listOwnCustomers(context: CallContext): Promise<string[]> {
    return context.once('own customers', async () => {
      const keys: string[] = [];
      for (;;) {
        const after = Number(keys.at(-1) ?? 0);
        const query = { sqlfilters: `(t.rowid:>:${after})`, sortfield: 't.rowid', limit: IDS_A_CALL };
        const rows = await this.api.rows('/thirdparties', context, query);
        keys.push(...rows.map((row) => idOf(row.id) ?? unreadable('id')));
        if (rows.length < IDS_A_CALL) return keys;
        if (Number(keys.at(-1)) <= after) throw listDoesNotAdvance();
      }
    });
  }
}

export function listDoesNotAdvance(): BackendError {
  return new BackendError('BACKEND_BAD_REPLY', 'Its list gives the same rows again, and does not move on.');
}

/** Whether a broken list could have given these rows. Versions that have the fault send `entity` unasked. */
function mayBeBroken(rows: readonly Row[]): boolean {
  return rows.length > 0 && rows.every((row) => 'entity' in row && idOf(row.id) === idOf(row.socid));
}

/** As the database sorts, with no date first. */
function compareRows({ order }: Selection): (a: Row, b: Row) => number {
  const member = MEMBER_BY_COLUMN[order?.column ?? 't.rowid'];
  const rank = (row: Row): number => Number(textOf(row[member]) ?? Number.MIN_SAFE_INTEGER);
  return (a, b) => (order?.descending ? -1 : 1) * (rank(a) - rank(b) || Number(a.id) - Number(b.id));
}
