import type { Dialect } from '../database.js';

const SEARCHED = ['invoices', 'payments', 'customers'];

/** Typed rows for records and entries. The rows of format 3 move over afterwards: see `index/upgrade.ts`. */
export function recordTables({ serial, bytewise: key, clustered, decimal, engine }: Dialect): string[] {
  return [
    // A replica of the release before fails on this, and so stops trusting the rows that are about to move.
    'alter table indexes rename to backend_indexes',
    'alter table backend_indexes add column has_old_rows bigint not null default 0',
    'alter table backend_indexes add column version bigint not null default 0',
    'alter table backend_indexes add column shortest_term bigint not null default 0',
    'alter table backend_indexes add column longest_term bigint not null default 0',
    'update backend_indexes set has_old_rows = 1',

    `create table invoices (
      id ${serial}, index_id bigint not null, key ${key} not null, sort_key ${key} not null,
      external_id text not null, number text, kind text not null, status text not null, payment_status text not null,
      customer_key ${key}, currency text not null, issued_on ${key}, due_on ${key}, closed_on ${key},
      overdue_after ${key}, updated_at text, purchase_order text, credited_invoice_key text, note text,
      note_is_internal bigint not null, never_issued bigint not null,
      subtotal ${decimal} not null, tax ${decimal} not null, total ${decimal} not null,
      amount_paid ${decimal} not null, amount_credited ${decimal} not null, amount_due ${decimal} not null,
      written_off ${decimal}, turned_into_credit ${decimal}, retained ${decimal}, retained_until ${key},
      total_details text, facts text,
      total_order ${key} not null, amount_due_order ${key} not null, number_lower text not null,
      number_key ${key}, order_key ${key},
      search_text text not null, lines_hash text, entry_state text not null, sweep bigint not null,
      unique (index_id, key))`,
    ...['issued_on', 'due_on'].flatMap((day) => [
      `create index invoices_by_${day} on invoices (index_id, ${day}, sort_key)`,
      `create index invoices_by_status_${day} on invoices (index_id, status, ${day}, sort_key)`,
      `create index invoices_by_customer_${day} on invoices (index_id, customer_key, ${day}, sort_key)`,
    ]),
    "create index invoices_by_rare_kind on invoices (index_id, kind, issued_on, sort_key) where kind <> 'STANDARD'",
    'create index invoices_by_total on invoices (index_id, currency, total_order, sort_key)',
    'create index invoices_by_amount_due on invoices (index_id, currency, amount_due_order, sort_key)',
    'create index invoices_by_external_id on invoices (index_id, external_id)',
    "create index invoices_without_entries on invoices (index_id, key) where entry_state <> 'current'",

    `create table invoice_totals (
      index_id bigint not null, status text not null, payment_status text not null, kind text not null,
      currency text not null, count bigint not null, total ${decimal} not null, amount_due ${decimal} not null,
      primary key (index_id, status, payment_status, kind, currency)) ${clustered}`,

    `create table invoice_lines (
      index_id bigint not null, invoice_key ${key} not null, position bigint not null, key text not null,
      description text, quantity ${decimal}, unit_price ${decimal}, tax_rate ${decimal}, discount_percent ${decimal},
      credit_key text, cost_center text, tax_code text, subtotal ${decimal}, tax ${decimal}, total ${decimal},
      primary key (index_id, invoice_key, position)) ${clustered}`,

    `create table payment_shares (
      index_id bigint not null, invoice_key ${key} not null, position bigint not null, key text not null,
      source_key text, payment_key ${key} not null, customer_key ${key}, currency text not null,
      amount ${decimal} not null, excess ${decimal}, paid_on ${key}, method text, reference text,
      shared bigint not null, reversal bigint not null, reverses text,
      from_account bigint not null, applied_on ${key},
      primary key (index_id, invoice_key, position)) ${clustered}`,
    'create index payment_shares_by_payment on payment_shares (index_id, payment_key)',

    `create table payments (
      id ${serial}, index_id bigint not null, key ${key} not null, sort_key ${key} not null, customer_key ${key},
      currency text not null, amount ${decimal} not null, unapplied ${decimal} not null, paid_on ${key},
      amount_order ${key} not null,
      method text, reference text, shared bigint not null, on_account bigint not null, search_text text not null,
      unique (index_id, key))`,
    'create index payments_by_paid_on on payments (index_id, paid_on, sort_key)',
    'create index payments_by_amount on payments (index_id, currency, amount_order, sort_key)',
    'create index payments_by_customer on payments (index_id, customer_key, paid_on, sort_key)',

    `create table customers (
      id ${serial}, index_id bigint not null, key ${key} not null, sort_key ${key} not null, external_id text,
      name text, email text, phone text, tax_id text, registration_id text, street text, city text, region text,
      postal_code text, country text, country_code text, has_address bigint not null, has_details bigint not null,
      search_text text not null, name_key ${key}, sweep bigint not null,
      unique (index_id, key))`,
    'create index customers_in_order on customers (index_id, sort_key)',
    'create index customers_unnamed on customers (index_id) where name is null',

    `create table entries (
      index_id bigint not null, origin ${key} not null, key ${key} not null, sort_key ${key} not null,
      kind text not null, day ${key} not null, day_inferred bigint not null, amount ${decimal} not null,
      currency text not null, customer_key ${key}, invoice_key ${key}, payment_key ${key}, revenue text,
      due_changes text, open_items bigint not null,
      primary key (index_id, origin, key)) ${clustered}`,
    'create index entries_by_day on entries (index_id, day, sort_key)',
    'create index entries_by_customer on entries (index_id, customer_key, day, sort_key)',

    `create table inferred_days (
      backend text not null, origin ${key} not null, movement ${key} not null, day ${key} not null,
      primary key (backend, origin, movement)) ${clustered}`,

    ...(engine === 'sqlite' ? SEARCHED.flatMap(sqliteSearch) : [postgresSearch()]),
  ];
}

function sqliteSearch(table: string): string[] {
  const search = `${table}_search`;
  const add = `insert into ${search} (rowid, search_text) values (new.id, new.search_text);`;
  const remove = `insert into ${search} (${search}, rowid, search_text) values ('delete', old.id, old.search_text);`;
  return [
    `create virtual table ${search} using fts5 (
      search_text, content = '${table}', content_rowid = 'id', tokenize = 'trigram case_sensitive 1', columnsize = 0)`,
    `create trigger ${search}_insert after insert on ${table} begin ${add} end`,
    `create trigger ${search}_delete after delete on ${table} begin ${remove} end`,
    `create trigger ${search}_update after update of search_text on ${table}
      when old.search_text <> new.search_text begin ${remove} ${add} end`,
  ];
}

/** Where the role may not install pg_trgm, search works all the same, by reading the rows. */
function postgresSearch(): string {
  const indexes = SEARCHED.map(
    (table) =>
      `execute format('create index ${table}_search on ${table} using gin (search_text %s.gin_trgm_ops)', home);`,
  );
  return `do $$ declare home text; begin
    begin create extension if not exists pg_trgm schema public; exception when others then null; end;
    select extnamespace::regnamespace::text into home from pg_extension where extname = 'pg_trgm';
    if home is not null then ${indexes.join(' ')} end if;
  exception when insufficient_privilege then null;
  end $$`;
}
