import type { Backend } from '../connectors/backend.js';
import { completeCustomers } from '../connectors/complete.js';
import type { Customer, CustomerPart } from '../domain/customer.js';
import { toError } from '../domain/errors.js';
import type { Invoice } from '../domain/invoice.js';
import { compareKeys } from '../domain/order.js';
import type { Account } from '../domain/payments.js';
import type { IndexChanges, IndexedCustomer, SweepReads } from '../store/index/types.js';
import type { CallContext } from '../upstream/call-context.js';
import { lastOf, PAGE } from './reading.js';

const DETAILS: readonly CustomerPart[] = ['contact', 'address'];

/** What could be read of some customers, and the first failure. */
export type CustomersRead = Required<
  Pick<IndexChanges, 'customers' | 'deletedCustomers' | 'accounts' | 'staleCustomers'>
> & {
  failure?: Error | undefined;
};

/** The details that come with a customer at no further call. */
function freeDetails({ connector }: Backend): Set<CustomerPart> {
  return new Set(DETAILS.filter((part) => !connector.customerParts?.[part]));
}

export async function listCustomersAfter(
  backend: Backend,
  afterKey: string | null,
  context: CallContext,
): Promise<{ customers: Customer[]; resume: string | null; problems: string[] }> {
  const query = { nameContains: undefined, afterKey, limit: PAGE, want: freeDetails(backend) };
  const page = await backend.connector.listCustomers(query, context);
  const customers = page.customers
    .filter(({ key }) => afterKey === null || compareKeys(key, afterKey) > 0)
    .sort((a, b) => compareKeys(a.key, b.key));
  return { customers, resume: lastOf(customers, page.more)?.key ?? null, problems: page.problems ?? [] };
}

/** Adds contact, address and tax numbers. One whose details cannot be read comes without any, and is tried again later. */
export async function withDetails(
  backend: Backend,
  customers: readonly Customer[],
  context: CallContext,
): Promise<Customer[]> {
  if (customers.length === 0) return [];
  const whole = await completeCustomers(backend, customers, DETAILS, context);
  const numbers = await backend.connector
    .customerNumbers?.(customers, context)
    .catch((error: unknown) => customers.map(() => toError(error)));
  return customers.map(({ key, externalId, name }, n) => {
    const [customer, own] = [whole[n], numbers?.[n]];
    if (customer instanceof Error || !customer?.contact || own instanceof Error)
      return { key, externalId, name };
    return { ...customer, contact: { ...customer.contact, ...own } };
  });
}

/** Reads customers by key, with their details. It never rejects. */
export async function readCustomers(
  backend: Backend,
  asked: readonly string[],
  context: CallContext,
): Promise<Omit<CustomersRead, 'accounts'>> {
  const keys = asked.filter((key) => backend.connector.isKey('Customer', key));
  const results =
    keys.length === 0
      ? []
      : await backend.connector
          .getCustomers(keys, freeDetails(backend), context)
          .catch((error: unknown) => keys.map(() => toError(error)));
  const found = results.filter((result): result is Customer => result !== null && !(result instanceof Error));
  return {
    customers: await withDetails(backend, found, context),
    deletedCustomers: asked.filter((key) => !keys.includes(key) || results[keys.indexOf(key)] === null),
    staleCustomers: keys.filter((_, n) => results[n] instanceof Error),
    failure: results.find((result) => result instanceof Error),
  };
}

/** An account that is gone comes as an empty one. It never rejects. */
export async function readAccounts(
  { connector }: Backend,
  asked: readonly string[],
  context: CallContext,
): Promise<Pick<CustomersRead, 'accounts' | 'staleCustomers' | 'failure'>> {
  const keys = [...new Set(asked)].filter((key) => connector.isKey('Customer', key));
  if (!connector.getAccounts || keys.length === 0) return { accounts: [], staleCustomers: [] };
  const results: (Account | null | Error)[] = await connector
    .getAccounts(keys, context)
    .catch((error: unknown) => keys.map(() => toError(error)));
  return {
    accounts: keys.flatMap((customerKey, n): Account[] => {
      const result = results[n];
      return result instanceof Error
        ? []
        : [result ?? { customerKey, currency: '', payments: [], movements: [] }];
    }),
    staleCustomers: keys.filter((_, n) => results[n] instanceof Error),
    failure: results.find((result) => result instanceof Error),
  };
}

/** Reads customers and their accounts. It never rejects. */
export async function readWithAccounts(
  backend: Backend,
  keys: readonly string[],
  context: CallContext,
): Promise<CustomersRead> {
  const [read, { accounts, ...failed }] = await Promise.all([
    readCustomers(backend, keys, context),
    readAccounts(backend, keys, context),
  ]);
  return {
    ...read,
    accounts,
    staleCustomers: [...read.staleCustomers, ...failed.staleCustomers],
    failure: read.failure ?? failed.failure,
  };
}

/** The customers of these invoices that the index lacks. One that cannot be read is left out, and asked for next time. */
export async function readMissingCustomers(
  backend: Backend,
  index: SweepReads,
  invoices: readonly Invoice[],
  context: CallContext,
): Promise<IndexedCustomer[]> {
  const embedded = new Map(
    invoices.flatMap(({ customerKey, embeddedCustomer }) =>
      customerKey ? [[customerKey, embeddedCustomer]] : [],
    ),
  );
  const missing = await index.lacking('name', [...embedded.keys()]);
  const read = await readCustomers(
    backend,
    missing.filter((key) => !embedded.get(key)),
    context,
  );
  return [
    ...missing.flatMap((key) => embedded.get(key) ?? []),
    ...read.customers,
    ...read.deletedCustomers.map((key) => ({ key, name: '' })),
  ];
}
