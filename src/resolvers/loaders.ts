import DataLoader from 'dataloader';
import type { Backend } from '../connectors/backend.js';
import { completeCustomers, completeInvoices } from '../connectors/complete.js';
import type { Batch } from '../connectors/connector.js';
import type { Customer, CustomerPart } from '../domain/customer.js';
import type { Invoice, Part } from '../domain/invoice.js';
import type { CallContext } from '../upstream/call-context.js';
import type { RequestScheduler } from './pacing.js';

/** Gathers one request's reads of one kind of record into batches. Its errors name the backend. */
export interface RecordLoader<R, P> {
  load(key: string, want: ReadonlySet<P>): Promise<R | null>;
  /** Adds the missing parts to a record that is the request's own. */
  fill(record: R, parts: readonly P[]): Promise<unknown>;
}

/** One request's access to one backend. */
export interface BackendLoaders {
  calls: CallContext;
  invoices: RecordLoader<Invoice, Part>;
  customers: RecordLoader<Customer, CustomerPart>;
}

interface Reads<R, P> {
  get(keys: string[], want: ReadonlySet<P>): Batch<R | null>;
  complete(records: R[], parts: ReadonlySet<P>): Batch<R>;
  hasOwnLoader(part: P): boolean;
}

/** `turns` holds a batch back until the rows that are built in later turns have added their keys. */
export function createLoaders(
  backend: Backend,
  calls: CallContext,
  turns?: RequestScheduler,
): BackendLoaders {
  const { connector } = backend;
  return {
    calls,
    invoices: createRecordLoader(backend, turns, {
      get: (keys, want) => connector.getInvoices(keys, want, calls),
      complete: (records, parts) => completeInvoices(backend, records, parts, calls),
      hasOwnLoader: (part) => connector.parts?.[part] !== undefined,
    }),
    customers: createRecordLoader(backend, turns, {
      get: (keys, want) => connector.getCustomers(keys, want, calls),
      complete: (records, parts) => completeCustomers(backend, records, parts, calls),
      hasOwnLoader: (part) => connector.customerParts?.[part] !== undefined,
    }),
  };
}

function createRecordLoader<R extends { key: string }, P extends keyof R>(
  backend: Backend,
  turns: RequestScheduler | undefined,
  reads: Reads<R, P>,
): RecordLoader<R, P> {
  /** A loader whose batch wants every part that any of its callers wanted. */
  function batched<K, V>(
    read: (keys: K[], parts: ReadonlySet<P>) => Batch<V>,
    cacheKeyFn: (key: K) => string,
  ): (key: K, parts: Iterable<P>) => Promise<V> {
    let wanted = new Set<P>();
    const loader = new DataLoader<K, V, string>(
      async (keys) => {
        const parts = wanted;
        wanted = new Set();
        try {
          const results = await read([...keys], parts);
          return results.map((result) => (result instanceof Error ? backend.toGatewayError(result) : result));
        } catch (error) {
          throw backend.toGatewayError(error);
        }
      },
      { cacheKeyFn, ...(turns && { batchScheduleFn: (dispatch) => void turns.last().then(dispatch) }) },
    );
    return (key, parts) => {
      for (const part of parts) wanted.add(part);
      return loader.load(key);
    };
  }

  // Parts with a loader of their own go in separate batches, so that one failing takes no other with it.
  const fillers = new Map<P | null, (record: R, parts: P[]) => Promise<R>>();

  async function fillPart(record: R, part: P): Promise<void> {
    const group = reads.hasOwnLoader(part) ? part : null;
    let filler = fillers.get(group);
    if (!filler) {
      filler = batched<R, R>(
        (records, parts) => {
          // A later batch may want other parts of the same records, so this one's results must not answer it.
          if (group === null) fillers.delete(group);
          return reads.complete(records, parts);
        },
        ({ key }) => key,
      );
      fillers.set(group, filler);
    }
    const whole = await filler(record, [part]);
    record[part] = whole[part];
  }

  let load: RecordLoader<R, P>['load'] | undefined;
  return {
    load: (key, want) =>
      (load ??= batched((keys: string[], parts) => reads.get(keys, parts), String))(key, want),
    fill: (record, parts) =>
      Promise.all(parts.filter((part) => record[part] === undefined).map((part) => fillPart(record, part))),
  };
}
