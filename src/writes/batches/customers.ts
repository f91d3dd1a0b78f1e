import { LRUCache } from 'lru-cache';
import type { Backend } from '../../connectors/backend.js';
import type { Customer } from '../../domain/customer.js';
import { decodeId } from '../../domain/ids.js';
import type { StoredItem } from '../../store/batch-rows.js';
import type { Batches } from '../../store/batches.js';
import { callsForWrite, type Origin } from '../engine.js';

const AHEAD = 50;
const FRESH_MS = 15_000;

/** Reads the customers of a batch's next invoices together, which saves each item a call. */
export function createCustomerLookup(batches: Batches): (item: StoredItem) => Origin['findCustomer'] {
  const recent = new LRUCache<string, Promise<Map<string, Customer>>>({
    maxSize: 1000,
    sizeCalculation: () => 1,
    ttl: FRESH_MS,
  });

  async function load(backend: Backend, batchId: string, start: number): Promise<Map<string, Customer>> {
    const items = await batches.items(batchId, { after: start - 1, limit: AHEAD });
    const keys = items.flatMap(({ backend: id, input, state }) => {
      const { customer } = input as { customer?: string };
      return (id === backend.id && state === 'READY' && customer && decodeId(customer)?.key) || [];
    });
    const calls = callsForWrite({ priority: 'background' });
    const found = await backend.connector.getCustomers([...new Set(keys)], new Set(), calls);
    return new Map(found.flatMap((it) => (!it || it instanceof Error ? [] : [[it.key, it]])));
  }

  return ({ batchId, position }) =>
    async (backend, key) => {
      if (!backend.connector.readsCustomersTogether) return undefined;
      const start = position - (position % AHEAD);
      const name = `${batchId} ${start} ${backend.id}`;
      const loading =
        recent.get(name) ?? load(backend, batchId, start).catch(() => new Map<string, Customer>());
      if (!recent.has(name)) recent.set(name, loading);
      return (await loading).get(key);
    };
}
