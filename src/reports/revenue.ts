import type { Backend } from '../connectors/backend.js';
import { add, compare, sign, type Decimal } from '../domain/decimal.js';
import { GatewayError } from '../domain/errors.js';
import { money, type Money } from '../domain/money.js';
import { compareKeys, compareText } from '../domain/order.js';
import type { BookFilter } from '../listing/books.js';
import type { SourceReport } from '../listing/report.js';
import { checkCustomerIds, type GroupReader } from './groups.js';
import { addUp, checkPeriod, findOrAdd, readAll, selectTargets, type Period } from './scope.js';

export const REVENUE_DIMENSIONS = ['MONTH', 'BACKEND', 'CUSTOMER', 'TAX_RATE', 'COST_CENTER'] as const;
export type RevenueDimension = (typeof REVENUE_DIMENSIONS)[number];

export interface RevenueQuery extends Period {
  groupBy: readonly RevenueDimension[];
  filter: BookFilter;
  /** The rows are held in memory, so more than these are refused. */
  maxRows: number;
}

/** A dimension that was not asked for is null. */
interface Dimensions {
  currency: string;
  month: string | null;
  backend: Backend | null;
  customer: { backend: Backend; key: string } | null;
  taxRate: Decimal | null;
  costCenter: string | null;
}

export type RevenueRow = Dimensions & { net: Money; tax: Money };

export interface RevenueReport {
  rows: RevenueRow[];
  inferredEntries: number;
  sources: SourceReport[];
}

type Sums = Map<string, Dimensions & { net: Decimal; tax: Decimal }>;

export async function readRevenue(reader: GroupReader, query: RevenueQuery): Promise<RevenueReport> {
  const { from, to, groupBy, filter, maxRows } = query;
  checkPeriod(query);
  checkCustomerIds(filter.customers);
  const by = <T>(dimension: RevenueDimension, value: T): T | null =>
    groupBy.includes(dimension) ? value : null;
  const { shares, sources } = await readAll(
    reader,
    await selectTargets(reader, filter),
    async (index, target) => {
      const { backend } = target;
      const share = { sums: new Map() as Sums, inferred: 0 };
      const scope = { ...target.filter, byCustomer: groupBy.includes('CUSTOMER') };
      for await (const sums of index.sums.revenue(scope, { from, to })) {
        for (const { currency, month, customerKey: key, taxRate, costCenter, net, tax, inferred } of sums) {
          share.inferred += inferred;
          addRow(share.sums, {
            currency,
            month: by('MONTH', month),
            backend: by('BACKEND', backend),
            customer: by('CUSTOMER', key === null ? null : { backend, key }),
            taxRate: by('TAX_RATE', taxRate),
            costCenter: by('COST_CENTER', costCenter),
            net,
            tax,
          });
        }
        if (share.sums.size > maxRows) break;
      }
      return share;
    },
  );
  const all: Sums = new Map();
  for (const { value } of shares) for (const row of value.sums.values()) addRow(all, row);
  if (all.size > maxRows) {
    const message = `The report has more than ${maxRows} rows. Ask for a shorter period, fewer dimensions or fewer backends.`;
    throw new GatewayError('LIMIT_EXCEEDED', message, { limit: 'maxReportRows' });
  }
  const rows = [...all.values()]
    .filter(({ net, tax }) => sign(net) !== 0 || sign(tax) !== 0)
    .map((row) => ({ ...row, net: money(row.net, row.currency), tax: money(row.tax, row.currency) }))
    .sort((a, b) =>
      groupBy.reduce((order, name) => order || ORDERS[name](a, b), compareText(a.currency, b.currency)),
    );
  return { rows, inferredEntries: addUp(shares.map(({ value }) => value.inferred)), sources };
}

function addRow(sums: Sums, row: Dimensions & { net: Decimal; tax: Decimal }): void {
  const { currency, month, backend, customer, taxRate, costCenter } = row;
  const name = JSON.stringify([
    currency,
    month,
    backend?.id,
    customer?.backend.id,
    customer?.key,
    taxRate,
    costCenter,
  ]);
  const total = findOrAdd(sums, name, () => ({ ...row, net: '0', tax: '0' }));
  total.net = add(total.net, row.net);
  total.tax = add(total.tax, row.tax);
}

function nullsLast<T>(a: T | null, b: T | null, order: (a: T, b: T) => number): number {
  return a === null || b === null ? Number(a === null) - Number(b === null) : order(a, b);
}

const byId = (a: Backend, b: Backend): number => compareText(a.id, b.id);

const ORDERS: Record<RevenueDimension, (a: Dimensions, b: Dimensions) => number> = {
  MONTH: (a, b) => nullsLast(a.month, b.month, compareText),
  BACKEND: (a, b) => nullsLast(a.backend, b.backend, byId),
  CUSTOMER: (a, b) =>
    nullsLast(a.customer, b.customer, (x, y) => byId(x.backend, y.backend) || compareKeys(x.key, y.key)),
  TAX_RATE: (a, b) => nullsLast(a.taxRate, b.taxRate, compare),
  COST_CENTER: (a, b) => nullsLast(a.costCenter, b.costCenter, compareText),
};
