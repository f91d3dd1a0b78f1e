import type { Database } from './database.js';
import { query, run, select } from './query.js';

const SECRET = 'document-link-secret';

export interface KeptKey {
  backend: string;
  invoiceKey: string;
  /** The seller and buyer as JSON, or the backend's own PDF in base64. */
  part: 'parties' | 'pdf';
  /** Changes when the invoice becomes another, as when it is issued anew under another date. */
  edition: string;
}

/** What keeps an issued invoice's documents as they were. No backend can give it again, so it outlives a rebuild. */
export interface KeptDocuments {
  get(key: KeptKey): Promise<string | undefined>;
  /** Stores the content unless this edition has one, and gives the one that is stored. */
  keep(key: KeptKey, content: string): Promise<string>;
  replace(key: KeptKey, content: string): Promise<void>;
  forget(backend: string, invoiceKey: string): Promise<void>;
  /** The secret that signs links. The first replica to offer one decides. */
  linkSecret(offered: string): Promise<string>;
}

export function createKeptDocuments(database: Database): KeptDocuments {
  const connection = { sql: database, dialect: database.dialect };

  async function get({ backend, invoiceKey, part, edition }: KeptKey): Promise<string | undefined> {
    const rows = query
      .selectFrom('kept_documents')
      .select('content')
      .where((where) => where.and({ backend, invoice_key: invoiceKey, part, edition }));
    return (await select(connection, rows))[0]?.content;
  }

  async function put({ invoiceKey, ...key }: KeptKey, content: string, overwrite: boolean): Promise<void> {
    const { edition } = key;
    const insert = query
      .insertInto('kept_documents')
      .values({ ...key, invoice_key: invoiceKey, content })
      .onConflict((conflict) => {
        const update = conflict.columns(['backend', 'invoice_key', 'part']).doUpdateSet({ edition, content });
        return overwrite ? update : update.where('kept_documents.edition', '<>', edition);
      });
    await run(connection, insert);
  }

  return {
    get,
    async keep(key, content): Promise<string> {
      await put(key, content, false);
      return (await get(key)) ?? content;
    },
    replace: (key, content) => put(key, content, true),
    async forget(backend, invoiceKey): Promise<void> {
      const rows = query
        .deleteFrom('kept_documents')
        .where((where) => where.and({ backend, invoice_key: invoiceKey }));
      await run(connection, rows);
    },
    async linkSecret(offered): Promise<string> {
      const [row] = await database.all<{ value: string }>(
        'insert into named_values values (?, ?) on conflict (key) do update set value = named_values.value returning value',
        [SECRET, JSON.stringify(offered)],
      );
      return row ? (JSON.parse(row.value) as string) : offered;
    },
  };
}
