import type { Backend } from '../connectors/backend.js';
import { isDay, type Day } from '../domain/day.js';
import { add, sum, type Decimal } from '../domain/decimal.js';
import { money, type Money } from '../domain/money.js';
import { compareText } from '../domain/order.js';
import type { BookFilter, BookTarget } from '../listing/books.js';
import type { SourceReport } from '../listing/report.js';
import type { StoredEntry } from '../store/index/types.js';
import { checkCustomerIds, type GroupReader } from './groups.js';
import {
  decodePosition,
  encodePosition,
  notACursor,
  toPage,
  type Paging,
  type ReportPage,
} from './paging.js';
import { readMovements, sumMovements } from './roll-forward.js';
import { checkPeriod, lookUp, readAll, selectTargets, type Period } from './scope.js';

export interface StatementLine {
  backend: Backend;
  entry: StoredEntry;
  balance: Money;
}

export interface Statement {
  currency: string;
  opening: Money;
  closing: Money;
  /** `balance` is that of the line at `after`. A caller who has it saves the reading of all earlier lines. */
  lines(paging: Paging, balance?: Decimal): Promise<ReportPage<StatementLine>>;
}

export interface StatementReport extends Period {
  /** Those that it covers, with each group's members in its place. */
  customers: { backend: Backend; key: string }[];
  currencies: readonly string[] | undefined;
  accounts: Statement[];
  inferredEntries: number;
  sources: SourceReport[];
}

/** Lines go by day, then by backend, then by their entries' `sortKey`. */
interface Position {
  day: Day;
  backend: string;
  key: string;
}

interface Account extends Period {
  reader: GroupReader;
  targets: readonly BookTarget[];
  currency: string;
}

type Booked = Omit<StatementLine, 'balance'>;

const CHUNK = 500;

/** The filter must name customers, unless the viewer is a customer's token. */
export async function readStatement(
  reader: GroupReader,
  { filter, ...period }: Period & { filter: BookFilter },
): Promise<StatementReport> {
  checkPeriod(period);
  checkCustomerIds(filter.customers);
  const asked = await selectTargets(reader, filter);
  const { shares, sources } = await readAll(reader, asked, (index, target) =>
    readMovements(index, target, period),
  );
  const targets = asked.filter((target) => shares.some(({ backend }) => backend === target.backend));
  const { totals, inferredEntries } = sumMovements(
    shares.map(({ value }) => value),
    period,
  );
  const accounts = totals.map(({ currency, opening, closing }): Statement => ({
    currency,
    opening,
    closing,
    async lines(paging, known) {
      const account = { reader, targets, currency, ...period };
      const start = paging.after ? decodeCursor(paging.after) : null;
      let balance = known ?? add(opening.amount, start ? await sumUpTo(account, start) : '0');
      const lines = (await readLines(account, start, paging.first + 1)).map((line) => {
        balance = add(balance, line.entry.amount);
        return { ...line, balance: money(balance, currency) };
      });
      return toPage(lines, paging, (line) => {
        const { day, backend, key } = toPosition(line);
        return encodePosition('STATEMENT', [day, backend, key]);
      });
    },
  }));
  const customers = asked.flatMap(({ backend, filter: { customerKeys = [] } }) =>
    customerKeys.map((key) => ({ backend, key })),
  );
  const currencies = asked[0]?.filter.currencies;
  return { ...period, customers, currencies, accounts, inferredEntries, sources };
}

function decodeCursor(cursor: string): Position {
  const [day = '', backend = '', key = ''] = decodePosition(cursor, 'STATEMENT', 3);
  if (!isDay(day)) throw notACursor();
  return { day, backend, key };
}

function toPosition({ backend, entry }: Booked): Position {
  return { day: entry.day, backend: backend.id, key: entry.sortKey };
}

function comparePositions(a: Position, b: Position): number {
  return compareText(a.day, b.day) || compareText(a.backend, b.backend) || compareText(a.key, b.key);
}

async function readLines(account: Account, after: Position | null, limit: number): Promise<Booked[]> {
  const { reader, currency, from, to } = account;
  let lines: Booked[] = [];
  for (const { backend, filter } of account.targets) {
    const past =
      backend.id === after?.backend
        ? { key: after.key }
        : backend.id < (after?.backend ?? '')
          ? 'all'
          : 'none';
    // Each customer is read apart, along its own SQL index.
    for (const key of filter.customerKeys ?? []) {
      const entries = await lookUp(reader, backend, (index) =>
        index.entryPage({
          filter: { customerKeys: [key], currencies: [currency], day: { from, to } },
          start: after && { day: after.day, past },
          descending: false,
          limit,
        }),
      );
      lines = [...lines, ...entries.map((entry) => ({ backend, entry }))]
        .sort((a, b) => comparePositions(toPosition(a), toPosition(b)))
        .slice(0, limit);
    }
  }
  return lines;
}

/** The sum of the lines up to and including a position. */
async function sumUpTo(account: Account, end: Position): Promise<Decimal> {
  let total = '0';
  for (let after: Position | null = null; ;) {
    const lines = await readLines(account, after, CHUNK);
    const earlier = lines.filter((line) => comparePositions(toPosition(line), end) <= 0);
    total = sum([total, ...earlier.map(({ entry }) => entry.amount)]);
    const last = earlier[CHUNK - 1];
    if (!last) return total;
    after = toPosition(last);
  }
}
