import type { Day } from '../../domain/day.js';
import { ageReceivables } from '../ageing.js';
import type { AgedTotal } from '../buckets.js';
import { listDebtors } from '../debtors.js';
import { checkCustomerIds, toCustomerId, type GroupReader } from '../groups.js';
import { nameDebtor } from '../names.js';
import type { ReportRequest } from './request.js';
import { FREE_TEXT, inSteps, loadAll, loadCustomerCells, type Cells, type ReportTable } from './table.js';

const describeDay = (on: Day | undefined): string => (on ? `at the end of ${on}` : 'as booked');

export async function ageingTable(
  reader: GroupReader,
  request: ReportRequest<'ageing'>,
): Promise<ReportTable> {
  const { on, bucketDays, by, backends, customers, currencies } = request;
  checkCustomerIds(customers);
  const ageing = await ageReceivables(reader, {
    filter: { backends, customers, currencies },
    on,
    asOf: undefined,
    bucketDays,
    live: false,
    byCustomer: by === 'customer',
    withCredit: true,
  });
  const buckets = [
    'notDue',
    ...bucketDays.map((days, n) => `days${(bucketDays[n - 1] ?? 0) + 1}To${days}`),
    `over${bucketDays.at(-1) ?? 0}`,
  ];
  const toCells = (total: AgedTotal): Cells => ({
    currency: total.currency,
    ...Object.fromEntries(buckets.map((name, n) => [name, total.buckets[n]?.amount.amount ?? null])),
    total: total.total.amount,
    unappliedCredit: total.unappliedCredit.amount,
    balance: total.balance.amount,
  });
  async function* byCustomer(): AsyncGenerator<Cells> {
    for (const step of inSteps(ageing.customers)) {
      const customerCells = await loadCustomerCells(reader, step);
      for (const customer of step) {
        const owner = { backend: customer.backend.id, ...customerCells(customer) };
        for (const total of await customer.totals()) yield { ...owner, ...toCells(total) };
      }
    }
  }
  const owners = { currency: [], backend: ['backend'], customer: ['backend', 'customerId', 'customerName'] }[
    by
  ];
  const byBackend = ageing.byBackend.flatMap(({ backend, totals }) =>
    totals.map((total) => ({ backend: backend.id, ...toCells(total) })),
  );
  return {
    ...ageing,
    title: `Aged receivables ${describeDay(on)}`,
    columns: [...owners, 'currency', ...buckets, 'total', 'unappliedCredit', 'balance'],
    freeText: FREE_TEXT,
    rows: by === 'customer' ? byCustomer() : by === 'backend' ? byBackend : ageing.totals.map(toCells),
  };
}

export async function debtorsTable(
  reader: GroupReader,
  request: ReportRequest<'debtors'>,
): Promise<ReportTable> {
  const { currency, on, rates, first = Infinity, ...filter } = request;
  const debtors = await listDebtors(reader, { currency, on, rates, filter, first, after: null });
  async function* rows(): AsyncGenerator<Cells> {
    for (const step of inSteps(debtors.nodes)) {
      const everyAccount = step.flatMap(({ accounts }) => accounts);
      const find = await loadAll(reader, everyAccount, (index, keys) => index.customers(keys));
      for (const debtor of step) {
        const { overdue, oldestDueOn } = await debtor.arrears(reader);
        yield {
          name: await nameDebtor(reader, debtor, (backend, key) => find({ backend, key })?.name),
          groupId: debtor.groupId,
          customerIds: debtor.accounts
            .flatMap(({ backend, key }) => (key ? toCustomerId({ backend: backend.id, key }) : []))
            .join(' '),
          currency: debtor.balance.currency,
          balance: debtor.balance.amount,
          overdue: overdue.amount,
          oldestDueOn,
        };
      }
    }
  }
  return {
    ...debtors,
    title: `Debtors ${describeDay(on)}`,
    columns: ['name', 'groupId', 'customerIds', 'currency', 'balance', 'overdue', 'oldestDueOn'],
    freeText: FREE_TEXT,
    rows: rows(),
  };
}
