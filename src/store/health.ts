import type { Store } from './store.js';

export type StoreHealth = 'writable' | 'not writable' | 'unavailable';

/** It never rejects. The store logs the reason of a failure. */
export async function checkStore(store: Store): Promise<StoreHealth> {
  let health: StoreHealth = 'unavailable';
  try {
    await store.ping();
    health = 'not writable';
    await store.checkWritable();
    return 'writable';
  } catch {
    return health;
  }
}
