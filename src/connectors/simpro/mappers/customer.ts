import type { Customer } from '../../../domain/customer.js';
import type { SimproApi } from '../api.js';
import * as wire from '../wire.js';

export function toCustomerHead(
  api: SimproApi,
  { ID, CompanyName, GivenName, FamilyName }: wire.WireParty,
): Customer {
  const name = CompanyName ?? [GivenName, FamilyName].filter(Boolean).join(' ');
  return { key: api.keyOf(ID), externalId: String(ID), name, availableDiscounts: [], availableDeposits: [] };
}

export function toCustomer(api: SimproApi, row: unknown): Customer {
  const customer = wire.parse(wire.customer, row, 'customer');
  const address = [customer.BillingAddress, customer.Address].find(
    (given) => given && Object.values(given).some(Boolean),
  );
  return {
    ...toCustomerHead(api, customer),
    contact: { email: customer.Email, phone: customer.Phone },
    address: address
      ? {
          street: address.Address,
          city: address.City,
          region: address.State,
          postalCode: address.PostalCode,
          country: address.Country,
        }
      : null,
  };
}
