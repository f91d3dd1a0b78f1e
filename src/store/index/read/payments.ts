import { sql } from 'kysely';
import type { CustomerPayment, PaymentFilter } from '../../../domain/payments.js';
import { foldNumber } from '../../../domain/search.js';
import { isIn, query, select } from '../../query.js';
import type { Row } from '../../tables.js';
import { toPayment } from '../rows/payment.js';
import type { RecordQuery, Tally } from '../types.js';
import { encodeText, groupBy } from '../values.js';
import { amongLists, type Condition, type IndexRows, type Reading } from './reading.js';
import { ifFew, selectPage, type Scan } from './scan.js';
import { byText, contains, hasCustomerNamed } from './search.js';
import { tallyRows } from './tally.js';

const MAX_COUNTED = 200_000;

export async function selectShares(
  rows: IndexRows,
  column: 'invoice_key' | 'payment_key',
  keys: readonly string[],
): Promise<Row<'payment_shares'>[]> {
  if (keys.length === 0) return [];
  const shares = query
    .selectFrom('payment_shares')
    .selectAll()
    .where('index_id', '=', rows.indexId)
    .where(isIn(rows, column, keys));
  return select(rows, shares.orderBy(column).orderBy('invoice_key').orderBy('position'));
}

function scanPayments(
  reading: Reading,
  { customerKeys, currencies, paidOn, search, hideShared }: PaymentFilter,
): Scan<'payments'> {
  const ofCustomers = amongLists(reading, { customer_key: customerKeys });
  const hasOneCustomer = customerKeys?.length === 1;
  const rest = [...(hasOneCustomer ? [] : ofCustomers), ...amongLists(reading, { currency: currencies })];
  const shortcuts = ofCustomers.map((condition) => ifFew(reading, 'payments', [condition]));
  if (search) {
    const text = foldNumber(search);
    const byReference = text ? contains(reading, 'payments.search_text', text) : sql`false`;
    const byName = hasCustomerNamed(reading, 'payments', search);
    rest.push(sql`(${byReference}${sql.raw(hideShared ? ' and shared = 0' : '')} or ${byName})`);
    shortcuts.push(byText(reading, 'payments', { text, name: search }));
  }
  return {
    table: 'payments',
    prefix: hasOneCustomer ? ofCustomers : [],
    column: 'paid_on',
    range: paidOn,
    rest,
    shortcuts,
  };
}

function scanByAmount(reading: Reading, filter: PaymentFilter): Scan<'payments'> {
  const { currencies, paidOn } = filter;
  const { prefix, rest, shortcuts = [] } = scanPayments(reading, { ...filter, currencies: undefined });
  const days: Condition[] = [];
  if (paidOn?.from) days.push(sql`paid_on >= ${paidOn.from}`);
  if (paidOn?.to) days.push(sql`paid_on <= ${paidOn.to}`);
  return {
    table: 'payments',
    prefix: amongLists(reading, { currency: currencies }),
    column: 'amount_order',
    rest: [...prefix, ...rest, ...days],
    shortcuts: days.length > 0 ? [...shortcuts, ifFew(reading, 'payments', days)] : shortcuts,
  };
}

export async function readPaymentPage(
  reading: Reading,
  { filter, limit, byAmount, ...order }: RecordQuery<PaymentFilter>,
): Promise<CustomerPayment[]> {
  const scan = { ...(byAmount ? scanByAmount : scanPayments)(reading, filter), ...order };
  return withAllocations(reading, await selectPage(reading, scan, limit, (rows) => rows.selectAll()));
}

export async function readPayments(rows: IndexRows, keys: readonly string[]): Promise<CustomerPayment[]> {
  const payments = query.selectFrom('payments').selectAll().where('index_id', '=', rows.indexId);
  return withAllocations(
    rows,
    await select(
      rows,
      payments.where(
        isIn(
          rows,
          'key',
          keys.map((key) => encodeText(key)),
        ),
      ),
    ),
  );
}

export function tallyPayments(
  reading: Reading,
  filter: PaymentFilter,
  withSums: boolean,
): Promise<Tally[] | null> {
  return tallyRows(
    reading,
    scanPayments(reading, filter),
    withSums ? ['amount', 'unapplied'] : undefined,
    MAX_COUNTED,
  );
}

async function withAllocations(
  rows: IndexRows,
  payments: readonly Row<'payments'>[],
): Promise<CustomerPayment[]> {
  const shares = groupBy(
    await selectShares(
      rows,
      'payment_key',
      payments.map(({ key }) => key),
    ),
    (row) => row.payment_key,
  );
  return payments.map((row) => toPayment(row, shares.get(row.key) ?? []));
}
