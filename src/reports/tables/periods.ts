import { GatewayError } from '../../domain/errors.js';
import { encodeId } from '../../domain/ids.js';
import type { Money } from '../../domain/money.js';
import { isStaff } from '../../domain/viewer.js';
import type { GroupReader } from '../groups.js';
import type { ReportPage } from '../paging.js';
import { readRevenue, type RevenueDimension } from '../revenue.js';
import { rollForward } from '../roll-forward.js';
import { readStatement, type Statement, type StatementLine } from '../statement.js';
import type { ReportRequest } from './request.js';
import {
  FREE_TEXT,
  inSteps,
  loadAll,
  loadCustomerCells,
  STEP,
  type Cells,
  type ReportTable,
} from './table.js';

const MAX_REVENUE_ROWS = 100_000;

const REVENUE_COLUMNS: Record<RevenueDimension, string[]> = {
  MONTH: ['month'],
  BACKEND: ['backend'],
  CUSTOMER: ['customerId', 'customerName'],
  TAX_RATE: ['taxRate'],
  COST_CENTER: ['costCenter'],
};

/** A row with exactly these columns. Those that `cells` lacks are null. */
function toRow(columns: readonly string[], cells: Cells): Cells {
  return Object.fromEntries(columns.map((name) => [name, cells[name] ?? null]));
}

export async function rollForwardTable(
  reader: GroupReader,
  { from, to, ...filter }: ReportRequest<'roll-forward'>,
): Promise<ReportTable> {
  const report = await rollForward(reader, { from, to, filter });
  const columns = ['currency', 'line', 'count', 'amount', 'daysSalesOutstanding'];
  const rows = report.totals.flatMap(
    ({ currency, opening, movements, closing, daysSalesOutstanding }): Cells[] => [
      { currency, line: 'OPENING', amount: opening.amount },
      ...movements.map(({ kind, count, amount }) => ({ currency, line: kind, count, amount: amount.amount })),
      { currency, line: 'CLOSING', amount: closing.amount, daysSalesOutstanding },
    ],
  );
  const title = `Roll-forward from ${from} to ${to}`;
  return { ...report, title, columns, freeText: FREE_TEXT, rows: rows.map((row) => toRow(columns, row)) };
}

export async function statementTable(
  reader: GroupReader,
  { from, to, ...filter }: ReportRequest<'statement'>,
): Promise<ReportTable> {
  // A customer's token may leave them out, and gets its own.
  if (!filter.customers && isStaff(reader.viewer))
    throw new GatewayError('BAD_USER_INPUT', 'customers: is required.');
  const report = await readStatement(reader, { from, to, filter });
  const columns = [
    ...['day', 'dayInferred', 'kind', 'backend', 'customerId', 'customerName', 'invoiceId', 'number'],
    ...['currency', 'amount', 'balance'],
  ];
  const edge = (day: string, kind: string, { currency, amount }: Money): Cells =>
    toRow(columns, { day, kind, currency, balance: amount });
  async function* rows(): AsyncGenerator<Cells> {
    for (const account of report.accounts) {
      yield edge(from, 'OPENING', account.opening);
      for await (const lines of readAllLines(account)) yield* await describeLines(reader, lines);
      yield edge(to, 'CLOSING', account.closing);
    }
  }
  return { ...report, title: `Statement from ${from} to ${to}`, columns, freeText: FREE_TEXT, rows: rows() };
}

async function* readAllLines(account: Statement): AsyncGenerator<StatementLine[]> {
  for (let page: ReportPage<StatementLine> | undefined; page?.pageInfo.hasNextPage ?? true;) {
    page = await account.lines(
      { first: STEP, after: page?.pageInfo.endCursor },
      page?.nodes.at(-1)?.balance.amount,
    );
    yield page.nodes;
  }
}

async function describeLines(reader: GroupReader, lines: readonly StatementLine[]): Promise<Cells[]> {
  const customerCells = await loadCustomerCells(
    reader,
    lines.map(({ backend, entry }) => ({ backend, key: entry.customerKey })),
  );
  const invoices = lines.map(({ backend, entry }) => ({ backend, key: entry.invoiceKey }));
  const findInvoice = await loadAll(reader, invoices, (index, keys) => index.invoices(keys));
  return lines.map(({ backend, entry: { invoiceKey: key, ...entry }, balance }) => ({
    day: entry.day,
    dayInferred: entry.dayInferred,
    kind: entry.kind,
    backend: backend.id,
    ...customerCells({ backend, key: entry.customerKey }),
    invoiceId: key && encodeId({ type: 'Invoice', backend: backend.id, key }),
    number: findInvoice({ backend, key })?.number ?? null,
    currency: entry.currency,
    amount: entry.amount,
    balance: balance.amount,
  }));
}

export async function revenueTable(
  reader: GroupReader,
  { from, to, groupBy, ...filter }: ReportRequest<'revenue'>,
): Promise<ReportTable> {
  const report = await readRevenue(reader, { from, to, groupBy, filter, maxRows: MAX_REVENUE_ROWS });
  const columns = ['currency', ...new Set(groupBy.flatMap((name) => REVENUE_COLUMNS[name])), 'net', 'tax'];
  async function* rows(): AsyncGenerator<Cells> {
    for (const step of inSteps(report.rows)) {
      const customerCells = await loadCustomerCells(
        reader,
        step.flatMap(({ customer }) => customer ?? []),
      );
      for (const { backend, customer, net, tax, ...rest } of step) {
        const owner = { backend: backend?.id ?? null, ...(customer && customerCells(customer)) };
        yield toRow(columns, { ...rest, ...owner, net: net.amount, tax: tax.amount });
      }
    }
  }
  return { ...report, title: `Revenue from ${from} to ${to}`, columns, freeText: FREE_TEXT, rows: rows() };
}
