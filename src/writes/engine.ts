import type { Logger } from 'pino';
import type { Backend } from '../connectors/backend.js';
import type { Customer } from '../domain/customer.js';
import type { Operation, Store } from '../store/store.js';
import type { Sync } from '../sync/sync.js';
import { createCallContext, type CallContext } from '../upstream/call-context.js';
import type { AcquireLock } from './locks.js';
import type { Markers } from './markers.js';
import type { AwaitTurn } from './series.js';
import type { OperationSettings } from './settings.js';

/** What the parts of the write path share. */
export interface Engine {
  backends: ReadonlyMap<string, Backend>;
  store: Store;
  sync: Sync;
  logger: Logger;
  settings: OperationSettings;
  acquireLock: AcquireLock;
  awaitTurn: AwaitTurn;
  markers: Markers;
  /** Tells the operator that a write landed after it was marked FAILED. */
  raiseAlarm(operation: Operation): void;
}

/** Where a write comes from. */
export interface Origin {
  requestId?: string | undefined;
  /** A batch's calls wait behind those of live requests. */
  priority?: CallContext['priority'] | undefined;
  /** Gives a customer whom a batch has read ahead, or else undefined. */
  findCustomer?: ((backend: Backend, key: string) => Promise<Customer | undefined>) | undefined;
}

/** Calls with no cache and no cancellation: a write goes on after its caller disconnects. */
export function callsForWrite(origin: Origin = {}): CallContext {
  return createCallContext({ requestId: origin.requestId, priority: origin.priority });
}
