// What the syncer asks of an index, to tell what it must read from the backend.
import { sql, type SqlBool } from 'kysely';
import { isIn, query, select } from '../query.js';
import { selectCustomers } from './read/customers.js';
import { findUnbooked } from './read/entries.js';
import { selectInvoices } from './read/invoices.js';
import type { IndexRows } from './read/reading.js';
import { mergeRows, toInvoiceRow } from './rows/invoice.js';
import type { SweepReads } from './types.js';
import { groupBy } from './values.js';

const STRETCH = 2_000;

export function createSweepReads(rows: IndexRows): SweepReads {
  const invoices = query.selectFrom('invoices').where('index_id', '=', rows.indexId);
  return {
    async unseen(sweep, after) {
      const next = invoices
        .select(['key', 'sweep'])
        .where('key', '>', after ?? '')
        .orderBy('key')
        .limit(STRETCH);
      const found = await select(rows, next);
      return {
        keys: found.filter((row) => row.sweep < sweep).map(({ key }) => key),
        next: found[STRETCH - 1]?.key ?? null,
      };
    },

    async unseenCustomers(sweep, limit) {
      const unseen = query
        .selectFrom('customers')
        .select('key')
        .where('index_id', '=', rows.indexId)
        .where('sweep', '<', sweep)
        .where(
          sql<SqlBool>`not exists ${invoices.select('id').where(sql<SqlBool>`customer_key = customers.key`)}`,
        );
      return (await select(rows, unseen.limit(limit))).map(({ key }) => key);
    },

    async compare(given) {
      const stored = await selectInvoices(
        rows,
        given.map(({ key }) => key),
      );
      return given.map((invoice) => {
        const copy = stored.get(invoice.key);
        const row = mergeRows(toInvoiceRow(rows.indexId, invoice, 0), copy);
        return {
          lacksEntries: row.entry_state !== 'current',
          lostLines: !row.lines_hash && (!copy || copy.lines_hash !== null),
        };
      });
    },

    unbooked: (after, limit) => findUnbooked(rows, { after, limit }),

    async invoiceKeys(customerKeys) {
      const owned = invoices.select(['key', 'customer_key']).where(isIn(rows, 'customer_key', customerKeys));
      const groups = groupBy(await select(rows, owned), (row) => row.customer_key ?? '');
      return new Map([...groups].map(([customerKey, own]) => [customerKey, own.map(({ key }) => key)]));
    },

    async lacking(what, keys) {
      const known = await selectCustomers(rows, keys);
      return keys.filter((key) =>
        what === 'name' ? (known.get(key)?.name ?? null) === null : !known.get(key)?.has_details,
      );
    },
  };
}
