import DataLoader from 'dataloader';
import type { Backend } from '../connectors/backend.js';
import { completeCustomers, completeInvoices } from '../connectors/complete.js';
import type { Batch } from '../connectors/connector.js';
import type { Customer, CustomerPart, CustomerParts } from '../domain/customer.js';
import type { Invoice, InvoiceWith, Part } from '../domain/invoice.js';
import type { IndexSource } from '../listing/source.js';
import type { CallContext } from '../upstream/call-context.js';
import { createIndexLoaders, type IndexLoaders } from './index-loaders.js';
import { batchInTurns, type RequestScheduler } from './pacing.js';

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
  payUrl(invoice: InvoiceWith<'status'>): Promise<string | null> | null;
  /** Undefined where the provider gives these with a customer's `contact`. */
  customerNumbers(
    customer: Customer,
  ): Promise<Pick<CustomerParts['contact'], 'taxId' | 'registrationId'>> | undefined;
  /** Undefined for a backend with no index. */
  index: IndexLoaders | undefined;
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
  index?: IndexSource,
): BackendLoaders {
  const { connector } = backend;
  const payUrl = batchByKey(
    backend,
    turns,
    async (invoices: InvoiceWith<'status'>[]) => (await connector.payUrls?.(invoices, calls)) ?? [],
  );
  const numbers = batchByKey(
    backend,
    turns,
    async (customers: Customer[]) => (await connector.customerNumbers?.(customers, calls)) ?? [],
  );
  return {
    calls,
    payUrl: (invoice) => (connector.payUrls ? payUrl(invoice) : null),
    customerNumbers: (customer) => connector.customerNumbers && numbers(customer),
    index: index && createIndexLoaders(index, calls, turns),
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

function createLoader<K, V>(
  backend: Backend,
  turns: RequestScheduler | undefined,
  cacheKeyFn: (key: K) => string,
  read: (keys: K[]) => Batch<V>,
): DataLoader<K, V, string> {
  return new DataLoader<K, V, string>(
    async (keys) => {
      try {
        const results = await read([...keys]);
        return results.map((result) => (result instanceof Error ? backend.toGatewayError(result) : result));
      } catch (error) {
        throw backend.toGatewayError(error);
      }
    },
    { cacheKeyFn, ...batchInTurns(turns) },
  );
}

function batchByKey<R extends { key: string }, V>(
  backend: Backend,
  turns: RequestScheduler | undefined,
  read: (records: R[]) => Batch<V>,
): (record: R) => Promise<V> {
  let loader: DataLoader<R, V, string> | undefined;
  return (record) => (loader ??= createLoader(backend, turns, ({ key }: R) => key, read)).load(record);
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
    const loader = createLoader(backend, turns, cacheKeyFn, (keys: K[]) => {
      const parts = wanted;
      wanted = new Set();
      return read(keys, parts);
    });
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
