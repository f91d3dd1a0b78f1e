import { LRUCache } from 'lru-cache';
import type { Customer, CustomerPart } from '../domain/customer.js';

const MOST_CUSTOMERS = 5_000;

/** Customers that were read a moment ago. A change that is made through another replica shows once they expire. */
export interface RecentCustomers {
  /** Undefined unless it holds every wanted part. */
  find(key: string, want: ReadonlySet<CustomerPart>): Customer | undefined;
  keep(customer: Customer): void;
  forget(key: string): void;
}

export function createRecentCustomers(ttlMs: number): RecentCustomers {
  if (ttlMs === 0) return { find: () => undefined, keep: () => undefined, forget: () => undefined };
  // Bounded by size, not by `max`, which would set aside room for all entries in every backend.
  const recent = new LRUCache<string, Customer>({
    maxSize: MOST_CUSTOMERS,
    sizeCalculation: () => 1,
    ttl: ttlMs,
  });
  return {
    find(key, want) {
      const customer = recent.get(key);
      for (const part of want) if (customer?.[part] === undefined) return undefined;
      return customer;
    },
    keep({ key, externalId, name, contact, address }) {
      const customer: Customer = { key, externalId, name };
      if (contact !== undefined) customer.contact = contact;
      if (address !== undefined) customer.address = address;
      recent.set(key, customer);
    },
    forget: (key) => void recent.delete(key),
  };
}
