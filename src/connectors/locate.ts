import { decodeId, type IdType } from '../domain/ids.js';
import { maySeeBackend, type Viewer } from '../domain/viewer.js';
import type { Backend } from './backend.js';

export interface Location {
  type: IdType;
  backend: Backend;
  key: string;
  part: string | undefined;
}

/** The caller, and the configured backends. */
export interface Access {
  viewer: Viewer;
  /** In id order. */
  backends: ReadonlyMap<string, Backend>;
}

const OF_CUSTOMER: readonly IdType[] = ['Customer', 'Discount', 'Deposit', 'CustomerPayment'];

export function findBackend({ viewer, backends }: Access, id: string): Backend | undefined {
  return maySeeBackend(viewer, id) ? backends.get(id) : undefined;
}

/** Where an id points. Null for one that is made up, of another type, or on a backend that the viewer lacks. */
export function locate(access: Access, id: string, type?: IdType): Location | null {
  const parts = decodeId(id);
  if (!parts || (type && parts.type !== type)) return null;
  const backend = findBackend(access, parts.backend);
  const hasNoOwner = parts.type === 'CustomerPayment' && parts.key === '-';
  const owner = OF_CUSTOMER.includes(parts.type) ? 'Customer' : 'Invoice';
  if (!backend || !(hasNoOwner || backend.connector.isKey(owner, parts.key))) return null;
  return { type: parts.type, backend, key: parts.key, part: parts.part };
}
