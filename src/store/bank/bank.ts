import { setImmediate as yieldTurn } from 'node:timers/promises';
import { sql, type SqlBool } from 'kysely';
import type { Database } from '../database.js';
import { encodeText } from '../index/values.js';
import { insertRows, isIn, query, run, select, type Connection } from '../query.js';
import { toLine, toLineRow, toPayment, toPaymentRow, toStatement, toStatementRow } from './rows.js';
import type { BankLine, BankStore } from './types.js';

const CHUNK = 1_000;

export function createBankStore(database: Database): BankStore {
  const { dialect } = database;
  const all: Connection = { sql: database, dialect };
  const statements = query.selectFrom('bank_statements').selectAll();
  const lines = query.selectFrom('bank_lines').selectAll('bank_lines');
  const payments = query.selectFrom('bank_payments').selectAll();

  async function inChunks<T>(
    items: readonly T[],
    save: (chunk: readonly T[], from: number) => Promise<void>,
  ): Promise<void> {
    for (let from = 0; from < items.length; from += CHUNK) {
      await save(items.slice(from, from + CHUNK), from);
      await yieldTurn();
    }
  }

  return {
    getStatement: async (id) =>
      (await select(all, statements.where(isIn(all, 'id', [id])))).map(toStatement)[0],

    async listStatements(limit, after) {
      const older = after
        ? statements.where(sql<SqlBool>`(imported_at, id) < (${after.importedAt}, ${after.id})`)
        : statements;
      return (await select(all, older.orderBy('imported_at', 'desc').orderBy('id', 'desc').limit(limit))).map(
        toStatement,
      );
    },

    async addStatement(statement, lineIds) {
      await inChunks(lineIds, (ids, from) => {
        const rows = ids.map((id, n) => ({ statement_id: statement.id, position: from + n, line_id: id }));
        return insertRows(all, 'bank_statement_lines', rows, ['statement_id', 'position']);
      });
      await insertRows(all, 'bank_statements', [toStatementRow(statement)], ['id']);
    },

    addLines: (added) => inChunks(added, (chunk) => insertRows(all, 'bank_lines', chunk.map(toLineRow))),
    getLines: async (ids) => (await select(all, lines.where(isIn(all, 'id', ids)))).map(toLine),

    async listLines(statementId, from, limit) {
      const page = lines
        .innerJoin('bank_statement_lines', 'line_id', 'id')
        .where('statement_id', '=', statementId)
        .where('position', '>=', from);
      return (await select(all, page.orderBy('position').limit(limit))).map(toLine);
    },

    async listLinesOn(day) {
      const found: BankLine[] = [];
      for (let count = CHUNK; count === CHUNK; await yieldTurn()) {
        const next = lines.where('booked_on', '=', day).where('id', '>', found.at(-1)?.id ?? '');
        const rows = await select(all, next.orderBy('id').limit(CHUNK));
        found.push(...rows.map(toLine));
        count = rows.length;
      }
      return found;
    },

    async listByAmount(amounts, from, to) {
      const within = lines
        .select(sql<string>`cast(amount as text)`.as('written'))
        .where('booked_on', '>=', from)
        .where('booked_on', '<=', to);
      const found = query
        .selectFrom(within.as('lines'))
        .selectAll()
        .where(isIn(all, 'written', amounts));
      return (await select(all, found)).map(toLine);
    },

    async setIgnored(lineId, ignored) {
      await run(
        all,
        query
          .updateTable('bank_lines')
          .set({ ignored: Number(ignored) })
          .where('id', '=', lineId),
      );
    },

    async listPayments(lineIds) {
      const own = payments
        .where(isIn(all, 'line_id', lineIds))
        .orderBy('line_id')
        .orderBy('position');
      return (await select(all, own)).map(toPayment);
    },

    savePayments: (saved) =>
      insertRows(all, 'bank_payments', saved.map(toPaymentRow), ['line_id', 'position']),

    async findRecorded(backend, paymentKeys) {
      const named = payments.where(
        isIn(
          all,
          'payment_key',
          paymentKeys.map((key) => encodeText(key)),
        ),
      );
      return (await select(all, named.where('backend', '=', backend).where('state', '=', 'RECORDED'))).map(
        toPayment,
      );
    },

    async listUnfinished(limit) {
      const unfinished = query
        .selectFrom('bank_payments')
        .select('line_id')
        .distinct()
        .where(sql<SqlBool>`state in ('PLANNED', 'SENT')`);
      return (await select(all, unfinished.limit(limit))).map((row) => row.line_id);
    },

    listAccountHolders: (accounts) =>
      select(
        all,
        query
          .selectFrom('bank_payments')
          .select(['payer_account as account', 'backend', 'customer_key as customerKey'])
          .distinct()
          .where(isIn(all, 'payer_account', accounts))
          .where('state', '=', 'RECORDED')
          .where('customer_key', 'is not', null)
          .$narrowType<{ account: string; customerKey: string }>(),
      ),

    listClaims(invoices, lineIds) {
      const claims = query.selectFrom('bank_claims').select(['line_id as lineId', 'invoice', 'amount']);
      return select(
        all,
        claims.where(isIn(all, 'invoice', invoices)).union(claims.where(isIn(all, 'line_id', lineIds))),
      );
    },

    replaceClaims: (lineIds, claims) =>
      database.transaction(async (transaction) => {
        const within = { sql: transaction, dialect };
        await run(within, query.deleteFrom('bank_claims').where(isIn(within, 'line_id', lineIds)));
        await insertRows(
          within,
          'bank_claims',
          claims.map(({ lineId, ...claim }) => ({ line_id: lineId, ...claim })),
        );
      }),
  };
}
