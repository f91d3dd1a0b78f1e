import { expect } from 'vitest';
import { flat } from '../support/flat.js';
import { bill, eur, share } from '../sync/books.js';

const SOURCES = 'inferredEntries sources { complete message }';
const TOTALS = `totals {
  currency total { amount } unappliedCredit { amount } balance { amount } buckets { amount { amount } count }
}`;

/** Each report as a function of its arguments. All fail where a source is incomplete. */
export function reportsOf(client) {
  const report = (field, declared, selection) => async (variables) => {
    const names = Object.keys(declared);
    const document = `query (${names.map((name) => `$${name}: ${declared[name]}`)}) {
      ${field}(${names.filter((name) => !selection.includes(`$${name}`)).map((name) => `${name}: $${name}`)}) {
        ${selection} ${SOURCES}
      }
    }`;
    const { sources, ...rest } = flat((await client.data(document, variables))[field]);
    expect(sources.filter(({ complete }) => !complete)).toEqual([]);
    return rest;
  };
  const period = { from: 'Date!', to: 'Date!' };
  const aged = { on: 'Date', asOf: 'Date', filter: 'InvoiceFilter', bucketDays: '[Int!]' };
  const paging = 'pageInfo { hasNextPage endCursor }';
  return {
    ageing: report('agedReceivables', aged, TOTALS),
    ageingByCustomer: report(
      'agedReceivables',
      aged,
      `customerCount byCustomer(first: 250) { customerId ${TOTALS} }`,
    ),
    rollForward: report(
      'rollForward',
      { ...period, filter: 'ReportFilter' },
      'totals { currency opening { amount } movements { kind amount { amount } count } closing { amount } daysSalesOutstanding }',
    ),
    statement: report(
      'statement',
      { ...period, customers: '[ID!]!', first: 'Int = 100', after: 'String' },
      `accounts {
        currency opening { amount } closing { amount }
        lines(first: $first, after: $after) { nodes { entry { day kind amount { amount } } balance { amount } } ${paging} }
      }`,
    ),
    debtors: report(
      'debtors',
      {
        currency: 'String!',
        on: 'Date',
        rates: '[RateInput!]',
        filter: 'ReportFilter',
        first: 'Int = 100',
        after: 'String',
      },
      `nodes { name customers { id } balance { amount } overdue { amount } oldestDueOn } rates { currency rate } ${paging}`,
    ),
    revenue: report(
      'revenue',
      { ...period, groupBy: '[RevenueDimension!]! = [MONTH]', filter: 'ReportFilter' },
      'rows { currency month backend { id } customer { id } taxRate costCenter net { amount } tax { amount } }',
    ),
  };
}

const taxed = (total, shares) => ({
  subtotal: eur(String(shares.reduce((net, each) => net + Number(each.net), 0))),
  tax: eur(String(shares.reduce((tax, each) => tax + Number(each.tax), 0))),
  total: eur(total),
  taxShares: shares,
});
const movement = (kind, day, onInvoice, onAccount = '0') => ({ key: kind, kind, day, onInvoice, onAccount });

/**
 * Customer 1: invoice A of 1,000.00 with a part payment and a credit note, a pro forma, and invoice B of 500.00,
 * whose overpayment of 50.00 becomes credit. Customer 2: 70.00 in dollars, and a closed invoice that is overpaid by 5.00.
 */
export const EXAMPLE = [
  bill(1, '1000.00', '500.00', {
    issuedOn: '2026-01-10',
    dueOn: '2026-02-09',
    totals: taxed('1000.00', [
      { rate: '25', net: '600', tax: '150', costCenter: 'Service' },
      { rate: '0', net: '250', tax: '0' },
    ]),
    payments: [share('a', '400.00', '2026-02-05')],
    booked: [movement('CREDIT_NOTE', '2026-03-03', '-100.00')],
  }),
  bill(2, '700.00', '700.00', { issuedOn: '2026-01-20', kind: 'PROFORMA' }),
  bill(3, '500.00', '0.00', {
    issuedOn: '2026-02-15',
    dueOn: '2026-03-17',
    status: 'PAID',
    payments: [share('b', '550.00', '2026-03-12')],
    booked: [movement('APPLICATION', '2026-03-14', '50.00', '-50.00')],
  }),
  bill(4, '20.00', '-5.00', {
    customerKey: '2',
    issuedOn: '2026-04-01',
    status: 'PAID',
    payments: [share('c', '25.00', '2026-04-02')],
  }),
  bill(5, '70.00', '70.00', {
    customerKey: '2',
    currency: 'USD',
    issuedOn: '2026-04-03',
    dueOn: '2026-04-20',
    totals: Object.fromEntries(
      Object.entries({ subtotal: '70.00', tax: '0.00', total: '70.00' }).map(([name, amount]) => [
        name,
        { amount, currency: 'USD' },
      ]),
    ),
  }),
];

/** Makes the memory provider tell each invoice's `booked` as its movements. */
export const WITH_MOVEMENTS = {
  connector: { movements: async (invoices) => invoices.map(({ booked = [] }) => booked) },
};
