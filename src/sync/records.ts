// Payments, entries and accounts cost calls of their own, so they are read only for the invoices that have changed.
import { createHash } from 'node:crypto';
import type { Backend } from '../connectors/backend.js';
import { loadRecords } from '../connectors/books.js';
import { completeInvoices } from '../connectors/complete.js';
import type { Findings, IndexedInvoice } from '../store/index/types.js';
import type { CallContext } from '../upstream/call-context.js';
import { readAccounts } from './customers.js';
import type { Step, TaskContext } from './findings.js';

/** A record that seems unchanged is read whole once in so many sweeps, for the edits that leave its figures alone. */
const SWEEPS_A_ROUND = 50;

export function isDueForCheck(key: string, sweep: number): boolean {
  return (createHash('sha1').update(key).digest().readUInt32BE() + sweep) % SWEEPS_A_ROUND === 0;
}

/** Gives each invoice its payments and movements. One for which that fails comes back as it was. */
export async function withRecords(
  backend: Backend,
  invoices: readonly IndexedInvoice[],
  context: CallContext,
): Promise<{ invoices: IndexedInvoice[]; failure: Error | undefined }> {
  const records = invoices.length === 0 ? [] : await loadRecords(backend, invoices, context);
  return {
    invoices: orAsBefore(invoices, records),
    failure: records.find((record) => record instanceof Error),
  };
}

/** Completes what a step found. An invoice whose payments cannot be read is stored all the same, and tried again. */
export async function addRecords(
  task: TaskContext,
  { recheck, withoutLines, ...findings }: Step,
): Promise<Findings> {
  const { backend, indexes, index, context } = task;
  const { invoices: listed = [], deleted = [], accounts: given = [] } = findings;
  if (listed.length + deleted.length === 0) return findings;
  const compared = await indexes.sweepReads(index.id).compare(listed);
  const changed = listed.filter((_, n) => compared[n]?.lacksEntries);

  const lineless =
    withoutLines && !backend.connector.parts?.lines
      ? listed.filter(({ key, lines }, n) => !lines && (compared[n]?.lostLines || recheck?.(key)))
      : [];
  const lined = replace(
    listed,
    orAsBefore(lineless, await completeInvoices(backend, lineless, ['lines'], context)),
  );
  const chosen = lined.filter(
    (invoice, n) => compared[n]?.lacksEntries || recheck?.(invoice.key) || costsNoCall(backend, invoice),
  );
  const records = await withRecords(backend, chosen, context);

  const former = await indexes.reader(index).invoices([...changed, ...deleted].map(({ key }) => key));
  const owners = [...changed, ...former].flatMap(({ customerKey }) => customerKey ?? []);
  const known = new Set(given.map(({ customerKey }) => customerKey));
  const read = await readAccounts(
    backend,
    owners.filter((key) => !known.has(key)),
    context,
  );
  const failure = records.failure ?? read.failure;
  return {
    ...findings,
    invoices: replace(lined, records.invoices),
    accounts: [...given, ...read.accounts],
    staleCustomers: [...new Set([...(findings.staleCustomers ?? []), ...read.staleCustomers])],
    ...(failure && {
      progress: {
        ...(findings.progress ?? index.progress),
        bookProblem: backend.toGatewayError(failure).message,
      },
    }),
  };
}

function costsNoCall({ connector }: Backend, { payments, lines, totals }: IndexedInvoice): boolean {
  return !connector.movements && payments !== undefined && (lines ?? totals.taxShares) !== undefined;
}

function orAsBefore(
  invoices: readonly IndexedInvoice[],
  results: readonly (object | Error)[],
): IndexedInvoice[] {
  return invoices.map((invoice, n) =>
    results[n] instanceof Error ? invoice : { ...invoice, ...results[n] },
  );
}

function replace(invoices: readonly IndexedInvoice[], newer: readonly IndexedInvoice[]): IndexedInvoice[] {
  const byKey = new Map(newer.map((invoice) => [invoice.key, invoice]));
  return invoices.map((invoice) => byKey.get(invoice.key) ?? invoice);
}
