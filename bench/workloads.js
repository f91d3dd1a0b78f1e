import { randomUUID } from 'node:crypto';
import { ask } from './rig/load.js';
import { CALLERS } from './rig/callers.js';

const MONEY = '{ amount currency }';
export const HEAD = `id number status issuedOn dueOn total ${MONEY} amountDue ${MONEY}`;
const CUSTOMER = 'customer { id name }';
const LINES = `lines { id description quantity unitPrice ${MONEY} total ${MONEY} }`;
export const PAGING = 'pageInfo { hasNextPage endCursor } sources { complete }';
export const AGEING = `agedReceivables(asOf: $asOf) {
  totals { total ${MONEY} buckets { amount ${MONEY} count } } sources { complete }
}`;

export const PAGE_QUERY = `query Page($filter: InvoiceFilter) {
  invoices(first: 50, filter: $filter) { nodes { ${HEAD} ${CUSTOMER} ${LINES} } ${PAGING} }
}`;
const DEEP_QUERY = `query Deep($after: String) { invoices(first: 50, after: $after) { nodes { ${HEAD} } ${PAGING} } }`;

export const dayAfter = (day, days) =>
  new Date(Date.parse(day) + days * 86_400_000).toISOString().slice(0, 10);
export const upTo = (day) => ({ filter: { issuedOn: { to: day } } });
const among = (values, n) => values[n % values.length];

async function openInvoiceIds(gateway) {
  const { invoices } = await ask(
    gateway,
    `{ invoices(first: 250, filter: { statuses: [OPEN], kinds: [STANDARD], currencies: ["EUR"] }) {
      nodes { id amountDue { amount } }
    } }`,
  );
  return invoices.nodes.filter(({ amountDue }) => Number(amountDue.amount) > 100).map(({ id }) => id);
}

/**
 * `upstream` says which sandboxes to start. `prepare(gateway)` gives `variables(n)`, for the nth request, which
 * repeat after `variants` requests at most.
 */
export const WORKLOADS = {
  one: {
    title: 'One invoice with its customer and lines',
    upstream: { invoices: 1000 },
    query: `query One($id: ID!) { invoice(id: $id) { ${HEAD} ${CUSTOMER} ${LINES} } }`,
    variants: 100,
    async prepare(gateway) {
      const ids = (await openInvoiceIds(gateway)).slice(0, 100);
      return (n) => ({ id: among(ids, n) });
    },
  },
  page: {
    title: '50 invoices with customers and lines',
    upstream: { invoices: 1000 },
    query: PAGE_QUERY,
    variants: 40,
    prepare: () => (n) => upTo(dayAfter('2026-04-01', (n % 40) * 6)),
  },
  merged: {
    title: 'A page of 50 merged from five backends',
    upstream: {
      invoices: 200,
      providers: ['billing', 'dolibarr', 'dollr', 'simpro', 'sonar'],
      // One cap for every server, which none reaches. The gateway's own for Sonar is 10, and the peers have none.
      settings: { maxConcurrency: 256 },
    },
    query: `query Merged($filter: InvoiceFilter) {
      invoices(first: 50, filter: $filter) { nodes { id number currency issuedOn dueOn } sources { complete } }
    }`,
    variants: 30,
    prepare: () => (n) => upTo(dayAfter('2026-10-15', (n % 30) * 2)),
  },
  deep: {
    title: 'Pages 100 to 119, of 50 invoices each',
    upstream: { invoices: 6000 },
    query: DEEP_QUERY,
    variants: 20,
    async prepare(gateway) {
      const ends = [];
      while (ends.length < 118) {
        ends.push((await ask(gateway, DEEP_QUERY, { after: ends.at(-1) })).invoices.pageInfo.endCursor);
      }
      return (n) => ({ after: among(ends.slice(98), n) });
    },
  },
  dashboard: {
    title: '64 callers open the same dashboard',
    upstream: { invoices: 1000 },
    query: `query Dashboard($asOf: Date) { invoices(first: 25) { nodes { ${HEAD} ${CUSTOMER} } ${PAGING} } ${AGEING} }`,
    variants: 1,
    callers: Array(64).fill(CALLERS[0]),
    together: true,
    prepare: () => () => ({ asOf: '2026-12-01' }),
  },
  ageing: {
    title: 'Ageing over 1,000 invoices',
    upstream: { invoices: 1000 },
    query: `query Ageing($asOf: Date) { ${AGEING} }`,
    variants: 20,
    prepare: () => (n) => ({ asOf: dayAfter('2026-10-01', (n % 20) * 5) }),
  },
  payment: {
    title: 'A payment',
    upstream: { invoices: 1000 },
    query: `mutation Pay($input: PaymentRecordInput!) {
      paymentRecord(input: $input) { payment { amount ${MONEY} } invoices { ${HEAD} } userErrors { message } }
    }`,
    variants: 20,
    callers: CALLERS.filter(({ scopes }) => scopes.includes('write')),
    writes: true,
    async prepare(gateway) {
      const ids = await openInvoiceIds(gateway);
      return (n) => ({
        input: { idempotencyKey: randomUUID(), allocations: [{ invoice: among(ids, n), amount: '0.01' }] },
      });
    },
  },
};
