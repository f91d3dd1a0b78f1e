// Links between records. They are followed in the backend's index where that holds all that is selected,
// and else in the backend itself.
import type { GraphQLResolveInfo } from 'graphql';
import type { Backend } from '../connectors/backend.js';
import { missingIndex } from '../listing/report.js';
import type { RequestContext } from './context.js';
import {
  admitCustomer,
  admitInvoice,
  admitPayment,
  type CustomerNode,
  type CustomerPaymentNode,
  type InvoiceNode,
} from './nodes.js';
import { customerWant, invoiceNeeds } from './selection.js';

export async function loadStoredInvoice(
  context: RequestContext,
  backend: Backend,
  key: string | null | undefined,
  info: GraphQLResolveInfo,
): Promise<InvoiceNode | null> {
  if (!key) return null;
  const needs = invoiceNeeds(info);
  const stored = await context
    .indexLoaders(backend)
    ?.invoice(key, needs.want(backend))
    .catch(() => null);
  return stored && needs.isMetBy(stored)
    ? admitInvoice(context.viewer, backend, stored)
    : context.loadInvoice(backend, key, needs.want(backend));
}

export async function loadStoredCustomer(
  context: RequestContext,
  backend: Backend,
  key: string | null,
  info: GraphQLResolveInfo,
): Promise<CustomerNode | null> {
  if (key === null) return null;
  const want = customerWant(info);
  const stored = await context
    .indexLoaders(backend)
    ?.customer(key)
    .catch(() => null);
  return stored && [...want].every((part) => stored[part] !== undefined)
    ? admitCustomer(context.viewer, backend, stored)
    : context.loadCustomer(backend, key, want);
}

/** Leaves out those that are gone, or that the viewer may not see. */
export async function loadStoredCustomers(
  context: RequestContext,
  customers: readonly { backend: Backend; key: string }[],
  info: GraphQLResolveInfo,
): Promise<CustomerNode[]> {
  const loads = customers.map(({ backend, key }) => loadStoredCustomer(context, backend, key || null, info));
  return (await Promise.all(loads)).flatMap((customer) => customer ?? []);
}

/** Only an index can tell all the invoices that a payment covers. */
export async function loadPayment(
  context: RequestContext,
  backend: Backend,
  key: string,
): Promise<CustomerPaymentNode | null> {
  const index = context.indexLoaders(backend);
  if (!index) throw missingIndex(backend);
  return admitPayment(context.viewer, backend, await index.payment(key));
}
