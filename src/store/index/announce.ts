// Turns what differs in an index into the events that callers hear.
import type { Change } from '../events.js';
import type { Row } from '../tables.js';
import type { IndexChanges } from './types.js';
import type { Difference } from './write/writing.js';

type Before = ReadonlyMap<string, Row<'invoices'>>;

/** Each record once for each customer who must hear of it. */
export function toChanges(backend: string, differences: readonly Difference[], isLoad = false): Change[] {
  const changes = new Map<string, Change>();
  for (const { isNew, ...change } of differences) {
    const name = JSON.stringify([change.type, change.key, change.customerKey]);
    changes.set(name, { backend, ...change, ...(isLoad && isNew && { loaded: true }) });
  }
  return [...changes.values()];
}

/** These invoices are announced whether or not they differ, and whether or not there is an index. */
export function describeInvoices(
  { invoices = [], deleted = [], wasDraft }: IndexChanges,
  before: Before,
): Difference[] {
  const draftBefore = (key: string): boolean | undefined =>
    before.has(key) ? before.get(key)?.status === 'DRAFT' : wasDraft;
  return [
    ...invoices.map(({ key, customerKey, status }) => {
      const draft = status === 'DRAFT' && draftBefore(key) !== false;
      return { key, customerKey, deleted: false, isNew: false, ...(draft && { draft }) };
    }),
    ...deleted.map(({ key, customerKey }) => {
      const draft = draftBefore(key) === true;
      return { key, customerKey, deleted: true, isNew: false, ...(draft && { draft }) };
    }),
  ];
}

/** Each goes to the customer whose it was when it was last read. */
export function describeUnread(keys: readonly string[], stored: Before): Difference[] {
  return keys.map((key) => ({
    key,
    customerKey: stored.get(key)?.customer_key ?? null,
    deleted: false,
    isNew: false,
    ...(stored.get(key)?.status === 'DRAFT' && { draft: true }),
  }));
}
