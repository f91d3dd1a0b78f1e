import type { Backend } from '../connectors/backend.js';
import { GatewayError } from '../domain/errors.js';
import { isStaff, requireScope, type Scope, type Viewer } from '../domain/viewer.js';
import type { BankStore } from '../store/bank/types.js';
import type { Store } from '../store/store.js';
import { createLocker, type AcquireLock } from '../writes/locks.js';
import type { OperationSettings } from '../writes/settings.js';
import type { Writer } from '../writes/writer.js';

/** What importing, matching and recording share. */
export interface Banking {
  store: BankStore;
  memory: Store['memory'];
  writer: Writer;
  settings: OperationSettings;
  acquireLock: AcquireLock;
  /** True in the demo alone: the sample's transfers are invented. */
  offersSample: boolean;
}

export function createBanking(
  store: Store,
  writer: Writer,
  settings: OperationSettings,
  offersSample = false,
): Banking {
  return {
    store: store.bank,
    memory: store.memory,
    writer,
    settings,
    offersSample,
    acquireLock: createLocker(store.locks, settings.leaseMs),
  };
}

/** Gives undefined, without running `work`, where the lock does not come free in time. */
export async function withLock<T>(
  { acquireLock, settings }: Banking,
  name: string,
  work: () => Promise<T>,
  waitMs = settings.waitMs,
): Promise<T | undefined> {
  const lock = await acquireLock([`bank:${name}`], waitMs);
  try {
    return lock ? await work() : undefined;
  } finally {
    await lock?.release();
  }
}

/** A statement shows the customers of every backend, and much else. */
export function requireBankAccess(
  { viewer, backends }: { viewer: Viewer; backends: ReadonlyMap<string, Backend> },
  scope: Scope,
): void {
  requireScope(viewer, scope);
  if (isStaff(viewer) && [...backends.keys()].every((id) => viewer.backends?.has(id) ?? true)) return;
  throw new GatewayError('FORBIDDEN', 'Bank statements are for staff who may see every backend.');
}
