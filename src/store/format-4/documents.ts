import type { Dialect } from '../database.js';

export function documentTables({ bytewise: key }: Dialect): string[] {
  return [
    `create table kept_documents (
      backend text not null, invoice_key ${key} not null, part text not null, edition text not null,
      content text not null,
      primary key (backend, invoice_key, part))`,
  ];
}
