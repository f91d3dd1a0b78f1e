import { deriveAccountEntries } from '../../../domain/entries.js';
import type { Account } from '../../../domain/payments.js';
import { insertRows, isIn, query, run, select } from '../../query.js';
import type { Row } from '../../tables.js';
import { selectShares } from '../read/payments.js';
import { decodeText, groupBy } from '../values.js';
import { sumShares, toAccountPaymentRow } from '../rows/payment.js';
import { accountOrigin } from '../rows/entry.js';
import { saveEntries } from './entries.js';
import { areSameRows, isSameRow, type Difference, type Writing } from './writing.js';

type ShareRow = Row<'payment_shares'>;
type PaymentRow = Row<'payments'>;

const HEADER = ['paid_on', 'method', 'reference'] as const;

/** Replaces each invoice's shares, and brings the payments that they belong to up to date. */
export async function saveShares(
  writing: Writing,
  byInvoice: ReadonlyMap<string, readonly ShareRow[]>,
): Promise<{ changedInvoices: Set<string>; differences: Difference[] }> {
  const { indexId } = writing;
  const before = groupBy(
    await selectShares(writing, 'invoice_key', [...byInvoice.keys()]),
    (row) => row.invoice_key,
  );
  const changed = [...byInvoice].filter(([key, rows]) => !areSameRows(rows, before.get(key)));
  const changedInvoices = new Set(changed.map(([key]) => key));
  if (changed.length === 0) return { changedInvoices, differences: [] };

  const oldRows = changed.flatMap(([key]) => before.get(key) ?? []);
  const newRows = changed.flatMap(([, rows]) => rows);
  if (oldRows.length > 0) {
    await run(
      writing,
      query
        .deleteFrom('payment_shares')
        .where('index_id', '=', indexId)
        .where(isIn(writing, 'invoice_key', [...changedInvoices])),
    );
  }
  await insertRows(writing, 'payment_shares', newRows);

  const [was, is] = [oldRows, newRows].map((rows) => groupBy(rows, (row) => row.payment_key));
  const keys = [...new Set([...oldRows, ...newRows].map((row) => row.payment_key))].filter(
    (key) => !areSameRows(is?.get(key) ?? [], was?.get(key)),
  );
  const shares = await selectShares(writing, 'payment_key', keys);
  const stored = await select(
    writing,
    query
      .selectFrom('payments')
      .selectAll()
      .where('index_id', '=', indexId)
      .where(isIn(writing, 'key', keys)),
  );
  const summed = [
    ...groupBy(
      shares.filter((share) => !share.from_account),
      (share) => share.payment_key,
    ).values(),
  ];
  // The shares that were just read tell the payment's day and reference. Others that disagree are out of date.
  const isNew = (share: ShareRow): number => Number(changedInvoices.has(share.invoice_key));
  const groups = summed.map((own) => own.sort((a, b) => isNew(b) - isNew(a)) as [ShareRow, ...ShareRow[]]);
  const outdated = groups.flatMap(([first, ...rest]) =>
    rest.filter(
      (share) => !isNew(share) && (!isNew(first) || HEADER.some((name) => share[name] !== first[name])),
    ),
  );
  await markStale(
    writing,
    outdated.map((share) => share.invoice_key),
  );
  const rows = groups.map(sumShares);
  // A payment on the account keeps its row, and only its allocations have changed.
  const reallocated = stored.filter((row) => row.on_account).map((row) => describeChange(row, {}));
  const differences = await replacePayments(
    writing,
    rows,
    stored.filter((row) => !row.on_account),
  );
  return { changedInvoices, differences: [...differences, ...reallocated] };
}

async function markStale(writing: Writing, invoiceKeys: readonly string[]): Promise<void> {
  if (invoiceKeys.length === 0) return;
  const stale = query
    .updateTable('invoices')
    .set({ entry_state: 'stale' })
    .where('index_id', '=', writing.indexId);
  await run(writing, stale.where(isIn(writing, 'key', invoiceKeys)));
}

/** Stores each account's payments and entries. */
export async function saveAccounts(writing: Writing, accounts: readonly Account[]): Promise<Difference[]> {
  if (accounts.length === 0) return [];
  const { indexId } = writing;
  const stored = await select(
    writing,
    query
      .selectFrom('payments')
      .selectAll()
      .where('index_id', '=', indexId)
      .where(
        isIn(
          writing,
          'customer_key',
          accounts.map(({ customerKey }) => customerKey),
        ),
      )
      .where('on_account', '=', 1),
  );
  const rows = accounts.flatMap(({ customerKey, payments }) =>
    payments.map((payment) => toAccountPaymentRow(indexId, customerKey, payment)),
  );
  const byKey = new Map(stored.map((row) => [row.key, row]));
  const same = new Set(rows.filter((row) => isSameRow(row, byKey.get(row.key))).map(({ key }) => key));
  const differences = await replacePayments(
    writing,
    rows.filter(({ key }) => !same.has(key)),
    stored.filter(({ key }) => !same.has(key)),
  );
  await saveEntries(
    writing,
    accounts.map((account) => ({
      origin: accountOrigin(account.customerKey),
      evidence: writing.origin === 'load' ? null : writing.dayAt(Date.now()),
      derive: (inferDay) => deriveAccountEntries(account, inferDay),
    })),
  );
  return differences;
}

/** Puts `rows` in the place of `stored`. */
async function replacePayments(
  writing: Writing,
  rows: readonly PaymentRow[],
  stored: readonly PaymentRow[],
): Promise<Difference[]> {
  const had = new Set(stored.map(({ key }) => key));
  const has = new Set(rows.map(({ key }) => key));
  const gone = stored.filter(({ key }) => !has.has(key));
  await insertRows(writing, 'payments', rows, ['index_id', 'key']);
  if (gone.length > 0) {
    const keys = gone.map(({ key }) => key);
    await run(
      writing,
      query
        .deleteFrom('payments')
        .where('index_id', '=', writing.indexId)
        .where(isIn(writing, 'key', keys)),
    );
  }
  return [
    ...rows.map((row) => describeChange(row, { isNew: !had.has(row.key) })),
    ...gone.map((row) => describeChange(row, { deleted: true })),
  ];
}

function describeChange(row: PaymentRow, { isNew = false, deleted = false }): Difference {
  return { type: 'PAYMENT', key: decodeText(row.key), customerKey: row.customer_key, deleted, isNew };
}
