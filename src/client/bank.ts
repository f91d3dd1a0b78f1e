import {
  createTransport,
  errorOf,
  mayPass,
  type CallOptions,
  type ClientOptions,
  type Reply,
} from './transport.js';

type Column =
  | 'date'
  | 'amount'
  | 'debit'
  | 'credit'
  | 'direction'
  | 'currency'
  | 'payer'
  | 'payerAccount'
  | 'text'
  | 'id'
  | 'status'
  | 'balance';

/** For a file that does not say these itself. A column is named by its heading, or by its number from 1. */
export type ImportOptions = CallOptions & {
  currency?: string;
  encoding?: string;
  dateOrder?: 'DMY' | 'MDY' | 'YMD';
  decimalMark?: '.' | ',';
  separator?: string;
} & { [Name in Column as `${Name}Column`]?: string | number | readonly (string | number)[] };

export interface ImportedStatement {
  id: string;
  format: string;
  lineCount: number;
  newLineCount: number;
  warnings: string[];
}

export interface Bank {
  /** Imports a statement, which records nothing. A refusal's `extensions.parameter` names the option that settles it. */
  importBankStatement(file: Blob | Uint8Array | string, options?: ImportOptions): Promise<ImportedStatement>;
}

export function createBank(client: ClientOptions): Bank {
  const { fetch: send = fetch } = client;
  return {
    async importBankStatement(file, { signal, ...options } = {}) {
      const parameters = new URLSearchParams(
        Object.entries(options).flatMap(([name, value]) =>
          [value ?? []].flat().map((it): [string, string] => [name, String(it)]),
        ),
      );
      const url = `${String(client.url).replace(/graphql\/?(?:\?.*)?$/, '')}bank-statements?${parameters.toString()}`;
      // The same file is the same statement, so it has a query's retries.
      const attempts = createTransport({
        ...client,
        async fetch(_, init) {
          const response = await send(url, { ...init, body: file as RequestInit['body'] });
          return response.ok ? new Response(`{"data":${await response.text()}}`) : response;
        },
      });
      let reply: Reply = { errors: [] };
      for await (reply of attempts({}, { signal })) if (reply.data || !mayPass(reply)) break;
      if (!reply.data) throw errorOf(reply);
      return reply.data as ImportedStatement;
    },
  };
}
