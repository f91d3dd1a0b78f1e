import type { CustomerReference } from '../../config/auth.js';
import type { Backend } from '../../connectors/backend.js';
import { decodeId } from '../../domain/ids.js';

/** The customer that a key or a token names. Null where no configured backend could have it. */
export function resolveCustomer(
  reference: CustomerReference,
  backends: ReadonlyMap<string, Backend>,
): { backend: string; key: string } | null {
  if (typeof reference === 'string') {
    const id = decodeId(reference);
    return id?.type === 'Customer' ? toCustomer(backends.get(id.backend), id.key) : null;
  }
  const backend = backends.get(reference.backend);
  return toCustomer(
    backend,
    backend?.connector.customerKeyOf?.(reference.externalId) ?? reference.externalId,
  );
}

function toCustomer(backend: Backend | undefined, key: string): { backend: string; key: string } | null {
  return backend?.connector.isKey('Customer', key) ? { backend: backend.id, key } : null;
}
