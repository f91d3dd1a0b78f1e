import DataLoader from 'dataloader';
import type { Customer } from '../domain/customer.js';
import type { Invoice, Part, Want } from '../domain/invoice.js';
import type { CustomerPayment } from '../domain/payments.js';
import type { IndexSource } from '../listing/source.js';
import type { IndexReader } from '../store/index/types.js';
import type { CallContext } from '../upstream/call-context.js';
import { batchInTurns, type RequestScheduler } from './pacing.js';

/** Gathers one request's reads of one index into batches. Each gives null for a record that the index lacks. */
export interface IndexLoaders {
  invoice(key: string, want: Want): Promise<Invoice | null>;
  customer(key: string): Promise<Customer | null>;
  payment(key: string): Promise<CustomerPayment | null>;
}

export function createIndexLoaders(
  source: IndexSource,
  calls: CallContext,
  turns: RequestScheduler | undefined,
): IndexLoaders {
  function batched<T extends { key: string }>(
    read: (index: IndexReader, keys: readonly string[]) => Promise<T[]>,
  ): (key: string) => Promise<T | null> {
    let loader: DataLoader<string, T | null> | undefined;
    const load = async (keys: readonly string[]): Promise<(T | null)[]> => {
      const records = await source.lookUp(calls, (index) => read(index, keys));
      const byKey = new Map(records?.map((record) => [record.key, record]));
      return keys.map((key) => byKey.get(key) ?? null);
    };
    return (key) =>
      (loader ??= new DataLoader(load, { maxBatchSize: 500, ...batchInTurns(turns) })).load(key);
  }

  const wanted = new Set<Part>();
  const invoice = batched((index, keys) => index.invoices(keys, wanted));
  return {
    invoice(key, want) {
      for (const part of want) wanted.add(part);
      return invoice(key);
    },
    customer: batched((index, keys) => index.customers(keys)),
    payment: batched((index, keys) => index.payments(keys)),
  };
}
