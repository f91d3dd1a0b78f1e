import type { Day } from '../../domain/day.js';
import type { Decimal } from '../../domain/decimal.js';
import type { InvoiceKind, InvoiceStatus } from '../../domain/invoice.js';
import { sortableAmount } from '../../domain/order.js';
import { rowsOf } from '../database.js';
import type { Reading } from '../index/read/reading.js';
import { decodeText, groupBy } from '../index/values.js';
import { isIn, query, select } from '../query.js';

/** What matching needs of an invoice. */
export interface CandidateInvoice {
  backend: string;
  key: string;
  number: string | null;
  purchaseOrder: string | null;
  kind: InvoiceKind;
  status: InvoiceStatus;
  customerKey: string | null;
  customerName: string | null;
  currency: string;
  issuedOn: Day | null;
  total: Decimal;
  amountDue: Decimal;
  /** False where something has been paid on it, and the index lacks the payments. */
  paymentsKnown: boolean;
}

export interface CustomerRef {
  backend: string;
  customerKey: string;
  name: string | null;
}

export interface BookedPayment {
  backend: string;
  key: string;
  customerKey: string;
  amount: Decimal;
  currency: string;
  paidOn: Day;
  reference: string | null;
  invoiceKeys: string[];
}

/** Each lookup gives at most `limit` records for each of the values, so its cost does not grow with the index. */
export interface CandidateReader {
  /** Issued invoices in any state, by `toNumberKey`. */
  byNumber(keys: readonly string[], limit: number): Promise<Map<string, CandidateInvoice[]>>;
  openByOrder(keys: readonly string[], limit: number): Promise<Map<string, CandidateInvoice[]>>;
  openByCustomer(keys: readonly string[], limit: number): Promise<Map<string, CandidateInvoice[]>>;
  openByAmount(
    currency: string,
    amounts: readonly Decimal[],
    limit: number,
  ): Promise<Map<string, CandidateInvoice[]>>;
  /** By `toNameKey`. */
  customersByName(keys: readonly string[], limit: number): Promise<Map<string, CustomerRef[]>>;
  customersByKey(keys: readonly string[]): Promise<Map<string, CustomerRef[]>>;
  /** By customer: payments that stand, and that came from no bank line. */
  paymentsEntered(
    customerKeys: readonly string[],
    days: { from: Day; to: Day },
    limit: number,
  ): Promise<Map<string, BookedPayment[]>>;
}

const CHUNK = 200;
const INVOICE = `r.key, r.number, r.purchase_order as "purchaseOrder", r.kind, r.status, r.customer_key as "customerKey",
  r.currency, r.issued_on as "issuedOn", r.total, r.amount_due as "amountDue", r.amount_paid as "amountPaid",
  r.entry_state as "entryState",
  (select name from customers c where c.index_id = r.index_id and c.key = r.customer_key) as "customerName"`;
const OPEN = "status = 'OPEN' and kind <> 'CREDIT_NOTE'";

type InvoiceRow = Omit<CandidateInvoice, 'backend' | 'paymentsKnown'> & {
  amountPaid: string;
  entryState: string;
};

interface Lookup {
  table: string;
  index?: string;
  columns: string;
  /** Compares a row with `given.item`. */
  where: string;
  values?: string[];
}

export function createCandidateReader(reading: Reading, backend: string): CandidateReader {
  const { sql, dialect, indexId } = reading;

  async function lookUp<R>(
    lookup: Lookup,
    items: readonly string[],
    limit: number,
  ): Promise<(R & { item: string })[]> {
    const { table, index, columns, where, values = [] } = lookup;
    const hint = index && dialect.engine === 'sqlite' ? `indexed by ${index}` : '';
    const ids = `select id from ${table} ${hint} where index_id = ? and ${where} limit ${limit}`;
    const text = `select given.item, ${columns} from ${rowsOf(dialect, { item: 'text' })} given cross join ${table} r
      where ${dialect.among('r.id', ids)}`;
    const distinct = [...new Set(items)];
    const rows: (R & { item: string })[] = [];
    for (let from = 0; from < distinct.length; from += CHUNK) {
      const chunk = JSON.stringify(distinct.slice(from, from + CHUNK).map((item) => [item]));
      rows.push(...(await sql.all<R & { item: string }>(text, [chunk, indexId, ...values])));
      await reading.pause();
    }
    return rows;
  }

  function collect<R extends { item: string }, T>(
    rows: readonly R[],
    convert: (row: R) => T,
  ): Map<string, T[]> {
    return new Map([...groupBy(rows, ({ item }) => item)].map(([item, own]) => [item, own.map(convert)]));
  }

  async function invoices(
    lookup: Omit<Lookup, 'table' | 'columns'>,
    items: readonly string[],
    limit: number,
  ): Promise<Map<string, CandidateInvoice[]>> {
    const rows = await lookUp<InvoiceRow>({ table: 'invoices', columns: INVOICE, ...lookup }, items, limit);
    return collect(rows, (row) => ({
      backend,
      key: row.key,
      number: decodeText(row.number),
      purchaseOrder: decodeText(row.purchaseOrder),
      kind: row.kind,
      status: row.status,
      customerKey: row.customerKey,
      customerName: decodeText(row.customerName),
      currency: row.currency,
      issuedOn: row.issuedOn,
      total: row.total,
      amountDue: row.amountDue,
      paymentsKnown: row.entryState === 'current' || !/[1-9]/.test(row.amountPaid),
    }));
  }

  async function customers(
    where: string,
    items: readonly string[],
    limit: number,
  ): Promise<Map<string, CustomerRef[]>> {
    const rows = await lookUp<{ key: string; name: string | null }>(
      { table: 'customers', columns: 'r.key, r.name', where },
      items,
      limit,
    );
    return collect(rows, ({ key, name }) => ({ backend, customerKey: key, name: decodeText(name) }));
  }

  return {
    byNumber: (keys, limit) =>
      invoices(
        {
          index: 'invoices_by_number_key',
          where: "number_key = given.item and status <> 'DRAFT' and kind <> 'CREDIT_NOTE'",
        },
        keys,
        limit,
      ),
    openByOrder: (keys, limit) =>
      invoices(
        {
          index: 'open_invoices_by_order',
          where: `order_key = given.item and order_key is not null and ${OPEN}`,
        },
        keys,
        limit,
      ),
    openByCustomer: (keys, limit) =>
      invoices(
        { index: 'open_invoices_by_customer', where: `customer_key = given.item and ${OPEN}` },
        keys,
        limit,
      ),
    async openByAmount(currency, amounts, limit) {
      const lookup = {
        index: 'invoices_by_amount_due',
        where: `currency = ? and amount_due_order = given.item and ${OPEN}`,
        values: [currency],
      };
      const found = await invoices(lookup, amounts.map(sortableAmount), limit);
      return new Map(amounts.map((amount) => [amount, found.get(sortableAmount(amount)) ?? []]));
    },
    customersByName: (keys, limit) => customers('name_key = given.item', keys, limit),
    customersByKey: (keys) => customers('key = given.item', keys, 1),

    async paymentsEntered(customerKeys, { from, to }, limit) {
      const where = `customer_key = given.item and paid_on >= ? and paid_on <= ?
        and not exists (select 1 from bank_payments b
          where b.payment_key = payments.key and b.backend = ? and b.state = 'RECORDED')`;
      const columns = 'r.key, r.amount, r.currency, r.paid_on as "paidOn", r.reference';
      const rows = await lookUp<Omit<BookedPayment, 'backend' | 'customerKey' | 'invoiceKeys'>>(
        { table: 'payments', index: 'payments_by_customer', columns, where, values: [from, to, backend] },
        customerKeys,
        limit,
      );
      const shares = await select(
        reading,
        query
          .selectFrom('payment_shares as s')
          .select((eb) => [
            's.payment_key',
            's.invoice_key',
            eb
              .selectFrom('payment_shares as r')
              .select('r.key')
              .whereRef('r.index_id', '=', 's.index_id')
              .whereRef('r.invoice_key', '=', 's.invoice_key')
              .whereRef('r.reverses', '=', 's.source_key')
              .limit(1)
              .as('reversal'),
          ])
          .where('s.index_id', '=', indexId)
          .where(
            isIn(
              reading,
              's.payment_key',
              rows.map(({ key }) => key),
            ),
          ),
      );
      const byPayment = groupBy(shares, (share) => share.payment_key);
      const standing = rows.filter(
        ({ key, amount }) =>
          !amount.startsWith('-') && !byPayment.get(key)?.some(({ reversal }) => reversal !== null),
      );
      return collect(standing, ({ item, key, reference, ...payment }) => ({
        ...payment,
        backend,
        key: decodeText(key),
        customerKey: item,
        reference: decodeText(reference),
        invoiceKeys: byPayment.get(key)?.map((share) => share.invoice_key) ?? [],
      }));
    },
  };
}
