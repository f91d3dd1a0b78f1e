import type { Customer } from '../../../domain/customer.js';
import type { WireCounterparty } from '../wire.js';

export function toCustomer({ id, party }: WireCounterparty): Customer {
  const country = party?.country_code ?? null;
  return {
    key: id,
    externalId: id,
    name: party?.fullname ?? `Counterparty ${id}`,
    contact: { email: party?.email ?? null, phone: party?.phone ?? null },
    address:
      country === null
        ? null
        : {
            street: null,
            city: null,
            region: null,
            postalCode: null,
            country,
            countryCode: country.toUpperCase(),
          },
    availableDiscounts: [],
    availableDeposits: [],
  };
}
