import assert from 'node:assert/strict';
import { add, sum, type Decimal } from '../domain/decimal.js';
import { assertAmount } from './amounts.js';
import type { Invoice, Money } from './documents.js';

interface Entry {
  kind: string;
  day: string;
  dayInferred: boolean;
  amount: Money;
  payment: { amount: Money; unapplied: Money; allocations: { amount: Money }[] } | null;
}

interface Entries {
  nodes: Entry[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
  sources: { complete: boolean; indexed: boolean; message: string | null }[];
}

/** What these checks need of a session. */
interface Client {
  backend: string;
  data<T>(document: string, variables: Record<string, unknown>): Promise<T>;
}

const ENTRIES = `query ($filter: EntryFilter, $after: String) {
  receivableEntries(filter: $filter, first: 100, after: $after) {
    nodes {
      kind day dayInferred amount { amount currency }
      payment { amount { amount } unapplied { amount } allocations { amount { amount } } }
    }
    pageInfo { hasNextPage endCursor }
    sources { complete indexed message }
  }
}`;

/** Undefined where the backend has no index, or its entries are not all there yet. */
async function readEntries(client: Client, filter: Record<string, unknown>): Promise<Entry[] | undefined> {
  const all: Entry[] = [];
  for (let after: string | null = null; ;) {
    const variables: Record<string, unknown> = { filter: { ...filter, backends: [client.backend] }, after };
    const { receivableEntries: page } = await client.data<{ receivableEntries: Entries }>(ENTRIES, variables);
    if (page.sources.some(({ complete }) => !complete)) return undefined;
    all.push(...page.nodes);
    if (!page.pageInfo.hasNextPage) return all;
    after = page.pageInfo.endCursor;
  }
}

/** What a customer owes in one currency, as the sum of their entries. */
export async function readBalance(
  client: Client,
  customer: string,
  currency: string,
): Promise<Decimal | undefined> {
  const entries = await readEntries(client, { customers: [customer], currencies: [currency] });
  return entries && sum(entries.map(({ amount }) => amount.amount));
}

/** Checks the entries of an invoice that was just written. False where there are none to check: see `readEntries`. */
export async function assertEntries(client: Client, id: string, invoice: Invoice | null): Promise<boolean> {
  const entries = await readEntries(client, { invoices: [id] });
  if (!entries) return false;
  if (!invoice || invoice.status === 'DRAFT' || ['PROFORMA', 'CLAIM_REQUEST'].includes(invoice.kind)) {
    assert.deepEqual(entries, [], 'What is not issued has entries.');
    return true;
  }
  const described = JSON.stringify(entries.map(({ kind, amount }) => `${kind} ${amount.amount}`));
  assertAmount(
    invoice.amountDue,
    sum(entries.map(({ amount }) => amount.amount)),
    `Beside the entries ${described}, the amount due`,
  );
  for (const { kind, day, dayInferred, amount, payment } of entries) {
    assert.notEqual(kind, 'ADJUSTMENT', `The backend's records do not explain its balance: ${described}`);
    assert.equal(amount.currency, invoice.currency);
    assert.ok(
      !dayInferred || day >= (invoice.issuedOn ?? day),
      `A ${kind} is inferred to be before its invoice.`,
    );
    if (kind === 'PAYMENT') assert.ok(payment, 'A PAYMENT entry has no payment.');
    if (kind !== 'PAYMENT' || !payment) continue;
    const allocated = sum(payment.allocations.map((allocation) => allocation.amount.amount));
    assertAmount(
      payment.amount,
      add(allocated, payment.unapplied.amount),
      "Beside its allocations, a payment's amount",
    );
  }
  return true;
}
