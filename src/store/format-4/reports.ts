import type { Dialect } from '../database.js';

/** The sums that reports read, and customer groups. */
export function reportTables({ bytewise: key, clustered, decimal }: Dialect): string[] {
  const period = `index_id bigint not null, span ${key} not null, period ${key} not null, currency ${key} not null`;
  const periodKey = 'index_id, span, period, currency';
  return [
    `create table movement_sums (
      ${period}, kind ${key} not null, amount ${decimal} not null, entries bigint not null, inferred bigint not null,
      primary key (${periodKey}, kind)) ${clustered}`,

    `create table due_sums (
      ${period}, due_on ${key} not null, rest_due_on ${key} not null, amount ${decimal} not null,
      invoices bigint not null,
      primary key (${periodKey}, due_on, rest_due_on)) ${clustered}`,

    `create table revenue_sums (
      ${period}, tax_rate ${key} not null, cost_center ${key} not null, net ${decimal} not null,
      tax ${decimal} not null, inferred bigint not null,
      primary key (${periodKey}, tax_rate, cost_center)) ${clustered}`,

    `create table customer_balances (
      index_id bigint not null, customer_key ${key} not null, currency ${key} not null, balance ${decimal} not null,
      balance_order ${key} not null, open_items bigint not null, entries bigint not null,
      primary key (index_id, customer_key, currency)) ${clustered}`,
    'create index customer_balances_by_amount on customer_balances (index_id, currency, balance_order, customer_key)',

    `create table customer_groups (id ${key} not null primary key, name text not null, sort_key ${key} not null)`,
    'create index customer_groups_in_order on customer_groups (sort_key)',
    `create table customer_group_members (
      backend ${key} not null, customer_key ${key} not null, group_id ${key} not null,
      primary key (backend, customer_key)) ${clustered}`,
    'create index customer_group_members_by_group on customer_group_members (group_id)',
  ];
}
