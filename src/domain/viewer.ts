import { GatewayError } from './errors.js';
import { INVOICE_STATUSES, type InvoiceStatus } from './invoice.js';

export const SCOPES = ['read', 'write', 'raw', 'admin'] as const;
export type Scope = (typeof SCOPES)[number];

/** Who is asking. Every decision on access is made by the functions of this file. */
export interface Viewer {
  /** Names the caller in logs, and owns its idempotency keys. */
  name: string;
  scopes: ReadonlySet<Scope>;
  /** Null for all. */
  backends: ReadonlySet<string> | null;
  /** Customer keys by backend, for a customer's token. Null for staff. */
  customers: ReadonlyMap<string, ReadonlySet<string>> | null;
  /** False for a customer's token, unless its `showDrafts` is set. */
  seesDrafts: boolean;
  /** Equal for two viewers exactly when they may see the same. */
  permissionKey: string;
  /** Equal for two viewers who may read the same records, whatever else they may do. */
  visibilityKey: string;
}

export interface Grant {
  name: string;
  scopes: readonly Scope[];
  backends?: readonly string[] | undefined;
  customers?: readonly { backend: string; key: string }[] | undefined;
  showDrafts?: boolean | undefined;
}

export function createViewer({ name, scopes, backends, customers, showDrafts = false }: Grant): Viewer {
  const keys = new Map<string, Set<string>>();
  for (const { backend, key } of customers ?? [])
    keys.set(backend, (keys.get(backend) ?? new Set<string>()).add(key));
  return {
    name,
    scopes: new Set(scopes),
    backends: backends ? new Set(backends) : null,
    customers: customers ? keys : null,
    seesDrafts: !customers || showDrafts,
    permissionKey: JSON.stringify([scopes, backends, customers, showDrafts]),
    visibilityKey: JSON.stringify([scopes.includes('read'), backends, customers, !customers || showDrafts]),
  };
}

/** The caller of a gateway with no `auth`, and of the command line. */
export const LOCAL_VIEWER = createViewer({ name: 'local', scopes: SCOPES });

export function isStaff(viewer: Viewer): boolean {
  return viewer.customers === null;
}

export function maySeeBackend(viewer: Viewer, backend: string): boolean {
  return (viewer.backends?.has(backend) ?? true) && (viewer.customers?.has(backend) ?? true);
}

/** A record with no customer is for staff alone. */
export function maySee(viewer: Viewer, backend: string, customerKey: string | null): boolean {
  if (!maySeeBackend(viewer, backend)) return false;
  return (
    !viewer.customers || (customerKey !== null && viewer.customers.get(backend)?.has(customerKey) === true)
  );
}

/** A viewer who sees no drafts also sees no invoice whose status is not known. */
export function maySeeInvoice(
  viewer: Viewer,
  backend: string,
  { customerKey, status }: { customerKey: string | null; status?: InvoiceStatus | undefined },
): boolean {
  return maySee(viewer, backend, customerKey) && (viewer.seesDrafts || (status ?? 'DRAFT') !== 'DRAFT');
}

/** Narrows the statuses that a caller asked for to those it may see. Undefined stands for all. */
export function visibleStatuses(
  viewer: Viewer,
  asked: readonly InvoiceStatus[] | undefined,
): readonly InvoiceStatus[] | undefined {
  return viewer.seesDrafts ? asked : (asked ?? INVOICE_STATUSES).filter((status) => status !== 'DRAFT');
}

/** Narrows the customers that a caller asked for to those it may see. Undefined stands for all. */
export function visibleCustomerKeys(
  viewer: Viewer,
  backend: string,
  asked: readonly string[] | undefined,
): readonly string[] | undefined {
  if (!viewer.customers) return asked;
  return (asked ?? [...(viewer.customers.get(backend) ?? [])]).filter((key) => maySee(viewer, backend, key));
}

/** A backend's reply and the operator's tools can show other customers, so a customer's token has neither. */
export function hasScope(viewer: Viewer, scope: Scope): boolean {
  return viewer.scopes.has(scope) && (isStaff(viewer) || scope === 'read' || scope === 'write');
}

export function requireScope(viewer: Viewer, scope: Scope): void {
  if (hasScope(viewer, scope)) return;
  const why = viewer.scopes.has(scope) ? ", which a customer's token cannot use" : '';
  throw new GatewayError('FORBIDDEN', `This needs the "${scope}" scope${why}.`, { scope });
}
