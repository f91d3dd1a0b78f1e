// One backend's part of an ageing report: from the stored sums where they can answer, and else from its invoices.
import type { Backend } from '../connectors/backend.js';
import { CLOSED, toDueAmounts, UNAPPLIED } from '../domain/ageing.js';
import type { Day } from '../domain/day.js';
import { sign } from '../domain/decimal.js';
import { GatewayError } from '../domain/errors.js';
import type { SourceFilter } from '../domain/filter.js';
import { readBooks } from '../listing/books.js';
import { missingIndex } from '../listing/report.js';
import type { Coverage } from '../listing/source.js';
import { canMatch, onlyOpen, todayAt, type ListFilter, type Target } from '../listing/targets.js';
import type { DueSum } from '../store/index/sums/types.js';
import type { IndexReader } from '../store/index/types.js';
import { createAger, type AgedSums } from './buckets.js';
import type { GroupReader } from './groups.js';
import { countInferred, findOrAdd, lookUp } from './scope.js';

export interface AgeingQuery {
  filter: ListFilter;
  /** The day whose end is reported. Left out, all that is booked counts. */
  on: Day | undefined;
  asOf: Day | undefined;
  bucketDays: readonly number[];
  live: boolean;
  /** Customers are listed only when asked for: that takes time and memory. */
  byCustomer: boolean;
  /** Unapplied credit can need an index, so an answer that does not show it is complete without. */
  withCredit: boolean;
}

/** One backend's part of the report, while it is read. */
export interface Share {
  sums: AgedSums;
  /** A customer with null has no sums yet: they are read from its entries if they are shown. */
  customers: Map<string, AgedSums | null>;
  inferred: number;
  loadCustomer?: (key: string) => Promise<AgedSums>;
}

interface Task extends AgeingQuery {
  reader: GroupReader;
  backend: Backend;
  own: SourceFilter;
  share: Share;
  age: ReturnType<typeof createAger>;
}

/** Adds to `share`, and says how whole that is. */
export async function ageBackend(
  reader: GroupReader,
  { backend, source, filter }: Target,
  query: AgeingQuery,
  share: Share,
): Promise<Coverage> {
  const { on, withCredit } = query;
  const own = await filter();
  if (!own) return { asOf: new Date(), problems: [] };
  const age = createAger(on ?? query.asOf ?? (await todayAt(reader, backend)), query.bucketDays);
  const task = { ...query, reader, backend, own, share, age };
  // Any other condition picks invoices, and credit on an account is none.
  const coversAccounts = Object.entries(query.filter).every(
    ([name, value]) =>
      value == null || value === '' || ['backends', 'customers', 'currencies'].includes(name),
  );
  const books = { backend, filter: { customerKeys: own.customerKeys, currencies: own.currencies } };
  if (on !== undefined)
    return readBooks(reader, books, (index) =>
      coversAccounts ? addSums(task, index) : addInvoices(task, index, on),
    );

  if (source.indexed && coversAccounts) {
    const coverage = await readBooks(reader, books, (index) => addSums(task, index));
    if (coverage.failure || coverage.problems.length === 0) return coverage;
    // The invoices are whole before their entries are, so they tell what is open.
    Object.assign(share, { sums: new Map(), customers: new Map() });
  }
  const open = onlyOpen(own);
  const coverage = canMatch(open)
    ? await source.receivables(
        open,
        (receivable) =>
          addAmounts(
            task,
            receivable.customerKey,
            toDueAmounts(receivable).map((due) => ({ currency: receivable.currency, ...due })),
          ),
        reader.calls(backend),
      )
    : { asOf: new Date(), problems: [] };
  if (!withCredit || !coversAccounts) return coverage;
  const credit = source.indexed
    ? await readBooks(reader, books, (index) => addCredit(task, index))
    : { problems: [], failure: explainUnknownCredit(task) };
  const failure = coverage.failure ?? credit.failure;
  return { ...coverage, problems: [...coverage.problems, ...credit.problems], ...(failure && { failure }) };
}

function addAmounts({ share, age, byCustomer }: Task, customerKey: string | null, amounts: DueSum[]): void {
  age(share.sums, amounts);
  if (!byCustomer || !customerKey) return;
  const sums = findOrAdd(share.customers, customerKey, () => new Map());
  if (sums) age(sums, amounts);
}

/** The whole share from the stored sums. A read that fails adds nothing, since part of such a sum is no figure. */
async function addSums(task: Task, index: IndexReader): Promise<void> {
  const { reader, backend, own, on, age } = task;
  const { currencies } = own;
  async function read(from: IndexReader, customerKeys: readonly string[] | undefined): Promise<AgedSums> {
    const sums: AgedSums = new Map();
    for await (const amounts of from.sums.due({ customerKeys, currencies }, on))
      age(sums, on === undefined ? amounts.filter(({ restDueOn }) => restDueOn !== CLOSED) : amounts);
    return sums;
  }
  const customers: Share['customers'] = new Map();
  for await (const balances of task.byCustomer ? index.sums.balances(own, on) : []) {
    for (const { customerKey, balance, openItems } of balances)
      if (customerKey && (openItems > 0 || (task.withCredit && sign(balance) !== 0)))
        customers.set(customerKey, null);
  }
  Object.assign(task.share, {
    sums: await read(index, own.customerKeys),
    customers,
    inferred: await countInferred(index, { filter: { customerKeys: own.customerKeys, currencies } }, on),
    loadCustomer: (key) => lookUp(reader, backend, (again) => read(again, [key])),
  } satisfies Share);
}

async function addInvoices(task: Task, index: IndexReader, on: Day): Promise<void> {
  for await (const entries of index.sums.dueOnInvoices(task.own, on)) {
    for (const { customerKey, due, dayInferred } of entries) {
      addAmounts(task, customerKey, due);
      task.share.inferred += Number(dayInferred);
    }
  }
}

/** Adds the credit among the entries that are stored so far. */
async function addCredit(task: Task, index: IndexReader): Promise<void> {
  const { customerKeys, currencies } = task.own;
  for await (const amounts of index.sums.due(
    { customerKeys, currencies, byCustomer: task.byCustomer },
    undefined,
  ))
    for (const due of amounts) if (due.dueOn === UNAPPLIED) addAmounts(task, due.customerKey, [due]);
}

/** Undefined for a provider that holds no credit apart from its open invoices. */
function explainUnknownCredit({ reader, backend }: Task): GatewayError | undefined {
  if (!backend.connector.movements && !backend.connector.getAccounts) return undefined;
  const why = reader.indexOf(backend)
    ? 'It comes from the index, which "live" skips.'
    : missingIndex(backend).message;
  return new GatewayError('INDEX_REQUIRED', `Unapplied credit is left out. ${why}`);
}
