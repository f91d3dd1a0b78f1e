import type { Backend } from '../connectors/backend.js';
import { completeInvoices } from '../connectors/complete.js';
import { toError } from '../domain/errors.js';
import type { Invoice, Part, Want } from '../domain/invoice.js';
import type { IndexedInvoice } from '../store/index/types.js';
import type { Operation } from '../store/store.js';
import { INDEXED_PARTS } from '../sync/sync.js';
import type { CallContext } from '../upstream/call-context.js';
import { findWrite } from './command.js';
import { callsForWrite, type Engine, type Origin } from './engine.js';
import { failIfLongAbsent } from './fail.js';
import { affectedInvoiceKeys, isUntouched, wroteAnything } from './operation.js';
import { runOperation } from './run.js';
import { partsToVerify } from './verification/checks.js';

export interface Advanced {
  operation: Operation;
  /** Those of its invoices that could be read back. */
  invoices: Invoice[];
}

/** Runs an operation whose lock the caller holds, then reads its invoices back and tells the index. */
export async function advance(
  engine: Engine,
  stored: Operation,
  { want = new Set(), origin }: { want?: Want; origin?: Origin } = {},
): Promise<Advanced> {
  const backend = engine.backends.get(stored.backend);
  const write = backend && findWrite(backend, stored.mutation);
  if (!write) return { operation: stored, invoices: [] };
  const newCalls = (isAwaited = false): CallContext =>
    callsForWrite(isAwaited ? { ...origin, priority: 'live' } : origin);
  let verified: ReadBack | undefined;
  const ran = await runOperation({
    operation: await guardIfRestored(engine, stored),
    backend,
    write,
    operations: engine.store.operations,
    newCalls,
    awaitTurn: (series) => engine.awaitTurn(backend.id, series),
    async readInvoices(keys, calls) {
      const parts = partsToVerify(backend.connector, stored.mutation);
      const read = await readInvoices(backend, keys, want, parts, calls);
      if (!read.some((result) => result instanceof Error))
        verified = new Map(keys.map((key, n) => [key, read[n] ?? null]));
      return read;
    },
  });
  const operation = await failIfLongAbsent(engine, backend, ran);
  if (!mayHaveChanged(operation)) return { operation, invoices: [] };
  // A write that failed verification may have been undone since it was read.
  const known = operation.state === 'SUCCEEDED' ? verified : undefined;
  return { operation, invoices: await readBack(engine, backend, operation, want, newCalls(), known) };
}

/** A write that was half done at the time of a backup may have gone on, so its next steps must not be sent. */
async function guardIfRestored({ markers }: Engine, operation: Operation): Promise<Operation> {
  const restore = isUntouched(operation) ? undefined : await markers.lastRestore();
  if (!restore || operation.updatedAt > restore.restoredAt) return operation;
  return { ...operation, progress: { ...operation.progress, lookOnly: true } };
}

/** Invoices by key. Null for one that is gone. */
type ReadBack = ReadonlyMap<string, IndexedInvoice | null | Error>;

/** Each holds `parts` and what the index needs, and as much of `want` as comes with them. */
async function readInvoices(
  backend: Backend,
  keys: readonly string[],
  want: Want,
  parts: readonly Part[],
  calls: CallContext,
): Promise<(IndexedInvoice | null | Error)[]> {
  const needs = [...INDEXED_PARTS, ...parts];
  const heads = await backend.connector.getInvoices(keys, new Set([...want, ...needs]), calls);
  const found = heads.filter((head): head is Invoice => head !== null && !(head instanceof Error));
  const whole = await completeInvoices(backend, found, needs, calls);
  return heads.map((head) =>
    head === null || head instanceof Error ? head : (whole[found.indexOf(head)] ?? null),
  );
}

/** Whether it has ended, and may have left something in the backend. */
export function mayHaveChanged(operation: Operation): boolean {
  return operation.state === 'SUCCEEDED' || (operation.state === 'FAILED' && wroteAnything(operation));
}

export async function readBack(
  { sync, store, logger }: Engine,
  backend: Backend,
  operation: Operation,
  want: Want,
  calls: CallContext,
  known?: ReadBack,
): Promise<Invoice[]> {
  const keys = affectedInvoiceKeys(operation);
  const { customerKey, wasDraft, result } = operation.progress;
  if (operation.mutation === 'customerUpdate' && customerKey) backend.recentCustomers.forget(customerKey);
  const customerKeys = keys.length === 0 ? [result?.customerKey ?? customerKey ?? []].flat() : [];
  if (keys.length + customerKeys.length === 0) return [];
  let invoices: Invoice[] = [];
  let unread = keys;
  let recorded = true;
  try {
    const results = keys.every((key) => known?.has(key))
      ? keys.map((key) => known?.get(key))
      : await readInvoices(backend, keys, want, [], calls);
    const read = results.flatMap((result) => (!result || result instanceof Error ? [] : [result]));
    invoices = read;
    const deleted = keys.filter((_, index) => results[index] === null).map((key) => ({ key, customerKey }));
    recorded = await sync.recordWrite(backend, { invoices: read, deleted, wasDraft, customerKeys });
    unread = keys.filter((key) => ![...read, ...deleted].some((known) => known.key === key));
  } catch (error) {
    logger.warn(
      { backend: backend.id, error: backend.redact(toError(error).message) },
      'write not read back',
    );
  }
  const hinted = unread.length === 0 || (await sync.hint(backend, { invoiceKeys: unread, sweep: false }));
  // A failure here does not undo the write: the reconciler announces any operation left unmarked.
  if (recorded && hinted) await store.operations.markAnnounced(operation).catch(() => undefined);
  return invoices;
}
