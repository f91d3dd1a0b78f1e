import { countryCode } from '../../../domain/country.js';
import type { Customer } from '../../../domain/customer.js';
import { toNameKey } from '../../../domain/match-keys.js';
import { sortableKey } from '../../../domain/order.js';
import { foldText } from '../../../domain/search.js';
import type { Row } from '../../tables.js';
import { decodeText, encodeText } from '../values.js';
import type { IndexedCustomer } from '../types.js';

type CustomerRow = Row<'customers'>;

export function toCustomerRow(indexId: number, customer: IndexedCustomer, sweep: number): CustomerRow {
  const { key, name, contact, address } = customer;
  return {
    index_id: indexId,
    key,
    sort_key: sortableKey(key),
    external_id: encodeText(customer.externalId),
    name: encodeText(name),
    email: encodeText(contact?.email),
    phone: encodeText(contact?.phone),
    tax_id: encodeText(contact?.taxId),
    registration_id: encodeText(contact?.registrationId),
    street: encodeText(address?.street),
    city: encodeText(address?.city),
    region: encodeText(address?.region),
    postal_code: encodeText(address?.postalCode),
    country: encodeText(address?.country),
    country_code: address ? encodeText(countryCode(address)) : null,
    has_address: Number(Boolean(address)),
    has_details: Number(contact !== undefined && address !== undefined),
    search_text: foldText(name),
    name_key: toNameKey(name),
    sweep,
  };
}

/** For a row with an `external_id`. */
export function toCustomer(row: CustomerRow): Customer {
  const head = {
    key: row.key,
    externalId: decodeText(row.external_id) ?? '',
    name: decodeText(row.name) ?? '',
  };
  if (!row.has_details) return head;
  const contact = {
    email: decodeText(row.email),
    phone: decodeText(row.phone),
    taxId: decodeText(row.tax_id),
    registrationId: decodeText(row.registration_id),
  } satisfies Required<Customer['contact']>;
  const address = {
    street: decodeText(row.street),
    city: decodeText(row.city),
    region: decodeText(row.region),
    postalCode: decodeText(row.postal_code),
    country: decodeText(row.country),
    countryCode: decodeText(row.country_code),
  } satisfies Required<Customer['address']>;
  return { ...head, contact, address: row.has_address ? address : null };
}
