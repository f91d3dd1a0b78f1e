import type { Backend } from '../../connectors/backend.js';
import { unwrap } from '../../connectors/batch.js';
import { completeCustomers } from '../../connectors/complete.js';
import { comparableText, type Snapshot } from '../../connectors/expectation.js';
import type { CustomerChanges, WholeCustomer } from '../../connectors/writes.js';
import { countryCode } from '../../domain/country.js';
import type { Customer, CustomerPart } from '../../domain/customer.js';
import type { CallContext } from '../../upstream/call-context.js';

export async function readCustomer(
  backend: Backend,
  key: string,
  parts: readonly CustomerPart[],
  calls: CallContext,
): Promise<Customer | null> {
  const customer = unwrap((await backend.connector.getCustomers([key], new Set(parts), calls))[0]);
  return customer && unwrap((await completeCustomers(backend, [customer], parts, calls))[0]);
}

/** With its address and its numbers. */
export async function readWholeCustomer(
  backend: Backend,
  key: string,
  calls: CallContext,
): Promise<WholeCustomer | null> {
  const customer = (await readCustomer(backend, key, ['contact', 'address'], calls)) as WholeCustomer | null;
  if (!customer || !backend.connector.customerNumbers) return customer;
  const numbers = unwrap((await backend.connector.customerNumbers([customer], calls))[0]);
  return { ...customer, contact: { ...customer.contact, ...numbers } };
}

export function snapshotCustomer({ name, contact, address }: Customer): Snapshot {
  const values = toCustomerValues({
    ...contact,
    name,
    address: { ...address, countryCode: address && (countryCode(address) ?? address.country) },
  });
  return { exists: 'yes', ...Object.fromEntries(Object.entries(values).map(([k, v]) => [k, v ?? null])) };
}

/** The values as a snapshot holds them. One that is left out stays undefined. */
export function toCustomerValues(fields: Partial<CustomerChanges>): Partial<Snapshot> {
  const { name, email, phone, address, taxId, registrationId } = fields;
  const text = (value: string | null | undefined): string | null | undefined =>
    value === undefined ? undefined : comparableText(value);
  return {
    name: text(name),
    email: email === undefined ? undefined : email?.toLowerCase() || null,
    // Backends write one phone number in many ways.
    phone: phone === undefined ? undefined : phone?.replace(/\(0\)|\D/g, '') || null,
    taxId: text(taxId),
    registrationId: text(registrationId),
    'address.street': text(address?.street),
    'address.city': text(address?.city),
    'address.region': text(address?.region),
    'address.postalCode': text(address?.postalCode),
    'address.countryCode': text(address?.countryCode),
  };
}
