import type { Address, Customer } from '../../../domain/customer.js';
import type { WireUser } from './user.js';

export function toCustomer(user: WireUser): Customer {
  const person = user.full_name ?? ([user.name, user.surname].join(' ').trim() || null);
  const name = user.type === 'individual' ? (person ?? user.company_name) : (user.company_name ?? person);
  return {
    key: user.id,
    externalId: user.id,
    name: name ?? `Client ${user.id}`,
    contact: { email: user.email, phone: user.phone, taxId: user.company_tax_number },
    address: toAddress(user),
    availableDiscounts: [],
    availableDeposits: [],
  };
}

export function toAddress({ address }: WireUser): Address | null {
  if (Object.values(address).every((value) => value === null)) return null;
  return {
    street: address.detail,
    city: address.city,
    region: address.state,
    postalCode: address.zipcode,
    country: address.country_code ?? address.country_name,
  };
}
