import type { Dialect } from '../database.js';

export function bankTables({ bytewise: key, clustered, decimal }: Dialect): string[] {
  return [
    `create table bank_statements (
      id ${key} primary key, format text not null, warnings text not null, line_count bigint not null,
      new_line_count bigint not null, first_day text, last_day text, imported_at bigint not null,
      imported_by text not null)`,
    'create index bank_statements_by_time on bank_statements (imported_at, id)',
    `create table bank_statement_lines (
      statement_id ${key} not null, position bigint not null, line_id ${key} not null,
      primary key (statement_id, position)) ${clustered}`,
    `create table bank_lines (
      id ${key} primary key, format text not null, account text, booked_on ${key} not null, amount ${decimal} not null,
      currency text not null, payer_name text, payer_account text, text text, bank_reference text,
      reversal bigint not null, similar_to text, ignored bigint not null)`,
    'create index bank_lines_by_day on bank_lines (booked_on, id)',
    `create table bank_payments (
      line_id ${key} not null, position bigint not null, state text not null, backend text not null,
      customer_key ${key}, payer_account ${key}, amount ${decimal} not null, allocations text not null, input text,
      share_key text, payment_key ${key}, message text, recorded_by text not null, request_key text,
      primary key (line_id, position))`,
    'create index bank_payments_by_payment on bank_payments (payment_key)',
    'create index bank_payments_by_account on bank_payments (payer_account, backend, customer_key, state)',
    "create index bank_payments_unfinished on bank_payments (line_id) where state in ('PLANNED', 'SENT')",
    `create table bank_claims (
      line_id ${key} not null, invoice ${key} not null, amount ${decimal} not null,
      primary key (line_id, invoice)) ${clustered}`,
    'create index bank_claims_by_invoice on bank_claims (invoice)',

    // Matching finds invoices and customers by these. Only the first has an entry for every invoice.
    'create index invoices_by_number_key on invoices (index_id, number_key)',
    "create index open_invoices_by_order on invoices (index_id, order_key) where status = 'OPEN' and order_key is not null",
    "create index open_invoices_by_customer on invoices (index_id, customer_key) where status = 'OPEN'",
    'create index customers_by_name_key on customers (index_id, name_key)',
  ];
}
