import { isDeepStrictEqual } from 'node:util';
import { inList, listOf, rowsOf, type Dialect, type Sql, type Value } from '../database.js';
import {
  fold,
  isStoredAsReceivable,
  keyOf,
  owingColumn,
  positionOf,
  refOf,
  suffixesOf,
  traitsOf,
  type TextKind,
} from './encoding.js';
import { INDEXED_PARTS, type IndexChanges, type IndexedInvoice } from './types.js';

/** A transaction that holds the lock on an index's record. */
export interface Writing {
  sql: Sql;
  dialect: Dialect;
  indexId: number;
}

export interface Stored {
  id: number;
  body: string;
  invoice: IndexedInvoice;
}

/** One owner's text, before and after. */
interface Renaming {
  id: number;
  from: string;
  to: string;
}

const COLUMNS = {
  ref: 'text',
  index_id: 'bigint',
  stream_id: 'bigint',
  customer_id: 'bigint',
  customer_key: 'text',
  by_issued: 'text',
  by_due: 'text',
  status: 'text',
  kind: 'text',
  currency: 'text',
  owing: 'bigint',
  folded: 'text',
  receivable_in: 'bigint',
  amount_due: 'text',
  sweep: 'bigint',
  body: 'text',
} as const;
const NAMES = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];

const SHOWN = [
  'externalId',
  'number',
  'kind',
  'customerKey',
  'currency',
  'issuedOn',
  'dueOn',
  'retention',
  'note',
] as const;
const KEPT = ['key', ...SHOWN, 'noteIsInternal', 'facts', ...INDEXED_PARTS] as const;
/** More are read live, so that a few huge invoices do not weigh on every page that they are in. */
const MAX_LINES = 100;

/** Whether a caller could tell an invoice from its stored copy. */
export function looksDifferent(invoice: IndexedInvoice, stored: Stored): boolean {
  const body = bodyOf(invoice);
  if (body === stored.body) return false;
  const copy = JSON.parse(body) as IndexedInvoice;
  const lines = copy.lines && stored.invoice.lines ? (['lines'] as const) : [];
  return [...SHOWN, ...INDEXED_PARTS, ...lines].some(
    (field) => !isDeepStrictEqual(copy[field], stored.invoice[field]),
  );
}

function bodyOf(invoice: IndexedInvoice): string {
  const lines = invoice.lines && invoice.lines.length <= MAX_LINES ? invoice.lines : undefined;
  return JSON.stringify({ ...Object.fromEntries(KEPT.map((field) => [field, invoice[field]])), lines });
}

/** Applies the changes, and gives by key what stood in the place of each invoice that they name. */
export async function applyChanges(
  writing: Writing,
  { invoices = [], deleted = [], customers = [] }: IndexChanges,
  sweep: number,
): Promise<Map<string, Stored>> {
  const { sql, dialect, indexId } = writing;
  const latest = new Map(invoices.map((invoice) => [invoice.key, invoice]));
  const gone = new Set(deleted.map(({ key }) => key));
  for (const key of gone) latest.delete(key);

  const rows = await selectByKey<{ id: number; body: string }>(writing, 'index_invoices', 'id, body', [
    ...latest.keys(),
    ...gone,
  ]);
  const before = new Map(
    [...rows].map(([key, row]) => [key, { ...row, invoice: JSON.parse(row.body) as IndexedInvoice }]),
  );
  const changed = [...latest.values()].filter((invoice) => before.get(invoice.key)?.body !== bodyOf(invoice));
  const removed = [...gone].flatMap((key) => before.get(key) ?? []);
  const replaced = changed.flatMap(({ key }) => before.get(key) ?? []);

  const customerIds = await saveCustomers(writing, customers, changed);
  const streamIds = await resizeStreams(
    writing,
    changed,
    [...removed, ...replaced].map(({ invoice }) => invoice),
  );
  const ids = await upsert(
    writing,
    changed.map((invoice) => ({
      ...columnsOf(indexId, invoice),
      stream_id: streamIds.get(JSON.stringify(traitsOf(invoice))) ?? null,
      customer_id: invoice.customerKey === null ? null : (customerIds.get(invoice.customerKey) ?? null),
      sweep,
    })),
  );
  const byId = inList(dialect, 'id', 'bigint');
  const met = [...latest.keys()].flatMap((key) => (ids.has(key) ? [] : (before.get(key)?.id ?? [])));
  if (met.length > 0)
    await sql.run(`update index_invoices set sweep = ? where ${byId}`, [sweep, listOf(met)]);
  if (removed.length > 0)
    await sql.run(`delete from index_invoices where ${byId}`, [listOf(removed.map(({ id }) => id))]);

  await reindexText(writing, 'number', [
    ...removed.map(({ id, invoice }) => ({ id, from: fold(invoice.number), to: '' })),
    ...[...ids].map(([key, id]) => ({
      id,
      from: fold(before.get(key)?.invoice.number ?? null),
      to: fold(latest.get(key)?.number ?? null),
    })),
  ]);
  return before;
}

type Row = Record<keyof typeof COLUMNS, Value>;

function columnsOf(
  indexId: number,
  invoice: IndexedInvoice,
): Omit<Row, 'stream_id' | 'customer_id' | 'sweep'> {
  return {
    ref: refOf(indexId, invoice.key),
    index_id: indexId,
    customer_key: invoice.customerKey ?? '',
    by_issued: positionOf(invoice.issuedOn, invoice.key),
    by_due: positionOf(invoice.dueOn, invoice.key),
    status: invoice.status,
    kind: invoice.kind,
    currency: invoice.currency,
    owing: owingColumn(invoice),
    folded: fold(invoice.number),
    receivable_in: isStoredAsReceivable(invoice) ? indexId : null,
    amount_due: invoice.amountDue.amount,
    body: bodyOf(invoice),
  };
}

function upsert(writing: Writing, rows: readonly Row[]): Promise<Map<string, number>> {
  const updates = NAMES.slice(1).map((name) => `${name} = excluded.${name}`);
  const values = rows.map((row) => NAMES.map((name) => row[name]));
  return insert(writing, 'index_invoices', COLUMNS, values, updates.join(', '));
}

/** Gives the streams' ids by their traits. */
function resizeStreams(
  writing: Writing,
  joining: readonly IndexedInvoice[],
  leaving: readonly IndexedInvoice[],
): Promise<Map<string, number>> {
  const growth = new Map<string, number>();
  const grow = (invoice: IndexedInvoice, by: number): void => {
    const ref = refOf(writing.indexId, JSON.stringify(traitsOf(invoice)));
    growth.set(ref, (growth.get(ref) ?? 0) + by);
  };
  for (const invoice of joining) grow(invoice, 1);
  for (const invoice of leaving) grow(invoice, -1);
  const columns = { ref: 'text', size: 'bigint' } as const;
  return insert(writing, 'index_streams', columns, [...growth], 'size = index_streams.size + excluded.size');
}

/** Stores the names, makes sure that each invoice's customer has a row, and gives the rows' ids by key. */
async function saveCustomers(
  writing: Writing,
  customers: NonNullable<IndexChanges['customers']>,
  invoices: readonly IndexedInvoice[],
): Promise<Map<string, number>> {
  const { indexId } = writing;
  const names = new Map<string, string | null>([
    ...invoices.flatMap(({ customerKey }) => (customerKey === null ? [] : [[customerKey, null] as const])),
    ...customers.map(({ key, name }) => [key, name] as const),
  ]);
  const before = await selectByKey<{ id: number; name: string | null; folded: string | null }>(
    writing,
    'index_customers',
    'id, name, folded',
    [...names.keys()],
  );
  const rows = [...names]
    .filter(
      ([key, name]) => !before.has(key) || (name !== null && JSON.stringify(name) !== before.get(key)?.name),
    )
    .map(([key, name]) =>
      name === null
        ? [refOf(indexId, key), indexId, null, null]
        : [refOf(indexId, key), null, JSON.stringify(name), fold(name)],
    );
  const ids = await insert(
    writing,
    'index_customers',
    { ref: 'text', unnamed_in: 'bigint', name: 'text', folded: 'text' },
    rows,
    'unnamed_in = null, name = excluded.name, folded = excluded.folded',
  );
  await reindexText(
    writing,
    'name',
    [...ids].map(([key, id]) => ({
      id,
      from: before.get(key)?.folded ?? '',
      to: fold(names.get(key) ?? null),
    })),
  );
  return new Map([...[...before].map(([key, { id }]) => [key, id] as const), ...ids]);
}

async function reindexText(
  { sql, dialect, indexId }: Writing,
  kind: TextKind,
  renamings: readonly Renaming[],
): Promise<void> {
  const given = `select * from ${rowsOf(dialect, { ref: 'text', owner_id: 'bigint' })} given`;
  for (const [side, statement] of [
    ['from', `delete from index_suffixes where (ref, owner_id) in (${given})`],
    ['to', `insert into index_suffixes ${given}`],
  ] as const) {
    const rows = renamings
      .filter(({ from, to }) => from !== to)
      .flatMap((renaming) => suffixesOf(indexId, kind, renaming[side]).map((ref) => [ref, renaming.id]));
    if (rows.length > 0) await sql.run(statement, [JSON.stringify(rows)]);
  }
}

export async function selectByKey<Found>(
  { sql, dialect, indexId }: Writing,
  table: string,
  columns: string,
  keys: readonly string[],
): Promise<Map<string, Found>> {
  if (keys.length === 0) return new Map();
  const rows = await sql.all<Found & { ref: string }>(
    `select ref, ${columns} from ${table} where ${inList(dialect, 'ref')}`,
    [listOf(keys.map((key) => refOf(indexId, key)))],
  );
  return new Map(rows.map((row) => [keyOf(row.ref), row]));
}

/** Inserts rows, updates those whose `ref` is taken, and gives their ids by key. */
async function insert(
  { sql, dialect }: Writing,
  table: string,
  columns: Record<string, 'text' | 'bigint'>,
  rows: readonly (readonly Value[])[],
  updates: string,
): Promise<Map<string, number>> {
  if (rows.length === 0) return new Map();
  // SQLite cannot parse `on conflict` straight after a `from`.
  const saved = await sql.all<{ id: number; ref: string }>(
    `insert into ${table} (${Object.keys(columns).join(', ')}) select * from ${rowsOf(dialect, columns)} given
     where true on conflict (ref) do update set ${updates} returning id, ref`,
    [JSON.stringify(rows)],
  );
  return new Map(saved.map(({ id, ref }) => [keyOf(ref), id]));
}
